// SPDX-License-Identifier: GPL-2.0-or-later

// A lower bound on the further senders that a tree needs, by the Dreyfus-Wagner recursion.
//
// The senders form a tree from the source that holds a possible parent of each orphan. The
// recursion solves that Steiner problem exactly for a few orphans, the terminals, and leaving the
// others out can only lower the result. It takes 3^terminals steps for each possible sender.

#ifndef KERNEL_STEINER_BOUND_H
#define KERNEL_STEINER_BOUND_H

#include "budget.h"
#include "tree-domain.h"

#include <array>
#include <cstdint>
#include <vector>

namespace kernel
{

class SteinerBound
{
  public:
    /// Counts stop here, so that the sum of two fits a byte.
    static constexpr int MAX_COUNT = 127;

    /// All orphans must be reachable. Counts above `most` are only known to be above it.
    int Solve(const TreeDomain& tree, int maxTerminals, int most, Budget& budget);

    /// After Solve: rules out the UEs with which the tree needs more than `most`. False if none.
    bool Narrow(TreeDomain& tree, Budget& budget);

  private:
    using Count = std::uint8_t;

    /// A possible sender. Its two half-duplex sets are kept apart if there is room for that.
    struct Vertex
    {
        int ue;
        int firstHalf;
        int lastHalf;
    };

    void ListVertices(const TreeDomain& tree, Budget& budget);
    UeSet ParentsOf(const TreeDomain& tree, int ue, int half) const;
    void ChooseTerminals(const TreeDomain& tree, int maxTerminals, Budget& budget);
    void Spread(Count* counts, bool upwards, Budget& budget);

    Count* Row(std::vector<Count>& table, int subset) const
    {
        return &table[std::size_t(subset) * m_stride];
    }

    std::array<UeSet, MAX_COUNT> m_buckets; ///< By count. Spread leaves them empty.
    int m_most;
    int m_stride;
    std::vector<Vertex> m_vertices;
    std::array<int, UeSet::CAPACITY> m_vertexOf[2];
    UeSet m_sources;
    UeSet m_free; ///< Those that send already.
    std::vector<UeSet> m_parents;
    std::vector<UeSet> m_children;
    std::vector<UeSet> m_groups; ///< The possible parents of each terminal.
    std::vector<Count> m_fromSource;
    /// By subset of the terminals and by vertex: the further senders under it that serve them.
    std::vector<Count> m_below;
    /// The same for a tree from the source that serves them and holds the vertex too.
    std::vector<Count> m_above;
};

} // namespace kernel

#endif
