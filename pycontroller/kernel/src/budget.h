// SPDX-License-Identifier: GPL-2.0-or-later

// What makes a search repeat on any machine: a count of work, and seeded random numbers.

#ifndef KERNEL_BUDGET_H
#define KERNEL_BUDGET_H

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace kernel
{

/// Counts work in steps. A step is one pass of an innermost loop, and takes a few nanoseconds.
class Budget
{
  public:
    /// `poll` is called every few milliseconds, and may throw to end the search.
    Budget(std::int64_t steps, std::function<void()> poll)
        : m_limit(steps),
          m_poll(std::move(poll))
    {
    }

    void Spend(std::int64_t steps)
    {
        m_spent += steps;
        if (m_spent >= m_nextPoll)
        {
            m_nextPoll = m_spent + STEPS_PER_POLL;
            m_poll();
        }
    }

    std::int64_t Spent() const
    {
        return m_spent;
    }

    std::int64_t Limit() const
    {
        return m_limit;
    }

    bool IsOver() const
    {
        return m_spent >= m_limit;
    }

    /// From 0 at the start to 1 at the end.
    double ShareSpent() const
    {
        return IsOver() ? 1 : double(m_spent) / double(m_limit);
    }

  private:
    static constexpr std::int64_t STEPS_PER_POLL = 5'000'000;

    std::int64_t m_limit;
    std::function<void()> m_poll;
    std::int64_t m_spent = 0;
    std::int64_t m_nextPoll = STEPS_PER_POLL;
};

/// SplitMix64. The standard library's distributions differ from one implementation to the next.
class Random
{
  public:
    explicit Random(std::uint64_t seed)
        : m_state(seed)
    {
    }

    /// In [0, 1).
    double Uniform()
    {
        std::uint64_t z = m_state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return double(std::int64_t((z ^ (z >> 31)) >> 11)) * 0x1p-53;
    }

    /// In [0, count).
    int Below(int count)
    {
        return int(Uniform() * count);
    }

    /// A factor in [1, 1 + spread).
    double Noise(double spread)
    {
        return 1 + spread * Uniform();
    }

    void Shuffle(std::vector<int>& items)
    {
        for (int left = items.size(); left > 1; --left)
        {
            std::swap(items[left - 1], items[Below(left)]);
        }
    }

  private:
    std::uint64_t m_state;
};

} // namespace kernel

#endif
