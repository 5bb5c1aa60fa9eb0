// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-schedule.h"

#include "d2d-require.h"
#include "d2d-resources.h"

#include <algorithm>

namespace ns3::d2d
{

namespace
{

/// @return the flow @p id among @p flows, which are in order, or null
const Flow*
FindFlow(const std::vector<Flow>& flows, uint32_t id)
{
    const auto before = [](const Flow& flow, uint32_t wanted) { return flow.id < wanted; };
    const auto flow = std::lower_bound(flows.begin(), flows.end(), id, before);
    return flow != flows.end() && flow->id == id ? &*flow : nullptr;
}

/// @return the slots of the paper's half-duplex set @p set mod 2
uint32_t
GetSetSlots(const Frame& frame, uint32_t set)
{
    return frame.trpMask << 8 * (set % 2);
}

/// @return a transmission for each sender of @p route
std::vector<Transmission>
LowerRoute(const Frame& frame, const Flow& flow, const Route& route)
{
    // An ongoing flow's tree need not be repeated.
    const Route& tree = route.edges.empty() ? flow.route : route;
    std::vector<Transmission> lowered;
    const auto find = [&](uint32_t ue) {
        return std::find_if(lowered.begin(), lowered.end(), [ue](const auto& t) {
            return t.sender == ue;
        });
    };
    for (const auto& [parent, child] : tree.edges)
    {
        if (find(parent) == lowered.end())
        {
            lowered.push_back({flow.id, parent, {}});
        }
        find(parent)->children.push_back(child);
    }
    const Forest forest = BuildForest(flow, lowered);
    for (const uint32_t ue : GetCellFed(forest, flow.source))
    {
        Require(false, "the tree of flow ", flow.id, " does not reach UE ", ue);
    }
    for (Transmission& transmission : lowered)
    {
        transmission.slots =
            GetSetSlots(frame, tree.sourceSet + forest.at(transmission.sender).depth);
    }
    for (const auto& [ue, start, count] : route.grants)
    {
        const auto transmission = find(ue);
        Require(transmission != lowered.end() && transmission->count == 0 && count > 0,
                "flow ",
                flow.id,
                ": UE ",
                ue,
                " is no sender, has two grants, or has an empty one");
        transmission->start = start;
        transmission->count = count;
    }
    return lowered;
}

/// Refuse @p t unless grants can express it. Only a @p planned one may have no RBs.
void
CheckTransmission(const Frame& frame, const Transmission& t, bool planned)
{
    const auto require = [&t](bool condition, const char* fault) {
        Require(condition, "flow ", t.flow, ": the transmission of UE ", t.sender, fault);
    };
    require(!t.children.empty(), " has no child");
    require(t.sender < frame.ues &&
                *std::max_element(t.children.begin(), t.children.end()) < frame.ues,
            " names an unknown UE");
    const auto isPattern = [](uint8_t mask) { return mask == 0 || GetTrpIndex(mask); };
    require(t.slots > 0 && t.slots >> 16 == 0 && isPattern(t.slots) && isPattern(t.slots >> 8),
            " needs slots: 0, 1, 2, 4 or 8 in each half of the 16");
    require((planned && t.count == 0) || (t.count <= frame.rbs && t.start <= frame.rbs - t.count &&
                                          (frame.widthMask >> t.count & 1)),
            " leaves the pool or has an illegal width");
    require(t.mcs <= MAX_MCS, " has an MCS over 28");
}

} // namespace

uint8_t
GetSlotsIn(const Transmission& transmission, int64_t index)
{
    return transmission.count > 0 ? transmission.slots >> 8 * (index % 2) : 0;
}

Schedule
Lower(const Frame& frame, const Plan& plan)
{
    Schedule schedule{{}, {}, plan.candidates, true};
    std::set<uint32_t> routed;
    for (const Route& route : plan.routes)
    {
        const Flow* flow = FindFlow(frame.flows, route.flow);
        Require(flow && routed.insert(route.flow).second,
                "the plan routes flow ",
                route.flow,
                ", which is unknown or named twice");
        const auto lowered = LowerRoute(frame, *flow, route);
        schedule.transmissions.insert(schedule.transmissions.end(), lowered.begin(), lowered.end());
    }
    return schedule;
}

Route
FindRoute(const Frame& frame, const Flow& flow, const Forest& forest)
{
    if (!GetCellFed(forest, flow.source).empty())
    {
        return {};
    }
    const Transmission& first = flow.transmissions.front();
    Route route{flow.id, ((first.slots >> 8 != 0) + forest.at(first.sender).depth) % 2, {}, {}};
    for (const Transmission& t : flow.transmissions)
    {
        const TreeNode& node = forest.at(t.sender);
        if (t.slots != GetSetSlots(frame, route.sourceSet + node.depth) ||
            t.mcs != static_cast<int32_t>(frame.mcs) || t.children != node.children)
        {
            return {};
        }
        for (const uint32_t child : t.children)
        {
            route.AddEdge(t.sender, child);
        }
        if (t.count > 0)
        {
            route.AddGrant(t.sender, t.start, t.count);
        }
    }
    return route;
}

Transmissions
CheckSchedule(const Frame& frame, const Schedule& schedule)
{
    Transmissions byFlow;
    std::map<uint32_t, uint32_t> sending;
    for (Transmission t : schedule.transmissions)
    {
        CheckTransmission(frame, t, schedule.fromPlan);
        const uint32_t slots = t.count > 0 ? t.slots : 0;
        Require((sending[t.sender] & slots) == 0,
                "flow ",
                t.flow,
                ": UE ",
                t.sender,
                " sends twice in a slot");
        sending[t.sender] |= slots;
        t.mcs = t.mcs < 0 ? frame.mcs : t.mcs;
        byFlow[t.flow].push_back(t);
    }
    for (const auto& [id, transmissions] : byFlow)
    {
        const Flow* flow = FindFlow(frame.flows, id);
        Require(flow, "the schedule lists flow ", id, ", which is not in the frame");
        for (const uint32_t ue : GetCellFed(BuildForest(*flow, transmissions), flow->source))
        {
            Require(frame.hasCell,
                    "flow ",
                    id,
                    ": UE ",
                    ue,
                    " has no parent, and no cell can feed it");
        }
    }
    for (const uint32_t id : schedule.toCell)
    {
        Require(FindFlow(frame.flows, id) && !byFlow.count(id),
                "flow ",
                id,
                " is sent to the cell, but it has transmissions or is not in the frame");
    }
    return byFlow;
}

} // namespace ns3::d2d
