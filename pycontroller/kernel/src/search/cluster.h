// SPDX-License-Identifier: GPL-2.0-or-later

// The most profitable transmission of one sender, by trying every shape and start.

#ifndef KERNEL_CLUSTER_H
#define KERNEL_CLUSTER_H

#include "air.h"
#include "budget.h"
#include "model.h"

#include <optional>
#include <vector>

namespace kernel
{

/// A UE that may become a child.
struct Candidate
{
    int ue;
    double value;
    Slots slots; ///< Those in which it may receive.
};

class ClusterFinder
{
  public:
    /// The arguments must outlive the finder.
    ClusterFinder(const Air& air,
                  const std::vector<Shape>& shapes,
                  const Prices& prices,
                  Budget& budget);

    /**
     * The children are the candidates that decode the sender, whether or not they have a link to
     * it. There is no result unless their values exceed `priceFactor` times the price.
     */
    std::optional<Transmission> Find(int sender,
                                     const std::vector<Candidate>& candidates,
                                     double priceFactor,
                                     double headroom);

  private:
    const std::vector<double>& BlockPrices(std::size_t shape);

    const Air& m_air;
    const std::vector<Shape>& m_shapes;
    const Prices& m_prices;
    Budget& m_budget;
    std::vector<std::vector<double>> m_blockPrices; ///< By shape and start, once they are needed.
};

} // namespace kernel

#endif
