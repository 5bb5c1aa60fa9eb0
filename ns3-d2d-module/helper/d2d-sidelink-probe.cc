// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-sidelink-probe.h"

#include "ns3/simulator.h"

namespace ns3::d2d
{

namespace
{

/// @return the fate of a block whose last attempt had @p outcome
Fate
ToFate(RxOutcome outcome)
{
    static constexpr Fate fates[] = {Fate::DELIVERED,
                                     Fate::HALF_DUPLEX,
                                     Fate::UPLINK_BUSY,
                                     Fate::INTERFERENCE,
                                     Fate::WEAK_SIGNAL};
    return fates[static_cast<int>(outcome)];
}

} // namespace

SidelinkProbe::SidelinkProbe(const D2dHelper& helper,
                             uint32_t ues,
                             Ledger& ledger,
                             const Settings& settings)
    : m_helper(helper),
      m_ledger(ledger),
      m_periodMs(settings.periodMs),
      m_firstSubframe(GetCurrentSubframe()),
      m_lastSci(ues, -1),
      m_blocks(settings.blocksPath,
               "frame,subframe,channel,sender,receiver,transmission,sinr_db,outcome")
{
    const Callback<void, const SentBlock&> onBlock = [this](const SentBlock& block) {
        const Time end = MilliSeconds(block.lastSubframe + 1) + Phy::GetTxOffset();
        Simulator::Schedule(end - Now(), &SidelinkProbe::EndBlock, this, block);
    };
    const Callback<void, Ptr<SpectrumSignalParameters>> onSignal =
        [this](Ptr<SpectrumSignalParameters> sent) {
            if (const auto signal = DynamicCast<Signal>(sent); signal && !signal->content->block)
            {
                m_lastSci[signal->content->sender] = GetCurrentSubframe();
            }
        };
    if (ues > 0)
    {
        helper.GetDevice(0)->GetChannel()->TraceConnectWithoutContext("TxSigParams", onSignal);
    }
    for (uint32_t ue = 0; ue < ues; ++ue)
    {
        const auto device = helper.GetDevice(ue);
        const Callback<void, Ptr<const Packet>, uint32_t> onHop =
            [this, ue](Ptr<const Packet> packet, uint32_t) {
                m_ledger.EndHop(PacketId::Read(packet, UDP_IP_BYTES), ue, Fate::DELIVERED);
            };
        const Callback<void, uint32_t> onTimeout = [this, ue](uint32_t sender) {
            GetLink(sender, ue).timedOut = true;
        };
        const auto receive = &SidelinkProbe::Receive;
        device->GetPhy()->TraceConnectWithoutContext("RxSci", MakeCallback(receive, this, true));
        device->GetPhy()->TraceConnectWithoutContext("RxBlock", MakeCallback(receive, this, false));
        device->GetMac()->TraceConnectWithoutContext("TxBlock", onBlock);
        device->GetMac()->TraceConnectWithoutContext("ReassemblyTimeout", onTimeout);
        device->GetMac()->TraceConnectWithoutContext(
            "BufferFull",
            MakeCallback(&SidelinkProbe::Overflow, this, ue));
        device->GetRrc()->TraceConnectWithoutContext("HopRx", onHop);
    }
}

void
SidelinkProbe::Close()
{
    m_blocks.Flush();
}

SidelinkProbe::Link&
SidelinkProbe::GetLink(uint32_t sender, uint32_t receiver)
{
    return m_links[sender * MAX_UES + receiver];
}

void
SidelinkProbe::Receive(bool sci, const Reception& reception)
{
    // A UE also tries the SCIs and blocks of foreign groups that share the low 8 bits of its own.
    const Ptr<Mac> mac = m_helper.GetDevice(reception.receiver)->GetMac();
    if (!mac->HasRxBearer(reception.sender, reception.group))
    {
        return;
    }
    Link& link = GetLink(reception.sender, reception.receiver);
    (sci ? link.sci : link.block) = reception;
    link.timedOut = false;
    const int64_t subframe = reception.subframe - m_firstSubframe;
    m_blocks.Write(subframe / m_periodMs,
                   subframe % m_periodMs,
                   sci ? "pscch" : "pssch",
                   reception.sender,
                   reception.receiver,
                   +reception.transmission,
                   reception.sinrDb,
                   GetName(ToFate(reception.outcome)));
}

Fate
SidelinkProbe::Judge(const Link& link, const SentBlock& block) const
{
    const int64_t periodStart = block.firstSubframe - block.firstSubframe % m_periodMs;
    if (link.sci.subframe < periodStart)
    {
        // Either the child's bearer came too late, or the sender's uplink took both copies.
        const bool announced = m_lastSci[block.sender] >= periodStart;
        return announced ? Fate::SCI_MISSED : Fate::UPLINK_BUSY;
    }
    if (const Fate fate = ToFate(link.sci.outcome); fate != Fate::DELIVERED)
    {
        return fate == Fate::HALF_DUPLEX || fate == Fate::UPLINK_BUSY ? fate : Fate::SCI_MISSED;
    }
    const bool heard = link.block.subframe >= block.firstSubframe;
    const bool decoded = heard && link.block.outcome == RxOutcome::DECODED;
    const bool senderSkippedLast = link.block.subframe < block.lastSubframe;
    return !decoded && senderSkippedLast ? Fate::UPLINK_BUSY : ToFate(link.block.outcome);
}

void
SidelinkProbe::EndBlock(const SentBlock& block)
{
    std::vector<PacketId> ids;
    for (const auto& pdu : block.pdus)
    {
        ids.push_back(PacketId::Read(pdu, PdcpHeader::BYTES + UDP_IP_BYTES));
    }
    const uint32_t flow = ids.front().flow;
    const Tree* tree = m_ledger.GetTree(flow);
    if (!tree)
    {
        return;
    }
    for (const uint32_t child : tree->at(block.sender).children)
    {
        Link& link = GetLink(block.sender, child);
        if (link.block.subframe >= block.firstSubframe)
        {
            m_ledger.NoteSinr(flow, child, link.block.sinrDb);
        }
        if (const Fate fate = Judge(link, block); fate != Fate::DELIVERED)
        {
            for (const PacketId id : ids)
            {
                m_ledger.EndHop(id, child, fate);
            }
        }
        else if (link.timedOut)
        {
            m_ledger.EndHop(ids.front(), child, Fate::REASSEMBLY_TIMEOUT);
        }
    }
}

void
SidelinkProbe::Overflow(uint32_t ue, Ptr<const Packet> packet)
{
    const PacketId id = PacketId::Read(packet, UDP_IP_BYTES);
    if (const Tree* tree = m_ledger.GetTree(id.flow))
    {
        for (const uint32_t child : tree->at(ue).children)
        {
            m_ledger.EndHop(id, child, Fate::BUFFER_FULL);
        }
    }
}

} // namespace ns3::d2d
