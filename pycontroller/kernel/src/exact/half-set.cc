// SPDX-License-Identifier: GPL-2.0-or-later

#include "half-set.h"

#include <algorithm>

namespace kernel
{
namespace
{

constexpr std::size_t MAX_CLIQUES = 48;
constexpr int MAX_CLIQUE_TRIES = 400;

/// Depth-first enumeration, which ends a clique as soon as it is wide enough.
struct CliqueSearch
{
    const std::vector<HalfSet::Sender>& senders;
    std::vector<Word>& cliques;
    int tries = 0;

    void Extend(Word clique, Word candidates, int roomRbs)
    {
        int candidateRbs = 0;
        for (Word left = candidates; left;)
        {
            candidateRbs += senders[PopLowest(left)].width;
        }
        while (candidateRbs > roomRbs && cliques.size() < MAX_CLIQUES && ++tries < MAX_CLIQUE_TRIES)
        {
            const int place = PopLowest(candidates);
            const HalfSet::Sender& sender = senders[place];
            candidateRbs -= sender.width;
            if (sender.width > roomRbs)
            {
                cliques.push_back(clique | Bit(place));
            }
            else
            {
                Extend(clique | Bit(place), candidates & sender.rivals, roomRbs - sender.width);
            }
        }
    }
};

} // namespace

struct HalfSet::Backtracking
{
    Budget& budget;
    int triesLeft;
    std::array<int, CAPACITY> urgency; ///< Grows each time that a sender finds no room.
};

HalfSet::HalfSet(const RoutingProblem& problem)
    : m_channel(problem.channel.get()),
      m_rbs(problem.rbs)
{
}

Word
HalfSet::Everyone() const
{
    return m_senders.size() == CAPACITY ? ~Word{0} : Bit(m_senders.size()) - 1;
}

int
HalfSet::Find(int ue) const
{
    const auto isIt = [ue](const Sender& sender) { return sender.ue == ue; };
    return std::find_if(m_senders.begin(), m_senders.end(), isIt) - m_senders.begin();
}

void
HalfSet::MakeRivals(int a, int b)
{
    m_senders[a].rivals |= Bit(b);
    m_senders[b].rivals |= Bit(a);
}

void
HalfSet::AddSender(int ue, int width, int start)
{
    m_senders.push_back({ue, width, start, 0});
    for (const Link& link : m_links)
    {
        if (m_channel->Power(ue, link.receiver) > link.bearable)
        {
            MakeRivals(link.place, m_senders.size() - 1);
        }
    }
}

void
HalfSet::AddLink(int place, int receiver, double leastSinr)
{
    const double bearable = m_channel->Bearable(m_senders[place].ue, receiver, leastSinr);
    m_links.push_back({place, receiver, bearable});
    for (int other = 0; other < int(m_senders.size()); ++other)
    {
        if (other != place && m_channel->Power(m_senders[other].ue, receiver) > bearable)
        {
            MakeRivals(place, other);
        }
    }
}

bool
HalfSet::CanShareRb(Word group, Budget& budget) const
{
    budget.Spend(2 * m_links.size());
    for (const Link& link : m_links)
    {
        if (group & Bit(link.place))
        {
            double interference = 0;
            for (Word others = group & ~Bit(link.place); others;)
            {
                interference += m_channel->Power(m_senders[PopLowest(others)].ue, link.receiver);
            }
            if (interference > link.bearable)
            {
                return false;
            }
        }
    }
    return true;
}

/// Whether a sender's present start is compatible with those of the others, which are.
bool
HalfSet::FitsBeside(int place, Word others, Budget& budget) const
{
    const Sender& sender = m_senders[place];
    const auto on = [this](Word among, int start, int width) {
        Word found = 0;
        while (among)
        {
            const int n = PopLowest(among);
            const Sender& other = m_senders[n];
            found |= Word{other.start < start + width && start < other.start + other.width} << n;
        }
        return found;
    };
    budget.Spend(2 + CountBits(others));
    const Word overlapping = on(others, sender.start, sender.width);
    if (overlapping & sender.rivals)
    {
        return false;
    }
    // Interference is worst on an RB at which some grant starts.
    Word checked = 0;
    for (Word left = CountBits(overlapping) > 1 ? overlapping : 0; left;)
    {
        const int rb = std::max(sender.start, m_senders[PopLowest(left)].start);
        const Word group = on(overlapping, rb, 1);
        if (CountBits(group) > 1 && (group & ~checked))
        {
            if (!CanShareRb(group | Bit(place), budget))
            {
                return false;
            }
            checked = group;
        }
    }
    return true;
}

bool
HalfSet::MoveOne(int place, Budget& budget)
{
    Sender& sender = m_senders[place];
    const Word others = Everyone() & ~Bit(place);
    if (FitsBeside(place, others, budget))
    {
        return true;
    }
    RbSet free = RbRange(0, m_rbs);
    for (Word rivals = sender.rivals; rivals;)
    {
        const Sender& rival = m_senders[PopLowest(rivals)];
        free &= ~RbRange(rival.start, rival.width);
    }
    for (RbSet starts = StartsWithin(free, sender.width); starts;)
    {
        sender.start = PopLowestRb(starts);
        if (FitsBeside(place, others, budget))
        {
            return true;
        }
    }
    return false;
}

HalfSet::Verdict
HalfSet::Fit(Word changed, int maxTries, Budget& budget)
{
    if (m_startsFit &&
        (!changed || (CountBits(changed) == 1 && MoveOne(PopLowest(changed), budget))))
    {
        return FITS;
    }
    // A grant that starts where no other ends can move down without meeting anyone new. So only
    // the starts that are sums of widths are needed.
    RbSet sums = 1;
    for (const Sender& sender : m_senders)
    {
        sums |= sums << sender.width;
    }
    Backtracking search{budget, maxTries, {}};
    Domains domains;
    for (std::size_t place = 0; place < m_senders.size(); ++place)
    {
        const Sender& sender = m_senders[place];
        domains[place] = sums & RbRange(0, m_rbs - sender.width + 1);
        search.urgency[place] = sender.width;
        for (Word rivals = sender.rivals; rivals;)
        {
            search.urgency[place] += m_senders[PopLowest(rivals)].width;
        }
    }
    m_startsFit = PlaceRest(Everyone(), domains, search);
    return m_startsFit ? FITS : search.triesLeft < 0 ? UNKNOWN : CANNOT_FIT;
}

bool
HalfSet::PlaceRest(Word unplaced, const Domains& domains, Backtracking& search)
{
    if (!unplaced)
    {
        return true;
    }
    int place = 0;
    double mostUrgent = 0;
    for (Word left = unplaced; left;)
    {
        const int n = PopLowest(left);
        const double urgency = double(search.urgency[n]) / CountRbs(domains[n]);
        if (urgency > mostUrgent)
        {
            mostUrgent = urgency;
            place = n;
        }
    }
    Sender& sender = m_senders[place];
    const Word placed = Everyone() & ~unplaced;
    unplaced &= ~Bit(place);
    RbSet starts = domains[place];
    if (!placed)
    {
        // The mirror image of a solution is one too.
        starts &= RbRange(0, (m_rbs - sender.width) / 2 + 1);
    }
    Domains narrowed;
    while (starts && --search.triesLeft >= 0)
    {
        sender.start = PopLowestRb(starts);
        search.budget.Spend(5 + 2 * CountBits(unplaced));
        bool leavesRoom = true;
        for (Word left = unplaced; left && leavesRoom;)
        {
            const int n = PopLowest(left);
            narrowed[n] = domains[n];
            if (sender.rivals & Bit(n))
            {
                const int first = std::max(sender.start - m_senders[n].width + 1, 0);
                narrowed[n] &= ~RbRange(first, sender.start + sender.width - first);
                leavesRoom = narrowed[n];
                search.urgency[n] += !leavesRoom;
            }
        }
        if (leavesRoom && FitsBeside(place, placed, search.budget) &&
            PlaceRest(unplaced, narrowed, search))
        {
            return true;
        }
    }
    search.urgency[place] += sender.width;
    return false;
}

void
HalfSet::ListCliques(int rbs, std::vector<Word>& cliques, Budget& budget) const
{
    cliques.clear();
    CliqueSearch search{m_senders, cliques};
    search.Extend(0, Everyone(), rbs);
    budget.Spend(5 + 5 * search.tries);
}

} // namespace kernel
