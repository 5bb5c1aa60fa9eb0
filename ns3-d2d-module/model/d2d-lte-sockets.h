// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_LTE_SOCKETS_H
#define D2D_LTE_SOCKETS_H

#include "d2d-control-plane.h"

#include "ns3/epc-helper.h"
#include "ns3/ipv4-address.h"
#include "ns3/net-device-container.h"
#include "ns3/socket.h"

#include <map>

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * UDP between each UE of a stock LTE cell and its PGW, which the default EPC reaches without delay
 * and which so stands for the eNB.
 */
class LteSockets
{
  public:
    /// Takes the direction, the UE at either end, and a datagram's payload.
    using Receiver = Callback<void, Direction, uint32_t, Ptr<Packet>>;

    /**
     * @param epc the core network
     * @param lteDevices of UEs 0, 1, ..., each with an address
     * @param port at both ends
     * @param receiver takes what arrives
     */
    LteSockets(Ptr<EpcHelper> epc,
               const NetDeviceContainer& lteDevices,
               uint16_t port,
               Receiver receiver);

    LteSockets(const LteSockets&) = delete;
    LteSockets& operator=(const LteSockets&) = delete;

    /// Send @p payload to or from @p ue.
    void Send(Direction direction, uint32_t ue, Ptr<Packet> payload);

  private:
    /// @return a socket on @p node, which is @p ue or, without one, the PGW
    Ptr<Socket> Listen(Ptr<Node> node, std::optional<uint32_t> ue);

    uint16_t m_port;                       //!< at both ends
    Receiver m_receiver;                   //!< takes what arrives
    Ipv4Address m_gateway;                 //!< the PGW's address
    Ptr<Socket> m_socket;                  //!< at the PGW
    std::vector<Ptr<Socket>> m_sockets;    //!< by UE
    std::vector<Ipv4Address> m_addresses;  //!< by UE
    std::map<Ipv4Address, uint32_t> m_ues; //!< by address
};

} // namespace ns3::d2d

#endif // D2D_LTE_SOCKETS_H
