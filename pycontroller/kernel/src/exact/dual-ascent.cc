// SPDX-License-Identifier: GPL-2.0-or-later

#include "dual-ascent.h"

namespace kernel
{

DualAscent::Cuts
DualAscent::FindCuts(const TreeDomain& tree, Budget& budget)
{
    m_components.clear();
    tree.orphans.ForEach(
        [&](int ue) { m_components.push_back({tree.Options(ue), UeSet::Of(ue)}); });
    UeSet paidFor = tree.senders;
    for (int count = 0;; ++count)
    {
        UeSet smallest;
        int smallestSize = UeSet::CAPACITY + 1;
        int steps = 5;
        for (std::size_t n = 0; n < m_components.size(); steps += 3)
        {
            Component& own = m_components[n];
            UeSet fresh = (own.ues & paidFor) - own.expanded;
            while (fresh.Any() && !own.ues.Has(tree.source))
            {
                steps += 2 + fresh.Count();
                own.expanded |= fresh;
                fresh.ForEach([&](int ue) { own.ues |= tree.Options(ue); });
                fresh = (own.ues & paidFor) - own.expanded;
            }
            if (own.ues.Has(tree.source))
            {
                own = m_components.back();
                m_components.pop_back();
                continue;
            }
            if (const UeSet cut = own.ues - own.expanded; cut.Count() < smallestSize)
            {
                smallest = cut;
                smallestSize = cut.Count();
            }
            ++n;
        }
        budget.Spend(steps);
        if (!smallest.Any())
        {
            return {count, paidFor - tree.senders};
        }
        paidFor |= smallest;
    }
}

} // namespace kernel
