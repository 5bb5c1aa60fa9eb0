// SPDX-License-Identifier: GPL-2.0-or-later

#include "presolve.h"

#include "node.h"

#include <utility>

namespace kernel
{

std::optional<std::vector<UsableLinks>>
Presolve(const RoutingProblem& problem, double cutoff, std::function<void()> poll)
{
    constexpr int TERMINALS = 11;
    Workspace workspace{Region(problem), Budget(0, std::move(poll)), {}, {}, {}};
    const Region& region = workspace.region;
    Node root(workspace);
    if (!root.Propagate(cutoff, TERMINALS))
    {
        return {};
    }
    std::vector<UsableLinks> found;
    for (const TreeDomain& tree : root.GetTrees())
    {
        UsableLinks& own = found.emplace_back(UsableLinks{{}, tree.leastSenders});
        for (int half : {0, 1})
        {
            // A tree that leaves the sets aside keeps all its links under set 0.
            const int kept = tree.width ? half : 0;
            (tree.orphans | tree.maySend[tree.Next(kept)]).ForEach([&](int child) {
                tree.Options(child, kept).ForEach([&](int parent) {
                    own.arcs.emplace_back(region.Ue(parent), region.Ue(child), half);
                });
            });
        }
    }
    return found;
}

} // namespace kernel
