// SPDX-License-Identifier: GPL-2.0-or-later

#include "cluster.h"

#include <algorithm>
#include <array>

namespace kernel
{
namespace
{

/// Air::HarmlessStarts for many shapes of one sender. It looks at each slot once.
class HarmlessRbs
{
  public:
    HarmlessRbs(const Air& air, int sender)
        : m_air(air),
          m_sender(sender)
    {
    }

    RbSet Starts(const Shape& shape)
    {
        RbSet rbs = RbRange(0, m_air.Rbs());
        for (Word left = shape.slots; left && rbs;)
        {
            const int slot = PopLowest(left);
            if (!(m_known & Bit(slot)))
            {
                m_known |= Bit(slot);
                m_bySlot[slot] = m_air.HarmlessStarts(m_sender, {Slots(Bit(slot)), 1, 1});
            }
            rbs &= m_bySlot[slot];
        }
        return StartsWithin(rbs, shape.width);
    }

  private:
    const Air& m_air;
    int m_sender;
    Word m_known = 0;
    std::array<RbSet, CYCLE_SLOTS> m_bySlot;
};

} // namespace

ClusterFinder::ClusterFinder(const Air& air,
                             const std::vector<Shape>& shapes,
                             const Prices& prices,
                             Budget& budget)
    : m_air(air),
      m_shapes(shapes),
      m_prices(prices),
      m_budget(budget),
      m_blockPrices(shapes.size())
{
}

const std::vector<double>&
ClusterFinder::BlockPrices(std::size_t shape)
{
    std::vector<double>& byStart = m_blockPrices[shape];
    if (byStart.empty())
    {
        byStart = m_prices.ByStart(m_shapes[shape]);
        m_budget.Spend(byStart.size() * (CYCLE_SLOTS + m_shapes[shape].width));
    }
    return byStart;
}

std::optional<Transmission>
ClusterFinder::Find(int sender,
                    const std::vector<Candidate>& candidates,
                    double priceFactor,
                    double headroom)
{
    const Channel& channel = m_air.GetChannel();
    HarmlessRbs harmless(m_air, sender);
    std::optional<Transmission> best;
    double bestProfit = 0;
    std::vector<double> values(candidates.size());
    std::vector<RbSet> decodable(candidates.size());
    for (std::size_t index = 0; index < m_shapes.size(); ++index)
    {
        const Shape shape = m_shapes[index].WithHeadroom(headroom);
        double mostValue = 0;
        for (std::size_t n = 0; n < candidates.size(); ++n)
        {
            const Candidate& each = candidates[n];
            const double snr = channel.Power(sender, each.ue);
            const bool hears = snr >= shape.leastSinr && !(shape.slots & ~each.slots);
            values[n] = hears ? each.value : 0;
            mostValue += values[n];
        }
        m_budget.Spend(m_air.TakeSteps() + 4 + candidates.size());
        const RbSet starts =
            mostValue > 0 && m_air.CanSend(sender, shape.slots) ? harmless.Starts(shape) : 0;
        if (!starts)
        {
            continue;
        }
        const std::vector<double>& blocks = BlockPrices(index);
        const auto price = [&](double ofBlocks) {
            return priceFactor * (m_prices.sender[sender] + ofBlocks);
        };
        m_budget.Spend(blocks.size());
        if (mostValue - price(*std::min_element(blocks.begin(), blocks.end())) <= bestProfit)
        {
            continue;
        }
        RbSet useful = 0;
        for (std::size_t n = 0; n < candidates.size(); ++n)
        {
            const int ue = candidates[n].ue;
            decodable[n] = values[n] > 0 ? starts & m_air.DecodableStarts(sender, ue, shape) : 0;
            useful |= decodable[n];
        }
        m_budget.Spend((4 + CountRbs(useful)) * candidates.size());
        while (useful)
        {
            const int start = PopLowestRb(useful);
            double profit = -price(blocks[start]);
            for (std::size_t n = 0; n < candidates.size(); ++n)
            {
                profit += HasRb(decodable[n], start) * values[n];
            }
            if (profit > bestProfit)
            {
                bestProfit = profit;
                best = {sender, {}, shape, start};
                for (std::size_t n = 0; n < candidates.size(); ++n)
                {
                    if (HasRb(decodable[n], start))
                    {
                        best->children.push_back(candidates[n].ue);
                    }
                }
            }
        }
    }
    return best;
}

} // namespace kernel
