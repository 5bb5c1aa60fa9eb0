// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"
#include "d2d-test-network.h"

#include "ns3/d2d-pdcp.h"

// Frame n starts at 40 n ms, and slot s of its half first sends in the subframe that ends
// 9 + s mod 8 ms later. A 100-byte packet fits in one block of 3 RBs.

namespace ns3::d2d::test
{

D2D_TEST_CASE(SecondBearerCase, "A grant serves the flow that it is for")
{
    Network net({0, 300, -300});
    net.helper.Install(net.ues);
    net.controller.routes[0] = {0, 0, {{0, 1}}, {{0, 0, 3}}};
    net.controller.routes[1] = {1, 1, {{0, 2}}, {{0, 0, 3}}};
    net.AddFlow(0, {1}, {10, 11, 12});
    net.AddFlow(0, {2}, {10});
    net.Run(200);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(2), "49", "although the other bearer is fuller");
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "89 93 97", "in its own set");
}

D2D_TEST_CASE(ChangedPlanCase, "A plan's changed tree is carried out, and loses nothing")
{
    Network net({0, 300, 600, 310});
    net.helper.Install(net.ues);
    net.controller.routes[0] = {0, 1, {{0, 1}, {1, 2}}, {{0, 0, 3}, {1, 0, 3}}};
    net.AddFlow(0, {2}, {10, 90, 250});
    net.controller.onFrame = [&](const Frame& frame) {
        if (frame.index == 4) // UE 1 now holds the second packet
        {
            net.controller.routes[0] = {0, 1, {{0, 3}, {3, 2}}, {{0, 0, 3}, {3, 0, 3}}};
        }
    };
    net.Run(500);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(2), "89 249 329", "the source sends it again in frame 5");
}

D2D_TEST_CASE(GrantsOnlyCase, "A plan need not repeat an ongoing tree")
{
    Network net({0, 300});
    net.helper.Install(net.ues);
    net.controller.routes[0] = {0, 1, {{0, 1}}, {{0, 0, 3}}};
    net.AddFlow(0, {1}, {10, 90});
    net.controller.onFrame = [&](const Frame& frame) {
        if (!frame.ongoing.empty())
        {
            net.controller.routes[0] = {0, 0, {}, {{0, 3, 3}}};
        }
    };
    net.Run(200);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "49 129", "in the set that it had");
}

D2D_TEST_CASE(IdealCellCase, "An ideal cell carries what a script's controller leaves to it")
{
    Network net({0, 300});
    net.helper.CarryOverIdealCell(MilliSeconds(10));
    net.helper.Install(net.ues);
    net.controller.scheduler = [](const Frame& frame, Schedule& schedule) {
        for (const Flow& flow : frame.waiting)
        {
            schedule.AddToCell(flow.id);
        }
    };
    net.AddFlow(0, {1}, {10, 90});
    net.Run(200);
    NS_TEST_EXPECT_MSG_EQ(net.GetArrivals(1), "46 100", "the first waited for the verdict");
}

D2D_TEST_CASE(BadScheduleCase, "What the stack could only ignore is refused")
{
    const auto run = [](const Schedule& given) {
        Network net({0, 300, 600, 900});
        net.helper.Install(net.ues);
        net.controller.scheduler = [&](const Frame&, Schedule& schedule) { schedule = given; };
        net.AddFlow(0, {1}, {10});
        net.Run(40);
    };
    const auto with = [&](std::vector<Transmission> transmissions) {
        run({transmissions, {}, {}});
    };
    const Transmission good{0, 0, {1}, 0x0003, 0, 3};
    NS_TEST_EXPECT_MSG_EQ(GetRefusal([&] { with({good}); }), "", "a good one");
    D2D_EXPECT_REFUSAL(with({{7, 0, {1}, 0x0003, 0, 3}}), "not in the frame");
    D2D_EXPECT_REFUSAL(with({{0, 0, {9}, 0x0003, 0, 3}}), "unknown UE");
    D2D_EXPECT_REFUSAL(with({{0, 0, {}, 0x0003, 0, 3}}), "no child");
    for (const uint32_t slots : {0, 0x0007, 0x0701, 0x10001})
    {
        D2D_EXPECT_REFUSAL(with({{0, 0, {1}, slots, 0, 3}}), "needs slots");
    }
    for (const uint32_t count : {0, 7, 15})
    {
        D2D_EXPECT_REFUSAL(with({{0, 0, {1}, 0x0003, 0, count}}), "illegal width");
    }
    D2D_EXPECT_REFUSAL(with({{0, 0, {1}, 0x0003, 0, 3, 29}}), "MCS");
    D2D_EXPECT_REFUSAL(with({good, {0, 0, {2}, 0x0002, 6, 3}}), "twice in a slot");
    D2D_EXPECT_REFUSAL(with({good, {0, 2, {1}, 0x0004, 0, 3}}), "reaches UE 1 twice");
    D2D_EXPECT_REFUSAL(with({good, {0, 2, {3}, 0x0004, 0, 3}, {0, 3, {2}, 0x0008, 0, 3}}), "cycle");
    D2D_EXPECT_REFUSAL(with({{0, 2, {1}, 0x0003, 0, 3}}), "no cell");
    D2D_EXPECT_REFUSAL(run({{good}, {0}, {}}), "has transmissions");
}

D2D_TEST_CASE(DuplicateCase, "PDCP takes each number once, in any order and across the wrap")
{
    PdcpEntity pdcp;
    const auto accept = [&](uint16_t sn) { return pdcp.Accept(WrapPdcp(Create<Packet>(1), sn)); };
    for (const bool first : {true, false})
    {
        for (const uint16_t sn : {65534, 1, 65535, 65500, 0, 3})
        {
            NS_TEST_EXPECT_MSG_EQ(accept(sn), first, sn);
        }
    }
    NS_TEST_EXPECT_MSG_EQ(pdcp.GetNextSn(), 4, "after the highest");
    NS_TEST_EXPECT_MSG_EQ(pdcp.GetSince(65535).size(), 4U, "65535, 0, 1 and 3");
    for (uint32_t n = 4; n < 70000; ++n)
    {
        NS_TEST_ASSERT_MSG_EQ(accept(n), true, "a number is new again after a wrap");
    }
    Simulator::Stop(MilliSeconds(1001));
    Simulator::Run();
    NS_TEST_EXPECT_MSG_EQ(pdcp.GetSince(0).size(), 0U, "nothing stale is sent again");
    Simulator::Destroy();
}

static Suite<SecondBearerCase,
             ChangedPlanCase,
             GrantsOnlyCase,
             IdealCellCase,
             BadScheduleCase,
             DuplicateCase>
    g_schedule("d2d-schedule");

} // namespace ns3::d2d::test
