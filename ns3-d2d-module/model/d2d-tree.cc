// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-tree.h"

#include "d2d-require.h"

namespace ns3::d2d
{

Forest
BuildForest(const Flow& flow, const std::vector<Transmission>& transmissions)
{
    Forest forest{{flow.source, {}}};
    for (const uint32_t ue : flow.destinations)
    {
        forest[ue];
    }
    for (const Transmission& transmission : transmissions)
    {
        for (const uint32_t child : transmission.children)
        {
            Require(child != flow.source && !forest[child].parent,
                    "flow ",
                    flow.id,
                    " reaches UE ",
                    child,
                    " twice");
            forest[child].parent = transmission.sender;
            forest[transmission.sender].children.push_back(child);
        }
    }
    std::vector<uint32_t> reached;
    for (const auto& [ue, node] : forest)
    {
        if (!node.parent)
        {
            reached.push_back(ue);
        }
    }
    for (std::size_t n = 0; n < reached.size(); ++n)
    {
        const TreeNode& node = forest[reached[n]];
        for (const uint32_t child : node.children)
        {
            forest[child].depth = node.depth + 1;
            reached.push_back(child);
        }
    }
    Require(reached.size() == forest.size(), "the links of flow ", flow.id, " form a cycle");
    return forest;
}

std::set<uint32_t>
GetCellFed(const Forest& forest, uint32_t source)
{
    std::set<uint32_t> fed;
    for (const auto& [ue, node] : forest)
    {
        if (!node.parent && ue != source)
        {
            fed.insert(ue);
        }
    }
    return fed;
}

} // namespace ns3::d2d
