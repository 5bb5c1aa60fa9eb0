// SPDX-License-Identifier: GPL-2.0-or-later

// How far each UE is from each of a flow's destinations, by breadth-first search.

#ifndef KERNEL_HOP_TABLE_H
#define KERNEL_HOP_TABLE_H

#include "air.h"
#include "budget.h"
#include "model.h"

#include <cstdint>
#include <vector>

namespace kernel
{

class HopTable
{
  public:
    using Hops = std::uint16_t;
    static constexpr Hops FAR = 0xFFFF;

    /// Paths lead over the UEs that are available now. Those beyond the hop limit are FAR.
    HopTable(const Air& air, const Demand& demand, Budget& budget);

    /// One entry for each destination, in the demand's order.
    const Hops* From(int ue) const
    {
        return &m_hops[ue * m_destinations];
    }

  private:
    std::size_t m_destinations;
    std::vector<Hops> m_hops;
};

} // namespace kernel

#endif
