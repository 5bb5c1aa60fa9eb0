// SPDX-License-Identifier: GPL-2.0-or-later

// Ruin and recreate (Schrimpf et al., 2000) with the acceptance rule of simulated annealing.
//
// It begins with the given trees that fit, and grows the others greedily. Then each iteration
//  1. takes a few neighbouring flows off the air,
//  2. puts them back in a random order: a new flow grows a tree, and an ongoing one keeps its tree
//     and slots and gets RBs anew,
//  3. keeps the result if it is not much worse, by a margin that falls to 0 with the budget.

#ifndef KERNEL_RUIN_RECREATE_H
#define KERNEL_RUIN_RECREATE_H

#include "air.h"
#include "budget.h"
#include "model.h"

#include <vector>

namespace kernel
{

/// A flow that must stay on the air.
struct Ongoing
{
    Tree tree;               ///< It fits beside the other ongoing trees.
    std::vector<int> widths; ///< Those that its senders may get, the best first.
};

/**
 * The best trees found: those of the ongoing flows, then one for each demand, empty if refused.
 * `first` has a tree to begin with, or an empty one, for each of the first so many demands.
 */
std::vector<Tree> RuinAndRecreate(Air air,
                                  const std::vector<Ongoing>& ongoing,
                                  const std::vector<Demand>& demands,
                                  const std::vector<Tree>& first,
                                  const Prices& prices,
                                  Random& random,
                                  Budget& budget);

} // namespace kernel

#endif
