// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-flow-log.h"

#include "ns3/simulator.h"

namespace ns3::d2d
{

FlowLog::FlowLog(Ptr<Enb> enb, std::size_t flows, Ledger& ledger)
    : m_ledger(ledger),
      m_origin(Now()),
      m_entries(flows)
{
    const Callback<void, const Flow&> onDrainLimit = [this](const Flow& flow) {
        m_ledger.CutShort(flow.id, Fate::QUEUED);
    };
    enb->TraceConnectWithoutContext("DrainLimit", onDrainLimit);
    enb->TraceConnectWithoutContext("FlowState", MakeCallback(&FlowLog::Enter, this));
}

void
FlowLog::Enter(const Flow& flow, FlowState state)
{
    Entry& entry = m_entries.at(flow.id);
    entry.states.emplace_back(state, Now() - m_origin);
    entry.demandRbs = flow.demandRbs;
    if (state == FlowState::SCHEDULED)
    {
        entry.route = flow.route;
        entry.kept = !flow.route.grants.empty();
        m_ledger.SetTree(flow.id, BuildTree(flow.source, flow.route.edges));
        m_maxConcurrent = std::max(m_maxConcurrent, ++m_concurrent);
    }
    else if (!entry.route.edges.empty())
    {
        --m_concurrent;
        if (state == FlowState::LEAVING)
        {
            entry.kept = false;
            m_ledger.CutShort(flow.id, Fate::RELEASED);
        }
    }
}

std::size_t
FlowLog::GetMaxConcurrent() const
{
    return m_maxConcurrent;
}

Json
FlowLog::Report(uint32_t flow) const
{
    const Entry& entry = m_entries.at(flow);
    std::vector<Json> states;
    for (const auto& [state, time] : entry.states)
    {
        states.push_back(Json::Array({GetName(state), time.GetNanoSeconds() / 1e9}));
    }
    std::vector<Json> edges;
    for (const Edge& edge : entry.route.edges)
    {
        edges.push_back(Json::Array({edge.parent, edge.child}));
    }
    return Json::Object({{"states", Json::Array(states)},
                         {"demand_rbs", entry.demandRbs ? Json(entry.demandRbs) : Json()},
                         {"source_set", edges.empty() ? Json() : Json(entry.route.sourceSet)},
                         {"kept", Json::Bool(entry.kept)},
                         {"edges", Json::Array(edges)}});
}

} // namespace ns3::d2d
