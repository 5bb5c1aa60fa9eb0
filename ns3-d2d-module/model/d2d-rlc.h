// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_RLC_H
#define D2D_RLC_H

#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <deque>
#include <vector>

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * The sending side of sidelink RLC UM (TS 36.322, 5.1.2.1): a bounded queue whose SDUs are
 * segmented and concatenated to fill each PDU.
 */
class RlcTransmitter
{
  public:
    /// A PDU and where its bytes came from.
    struct Pdu
    {
        Ptr<Packet> packet;                  //!< null if there was no data or no room
        std::vector<Ptr<const Packet>> sdus; //!< each SDU that has bytes in it, whole
    };

    /// @param capacityBytes the most that may be queued
    explicit RlcTransmitter(uint32_t capacityBytes);

    /// @return whether @p sdu, which may leave from @p ready on, fitted in the queue
    bool Enqueue(Ptr<const Packet> sdu, Time ready = Time());
    /// Put those of @p sdus that are not queued, and that fit, ahead of the SDUs that wait.
    void Requeue(const std::vector<Ptr<const Packet>>& sdus, Time ready);
    /// @return the next PDU, of at most @p maxBytes, of what is ready @p now
    Pdu Dequeue(uint32_t maxBytes, Time now = Time());
    /// @return the bytes that wait
    uint32_t GetQueuedBytes() const;

  private:
    /// An SDU with bytes left to send.
    struct Entry
    {
        Ptr<const Packet> sdu; //!< whole
        Time ready;            //!< when it may leave
    };

    std::deque<Entry> m_queue; //!< in the order of sending
    uint32_t m_capacityBytes;  //!< the bound on m_queuedBytes
    uint32_t m_queuedBytes{0}; //!< bytes left to send
    uint32_t m_offset{0};      //!< bytes already sent of the first SDU
    uint8_t m_nextSn{0};       //!< VT(US)
};

/**
 * @ingroup d2d
 * The receiving side of sidelink RLC UM (TS 36.322, 5.1.2.2). Its window is zero, so it never
 * waits to reorder, and it starts at the first sequence number that it hears.
 *
 * Losing exactly 32 PDUs leaves no gap in 5-bit numbers, and would join two different SDUs. The
 * standard leaves that to the UDP checksum, which ns-3 does not compute by default. So a partial
 * SDU is also dropped once it is old enough for that to have happened.
 */
class RlcReceiver
{
  public:
    /// What one PDU gave.
    struct Delivery
    {
        std::vector<Ptr<Packet>> sdus; //!< the SDUs that it completed
        bool timedOut{false};          //!< whether the SDU that it continued was too old
    };

    /// @param timeout the least time in which the sender's sequence number can wrap
    explicit RlcReceiver(Time timeout);

    /**
     * Take the PDU that was @p received at @p now. A malformed one counts as lost.
     *
     * An ns-3 packet has one UID and one set of packet tags, so a PDU cannot carry those of its
     * SDUs. Each SDU gets its bytes from the PDU, and those from the SDU that was sent.
     */
    Delivery Receive(const RlcTransmitter::Pdu& received, Time now);

  private:
    Time m_timeout;             //!< the age at which m_partial is dropped
    Time m_lastArrival;         //!< of a PDU
    Ptr<Packet> m_partial;      //!< the SDU being reassembled
    Ptr<const Packet> m_origin; //!< that SDU as it was sent
    uint8_t m_expectedSn{0};    //!< the PDU that would continue m_partial
};

} // namespace ns3::d2d

#endif // D2D_RLC_H
