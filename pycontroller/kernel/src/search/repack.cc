// SPDX-License-Identifier: GPL-2.0-or-later

#include "repack.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

namespace kernel
{
namespace
{

constexpr int MOST_LIFTED = 4;
/// How often an iteration grows a whole tree where a cluster is possible too.
constexpr double TREE_SHARE = 0.05;
/// How often it lifts one of the flow's own transmissions first, so that senders can change.
constexpr double OWN_LIFT_SHARE = 0.3;
/// A new cluster is chosen at up to this many times the prices, which varies its size and MCS.
constexpr double MOST_PRICE_FACTOR = 5;
constexpr double SENDER_NOISE = 0.5;
constexpr double LOUDNESS_NOISE = 3;
// How much more often a flow is drawn if it has yet to start, and if it is about to be released.
constexpr double NEW_FLOW_WEIGHT = 4;
constexpr double LOST_FLOW_WEIGHT = 100;
/// The search goes on for up to so many times its budget before it releases a flow.
constexpr int RESCUE_BUDGETS = 6;
/// As a share of a destination's reward. Rounding errors are no reason for a change.
constexpr double LEAST_GAIN = 1e-6;

class Search
{
  public:
    Search(Air air,
           const std::vector<LiveFlow>& flows,
           const Prices& prices,
           PackingRules rules,
           Random& random,
           Budget& budget);

    std::vector<Tree> Run();

  private:
    struct Lifted
    {
        int flow;
        int sender;
        int depth;
    };

    void LeaveReservedUes(int flow);
    void Conclude(bool keep);
    bool IsFixed(int flow) const;
    double Weight(int flow) const;
    int DrawFlow();
    int ChooseSender(const Forest& forest, int needy, const Shape& shape);
    Forest& Touch(int flow);
    void Lift(int flow, int sender);
    void LiftLoudest(int sender, int needy, const Shape& shape);
    void Serve(int flow, bool byTree);
    void PlaceLifted();
    void Iterate(int flow, bool byTree);
    bool IsOver() const;

    Air m_air;
    const Channel& m_channel;
    Forest::Context m_context;
    Random& m_random;
    Budget& m_budget;
    std::deque<Forest> m_forests;
    std::vector<Forest::Assessment> m_assessments;
    std::map<int, Tree> m_before; ///< The flows that this iteration has touched, as they were.
    std::vector<Lifted> m_lifted;
};

Search::Search(Air air,
               const std::vector<LiveFlow>& flows,
               const Prices& prices,
               PackingRules rules,
               Random& random,
               Budget& budget)
    : m_air(std::move(air)),
      m_channel(m_air.GetChannel()),
      m_context{m_air, prices, rules, 0, random, budget},
      m_random(random),
      m_budget(budget)
{
    for (const LiveFlow& flow : flows)
    {
        // More than all flows can earn and cost together.
        m_context.keepBonus += 4 * flow.demand.reward + std::abs(prices.Of(flow.inForce));
        m_forests.emplace_back(flow, m_context);
    }
    for (int flow = 0; flow < int(flows.size()); ++flow)
    {
        for (int sender : m_forests[flow].Load())
        {
            m_lifted.push_back({flow, sender, 0});
        }
    }
    PlaceLifted();
    for (Forest& forest : m_forests)
    {
        const bool hasChanged = forest.Get() != forest.Flow().inForce;
        forest.ClaimHeadroom();
        if (hasChanged)
        {
            forest.Tidy();
        }
        m_air.Reserve(forest.Flow().demand.source, rules.avoidUplink && forest.SendsUplink());
    }
    for (int flow = 0; flow < int(flows.size()); ++flow)
    {
        LeaveReservedUes(flow);
        m_assessments.push_back(m_forests[flow].Assess());
    }
}

/// Unless that would release the flow.
void
Search::LeaveReservedUes(int flow)
{
    Forest& forest = m_forests[flow];
    const auto isUsable = [&forest](int ue) { return forest.IsUsable(ue); };
    for (const auto& [sender, children, shape, start] : Tree(forest.Get()))
    {
        const bool isClear =
            isUsable(sender) && std::all_of(children.begin(), children.end(), isUsable);
        if (!isClear && !IsFixed(flow))
        {
            Lift(flow, sender);
        }
    }
    if (!m_before.empty())
    {
        PlaceLifted();
        forest.Tidy();
        Conclude(!forest.Assess().isLost);
    }
}

/// Keeps or undoes what has been done since the last call.
void
Search::Conclude(bool keep)
{
    if (!keep)
    {
        for (const auto& [flow, tree] : m_before)
        {
            m_forests[flow].LiftAllBut(tree);
        }
        for (const auto& [flow, tree] : m_before)
        {
            m_forests[flow].Restore(tree);
        }
    }
    m_before.clear();
    m_budget.Spend(m_air.TakeSteps() + 100);
}

/// A flow that has ended is over before a change could help it.
bool
Search::IsFixed(int flow) const
{
    const LiveFlow& live = m_forests[flow].Flow();
    return live.hasEnded || (live.hasStarted && !m_context.rules.repack);
}

double
Search::Weight(int flow) const
{
    const Forest& forest = m_forests[flow];
    const auto& [profit, needy, isLost, gaps] = m_assessments[flow];
    const double urgency = isLost                     ? LOST_FLOW_WEIGHT
                           : IsFixed(flow)            ? 0
                           : forest.Flow().hasStarted ? 1
                                                      : NEW_FLOW_WEIGHT;
    return urgency * forest.Unit() * needy.size();
}

/// By roulette wheel. Negative if no flow is in need.
int
Search::DrawFlow()
{
    int drawn = -1;
    double total = 0;
    for (int flow = 0; flow < int(m_forests.size()); ++flow)
    {
        const double weight = Weight(flow);
        total += weight;
        drawn = m_random.Uniform() * total < weight ? flow : drawn;
    }
    m_budget.Spend(5 * m_forests.size());
    return drawn;
}

/// Among `needy` itself and the UEs that reach it. Strong links count more.
int
Search::ChooseSender(const Forest& forest, int needy, const Shape& shape)
{
    const PackingRules& rules = m_context.rules;
    const std::vector<int> roots = forest.Roots();
    int best = Forest::NO_UE;
    double bestScore = 0;
    for (int ue = 0; ue < m_channel.Ues(); ++ue)
    {
        if ((ue != needy && m_channel.Power(ue, needy) < shape.leastSinr) || !forest.IsUsable(ue))
        {
            continue;
        }
        std::size_t reached = 0;
        double strength = 0;
        for (int root : roots)
        {
            const double snr = m_channel.Power(ue, root);
            if (snr >= shape.leastSinr && forest.IsUsable(root))
            {
                ++reached;
                strength += Strength(snr, shape);
            }
        }
        m_budget.Spend(5 + 2 * roots.size());
        const double score = strength * m_random.Noise(SENDER_NOISE);
        const bool isBusy = ue == forest.Flow().demand.source && rules.avoidUplink &&
                            rules.cellFeeds && reached < roots.size();
        if (score > bestScore && !isBusy)
        {
            // The cell would have to send it a copy too.
            const double net = forest.HasAccess(ue) ? score
                               : rules.cellFeeds    ? score * (reached - 1) / reached
                                                    : 0;
            best = net > bestScore ? ue : best;
            bestScore = std::max(bestScore, net);
        }
    }
    m_budget.Spend(m_channel.Ues());
    return best;
}

Forest&
Search::Touch(int flow)
{
    Forest& forest = m_forests[flow];
    m_before.try_emplace(flow, forest.Get());
    m_budget.Spend(20 + 10 * forest.Get().size());
    return forest;
}

void
Search::Lift(int flow, int sender)
{
    Forest& forest = Touch(flow);
    m_lifted.push_back({flow, sender, forest.DepthOf(sender)});
    forest.Lift(sender);
}

/// Makes room for a link with this shape, at a random start.
void
Search::LiftLoudest(int sender, int needy, const Shape& shape)
{
    const int first = m_random.Below(m_air.Rbs() - shape.width + 1);
    std::vector<std::pair<double, std::pair<int, int>>> rivals;
    for (int flow = 0; flow < int(m_forests.size()); ++flow)
    {
        for (const Transmission& each : m_forests[flow].Get())
        {
            const bool overlaps =
                (each.shape.slots & shape.slots) &&
                (RbRange(each.start, each.shape.width) & RbRange(first, shape.width));
            if (overlaps && !IsFixed(flow))
            {
                double loudness = m_channel.Power(each.sender, needy);
                for (int child : each.children)
                {
                    loudness = std::max(loudness, m_channel.Power(sender, child));
                }
                rivals.push_back({-loudness * m_random.Noise(LOUDNESS_NOISE), {flow, each.sender}});
            }
        }
        m_budget.Spend(1 + 4 * m_forests[flow].Get().size());
    }
    std::sort(rivals.begin(), rivals.end());
    rivals.resize(std::min<std::size_t>(rivals.size(), m_random.Below(MOST_LIFTED + 1)));
    for (const auto& [loudness, rival] : rivals)
    {
        Lift(rival.first, rival.second);
    }
}

void
Search::Serve(int flow, bool byTree)
{
    Forest& forest = Touch(flow);
    const Demand& demand = forest.Flow().demand;
    const std::vector<int>& inNeed = m_assessments[flow].needy;
    const int needy = inNeed[m_random.Below(inNeed.size())];
    const Shape& shape = demand.shapes[m_random.Below(demand.shapes.size())];
    if (byTree)
    {
        LiftLoudest(demand.source, needy, shape);
        const auto isOwn = [flow](const Lifted& each) { return each.flow == flow; };
        m_lifted.erase(std::remove_if(m_lifted.begin(), m_lifted.end(), isOwn), m_lifted.end());
        forest.Regrow();
        return;
    }
    if (forest.ParentOf(needy) != Forest::NO_UE)
    {
        Lift(flow, forest.ParentOf(needy));
    }
    else if (!forest.Get().empty() && m_random.Uniform() < OWN_LIFT_SHARE)
    {
        Lift(flow, forest.Get()[m_random.Below(forest.Get().size())].sender);
    }
    if (const int sender = ChooseSender(forest, needy, shape); sender != Forest::NO_UE)
    {
        if (forest.SentBy(sender))
        {
            Lift(flow, sender);
        }
        LiftLoudest(sender, needy, shape);
        forest.Place(sender, m_random.Noise(MOST_PRICE_FACTOR - 1));
    }
}

/// The deepest go first, since a relay that is no destination needs a parent only once it sends.
void
Search::PlaceLifted()
{
    std::stable_sort(m_lifted.begin(), m_lifted.end(), [](const Lifted& a, const Lifted& b) {
        return a.depth > b.depth;
    });
    for (const auto& [flow, sender, depth] : std::exchange(m_lifted, {}))
    {
        m_forests[flow].Place(sender, 1);
    }
}

void
Search::Iterate(int flow, bool byTree)
{
    // A source that sends uplink for this flow alone would stop, if it got a whole tree.
    const Forest& target = m_forests[flow];
    const bool isReserved = m_context.rules.avoidUplink && target.SendsUplink();
    m_air.Reserve(target.Flow().demand.source, -isReserved);
    Serve(flow, byTree);
    m_air.Reserve(target.Flow().demand.source, isReserved);
    PlaceLifted();

    std::map<int, Forest::Assessment> after;
    double gain = 0;
    int newGaps = 0;
    for (const auto& [touched, tree] : m_before)
    {
        m_forests[touched].Tidy();
        after[touched] = m_forests[touched].Assess();
        gain += after[touched].profit - m_assessments[touched].profit;
        newGaps += after[touched].gaps - m_assessments[touched].gaps;
    }
    // A gap that moves to another tree may be easier to close there.
    const bool isBetter =
        gain > LEAST_GAIN * target.Unit() || (m_assessments[flow].gaps && newGaps <= 0);
    if (isBetter)
    {
        for (auto& [touched, assessment] : after)
        {
            m_assessments[touched] = std::move(assessment);
        }
    }
    Conclude(isBetter);
}

bool
Search::IsOver() const
{
    const auto canBeSaved = [](const Forest::Assessment& each) {
        return each.isLost && !each.needy.empty();
    };
    return m_budget.IsOver() &&
           (m_budget.Spent() / RESCUE_BUDGETS >= m_budget.Limit() ||
            std::none_of(m_assessments.begin(), m_assessments.end(), canBeSaved));
}

std::vector<Tree>
Search::Run()
{
    const bool cellFeeds = m_context.rules.cellFeeds;
    for (int flow = 0; flow < int(m_forests.size()) && !m_budget.IsOver(); ++flow)
    {
        if (!m_forests[flow].Flow().hasStarted && Weight(flow) > 0)
        {
            Iterate(flow, true);
        }
    }
    for (int flow = DrawFlow(); flow >= 0 && !IsOver(); flow = DrawFlow())
    {
        const bool needsTree = !cellFeeds && m_forests[flow].Get().empty();
        Iterate(flow, needsTree || m_random.Uniform() < TREE_SHARE);
    }
    std::vector<Tree> found;
    for (const Forest& forest : m_forests)
    {
        found.push_back(cellFeeds || forest.Roots().empty() ? forest.Get() : Tree{});
    }
    return found;
}

} // namespace

std::vector<Tree>
Repack(Air air,
       const std::vector<LiveFlow>& flows,
       const Prices& prices,
       PackingRules rules,
       Random& random,
       Budget& budget)
{
    return Search(std::move(air), flows, prices, rules, random, budget).Run();
}

} // namespace kernel
