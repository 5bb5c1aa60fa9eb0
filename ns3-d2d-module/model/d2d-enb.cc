// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-enb.h"

#include "d2d-allocation.h"
#include "d2d-require.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3::d2d
{

NS_LOG_COMPONENT_DEFINE("D2dEnb");
NS_OBJECT_ENSURE_REGISTERED(Enb);

const char*
GetName(FlowState state)
{
    static constexpr const char* names[] =
        {"arriving", "non_routable", "waiting", "candidate", "scheduled", "leaving", "finished"};
    return names[static_cast<int>(state)];
}

TypeId
Enb::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::d2d::Enb")
            .SetParent<Object>()
            .SetGroupName("D2d")
            .AddConstructor<Enb>()
            .AddAttribute("Period",
                          "The SC period, or SL frame: 40 or 80 ms.",
                          TimeValue(MilliSeconds(40)),
                          MakeTimeAccessor(&Enb::m_period),
                          MakeTimeChecker())
            .AddAttribute("PoolRbs",
                          "How many RBs, at the top of the carrier, the sidelink has.",
                          UintegerValue(14),
                          MakeUintegerAccessor(&Enb::m_poolRbs),
                          MakeUintegerChecker<uint8_t>(2, CARRIER_RBS))
            .AddAttribute("Mcs",
                          "The MCS of every sender.",
                          UintegerValue(20),
                          MakeUintegerAccessor(&Enb::m_mcs),
                          MakeUintegerChecker<uint8_t>(0, MAX_MCS))
            .AddAttribute("TrpIndex",
                          "The time resource pattern of every grant.",
                          UintegerValue(MAX_TRP_INDEX),
                          MakeUintegerAccessor(&Enb::m_trpIndex),
                          MakeUintegerChecker<uint8_t>(0, MAX_TRP_INDEX))
            .AddAttribute("LegalWidthsOnly",
                          "Grant only the widths that SC-FDMA allows.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&Enb::m_legalWidthsOnly),
                          MakeBooleanChecker())
            .AddAttribute("LinkSnr",
                          "The SNR, in dB, that a link needs in both directions.",
                          DoubleValue(10),
                          MakeDoubleAccessor(&Enb::m_linkSnrDb),
                          MakeDoubleChecker<double>())
            .AddAttribute("ReportStep",
                          "The resolution of measurement reports, in dB.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Enb::m_reportStepDb),
                          MakeDoubleChecker<double>(0.1, 100))
            .AddAttribute("ReportFloor",
                          "The weakest SNR, in dB, at which a UE detects another.",
                          DoubleValue(-10),
                          MakeDoubleAccessor(&Enb::m_reportFloorDb),
                          MakeDoubleChecker<double>(-300, 300))
            .AddAttribute("ReportPeriod",
                          "How often UEs measure, and report what has changed. Zero: only once.",
                          TimeValue(MilliSeconds(200)),
                          MakeTimeAccessor(&Enb::m_reportPeriod),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute("DecisionLead",
                          "How long before a frame the controller is called. A grant must reach "
                          "its UE 4 ms before the frame, so add the control plane's delay.",
                          TimeValue(MilliSeconds(GRANT_LEAD_MS)),
                          MakeTimeAccessor(&Enb::m_decisionLead),
                          MakeTimeChecker(MilliSeconds(GRANT_LEAD_MS)))
            .AddAttribute("WaitLimit",
                          "How long a flow waits for a tree before it leaves for the cell.",
                          TimeValue(MilliSeconds(200)),
                          MakeTimeAccessor(&Enb::m_waitLimit),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute("DrainLimit",
                          "How long after a flow's end its tree is freed, drained or not.",
                          TimeValue(Seconds(2)),
                          MakeTimeAccessor(&Enb::m_drainLimit),
                          MakeTimeChecker(Seconds(0)))
            .AddTraceSource("FlowState",
                            "A flow has entered a state.",
                            MakeTraceSourceAccessor(&Enb::m_stateTrace),
                            "ns3::d2d::Enb::StateTracedCallback")
            .AddTraceSource("Grant",
                            "A DCI 5 has been sent.",
                            MakeTraceSourceAccessor(&Enb::m_grantTrace),
                            "ns3::d2d::Enb::GrantTracedCallback")
            .AddTraceSource("DrainLimit",
                            "A tree is about to be freed although it has not drained.",
                            MakeTraceSourceAccessor(&Enb::m_drainLimitTrace),
                            "ns3::d2d::Enb::FlowTracedCallback");
    return tid;
}

void
Enb::DoDispose()
{
    m_controlPlane = nullptr;
    m_controller = nullptr;
    m_topology = {};
    m_flows.clear();
    Object::DoDispose();
}

void
Enb::Start(Ptr<ControlPlane> controlPlane,
           uint32_t ues,
           double txDbm,
           double maxDbm,
           double noiseDbm)
{
    Require(m_period == MilliSeconds(40) || m_period == MilliSeconds(80),
            "the sidelink period must be 40 or 80 ms");
    m_config.pool = {static_cast<uint8_t>(m_period.GetMilliSeconds()),
                     m_poolRbs,
                     m_mcs,
                     m_trpIndex};
    m_widthMask = GetWidthMask(m_config.pool, m_legalWidthsOnly, maxDbm - txDbm);
    Require(m_widthMask != 0,
            "the sidelink's ",
            txDbm,
            " dBm per RB pass a UE's greatest power, ",
            maxDbm,
            " dBm: lower the first or raise the second");
    m_config.scale.floorCentiDb = std::lround(100 * m_reportFloorDb);
    m_config.scale.stepCentiDb = std::lround(100 * m_reportStepDb);
    Require(
        m_config.scale.GetSnrDb(ReportScale::MAX_LEVEL) >= 80,
        "reports have 1023 levels, which must reach an SNR of 80 dB: raise their floor or step");
    m_config.reportPeriodMs = std::ceil(m_reportPeriod.ToDouble(Time::MS));
    m_topology = Topology(ues, txDbm, noiseDbm, m_linkSnrDb);
    m_controlPlane = controlPlane;
    controlPlane->SetEnb(MakeCallback(&Enb::Receive, this));

    // In an event, so that whatever is connected to a trace source after Install misses nothing.
    Simulator::ScheduleNow([this, ues] {
        for (uint32_t ue = 0; ue < ues; ++ue)
        {
            Tell(ue, m_config);
        }
    });
    const int64_t first = (Now() + m_decisionLead).GetMilliSeconds() / m_config.pool.periodMs + 1;
    const Time due = m_config.pool.GetPeriodStart(first) - m_decisionLead;
    Simulator::Schedule(due - Now(), &Enb::Decide, this, first);
}

void
Enb::SetController(Controller* controller)
{
    m_controller = controller;
}

Controller*
Enb::GetController() const
{
    return m_controller;
}

bool
Enb::HasAllReports() const
{
    return m_topology.IsComplete();
}

std::size_t
Enb::GetOpenFlows() const
{
    return m_flows.size();
}

void
Enb::Tell(uint32_t ue, const Message& message)
{
    m_controlPlane->Send(Direction::DOWNLINK, ue, message);
}

void
Enb::Receive(uint32_t ue, const Message& message)
{
    if (const auto report = std::get_if<MeasurementReport>(&message))
    {
        m_topology.Update(ue, *report, m_config.scale);
        for (auto it = m_flows.begin(); it != m_flows.end();)
        {
            Classify((it++)->second);
        }
    }
    else if (const auto request = std::get_if<FlowRequest>(&message))
    {
        Arrive(ue, *request);
    }
    else if (const auto signal = std::get_if<FlowSignal>(&message))
    {
        Advance(ue, *signal);
    }
}

void
Enb::SetState(Context& context, FlowState state)
{
    NS_LOG_INFO("Flow " << context.flow.id << " is " << GetName(state));
    context.state = state;
    m_stateTrace(context.flow, state);
}

void
Enb::Close(Context& context, FlowState state, std::optional<Verdict> verdict)
{
    const uint32_t id = context.flow.id;
    // The verdict goes first, so that the source never has a flow with nowhere to send it.
    if (verdict)
    {
        Tell(context.flow.source, FlowVerdict{id, *verdict});
    }
    for (const auto& [ue, node] : context.tree)
    {
        Tell(ue, FlowSignal{FlowSignal::RELEASE, id});
    }
    SetState(context, state);
    m_flows.erase(id);
}

void
Enb::Arrive(uint32_t source, const FlowRequest& request)
{
    Require(!m_flows.count(request.flow), "flow ", request.flow, " exists already");
    const auto demandRbs =
        GetDemandRbs(m_config.pool, m_widthMask, request.bitsPerSecond, request.packetBytes);
    Context& context = m_flows[request.flow];
    const auto& destinations = request.destinations;
    context.flow = {request.flow,
                    source,
                    {destinations.begin(), destinations.end()},
                    demandRbs.value_or(0),
                    {}};
    context.address = request.address;
    SetState(context, FlowState::ARRIVING);
    if (!demandRbs)
    {
        Close(context, FlowState::LEAVING, Verdict::RATE_TOO_HIGH);
        return;
    }
    Simulator::Schedule(m_waitLimit, &Enb::Expire, this, request.flow);
    Classify(context);
}

void
Enb::Classify(Context& context)
{
    if (context.state != FlowState::ARRIVING || !m_topology.IsComplete())
    {
        return;
    }
    const Flow& flow = context.flow;
    const auto reachable = [&](uint32_t ue) { return m_topology.AreConnected(flow.source, ue); };
    if (std::all_of(flow.destinations.begin(), flow.destinations.end(), reachable))
    {
        SetState(context, FlowState::WAITING);
    }
    else
    {
        Close(context, FlowState::NON_ROUTABLE, Verdict::NON_ROUTABLE);
    }
}

void
Enb::Expire(uint32_t flow)
{
    const auto it = m_flows.find(flow);
    if (it != m_flows.end() && it->second.state != FlowState::SCHEDULED)
    {
        Close(it->second, FlowState::LEAVING, Verdict::EXPIRED);
    }
}

void
Enb::EndDrain(uint32_t flow)
{
    if (const auto it = m_flows.find(flow); it != m_flows.end())
    {
        m_drainLimitTrace(it->second.flow);
        Close(it->second, FlowState::FINISHED, std::nullopt);
    }
}

void
Enb::Advance(uint32_t ue, const FlowSignal& signal)
{
    const auto it = m_flows.find(signal.flow);
    if (it == m_flows.end())
    {
        return; // it crossed the flow's release on the way
    }
    Context& context = it->second;
    if (signal.kind == FlowSignal::DRAINED)
    {
        for (const uint32_t child : context.tree.at(ue).children)
        {
            if (!context.tree.at(child).children.empty())
            {
                Tell(child, FlowSignal{FlowSignal::DRAIN, signal.flow});
            }
        }
        if (--context.sending == 0)
        {
            Close(context, FlowState::FINISHED, std::nullopt);
        }
        return;
    }
    if (signal.kind == FlowSignal::ENDED)
    {
        context.ended = true;
    }
    else if (signal.kind == FlowSignal::SETUP_COMPLETE && --context.settingUp == 0)
    {
        Tell(context.flow.source, FlowVerdict{signal.flow, Verdict::ADMITTED});
    }
    if (context.ended && context.state == FlowState::SCHEDULED && context.settingUp == 0)
    {
        Simulator::Schedule(m_drainLimit, &Enb::EndDrain, this, signal.flow);
    }
}

void
Enb::Decide(int64_t index)
{
    Simulator::Schedule(m_period, &Enb::Decide, this, index + 1);
    if (m_controller)
    {
        Plan plan;
        m_controller->Decide(Describe(index), plan);
        Apply(plan);
        SendGrants(index);
    }
}

Frame
Enb::Describe(int64_t index) const
{
    Frame frame;
    frame.index = index;
    frame.rbs = m_config.pool.rbs;
    frame.widthMask = m_widthMask;
    m_topology.Describe(frame);
    for (const auto& [id, context] : m_flows)
    {
        if (context.state != FlowState::ARRIVING)
        {
            (context.state == FlowState::SCHEDULED ? frame.ongoing : frame.waiting)
                .push_back(context.flow);
        }
    }
    return frame;
}

void
Enb::Apply(const Plan& plan)
{
    std::map<uint32_t, const Route*> routes;
    for (const Route& route : plan.routes)
    {
        Require(m_flows.count(route.flow) && routes.emplace(route.flow, &route).second,
                "the plan routes flow ",
                route.flow,
                ", which is unknown or named twice");
    }
    // Releases first: a new tree may take over their UEs.
    for (auto it = m_flows.begin(); it != m_flows.end();)
    {
        Context& context = (it++)->second;
        if (context.state == FlowState::SCHEDULED && !routes.count(context.flow.id))
        {
            Close(context, FlowState::LEAVING, Verdict::RELEASED);
        }
    }
    const std::set<uint32_t> candidates(plan.candidates.begin(), plan.candidates.end());
    for (auto& [id, context] : m_flows)
    {
        const auto route = routes.find(id);
        if (context.state == FlowState::SCHEDULED)
        {
            context.flow.route.grants = route->second->grants;
        }
        else if (route != routes.end())
        {
            SetState(context, FlowState::CANDIDATE);
            Admit(context, *route->second);
        }
        else if (candidates.count(id))
        {
            SetState(context, FlowState::CANDIDATE);
            SetState(context, FlowState::WAITING);
        }
    }
}

void
Enb::Admit(Context& context, const Route& route)
{
    Flow& flow = context.flow;
    context.tree = BuildTree(flow.source, route.edges);
    const std::set<uint32_t> destinations(flow.destinations.begin(), flow.destinations.end());
    for (const uint32_t ue : destinations)
    {
        Require(context.tree.count(ue), "the tree of flow ", flow.id, " misses UE ", ue);
    }
    flow.route = route;

    std::map<uint32_t, uint32_t> groups;
    for (const auto& [ue, node] : context.tree)
    {
        Require(m_topology.HasUe(ue), "the tree of flow ", flow.id, " has unknown UE ", ue);
        if (!node.children.empty())
        {
            // Never 0, and fresh for each tree, so that nothing stale can reach a new bearer.
            groups[ue] = m_lastGroup = m_lastGroup % 0xFFFFFF + 1;
        }
    }
    context.sending = groups.size();
    context.settingUp = context.tree.size();
    for (const auto& [ue, node] : context.tree)
    {
        Tell(ue,
             BearerSetup{flow.id,
                         context.address,
                         static_cast<uint16_t>(node.parent),
                         node.depth > 0 ? groups.at(node.parent) : 0,
                         node.children.empty() ? 0 : groups.at(ue),
                         destinations.count(ue) > 0});
    }
    SetState(context, FlowState::SCHEDULED);
}

void
Enb::SendGrants(int64_t index)
{
    const Pool& pool = m_config.pool;
    std::vector<Announcer> senders;
    std::map<uint32_t, RbRange> ranges;
    for (const auto& [id, context] : m_flows)
    {
        for (const auto& [ue, start, count] : context.flow.route.grants)
        {
            const auto node = context.tree.find(ue);
            Require(node != context.tree.end() && !node->second.children.empty(),
                    "flow ",
                    id,
                    " grants RBs to UE ",
                    ue,
                    ", which is not one of its senders");
            Require(count <= pool.rbs && start <= pool.rbs - count && (m_widthMask >> count & 1),
                    "the grant of UE ",
                    ue,
                    " leaves the pool or has an illegal width");
            if ((context.flow.route.sourceSet + node->second.depth + index) % 2 == 0)
            {
                const RbRange range{static_cast<uint8_t>(pool.GetFirstRb() + start),
                                    static_cast<uint8_t>(count)};
                Require(ranges.emplace(ue, range).second, "UE ", ue, " has two grants in a frame");
                senders.push_back({ue, node->second.children});
            }
        }
    }
    const auto resources = AssignPscch(senders, pool.GetPscchResources(), m_topology);
    for (std::size_t n = 0; n < senders.size(); ++n)
    {
        const uint32_t ue = senders[n].ue;
        const Dci5 dci{resources[n], true, false, EncodeRiv(ranges.at(ue)), pool.trpIndex};
        m_grantTrace(ue, index);
        Tell(ue, SidelinkGrant{static_cast<uint16_t>(index), dci});
    }
}

} // namespace ns3::d2d
