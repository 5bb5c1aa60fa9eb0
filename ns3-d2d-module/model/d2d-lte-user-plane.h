// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_LTE_USER_PLANE_H
#define D2D_LTE_USER_PLANE_H

#include "d2d-lte-sockets.h"
#include "d2d-user-plane.h"

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * Flows over the default bearers of a stock LTE cell, with its delay and loss.
 *
 * The stock EPC has no multicast, so each packet travels as unicast UDP of its own size. Its
 * original headers and its number ride in a tag: they stand for state that a real gateway would
 * keep, and a tunnel would make the cell look slower than it is.
 */
class LteUserPlane : public UserPlane
{
  public:
    static constexpr uint16_t PORT = 4998; //!< at both ends

    /// @return the type ID
    static TypeId GetTypeId();

    /**
     * Open the sockets.
     *
     * @param epc the core network
     * @param lteDevices of UEs 0, 1, ..., each with an address
     */
    void Connect(Ptr<EpcHelper> epc, const NetDeviceContainer& lteDevices);

  private:
    void DoDispose() override;
    void Carry(Direction direction, uint32_t ue, const CellPacket& packet) override;
    /// Take the @p payload of a datagram to or from @p ue.
    void Receive(Direction direction, uint32_t ue, Ptr<Packet> payload);

    std::optional<LteSockets> m_sockets; //!< once connected
};

} // namespace ns3::d2d

#endif // D2D_LTE_USER_PLANE_H
