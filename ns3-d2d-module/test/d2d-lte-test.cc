// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"
#include "d2d-test-network.h"

#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/lte-helper.h"
#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/packet-burst.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/uinteger.h"

#include <set>

namespace ns3::d2d::test
{

namespace
{

/// Three UEs, and a cell that is set up as a user would.
struct CellNetwork : public Network
{
    CellNetwork()
        : Network({200, 500, 700})
    {
        lte->SetEpcHelper(epc);
    }

    /// @return the LTE devices of the UEs, which attach to a new eNB
    NetDeviceContainer BuildCell()
    {
        const auto enbNode = CreateObject<Node>();
        enbNode->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
        const NetDeviceContainer enb = lte->InstallEnbDevice(enbNode);
        const NetDeviceContainer devices = lte->InstallUeDevice(ues);
        epc->AssignUeIpv4Address(devices);
        lte->AssignStreams(NetDeviceContainer(enb, devices), 100);
        for (uint32_t ue = 0; ue < ues.GetN(); ++ue)
        {
            Ipv4StaticRoutingHelper()
                .GetStaticRouting(ues.Get(ue)->GetObject<Ipv4>())
                ->SetDefaultRoute(epc->GetUeDefaultGatewayAddress(), 1);
        }
        lte->Attach(devices, enb.Get(0));
        return devices;
    }

    Ptr<LteHelper> lte{CreateObject<LteHelper>()};             //!< the radio network
    Ptr<EpcHelper> epc{CreateObject<PointToPointEpcHelper>()}; //!< the core network
};

/// A sidelink from UE 0 to UE 1, and a bystander.
struct LteNetwork : public CellNetwork
{
    /// Keep the cell off the sidelink's RBs if @p reserve, and signal over it if @p overLte.
    LteNetwork(bool reserve, bool overLte)
    {
        if (reserve)
        {
            helper.ReserveUplink(lte);
        }
        const NetDeviceContainer devices = BuildCell();
        if (overLte)
        {
            helper.SignalOverLte(epc);
            helper.SetEnbAttribute("DecisionLead", TimeValue(MilliSeconds(20)));
        }
        helper.InstallInCell(lte, devices);
        controller.routes[0] = {0, 1, {{0, 1}}, {{0, 0, 3}}};
        AddFlow(0, {1}, {250, 330}, 200);
    }

    /// Have @p ue fill the uplink from 200 ms on, with more than it can carry.
    void Flood(uint32_t ue)
    {
        for (int ms = 200; ms < 600; ++ms)
        {
            Simulator::Schedule(MilliSeconds(ms), [this, ue] {
                const InetSocketAddress to(epc->GetUeDefaultGatewayAddress(), PORT);
                sockets[ue]->SendTo(Create<Packet>(1400), 0, to);
                sockets[ue]->SendTo(Create<Packet>(1400), 0, to);
            });
        }
    }
};

} // namespace

D2D_TEST_CASE(OverlapCase, "A busy uplink lowers sidelink SINR if, and only if, it may overlap")
{
    for (const bool reserve : {true, false})
    {
        LteNetwork net(reserve, false);
        net.Flood(2);
        net.Run(600);
        NS_TEST_ASSERT_MSG_EQ(net.scis.empty(), false, "the SCI reached UE 1");
        if (reserve)
        {
            NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "289 369", "as without a cell");
            NS_TEST_EXPECT_MSG_EQ_TOL(net.scis[0].sinrDb, 16.12, 0.02, "WINNER, not Friis");
        }
        else
        {
            NS_TEST_EXPECT_MSG_LT(net.scis[0].sinrDb, 10, "UE 2 is nearer than the sender");
        }
    }
}

D2D_TEST_CASE(TransceiverCase, "A UE that sends uplink data neither sends nor hears the sidelink")
{
    for (const uint32_t busy : {0, 1})
    {
        LteNetwork net(true, false);
        net.Flood(busy);
        net.Run(600);
        NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "", "UE " << busy << " is busy");
        NS_TEST_EXPECT_MSG_EQ(net.scis.empty(), (busy == 0), "a busy sender sends no SCI");
        for (const Reception& sci : net.scis)
        {
            NS_TEST_EXPECT_MSG_EQ((sci.outcome == RxOutcome::UPLINK_BUSY), true, "the cause");
        }
    }
}

D2D_TEST_CASE(SignallingCase, "Signalling over LTE takes the uplink's time, and builds the tree")
{
    LteNetwork net(true, true);
    net.Run(600);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "289 369", "both packets");
    const int arrivedMs = std::stoi(net.states[0].substr(std::string("arriving@").size()));
    NS_TEST_EXPECT_MSG_GT(arrivedMs, 204, "an uplink grant alone takes 4 ms");
    NS_TEST_EXPECT_MSG_NE(net.states[0].find("finished"), std::string::npos, "and drains it");
}

D2D_TEST_CASE(ReservationCase, "The reservation follows the pool, or the mismatch is refused")
{
    {
        CellNetwork net;
        net.helper.ReserveUplink(net.lte);
        net.helper.SetEnbAttribute("PoolRbs", UintegerValue(18));
        const NetDeviceContainer devices = net.BuildCell();
        net.helper.InstallInCell(net.lte, NetDeviceContainer(devices.Get(0), devices.Get(1)));
        D2D_EXPECT_REFUSAL(D2dHelper().InstallInCell(net.lte, devices.Get(2)), "one D2dHelper");
    }
    {
        CellNetwork net;
        net.helper.ReserveUplink(net.lte);
        const NetDeviceContainer devices = net.BuildCell();
        net.helper.SetEnbAttribute("PoolRbs", UintegerValue(18));
        D2D_EXPECT_REFUSAL(net.helper.InstallInCell(net.lte, devices), "before InstallEnbDevice");
    }
    CellNetwork net;
    net.lte->SetSchedulerType("ns3::RrFfMacScheduler");
    net.helper.ReserveUplink(net.lte);
    D2D_EXPECT_REFUSAL(net.helper.InstallInCell(net.lte, net.BuildCell()), "ignores ReserveUplink");
}

D2D_TEST_CASE(FeedCase, "A script's own cell feeds a UE, which passes the packets on")
{
    CellNetwork net;
    net.helper.ReserveUplink(net.lte);
    const NetDeviceContainer devices = net.BuildCell();
    net.helper.CarryOverLte(net.epc);
    net.helper.InstallInCell(net.lte, devices);
    net.controller.scheduler = [](const Frame& frame, Schedule& schedule) {
        for (const Flow& flow : frame.flows)
        {
            schedule.AddTransmission(flow.id, 1, 0x100, 0, 6).AddChild(2);
        }
    };
    net.AddFlow(0, {2}, {240, 320}, 200);
    net.Run(600);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(2), "289 369", "in slot 8 of frames 7 and 9");
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "", "the fed UE is no destination");
    NS_TEST_EXPECT_MSG_NE(net.states[0].find("finished"), std::string::npos, "it drains");
}

static Suite<OverlapCase, FeedCase, ReservationCase, TransceiverCase, SignallingCase> g_lte(
    "d2d-lte");

} // namespace ns3::d2d::test
