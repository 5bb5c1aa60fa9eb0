// SPDX-License-Identifier: GPL-2.0-or-later

// A depth-first search for solutions below a cutoff, which can pause and restart.
//
// Restarts let it use what the branching has learnt since, and leave a bad early choice. Each run
// may take more steps than the last, so the search is complete.

#ifndef KERNEL_DEPTH_FIRST_H
#define KERNEL_DEPTH_FIRST_H

#include "branching.h"
#include "node.h"

#include <deque>
#include <vector>

namespace kernel
{

class DepthFirst
{
  public:
    enum Event
    {
        PAUSED,
        FOUND,    ///< GetLeaf and GetArcs hold a solution.
        FINISHED, ///< No solution that it has not reported costs less than LeastCost.
    };

    DepthFirst(Workspace& workspace, Branching& branching, const Node& root);

    /// Forgets all but the length of the run.
    void Reset(const Node& root);

    /// The cutoff must not rise between resets.
    Event Resume(double cutoff, std::int64_t steps);

    /// A bound on all solutions that it has not reported.
    double LeastCost() const;

    const Node& GetLeaf() const
    {
        return m_levels[m_depth].node;
    }

    std::vector<Arc> GetArcs() const;

  private:
    struct Level
    {
        Node node;
        Arc taken; ///< What led to the node.
        std::vector<Arc> untried;
    };

    bool Restart(double cutoff);
    bool Propagate(Node& node, double cutoff, int terminals);
    bool TryBranch(double cutoff);

    Workspace& m_workspace;
    Branching& m_branching;
    Node m_root;
    int m_rootTerminals = 0;
    double m_rootCutoff;
    std::deque<Level> m_levels; ///< Those from m_depth on are kept for their allocations.
    std::size_t m_depth = 0;
    bool m_isFinished = false;
    double m_leastPassedOver;
    double m_runSteps;
    std::int64_t m_stepsLeftInRun = 0;
};

} // namespace kernel

#endif
