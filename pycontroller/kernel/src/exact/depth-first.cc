// SPDX-License-Identifier: GPL-2.0-or-later

#include "depth-first.h"

#include <algorithm>
#include <cmath>

namespace kernel
{
namespace
{

constexpr double FIRST_RUN_STEPS = 200'000;
constexpr double RUN_GROWTH = 2;
// Of the Steiner bounds.
constexpr int NODE_TERMINALS = 6;
constexpr int MAX_ROOT_TERMINALS = 13;
constexpr double STEPS_PER_SPLIT = 10;

/// The Steiner bound at the root may take about as long as the run.
int
RootTerminals(double runSteps)
{
    int terminals = NODE_TERMINALS;
    while (terminals < MAX_ROOT_TERMINALS &&
           STEPS_PER_SPLIT * std::pow(3, terminals + 1) <= runSteps)
    {
        ++terminals;
    }
    return terminals;
}

} // namespace

DepthFirst::DepthFirst(Workspace& workspace, Branching& branching, const Node& root)
    : m_workspace(workspace),
      m_branching(branching),
      m_root(root),
      m_levels{{root, {}, {}}},
      m_runSteps(FIRST_RUN_STEPS)
{
    Reset(root);
}

void
DepthFirst::Reset(const Node& root)
{
    m_root = root;
    m_rootTerminals = 0;
    m_rootCutoff = m_leastPassedOver = INFINITY;
    m_isFinished = false;
    m_stepsLeftInRun = 0;
}

double
DepthFirst::LeastCost() const
{
    return m_isFinished ? m_leastPassedOver : std::min(m_leastPassedOver, m_root.LeastCost());
}

bool
DepthFirst::Propagate(Node& node, double cutoff, int terminals)
{
    const bool isAlive = node.Propagate(cutoff, terminals);
    m_leastPassedOver = std::min(m_leastPassedOver, node.LeastCostCutOff());
    return isAlive;
}

/// False if nothing is left to search.
bool
DepthFirst::Restart(double cutoff)
{
    const int terminals = RootTerminals(m_runSteps);
    if (terminals > m_rootTerminals || cutoff < m_rootCutoff)
    {
        m_root.ForgetSteinerBounds();
    }
    m_rootTerminals = terminals;
    m_rootCutoff = cutoff;
    m_stepsLeftInRun = m_runSteps;
    if (!Propagate(m_root, cutoff, terminals))
    {
        return false;
    }
    m_levels[0].node = m_root;
    m_levels[0].untried = m_branching.ListBranches(m_root, true);
    m_depth = 1;
    return true;
}

DepthFirst::Event
DepthFirst::Resume(double cutoff, std::int64_t steps)
{
    Budget& budget = m_workspace.budget;
    const std::int64_t end = budget.Spent() + steps;
    while (!m_isFinished && budget.Spent() < end)
    {
        if (m_stepsLeftInRun <= 0)
        {
            m_isFinished = !Restart(cutoff);
        }
        else if (m_levels[m_depth - 1].untried.empty())
        {
            m_isFinished = --m_depth == 0;
        }
        else
        {
            const std::int64_t before = budget.Spent();
            const bool isSolution = TryBranch(cutoff);
            m_stepsLeftInRun -= budget.Spent() - before;
            if (m_stepsLeftInRun <= 0)
            {
                m_runSteps *= RUN_GROWTH;
            }
            if (isSolution)
            {
                return FOUND;
            }
        }
    }
    return m_isFinished ? FINISHED : PAUSED;
}

/// Takes the next branch of the deepest node. True if that completes a solution.
bool
DepthFirst::TryBranch(double cutoff)
{
    Level& parent = m_levels[m_depth - 1];
    const Arc arc = parent.untried.back();
    parent.untried.pop_back();
    if (parent.node.LeastCost() >= cutoff || parent.node.IsFull(arc.half))
    {
        m_leastPassedOver = std::min(m_leastPassedOver, parent.node.LeastCost());
        return false;
    }
    if (m_levels.size() == m_depth)
    {
        m_levels.push_back(parent);
    }
    Level& child = m_levels[m_depth];
    child.node = parent.node;
    child.taken = arc;
    child.node.Take(arc);
    if (!Propagate(child.node, cutoff, NODE_TERMINALS))
    {
        m_branching.NoteFailure(arc);
        return false;
    }
    child.untried = m_branching.ListBranches(child.node, false);
    if (!child.untried.empty())
    {
        ++m_depth;
        return false;
    }
    const HalfSet::Verdict verdict = child.node.SettleRbs();
    if (verdict == HalfSet::UNKNOWN)
    {
        m_leastPassedOver = std::min(m_leastPassedOver, child.node.LeastCost());
    }
    return verdict == HalfSet::FITS;
}

std::vector<Arc>
DepthFirst::GetArcs() const
{
    std::vector<Arc> arcs;
    for (std::size_t depth = 1; depth <= m_depth; ++depth)
    {
        arcs.push_back(m_levels[depth].taken);
    }
    return arcs;
}

} // namespace kernel
