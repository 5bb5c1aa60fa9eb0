// SPDX-License-Identifier: GPL-2.0-or-later

#include "cluster.h"

#include <utility>
#include <vector>

namespace kernel
{

std::optional<Transmission>
BestCluster(const Air& air, const Demand& demand, const Prices& prices, Budget& budget)
{
    const double childReward = demand.reward / demand.destinations.size();
    std::vector<int> heads{demand.source};
    heads.insert(heads.end(), demand.destinations.begin(), demand.destinations.end());
    std::optional<Transmission> best;
    double bestProfit = 0;
    for (int head : heads)
    {
        for (const Shape& shape : demand.shapes)
        {
            if (!air.IsAvailable(head) || !air.CanSend(head, shape.slots))
            {
                continue;
            }
            const RbSet starts = air.HarmlessStarts(head, shape);
            std::vector<std::vector<int>> childrenByStart(air.Rbs());
            for (int ue : demand.destinations)
            {
                if (air.IsAvailable(ue) && air.GetChannel().AreLinked(head, ue))
                {
                    for (RbSet left = starts & air.DecodableStarts(head, ue, shape); left;)
                    {
                        childrenByStart[PopLowestRb(left)].push_back(ue);
                    }
                }
            }
            for (RbSet left = starts; left;)
            {
                const int start = PopLowestRb(left);
                std::vector<int>& children = childrenByStart[start];
                const double profit = childReward * children.size() - prices.sender[head] -
                                      prices.OfBlocks(shape, start);
                if (!children.empty() && profit > bestProfit)
                {
                    bestProfit = profit;
                    best = {head, std::move(children), shape, start};
                }
            }
            budget.Spend(air.TakeSteps() + heads.size() + air.Rbs() * CYCLE_SLOTS);
        }
    }
    return best;
}

} // namespace kernel
