// SPDX-License-Identifier: GPL-2.0-or-later

// Who hears whom, and how loudly. Powers are multiples of the noise.

#ifndef KERNEL_CHANNEL_H
#define KERNEL_CHANNEL_H

#include "bits.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace kernel
{

/// A power in fixed point. Sums of these are exact, so a subtraction undoes an addition.
using Level = std::int32_t;

class Channel
{
  public:
    /// Both tables have `ues` rows, one for each receiver. A link is flagged both ways.
    Channel(int ues, const double* power, const std::uint8_t* linked);

    int Ues() const
    {
        return m_ues;
    }

    /// The length of a set of UEs.
    int Words() const
    {
        return m_words;
    }

    double Power(int sender, int receiver) const
    {
        return m_power[std::size_t(sender) * m_ues + receiver];
    }

    /// The most interference that a link bears. Negative if the noise alone breaks it.
    double Bearable(int sender, int receiver, double leastSinr) const
    {
        return Power(sender, receiver) / leastSinr - 1;
    }

    /// By receiver. Rounded up, and cut short so that the sum over all senders cannot overflow.
    const Level* LevelsFrom(int sender) const
    {
        return &m_levels[std::size_t(sender) * m_ues];
    }

    /// Rounded down, and below any level that is cut short. Negative if the noise breaks the link.
    Level BearableLevel(int sender, int receiver, double leastSinr) const
    {
        const double level = Bearable(sender, receiver, leastSinr) * LEVELS_PER_NOISE;
        return level < 0 ? -1 : level < m_maxLevel ? Level(level) : m_maxLevel - 1;
    }

    /// The set of UEs that receive any power from the sender.
    const Word* Audience(int sender) const
    {
        return &m_audience[std::size_t(sender) * m_words];
    }

    const Word* NeighbourSet(int ue) const
    {
        return &m_linked[std::size_t(ue) * m_words];
    }

    const std::vector<int>& Neighbours(int ue) const
    {
        return m_neighbours[ue];
    }

    bool AreLinked(int a, int b) const
    {
        return NeighbourSet(a)[b / WORD_BITS] & Bit(b % WORD_BITS);
    }

  private:
    static constexpr double LEVELS_PER_NOISE = 256;

    int m_ues;
    int m_words;
    Level m_maxLevel;
    std::vector<double> m_power;
    std::vector<Level> m_levels;
    std::vector<Word> m_audience;
    std::vector<Word> m_linked;
    std::vector<std::vector<int>> m_neighbours;
};

} // namespace kernel

#endif
