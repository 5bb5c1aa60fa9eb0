// SPDX-License-Identifier: GPL-2.0-or-later

// The senders of one half-duplex set, and the search for their RBs. The two sets never disturb
// each other.
//
// Two senders are rivals if one alone breaks a link of the other. Finding RBs is interval
// colouring of the graph of rivals, with a further check on sums of interferers. It is done by
// backtracking with forward checking, which places the most constrained sender first.

#ifndef KERNEL_HALF_SET_H
#define KERNEL_HALF_SET_H

#include "bits.h"
#include "budget.h"
#include "routing-problem.h"

#include <array>
#include <vector>

namespace kernel
{

class HalfSet
{
  public:
    /// Sets of senders are words, with a bit for each place in `GetSenders()`.
    static constexpr int CAPACITY = WORD_BITS;

    struct Sender
    {
        int ue;
        int width;
        int start;
        Word rivals;
    };

    enum Verdict
    {
        FITS,
        CANNOT_FIT,
        UNKNOWN, ///< The search ran out of tries.
    };

    explicit HalfSet(const RoutingProblem& problem);

    const std::vector<Sender>& GetSenders() const
    {
        return m_senders;
    }

    /// The UE's place among the senders, or their number if it is none of them.
    int Find(int ue) const;

    void AddSender(int ue, int width, int start);
    void AddLink(int place, int receiver, double leastSinr);

    /// Finds starts for all senders, of which only `changed` differ from the last call.
    Verdict Fit(Word changed, int maxTries, Budget& budget);

    /// Lists sets of mutual rivals that take more than `rbs` RBs together. It may miss some.
    void ListCliques(int rbs, std::vector<Word>& cliques, Budget& budget) const;

  private:
    struct Link
    {
        int place;
        int receiver;
        double bearable;
    };

    struct Backtracking;
    using Domains = std::array<RbSet, CAPACITY>;

    Word Everyone() const;
    void MakeRivals(int a, int b);
    bool CanShareRb(Word group, Budget& budget) const;
    bool FitsBeside(int place, Word others, Budget& budget) const;
    bool MoveOne(int place, Budget& budget);
    bool PlaceRest(Word unplaced, const Domains& domains, Backtracking& search);

    const Channel* m_channel;
    int m_rbs;
    std::vector<Sender> m_senders;
    std::vector<Link> m_links;
    bool m_startsFit = true; ///< Leaving aside the changes since the last Fit.
};

} // namespace kernel

#endif
