// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-ledger.h"

#include "ns3/d2d-bits.h"
#include "ns3/simulator.h"

#include <utility>

namespace ns3::d2d
{

namespace
{

constexpr uint32_t ID_BYTES = 8;

/// @return @p time in milliseconds
double
ToMs(Time time)
{
    return time.GetNanoSeconds() / 1e6;
}

/// Stop because the packet @p id did @p what no packet can.
[[noreturn]] void
Contradict(PacketId id, const char* what)
{
    throw std::logic_error("d2d bug: packet " + std::to_string(id.sequence) + " of flow " +
                           std::to_string(id.flow) + " " + what);
}

} // namespace

const char*
GetName(Fate fate)
{
    static constexpr const char* names[] = {"delivered",
                                            "queued",
                                            "buffer_full",
                                            "sci_missed",
                                            "half_duplex",
                                            "uplink_busy",
                                            "interference",
                                            "weak_signal",
                                            "reassembly_timeout",
                                            "released",
                                            "cell_uplink",
                                            "cell_downlink"};
    return names[static_cast<int>(fate)];
}

Ptr<Packet>
PacketId::CreatePayload(uint32_t bytes) const
{
    Bytes payload = BitWriter().Put(flow, 32).Put(sequence, 32).GetBytes();
    NS_ASSERT(bytes >= ID_BYTES);
    payload.resize(bytes);
    return Create<Packet>(payload.data(), bytes);
}

PacketId
PacketId::Read(Ptr<const Packet> packet, uint32_t headerBytes)
{
    Bytes bytes(headerBytes + ID_BYTES);
    packet->CopyData(bytes.data(), bytes.size());
    bytes.erase(bytes.begin(), bytes.begin() + headerBytes);
    BitReader in(bytes);
    return {in.Get(32), in.Get(32)};
}

Ledger::Ledger(const std::vector<FlowSpec>& flows, const Settings& settings)
    : m_origin(Now()),
      m_windowEnd(Now() + Seconds(settings.duration)),
      m_accounts(flows.size()),
      m_packets(settings.packetsPath, "flow,sequence,destination,path,sent_s,fate,delay_ms"),
      m_hops(settings.hopsPath, "flow,sequence,parent,child,queued_s,fate,delay_ms")
{
    for (std::size_t flow = 0; flow < flows.size(); ++flow)
    {
        m_accounts[flow].source = flows[flow].source;
        for (const uint32_t ue : flows[flow].destinations)
        {
            m_accounts[flow].destinations[ue];
        }
    }
}

double
Ledger::ToTraceTime(Time time) const
{
    return ToMs(time - m_origin) / 1000;
}

void
Ledger::SetTree(uint32_t flow, const Tree& tree)
{
    m_accounts.at(flow).tree = tree;
}

const Tree*
Ledger::GetTree(uint32_t flow) const
{
    const Account& account = m_accounts.at(flow);
    return account.tree.empty() || account.cutShort ? nullptr : &account.tree;
}

void
Ledger::CutShort(uint32_t flow, Fate fate)
{
    m_accounts.at(flow).cutShort = fate;
}

void
Ledger::Send(PacketId id, bool viaCell)
{
    Account& account = m_accounts.at(id.flow);
    InFlight& packet = account.inFlight[id.sequence];
    packet.sent = packet.arrivals[account.source] = Now();
    packet.viaCell = viaCell;
    for (const auto& [ue, tally] : account.destinations)
    {
        packet.open.insert(packet.open.end(), ue);
    }
    ++(viaCell ? account.sentCell : account.sentSidelink);
    if (viaCell)
    {
        m_openCellCopies += packet.open.size();
        m_lastCellActivity = Now();
    }
}

void
Ledger::ReachNetwork(PacketId id)
{
    auto& inFlight = m_accounts.at(id.flow).inFlight;
    const auto packet = inFlight.find(id.sequence);
    if (packet == inFlight.end() || std::exchange(packet->second.reachedNetwork, true))
    {
        Contradict(id, "reached the network twice");
    }
}

void
Ledger::NoteSinr(uint32_t flow, uint32_t child, double sinrDb)
{
    Tally& hop = m_accounts.at(flow).hops[child];
    hop.sinrSumDb += sinrDb;
    ++hop.blocks;
}

void
Ledger::EndHop(PacketId id, uint32_t child, Fate fate)
{
    Account& account = m_accounts.at(id.flow);
    const auto packet = account.inFlight.find(id.sequence);
    if (packet == account.inFlight.end() || !packet->second.endedHops.insert(child).second)
    {
        if (fate == Fate::DELIVERED)
        {
            Contradict(id, "crossed a hop on which it had already ended");
        }
        return; // an earlier segment was lost too
    }
    const uint32_t parent = account.tree.at(child).parent;
    const Time queued = packet->second.arrivals.at(parent);
    Tally& hop = account.hops[child];
    ++hop.counts[fate];
    const auto trace = [&](const auto& delayMs) {
        m_hops.Write(id.flow,
                     id.sequence,
                     parent,
                     child,
                     ToTraceTime(queued),
                     GetName(fate),
                     delayMs);
    };
    if (fate == Fate::DELIVERED)
    {
        packet->second.arrivals[child] = Now();
        hop.delaySumMs += ToMs(Now() - queued);
        trace(ToMs(Now() - queued));
    }
    else
    {
        trace("");
        SettleSubtree(id, child, fate);
    }
}

void
Ledger::SettleSubtree(PacketId id, uint32_t ue, Fate fate)
{
    const Account& account = m_accounts[id.flow];
    if (account.destinations.count(ue))
    {
        Settle(id, ue, fate);
    }
    for (const uint32_t child : account.tree.at(ue).children)
    {
        SettleSubtree(id, child, fate);
    }
}

void
Ledger::Deliver(PacketId id, uint32_t ue)
{
    Settle(id, ue, Fate::DELIVERED);
}

void
Ledger::Settle(PacketId id, uint32_t ue, Fate fate)
{
    Account& account = m_accounts.at(id.flow);
    const auto it = account.inFlight.find(id.sequence);
    if (it == account.inFlight.end() || it->second.open.erase(ue) == 0)
    {
        Contradict(id, "met two fates at one UE, or reached a UE that is no destination");
    }
    InFlight& packet = it->second;
    Tally& tally = account.destinations.at(ue);
    ++tally.counts[fate];
    if (packet.viaCell)
    {
        --m_openCellCopies;
        m_lastCellActivity = Now();
    }

    const auto trace = [&](const auto& delayMs) {
        const char* path = packet.viaCell ? "cell" : "sidelink";
        m_packets.Write(id.flow,
                        id.sequence,
                        ue,
                        path,
                        ToTraceTime(packet.sent),
                        GetName(fate),
                        delayMs);
    };
    const double delayMs = ToMs(Now() - packet.sent);
    if (fate == Fate::DELIVERED)
    {
        tally.delaySumMs += delayMs;
        account.deliveredSidelink += !packet.viaCell;
        m_copiesInWindow += Now() <= m_windowEnd;
        ++m_delays[std::llround(100 * delayMs)];
        trace(delayMs);
    }
    else
    {
        packet.intact = false;
        trace("");
    }
    if (packet.open.empty())
    {
        account.complete += packet.intact;
        account.completeDelaySumMs += packet.intact ? delayMs : 0;
        account.inFlight.erase(it);
    }
}

bool
Ledger::IsCellBusy(Time patience) const
{
    return m_openCellCopies > 0 && Now() - m_lastCellActivity < patience;
}

void
Ledger::Close()
{
    for (uint32_t flow = 0; flow < m_accounts.size(); ++flow)
    {
        Account& account = m_accounts[flow];
        while (!account.inFlight.empty())
        {
            const auto& [sequence, packet] = *account.inFlight.begin();
            const PacketId id{flow, sequence};
            if (!packet.viaCell && !account.cutShort)
            {
                Contradict(id, "vanished from a tree that drained");
            }
            const Fate inCell = packet.reachedNetwork ? Fate::CELL_DOWNLINK : Fate::CELL_UPLINK;
            Settle(id, *packet.open.begin(), packet.viaCell ? inCell : *account.cutShort);
        }
    }
    m_packets.Flush();
    m_hops.Flush();
}

Json
Ledger::Tally::Report(uint32_t ue) const
{
    std::vector<std::pair<const char*, Json>> fates;
    for (const auto& [fate, count] : counts)
    {
        fates.emplace_back(GetName(fate), count);
    }
    return Json::Object({{"ue", ue},
                         {"fates", Json::Object(fates)},
                         {"delay_sum_ms", delaySumMs},
                         {"mean_sinr_db", blocks ? Json(sinrSumDb / blocks) : Json()}});
}

Json
Ledger::Report(uint32_t flow) const
{
    const Account& account = m_accounts.at(flow);
    const auto list = [](const std::map<uint32_t, Tally>& tallies) {
        std::vector<Json> reports;
        for (const auto& [ue, tally] : tallies)
        {
            reports.push_back(tally.Report(ue));
        }
        return Json::Array(reports);
    };
    return Json::Object({{"sent_sidelink", account.sentSidelink},
                         {"sent_cell", account.sentCell},
                         {"delivered_sidelink", account.deliveredSidelink},
                         {"complete", account.complete},
                         {"complete_delay_sum_ms", account.completeDelaySumMs},
                         {"destinations", list(account.destinations)},
                         {"hops", list(account.hops)}});
}

uint64_t
Ledger::GetCopiesInWindow() const
{
    return m_copiesInWindow;
}

double
Ledger::GetDelayQuantileMs(double share) const
{
    uint64_t total = 0;
    for (const auto& [delay, count] : m_delays)
    {
        total += count;
    }
    uint64_t below = 0;
    for (const auto& [delay, count] : m_delays)
    {
        if ((below += count) >= share * total)
        {
            return delay / 100.0;
        }
    }
    return NAN;
}

} // namespace ns3::d2d
