// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-traffic.h"

#include "ns3/inet-socket-address.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::d2d
{

namespace
{

constexpr uint16_t PORT = 5000;

/// @return the multicast group of @p flow, from 225.0.0.0 on
Ipv4Address
GetGroup(uint32_t flow)
{
    return Ipv4Address((225U << 24) + flow);
}

/// @return when packet @p n of @p flow is due, from its first
int64_t
GetDueNs(const FlowSpec& flow, uint32_t packetBytes, uint32_t n)
{
    return std::llround(n * 8e9 * packetBytes / flow.bitsPerSecond);
}

/// @return the packets that @p flow asks for; a duration of exactly n intervals gives n
uint32_t
CountPackets(const FlowSpec& flow, uint32_t packetBytes)
{
    uint32_t count = std::max(1.0, flow.durationS * flow.bitsPerSecond / 8 / packetBytes);
    while (GetDueNs(flow, packetBytes, count) < std::llround(flow.durationS * 1e9))
    {
        ++count;
    }
    return count;
}

/// @return a socket on @p node that calls @p receive
Ptr<Socket>
Listen(Ptr<Node> node, Callback<void, Ptr<Socket>> receive)
{
    auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
    socket->SetRecvCallback(receive);
    return socket;
}

} // namespace

Traffic::Traffic(const std::vector<FlowSpec>& flows,
                 uint32_t packetBytes,
                 const NodeContainer& ues,
                 const D2dHelper* sidelink,
                 const Cell* cell,
                 Ledger& ledger)
    : m_flows(flows),
      m_packetBytes(packetBytes),
      m_sidelink(sidelink),
      m_cell(cell),
      m_ledger(ledger),
      m_origin(Now()),
      m_sources(flows.size())
{
    for (uint32_t ue = 0; ue < ues.GetN(); ++ue)
    {
        m_sockets.push_back(Listen(ues.Get(ue), MakeCallback(&Traffic::Receive, this, ue)));
        if (sidelink)
        {
            sidelink->GetDevice(ue)->GetRrc()->TraceConnectWithoutContext(
                "Verdict",
                MakeCallback(&Traffic::Obey, this));
        }
    }
    if (cell)
    {
        m_server = Listen(cell->GetEpc()->GetPgwNode(), MakeCallback(&Traffic::Serve, this));
    }
    for (uint32_t flow = 0; flow < flows.size(); ++flow)
    {
        Simulator::Schedule(Seconds(flows[flow].startS), &Traffic::Arrive, this, flow);
    }
}

void
Traffic::Arrive(uint32_t flow)
{
    const FlowSpec& spec = m_flows[flow];
    if (!m_sidelink)
    {
        SendNext(flow);
        return;
    }
    m_sidelink->GetDevice(spec.source)
        ->GetRrc()
        ->RequestFlow({flow,
                       GetGroup(flow).Get(),
                       static_cast<uint32_t>(std::ceil(spec.bitsPerSecond)),
                       static_cast<uint16_t>(m_packetBytes),
                       {spec.destinations.begin(), spec.destinations.end()}});
}

void
Traffic::Obey(uint32_t flow, Verdict verdict)
{
    Source& source = m_sources.at(flow);
    source.verdict = verdict;
    if (verdict != Verdict::ADMITTED && !m_cell)
    {
        source.finished = true;
    }
    else if (!source.first)
    {
        SendNext(flow);
    }
}

void
Traffic::SendNext(uint32_t flow)
{
    const FlowSpec& spec = m_flows[flow];
    Source& source = m_sources[flow];
    if (source.finished)
    {
        return;
    }
    source.first = source.first.value_or(Now());

    const bool viaCell = source.verdict != Verdict::ADMITTED;
    const PacketId id{flow, source.sent++};
    const Ipv4Address to =
        viaCell ? m_cell->GetEpc()->GetUeDefaultGatewayAddress() : GetGroup(flow);
    m_ledger.Send(id, viaCell);
    m_sockets[spec.source]->SendTo(id.CreatePayload(m_packetBytes), 0, InetSocketAddress(to, PORT));

    if (source.sent < CountPackets(spec, m_packetBytes))
    {
        const Time due = *source.first + NanoSeconds(GetDueNs(spec, m_packetBytes, source.sent));
        Simulator::Schedule(due - Now(), &Traffic::SendNext, this, flow);
        return;
    }
    source.finished = true;
    if (!viaCell)
    {
        m_sidelink->GetDevice(spec.source)->GetRrc()->EndFlow(flow);
    }
}

void
Traffic::Serve(Ptr<Socket> socket)
{
    while (const Ptr<Packet> packet = socket->Recv())
    {
        const PacketId id = PacketId::Read(packet, 0);
        m_ledger.ReachNetwork(id);
        for (const uint32_t ue : m_flows[id.flow].destinations)
        {
            const InetSocketAddress to(m_cell->GetAddress(ue), PORT);
            socket->SendTo(id.CreatePayload(m_packetBytes), 0, to);
        }
    }
}

void
Traffic::Receive(uint32_t ue, Ptr<Socket> socket)
{
    while (const Ptr<Packet> packet = socket->Recv())
    {
        m_ledger.Deliver(PacketId::Read(packet, 0), ue);
    }
}

std::optional<uint32_t>
Traffic::FindUnfinished()
{
    for (; m_firstUnfinished < m_sources.size(); ++m_firstUnfinished)
    {
        if (!m_sources[m_firstUnfinished].finished)
        {
            return m_firstUnfinished;
        }
    }
    return std::nullopt;
}

Json
Traffic::Report(uint32_t flow) const
{
    static constexpr const char* reasons[] = {nullptr,
                                              "non_routable",
                                              "rate_too_high",
                                              "expired",
                                              "released"};
    const Source& source = m_sources.at(flow);
    return Json::Object(
        {{"first_packet_s", source.first ? Json((*source.first - m_origin).GetSeconds()) : Json()},
         {"packets", CountPackets(m_flows[flow], m_packetBytes)},
         {"reason", reasons[static_cast<int>(source.verdict.value_or(Verdict::ADMITTED))]}});
}

} // namespace ns3::d2d
