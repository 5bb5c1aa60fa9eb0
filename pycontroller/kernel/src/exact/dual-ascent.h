// SPDX-License-Identifier: GPL-2.0-or-later

// A quick lower bound on the further senders that a tree needs, by dual ascent (Wong, 1984).
//
// It finds disjoint sets of UEs, the cuts, each of which parts an orphan from the source. Each cut
// must hold a further sender. Taking the smallest cut first leaves room for the most.

#ifndef KERNEL_DUAL_ASCENT_H
#define KERNEL_DUAL_ASCENT_H

#include "budget.h"
#include "tree-domain.h"

#include <vector>

namespace kernel
{

class DualAscent
{
  public:
    struct Cuts
    {
        int count;
        UeSet ues;
    };

    /// All orphans must be reachable.
    Cuts FindCuts(const TreeDomain& tree, Budget& budget);

  private:
    /// An orphan's possible parents, and those of each of them that sends already or is in a cut.
    struct Component
    {
        UeSet ues;
        UeSet expanded;
    };

    std::vector<Component> m_components;
};

} // namespace kernel

#endif
