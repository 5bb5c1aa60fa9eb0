// SPDX-License-Identifier: GPL-2.0-or-later

// The cheapest senders that join a source to a few terminals, at a price for each UE: a
// node-weighted Steiner tree, by the Dreyfus-Wagner recursion. It leaves aside interference and
// the hop limit, so no tree that obeys them costs less.
//
// For each subset of the terminals, smallest first, and each UE, it finds the cheapest further
// senders with which that UE serves the subset:
//  1. A neighbour of a single terminal needs none.
//  2. A UE may serve two parts of the subset separately.
//  3. A UE may leave the subset to a neighbour, at that one's price. This is Dijkstra's algorithm.
//
// SteinerBound runs the same recursion on counts of senders, which are bytes and far quicker.

#ifndef KERNEL_CHEAPEST_TREE_H
#define KERNEL_CHEAPEST_TREE_H

#include "budget.h"
#include "channel.h"

#include <cstdint>
#include <vector>

namespace kernel
{

/// The work triples with each terminal.
constexpr int MAX_TERMINALS = 10;

struct SteinerProblem
{
    int source;
    std::vector<int> terminals;
    std::vector<int> ues;       ///< Those that may send, the source among them.
    std::vector<double> prices; ///< Of each of these as a sender. None is negative.
};

struct PricedTree
{
    std::vector<int> senders; ///< Empty if a terminal is out of reach.
    double price;             ///< Infinite then.
    std::int64_t steps;
};

/// Among trees of equal price, it prefers those with fewer senders.
PricedTree CheapestTree(const Channel& channel, const SteinerProblem& problem, Budget& budget);

} // namespace kernel

#endif
