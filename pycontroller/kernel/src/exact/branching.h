// SPDX-License-Identifier: GPL-2.0-or-later

// What to branch on, and in which order. Neither affects what a finished search has proven.
//
// The orphan with the fewest options for the failures that it has met goes first (dom/wdeg,
// Boussemart et al., 2004). Its branches are its possible parents, in each half-duplex set.

#ifndef KERNEL_BRANCHING_H
#define KERNEL_BRANCHING_H

#include "node.h"

#include <optional>
#include <vector>

namespace kernel
{

class Branching
{
  public:
    Branching(Workspace& workspace, std::uint64_t seed);

    /// The most promising last. Empty if the trees are complete.
    std::vector<Arc> ListBranches(const Node& node, bool isRoot);

    void NoteFailure(const Arc& arc)
    {
        ++m_failures[arc.child];
    }

  private:
    std::optional<Arc> ChooseOrphan(const Node& node);

    Workspace& m_workspace;
    Random m_random;
    std::vector<double> m_failures; ///< By UE.
};

} // namespace kernel

#endif
