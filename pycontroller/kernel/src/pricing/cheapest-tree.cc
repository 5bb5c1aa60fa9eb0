// SPDX-License-Identifier: GPL-2.0-or-later

#include "cheapest-tree.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

namespace kernel
{
namespace
{

constexpr int NONE = -1;
constexpr int STEPS_PER_HEAP_ENTRY = 20;

/// A price, and the number of senders, which breaks ties.
using Cost = std::pair<double, int>;

/// How a UE serves a subset of the terminals: by itself, in two parts, or through a neighbour.
struct Label
{
    Cost cost{INFINITY, 0}; ///< Of the senders below it.
    int part = 0;
    int neighbour = NONE;
};

/// UEs go by their place in the problem's list.
class Recursion
{
  public:
    Recursion(const Channel& channel, const SteinerProblem& problem, Budget& budget);

    PricedTree Solve();

  private:
    std::vector<int> PlacesAround(int ue) const;
    void Fork(int subset);
    void Spread(int subset);
    void Collect(int subset, int place, std::vector<int>& senders) const;

    const Channel& m_channel;
    const SteinerProblem& m_problem;
    Budget& m_budget;
    std::vector<int> m_places; ///< By UE of the channel.
    std::vector<std::vector<int>> m_neighbours;
    std::vector<std::vector<Label>> m_labels; ///< By subset and place.
};

Recursion::Recursion(const Channel& channel, const SteinerProblem& problem, Budget& budget)
    : m_channel(channel),
      m_problem(problem),
      m_budget(budget),
      m_places(channel.Ues(), NONE),
      m_labels(1 << problem.terminals.size(), std::vector<Label>(problem.ues.size()))
{
    for (std::size_t place = 0; place < problem.ues.size(); ++place)
    {
        m_places[problem.ues[place]] = place;
    }
    for (int ue : problem.ues)
    {
        m_neighbours.push_back(PlacesAround(ue));
    }
}

std::vector<int>
Recursion::PlacesAround(int ue) const
{
    std::vector<int> places;
    for (int neighbour : m_channel.Neighbours(ue))
    {
        if (m_places[neighbour] != NONE)
        {
            places.push_back(m_places[neighbour]);
        }
    }
    m_budget.Spend(20 + m_channel.Neighbours(ue).size());
    return places;
}

PricedTree
Recursion::Solve()
{
    for (std::size_t n = 0; n < m_problem.terminals.size(); ++n)
    {
        for (int place : PlacesAround(m_problem.terminals[n]))
        {
            m_labels[1 << n][place].cost = {0, 0};
        }
    }
    const int all = m_labels.size() - 1;
    for (int subset = 1; subset <= all; ++subset)
    {
        Fork(subset);
        Spread(subset);
    }
    const int source = m_places[m_problem.source];
    PricedTree tree{{}, m_problem.prices[source] + m_labels[all][source].cost.first, 0};
    if (tree.price < INFINITY)
    {
        Collect(all, source, tree.senders);
        std::sort(tree.senders.begin(), tree.senders.end());
        tree.senders.erase(std::unique(tree.senders.begin(), tree.senders.end()),
                           tree.senders.end());
    }
    tree.steps = m_budget.Spent();
    return tree;
}

void
Recursion::Fork(int subset)
{
    // The lowest terminal stays out of `part`, so that each split comes up once.
    const int others = subset & (subset - 1);
    std::vector<Label>& labels = m_labels[subset];
    for (int part = others; part; part = (part - 1) & others)
    {
        for (std::size_t place = 0; place < labels.size(); ++place)
        {
            const Cost& first = m_labels[part][place].cost;
            const Cost& second = m_labels[subset ^ part][place].cost;
            const Cost both{first.first + second.first, first.second + second.second};
            if (both < labels[place].cost)
            {
                labels[place] = {both, part, NONE};
            }
        }
        m_budget.Spend(labels.size());
    }
}

void
Recursion::Spread(int subset)
{
    using Entry = std::pair<Cost, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<Label>& labels = m_labels[subset];
    for (std::size_t place = 0; place < labels.size(); ++place)
    {
        if (labels[place].cost.first < INFINITY)
        {
            queue.emplace(labels[place].cost, place);
        }
    }
    while (!queue.empty())
    {
        const auto [cost, place] = queue.top();
        queue.pop();
        m_budget.Spend(STEPS_PER_HEAP_ENTRY);
        if (cost != labels[place].cost)
        {
            continue;
        }
        const Cost through{cost.first + m_problem.prices[place], cost.second + 1};
        for (int parent : m_neighbours[place])
        {
            if (through < labels[parent].cost)
            {
                labels[parent] = {through, 0, place};
                queue.emplace(through, parent);
            }
        }
        m_budget.Spend(m_neighbours[place].size() / 2);
    }
}

/// It may list a sender more than once.
void
Recursion::Collect(int subset, int place, std::vector<int>& senders) const
{
    for (; place != NONE; place = m_labels[subset][place].neighbour)
    {
        senders.push_back(m_problem.ues[place]);
        if (const int part = m_labels[subset][place].part)
        {
            Collect(part, place, senders);
            Collect(subset ^ part, place, senders);
        }
    }
}

} // namespace

PricedTree
CheapestTree(const Channel& channel, const SteinerProblem& problem, Budget& budget)
{
    return Recursion(channel, problem, budget).Solve();
}

} // namespace kernel
