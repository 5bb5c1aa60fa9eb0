// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-lte-user-plane.h"

#include "ns3/tag.h"

#include <algorithm>

namespace ns3::d2d
{

namespace
{

/// All of a CellPacket but its payload. It is a byte tag, since LTE's RLC mixes packet tags up.
struct CellTag : public Tag
{
    /// @return the type ID
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::d2d::CellTag")
                                .SetParent<Tag>()
                                .SetGroupName("D2d")
                                .AddConstructor<CellTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return 10 + headers.size();
    }

    void Serialize(TagBuffer out) const override
    {
        out.WriteU32(fields.flow);
        out.WriteU16(fields.sn);
        out.WriteU16(fields.feed);
        out.WriteU8(fields.deliver);
        out.WriteU8(headers.size());
        out.Write(headers.data(), headers.size());
    }

    void Deserialize(TagBuffer in) override
    {
        fields = {nullptr, in.ReadU32(), in.ReadU16(), in.ReadU16(), in.ReadU8() != 0};
        headers.resize(in.ReadU8());
        in.Read(headers.data(), headers.size());
    }

    void Print(std::ostream& os) const override
    {
        os << "flow=" << fields.flow << " sn=" << fields.sn;
    }

    CellPacket fields; //!< but for the packet
    Bytes headers;     //!< of IP and UDP, as the source wrote them
};

} // namespace

NS_OBJECT_ENSURE_REGISTERED(LteUserPlane);

TypeId
LteUserPlane::GetTypeId()
{
    static TypeId tid = TypeId("ns3::d2d::LteUserPlane")
                            .SetParent<UserPlane>()
                            .SetGroupName("D2d")
                            .AddConstructor<LteUserPlane>();
    return tid;
}

void
LteUserPlane::DoDispose()
{
    m_sockets.reset();
    UserPlane::DoDispose();
}

void
LteUserPlane::Connect(Ptr<EpcHelper> epc, const NetDeviceContainer& lteDevices)
{
    m_sockets.emplace(epc, lteDevices, PORT, MakeCallback(&LteUserPlane::Receive, this));
}

void
LteUserPlane::Carry(Direction direction, uint32_t ue, const CellPacket& packet)
{
    Bytes bytes(packet.packet->GetSize());
    packet.packet->CopyData(bytes.data(), bytes.size());
    // The tag needs a byte to cling to.
    const std::size_t headerBytes = std::min<std::size_t>(UDP_IP_BYTES, bytes.size() - 1);
    CellTag tag;
    tag.fields = packet;
    tag.headers.assign(bytes.begin(), bytes.begin() + headerBytes);
    const auto payload = Create<Packet>(bytes.data() + headerBytes, bytes.size() - headerBytes);
    payload->AddByteTag(tag);
    m_sockets->Send(direction, ue, payload);
}

void
LteUserPlane::Receive(Direction direction, uint32_t ue, Ptr<Packet> payload)
{
    CellTag tag;
    if (payload->FindFirstMatchingByteTag(tag))
    {
        Bytes bytes = tag.headers;
        bytes.resize(bytes.size() + payload->GetSize());
        payload->CopyData(bytes.data() + tag.headers.size(), payload->GetSize());
        tag.fields.packet = Create<Packet>(bytes.data(), bytes.size());
        Deliver(direction, ue, tag.fields);
    }
}

} // namespace ns3::d2d
