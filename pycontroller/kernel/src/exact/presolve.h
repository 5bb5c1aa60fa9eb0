// SPDX-License-Identifier: GPL-2.0-or-later

// What the rules of a search node leave of a problem before any branching, for another solver.

#ifndef KERNEL_PRESOLVE_H
#define KERNEL_PRESOLVE_H

#include "routing-problem.h"

#include <functional>
#include <optional>
#include <tuple>
#include <vector>

namespace kernel
{

struct UsableLinks
{
    std::vector<std::tuple<int, int, int>> arcs; ///< Parent, child and the parent's set.
    int leastSenders;
};

/// For each request, in the solutions that cost less than the cutoff. Nothing if there are none.
std::optional<std::vector<UsableLinks>> Presolve(const RoutingProblem& problem,
                                                 double cutoff,
                                                 std::function<void()> poll);

} // namespace kernel

#endif
