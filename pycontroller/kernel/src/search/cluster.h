// SPDX-License-Identifier: GPL-2.0-or-later

// The best one-hop cluster of a flow, by trying every head, shape and start.

#ifndef KERNEL_CLUSTER_H
#define KERNEL_CLUSTER_H

#include "air.h"
#include "budget.h"
#include "model.h"

#include <optional>

namespace kernel
{

/**
 * The head is the source, or a destination that gets the flow from the cell. Its children are the
 * destinations that decode it, and each earns an equal share of the reward. There is no cluster
 * if none earns more than it costs.
 */
std::optional<Transmission> BestCluster(const Air& air,
                                        const Demand& demand,
                                        const Prices& prices,
                                        Budget& budget);

} // namespace kernel

#endif
