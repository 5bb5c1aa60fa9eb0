// SPDX-License-Identifier: GPL-2.0-or-later

// Checks of what comes from Python. They throw std::invalid_argument, and the searches then trust
// their arguments.

#ifndef KERNEL_CHECKS_H
#define KERNEL_CHECKS_H

#include "exact/routing-problem.h"
#include "model.h"
#include "pricing/cheapest-tree.h"
#include "search/air.h"
#include "search/forest.h"
#include "search/ruin-recreate.h"

namespace kernel
{

void Require(bool condition, const char* message);
void CheckRbs(int rbs);
void CheckUe(int ue, const Channel& channel);
void Check(const Demand& demand, const Air& air);
void Check(const Prices& prices, const Air& air);
/// The transmission need not meet its SINR, but its UEs must be free in its slots.
void Check(const Transmission& transmission, const Air& air);
void Check(const std::vector<Ongoing>& flows, Air air);
void Check(const LiveFlow& flow, const Air& air);
void Check(const RoutingProblem& problem);
void Check(const SteinerProblem& problem, const Channel& channel);
/// The tree must be empty or carry the demand, but need not fit.
void Check(const Tree& tree, const Demand& demand, const Air& air);

} // namespace kernel

#endif
