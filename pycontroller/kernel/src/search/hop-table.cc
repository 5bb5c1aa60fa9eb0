// SPDX-License-Identifier: GPL-2.0-or-later

#include "hop-table.h"

#include <algorithm>

namespace kernel
{

HopTable::HopTable(const Air& air, const Demand& demand, Budget& budget)
    : m_destinations(demand.destinations.size()),
      m_hops(air.GetChannel().Ues() * m_destinations, FAR)
{
    const Channel& channel = air.GetChannel();
    const int words = channel.Words();
    std::vector<Word> seen(words);
    std::vector<Word> around(words);
    std::vector<int> ring;
    for (std::size_t k = 0; k < m_destinations; ++k)
    {
        const int destination = demand.destinations[k];
        std::fill(seen.begin(), seen.end(), 0);
        std::fill(around.begin(), around.end(), 0);
        around[destination / WORD_BITS] = Bit(destination % WORD_BITS);
        int unseen = channel.Ues();
        for (int hops = 0; hops <= std::min(demand.maxHops, FAR - 1); ++hops)
        {
            ring.clear();
            for (int word = 0; word < words; ++word)
            {
                for (Word fresh = around[word] & ~seen[word]; fresh; --unseen)
                {
                    const int ue = word * WORD_BITS + PopLowest(fresh);
                    m_hops[ue * m_destinations + k] = hops;
                    if (air.IsAvailable(ue))
                    {
                        ring.push_back(ue);
                    }
                }
                seen[word] = around[word];
            }
            budget.Spend(words + ring.size() * (1 + words / 8));
            if (ring.empty() || !unseen || hops == demand.maxHops)
            {
                break;
            }
            for (int ue : ring)
            {
                const Word* neighbours = channel.NeighbourSet(ue);
                for (int word = 0; word < words; ++word)
                {
                    around[word] |= neighbours[word];
                }
            }
        }
    }
}

} // namespace kernel
