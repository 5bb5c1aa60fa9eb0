// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-lte-sockets.h"

#include "d2d-require.h"

#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/ipv4.h"
#include "ns3/node.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::d2d
{

LteSockets::LteSockets(Ptr<EpcHelper> epc,
                       const NetDeviceContainer& lteDevices,
                       uint16_t port,
                       Receiver receiver)
    : m_port(port),
      m_receiver(receiver),
      m_gateway(epc->GetUeDefaultGatewayAddress()),
      m_socket(Listen(epc->GetPgwNode(), std::nullopt))
{
    for (uint32_t ue = 0; ue < lteDevices.GetN(); ++ue)
    {
        const Ptr<NetDevice> device = lteDevices.Get(ue);
        const auto ipv4 = device->GetNode()->GetObject<Ipv4>();
        const int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
        Require(interface >= 0, "UE ", ue, " needs an LTE address before it can send over LTE");
        Ipv4StaticRoutingHelper().GetStaticRouting(ipv4)->AddHostRouteTo(m_gateway, interface);
        m_sockets.push_back(Listen(device->GetNode(), ue));
        m_ues[m_addresses.emplace_back(ipv4->GetAddress(interface, 0).GetLocal())] = ue;
    }
}

Ptr<Socket>
LteSockets::Listen(Ptr<Node> node, std::optional<uint32_t> ue)
{
    auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    Require(socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), m_port)) == 0,
            "UDP port ",
            m_port,
            " is in use on node ",
            node->GetId());
    socket->SetRecvCallback([this, ue](Ptr<Socket> ready) {
        Address from;
        while (const Ptr<Packet> payload = ready->RecvFrom(from))
        {
            if (ue)
            {
                m_receiver(Direction::DOWNLINK, *ue, payload);
            }
            else if (const auto peer = m_ues.find(InetSocketAddress::ConvertFrom(from).GetIpv4());
                     peer != m_ues.end())
            {
                m_receiver(Direction::UPLINK, peer->second, payload);
            }
        }
    });
    return socket;
}

void
LteSockets::Send(Direction direction, uint32_t ue, Ptr<Packet> payload)
{
    const bool up = direction == Direction::UPLINK;
    (up ? m_sockets.at(ue) : m_socket)
        ->SendTo(payload, 0, InetSocketAddress(up ? m_gateway : m_addresses.at(ue), m_port));
}

} // namespace ns3::d2d
