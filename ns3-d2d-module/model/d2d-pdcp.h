// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_PDCP_H
#define D2D_PDCP_H

#include "ns3/header.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <deque>
#include <vector>

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * The header of a sidelink PDCP data PDU that carries IP without security (TS 36.323, 6.2.10):
 * the SDU type, the PGK index and the PTK identity are all zero.
 */
class PdcpHeader : public Header
{
  public:
    static constexpr uint32_t BYTES = 5; //!< the header's size

    /// @return the type ID
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    /// @return the header's size, or 0 if it is cut short, ciphered or not for IP
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& os) const override;

    uint16_t sn{0}; //!< the sequence number
};

/// @return the PDCP PDU that carries the IP packet @p sdu under the number @p sn
Ptr<Packet> WrapPdcp(Ptr<const Packet> sdu, uint16_t sn = 0);

/// @return the IP packet in @p pdu, or null if there is none
Ptr<Packet> UnwrapPdcp(Ptr<const Packet> pdu);

/// @return the sequence number of @p pdu
uint16_t GetPdcpSn(Ptr<const Packet> pdu);

/// @return whether the sequence number @p a comes before @p b, although numbers wrap
bool IsBefore(uint16_t a, uint16_t b);

/**
 * @ingroup d2d
 * One UE's PDCP state for one flow. It removes duplicates and keeps recent packets to be sent
 * again, as PDCP does in a lossless handover (TS 36.323, 5.2).
 *
 * This is our design. The standard's sidelink leaves the number at zero without ciphering (5.6.1),
 * and knows no relays. Here the source numbers a flow's packets, and relays keep the numbers.
 */
class PdcpEntity
{
  public:
    /// How long a packet is kept. An older one is never sent again.
    static constexpr int64_t HISTORY_MS = 1000;

    /// Keep @p pdu unless its number has been seen. @return whether it was new
    bool Accept(Ptr<const Packet> pdu);
    /// @return the number after the highest that was accepted, or 0
    uint16_t GetNextSn() const;
    /// @return the PDUs that are kept, from number @p sn on, in the order of their arrival
    std::vector<Ptr<const Packet>> GetSince(uint16_t sn);
    /// Let go of the PDUs that are too old.
    void Expire();

  private:
    uint16_t m_nextSn{0};    //!< after the highest
    std::deque<bool> m_seen; //!< by number, counting down from the highest
    std::deque<std::pair<Time, Ptr<const Packet>>> m_history; //!< with their arrival
};

} // namespace ns3::d2d

#endif // D2D_PDCP_H
