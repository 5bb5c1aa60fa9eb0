// SPDX-License-Identifier: GPL-2.0-or-later

#include "steiner-bound.h"

#include <algorithm>
#include <utility>

namespace kernel
{
namespace
{

/// With more, the two half-duplex sets of a UE share a vertex, which is faster and weaker.
constexpr int MAX_SPLIT_VERTICES = 256;

/// Sixteen counts, which one vector instruction handles. Rows are padded to whole pairs of them.
using Block = std::uint8_t __attribute__((vector_size(16), aligned(1), may_alias));
constexpr int PAIR = 2 * sizeof(Block);

/// Lowers `row` to the least of a[part] + b[subset - part], over the parts within `among`.
void
Fork(std::uint8_t* row,
     const std::uint8_t* a,
     const std::uint8_t* b,
     int subset,
     int among,
     std::size_t stride)
{
    for (std::size_t at = 0; at < stride; at += PAIR)
    {
        auto* least = reinterpret_cast<Block*>(row + at);
        Block low = least[0];
        Block high = least[1];
        for (int part = among; part; part = (part - 1) & among)
        {
            const auto* first = reinterpret_cast<const Block*>(a + part * stride + at);
            const auto* second = reinterpret_cast<const Block*>(b + (subset ^ part) * stride + at);
            const Block lowSum = first[0] + second[0];
            const Block highSum = first[1] + second[1];
            low = lowSum < low ? lowSum : low;
            high = highSum < high ? highSum : high;
        }
        least[0] = low;
        least[1] = high;
    }
}

} // namespace

void
SteinerBound::ListVertices(const TreeDomain& tree, Budget& budget)
{
    m_vertices.clear();
    m_sources = m_free = {};
    const auto add = [&](int ue, int firstHalf, int lastHalf) {
        const int vertex = m_vertices.size();
        m_vertices.push_back({ue, firstHalf, lastHalf});
        m_vertexOf[firstHalf][ue] = m_vertexOf[lastHalf][ue] = vertex;
        m_sources.Insert(vertex, ue == tree.source);
        m_free.Insert(vertex, tree.senders.Has(ue));
    };
    if (tree.maySend[0].Count() + tree.maySend[1].Count() <= MAX_SPLIT_VERTICES)
    {
        tree.maySend[0].ForEach([&](int ue) { add(ue, 0, 0); });
        tree.maySend[1].ForEach([&](int ue) { add(ue, 1, 1); });
    }
    else
    {
        (tree.maySend[0] | tree.maySend[1]).ForEach([&](int ue) { add(ue, 0, 1); });
    }
    const int size = m_vertices.size();
    m_stride = (size + PAIR - 1) / PAIR * PAIR;
    m_parents.assign(size, {});
    m_children.assign(size, {});
    for (int vertex = 0; vertex < size; ++vertex)
    {
        const auto [ue, firstHalf, lastHalf] = m_vertices[vertex];
        for (int half = firstHalf; half <= lastHalf; ++half)
        {
            if (tree.maySend[half].Has(ue))
            {
                m_parents[vertex] |= ParentsOf(tree, ue, tree.Next(half));
            }
        }
        m_parents[vertex].ForEach([&](int parent) { m_children[parent].Insert(vertex); });
        budget.Spend(5 + m_parents[vertex].Count());
    }
}

UeSet
SteinerBound::ParentsOf(const TreeDomain& tree, int ue, int half) const
{
    UeSet vertices;
    tree.Options(ue, half).ForEach([&](int parent) { vertices.Insert(m_vertexOf[half][parent]); });
    return vertices;
}

/// Farthest first, and without the orphans that are served whenever some other one is.
void
SteinerBound::ChooseTerminals(const TreeDomain& tree, int maxTerminals, Budget& budget)
{
    struct Candidate
    {
        UeSet group;
        double distance;
    };

    std::vector<Candidate> all;
    tree.orphans.ForEach([&](int ue) {
        const UeSet group = ParentsOf(tree, ue, 0) | ParentsOf(tree, ue, 1);
        // A sender that can serve a leaf will be connected in any case.
        if (tree.senders.Has(ue) || !(group & m_free).Any())
        {
            all.push_back({group, 0});
        }
    });
    std::stable_sort(all.begin(), all.end(), [](const Candidate& a, const Candidate& b) {
        return a.group.Count() < b.group.Count();
    });
    std::vector<Candidate> left;
    for (const Candidate& each : all)
    {
        const auto implies = [&](const Candidate& other) {
            return !(other.group - each.group).Any();
        };
        if (!(each.group & m_sources).Any() && std::none_of(left.begin(), left.end(), implies))
        {
            left.push_back(each);
        }
    }
    budget.Spend(all.size() * (20 + all.size()));
    m_groups.clear();
    const bool takesAll = int(left.size()) <= maxTerminals;
    std::vector<Count> nearest = m_fromSource; // From the source, or to a chosen terminal.
    while (!left.empty() && int(m_groups.size()) < maxTerminals)
    {
        for (std::size_t n = 0; n < left.size() && !takesAll; ++n)
        {
            double sum = 0;
            left[n].group.ForEach([&](int vertex) { sum += nearest[vertex]; });
            left[n].distance = (sum + 1) / left[n].group.Count();
        }
        const auto farthest = std::max_element(left.begin(), left.end(), [](auto& a, auto& b) {
            return a.distance < b.distance;
        });
        m_groups.push_back(farthest->group);
        left.erase(farthest);
        if (!takesAll)
        {
            m_groups.back().ForEach([&](int vertex) { nearest[vertex] = 0; });
            Spread(nearest.data(), true, budget);
        }
    }
}

/**
 * Dijkstra's algorithm with a bucket for each count. Upwards, a parent needs what its child does
 * and the child itself. Downwards, a child needs what its parent does and itself.
 */
void
SteinerBound::Spread(Count* counts, bool upwards, Budget& budget)
{
    const int most = m_most;
    const int size = m_vertices.size();
    const UeSet waiting = UeSet::AtMost(counts, m_stride, most);
    int least = MAX_COUNT;
    int greatest = 0;
    waiting.ForEach([&](int vertex) {
        m_buckets[counts[vertex]].Insert(vertex);
        least = std::min<int>(least, counts[vertex]);
        greatest = std::max<int>(greatest, counts[vertex]);
    });
    int steps = 10 + size / 8 + waiting.Count() / 2;
    const UeSet* neighbours = upwards ? m_parents.data() : m_children.data();
    UeSet done;
    UeSet reached;
    for (int count = least; count <= most && (count <= greatest || reached.Any()); ++count)
    {
        UeSet fresh = (std::exchange(m_buckets[count], {}) | std::exchange(reached, {})) - done;
        while (fresh.Any())
        {
            done |= fresh;
            UeSet fromFree;
            const auto settle = [&](const UeSet& vertices, UeSet& around) {
                vertices.ForEach([&](int vertex) {
                    counts[vertex] = count;
                    around |= neighbours[vertex];
                });
            };
            settle(fresh - m_free, reached);
            settle(fresh & m_free, fromFree);
            reached |= fromFree;
            fresh = (upwards ? fromFree : reached & m_free) - done;
            steps += 4;
        }
    }
    budget.Spend(steps + done.Count() / 2);
}

int
SteinerBound::Solve(const TreeDomain& tree, int maxTerminals, int most, Budget& budget)
{
    m_most = std::min(most, MAX_COUNT - 1);
    ListVertices(tree, budget);
    m_fromSource.assign(m_stride, MAX_COUNT);
    m_sources.ForEach([&](int vertex) { m_fromSource[vertex] = 0; });
    Spread(m_fromSource.data(), false, budget);
    ChooseTerminals(tree, maxTerminals, budget);
    const int subsets = 1 << m_groups.size();
    m_below.assign(std::size_t(subsets) * m_stride, MAX_COUNT);
    int needed = 0;
    for (int subset = 1; subset < subsets && needed <= m_most; ++subset)
    {
        Count* row = Row(m_below, subset);
        const int rest = subset & (subset - 1);
        if (!rest)
        {
            m_groups[__builtin_ctz(subset)].ForEach([row](int vertex) { row[vertex] = 0; });
        }
        Fork(row, m_below.data(), m_below.data(), subset, rest, m_stride);
        budget.Spend((1 + m_stride / 64) << CountBits(rest));
        // What the source cannot afford to reach need not be spread.
        const Count* fromSource = m_fromSource.data();
        const Count limit = m_most;
        for (int vertex = 0, end = m_stride; vertex < end; ++vertex)
        {
            row[vertex] = Count(row[vertex] + fromSource[vertex]) > limit ? MAX_COUNT : row[vertex];
        }
        Spread(row, true, budget);
        int atSource = m_most + 1;
        m_sources.ForEach([&](int vertex) { atSource = std::min<int>(atSource, row[vertex]); });
        needed = std::max(needed, atSource);
    }
    return needed;
}

bool
SteinerBound::Narrow(TreeDomain& tree, Budget& budget)
{
    const int subsets = 1 << m_groups.size();
    m_above.assign(m_below.size(), MAX_COUNT);
    std::copy(m_fromSource.begin(), m_fromSource.end(), m_above.begin());
    for (int subset = 1; subset < subsets; ++subset)
    {
        Count* row = Row(m_above, subset);
        Fork(row, m_below.data(), m_above.data(), subset, subset, m_stride);
        budget.Spend((1 + m_stride / 64) << CountBits(subset));
        Spread(row, false, budget);
    }
    bool isNarrower = false;
    const Count* needed = Row(m_above, subsets - 1);
    for (std::size_t vertex = 0; vertex < m_vertices.size(); ++vertex)
    {
        if (needed[vertex] > m_most)
        {
            const auto [ue, firstHalf, lastHalf] = m_vertices[vertex];
            tree.maySend[firstHalf].Erase(ue);
            tree.maySend[lastHalf].Erase(ue);
            isNarrower = true;
        }
    }
    return isNarrower;
}

} // namespace kernel
