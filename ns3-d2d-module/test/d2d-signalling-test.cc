// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"
#include "d2d-test-network.h"

#include "ns3/d2d-reliable-link.h"
#include "ns3/double.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <random>

namespace ns3::d2d::test
{

D2D_TEST_CASE(RefusalCase, "Flows without a tree leave for the cell, each in its own way")
{
    Network net({0, 300, 1000});
    net.helper.Install(net.ues);
    net.AddFlow(0, {1}, {10}, 5);
    net.AddFlow(0, {1, 2}, {10}, 5);
    net.helper.AddFlow(1, {0}, "225.1.1.1", DataRate("1Mbps"), 250, MilliSeconds(5), Seconds(1));
    net.Run(400);
    NS_TEST_EXPECT_MSG_EQ(net.states[0], "arriving@5 waiting@5 leaving@205 ", "never admitted");
    NS_TEST_EXPECT_MSG_EQ(net.states[1], "arriving@5 non_routable@5 ", "700 m is no link");
    NS_TEST_EXPECT_MSG_EQ(net.states[2], "arriving@5 leaving@5 ", "too fast");
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "", "what waited for the verdict is dropped");
}

D2D_TEST_CASE(ReportCase, "The controller sees quantised reports, which follow a moving UE")
{
    Network net({0, 300, 2000});
    net.helper.Install(net.ues);
    std::map<int64_t, double> snrDb;
    net.controller.onFrame = [&](const Frame& frame) {
        NS_TEST_EXPECT_MSG_EQ(Now(), MilliSeconds(40 * frame.index - 4), "the decision lead");
        NS_TEST_EXPECT_MSG_EQ(std::isinf(frame.gainDb[2]), true, "-16.8 dB is under the floor");
        snrDb[frame.index] = frame.gainDb[1] + 117.45;
    };
    const auto mobility = net.ues.Get(1)->GetObject<MobilityModel>();
    Simulator::Schedule(MilliSeconds(50), &MobilityModel::SetPosition, mobility, Vector(600, 0, 0));
    net.Run(400);
    NS_TEST_EXPECT_MSG_EQ(snrDb.size(), 10U, "one call a frame");
    NS_TEST_EXPECT_MSG_EQ_TOL(snrDb[5], 16, 1e-9, "16.12 dB, until the next report");
    NS_TEST_EXPECT_MSG_EQ_TOL(snrDb[6], 4, 1e-9, "4.08 dB, reported at 200 ms");
}

D2D_TEST_CASE(LateGrantCase, "A grant that comes 3 ms ahead misses its period, and serves no other")
{
    Network net({0, 300});
    net.helper.Install(net.ues);
    net.controller.routes[0] = {0, 1, {{0, 1}}, {{0, 0, 3}}};
    net.AddFlow(0, {1}, {10});
    const auto delay = [&](int ms) {
        net.helper.GetControlPlane()->SetAttribute("Delay", TimeValue(MilliSeconds(ms)));
    };
    net.controller.onFrame = [&](const Frame& frame) { delay(frame.index == 1 ? 1 : 0); };
    net.Run(200);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "129", "in the set's next frame, not at 49 ms");
}

D2D_TEST_CASE(ReuseCase, "A released tree leaves nothing behind for the next flow on its UEs")
{
    Network net({0, 300, 600});
    net.helper.Install(net.ues);
    const Route chain{0, 1, {{0, 1}, {1, 2}}, {{0, 0, 3}, {1, 0, 3}}};
    net.controller.routes[0] = chain;
    net.AddFlow(0, {2}, {10, 11, 12});
    net.AddFlow(0, {2}, {70}, 60);
    net.controller.onFrame = [&](const Frame& frame) {
        if (frame.index == 2) // the relay now holds the first flow's three packets
        {
            net.controller.routes = {{1, {1, 0, chain.edges, chain.grants}}};
        }
    };
    net.Run(400);
    NS_TEST_EXPECT_MSG_NE(net.states[0].find("leaving@76"), std::string::npos, "released");
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(2), "129", "only the second flow's packet");
}

D2D_TEST_CASE(MistakeCase, "Mistakes throw, and do not abort")
{
    const auto throws = [](const std::function<void(Network&)>& mistake) {
        Network net({0, 300});
        return !GetRefusal([&] { mistake(net); }).empty();
    };
    const auto planThrows = [&](const Route& route) {
        return throws([&](Network& net) {
            net.helper.Install(net.ues);
            net.controller.routes[0] = route;
            net.AddFlow(0, {1}, {10});
            net.Run(100);
        });
    };
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}}, {{0, 11, 3}}}), false, "a good plan");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}}, {{0, 12, 3}}}), true, "outside the pool");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}}, {{0, 0, 7}}}), true, "an illegal width");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}}, {{1, 0, 3}}}), true, "a leaf's grant");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}, {1, 0}}, {}}), true, "a cycle");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {{0, 1}, {1, 9}}, {}}), true, "an unknown UE");
    NS_TEST_EXPECT_MSG_EQ(planThrows({0, 0, {}, {}}), true, "no tree");
    for (const auto& [name, value] : {std::pair{"Mcs", 29}, std::pair{"NoSuchThing", 1}})
    {
        const auto set = [n = name, v = value](Network& net) {
            net.helper.SetEnbAttribute(n, UintegerValue(v));
        };
        NS_TEST_EXPECT_MSG_EQ(throws(set), true, name);
    }
}

D2D_TEST_CASE(HelperCase, "The helper refuses what ns-3 would abort on or get wrong")
{
    Network net({0, 300});
    D2dHelper loud;
    loud.SetPhyAttribute("TxPower", DoubleValue(24));
    D2D_EXPECT_REFUSAL(loud.Install(net.ues), "greatest power, 23 dBm");
    net.helper.Install(net.ues);
    D2D_EXPECT_REFUSAL(D2dHelper().Install(net.ues), "UE 0 has a sidelink already");
    D2D_EXPECT_REFUSAL(
        net.helper.AddFlow(0, {1}, "224.0.0.9", DataRate("1kbps"), 9, Time(), Time()),
        "224.0.0.0/24");
}

D2D_TEST_CASE(ReliableLinkCase, "Messages cross a lossy, reordering link once and in order")
{
    std::mt19937 engine(3);
    std::vector<Bytes> received;
    std::vector<ReliableLink> ends;
    for (const int peer : {1, 0})
    {
        const auto transmit = [&, peer](const Bytes& datagram) {
            if (engine() % 3 > 0)
            {
                Simulator::Schedule(MilliSeconds(engine() % 150),
                                    &ReliableLink::Receive,
                                    &ends[peer],
                                    datagram);
            }
        };
        ends.emplace_back(
            transmit,
            [&](const Bytes& m) { received.push_back(m); },
            MilliSeconds(100));
    }
    std::vector<Bytes> sent;
    for (uint8_t n = 0; n < 200; ++n)
    {
        Simulator::Schedule(MilliSeconds(n),
                            &ReliableLink::Send,
                            &ends[0],
                            sent.emplace_back(3, n),
                            true);
    }
    Simulator::Schedule(MilliSeconds(50), &ReliableLink::Open, &ends[0]);
    Simulator::Run();
    Simulator::Destroy();
    NS_TEST_EXPECT_MSG_EQ((received == sent), true, received.size() << " received");
}

static Suite<RefusalCase,
             ReportCase,
             LateGrantCase,
             ReuseCase,
             MistakeCase,
             HelperCase,
             ReliableLinkCase>
    g_signalling("d2d-signalling");

} // namespace ns3::d2d::test
