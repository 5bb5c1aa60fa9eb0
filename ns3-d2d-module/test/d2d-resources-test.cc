// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"

#include "ns3/d2d-allocation.h"
#include "ns3/d2d-control-info.h"

#include <random>
#include <set>

namespace ns3::d2d::test
{

D2D_TEST_CASE(RivCase, "RIVs match TS 36.213, and name each range once")
{
    for (auto [range, riv] : std::initializer_list<std::pair<RbRange, int>>{{{0, 1}, 0},
                                                                            {{3, 4}, 78},
                                                                            {{11, 12}, 286},
                                                                            {{0, 14}, 324},
                                                                            {{0, 25}, 49}})
    {
        NS_TEST_EXPECT_MSG_EQ(EncodeRiv(range), riv, "start " << +range.start);
    }
    for (uint8_t start = 0; start < 25; ++start)
    {
        for (uint8_t count = 1; start + count <= 25; ++count)
        {
            const RbRange back = DecodeRiv(EncodeRiv({start, count})).value();
            NS_TEST_ASSERT_MSG_EQ(100 * back.start + back.count, 100 * start + count, "round trip");
        }
    }
    NS_TEST_EXPECT_MSG_EQ(DecodeRiv(325).has_value(), false, "there are 25 * 26 / 2 ranges");
}

D2D_TEST_CASE(PscchCase, "PSCCH resources match TS 36.213, and share no RB")
{
    const Pool pool;
    for (auto [n, subframe1, rb1, subframe2, rb2] :
         std::initializer_list<std::array<int, 5>>{{0, 0, 0, 1, 7},
                                                   {7, 7, 0, 0, 7},
                                                   {8, 0, 1, 2, 8},
                                                   {21, 5, 2, 0, 9},
                                                   {55, 7, 6, 6, 13}})
    {
        const auto [a, b] = pool.GetPscchSlots(n);
        const bool same =
            a.subframe == subframe1 && a.rb == rb1 && b.subframe == subframe2 && b.rb == rb2;
        NS_TEST_EXPECT_MSG_EQ(same, true, "resource " << n);
    }
    std::set<std::pair<int, int>> used;
    for (uint8_t n = 0; n < pool.GetPscchResources(); ++n)
    {
        for (const PscchSlot slot : pool.GetPscchSlots(n))
        {
            used.emplace(slot.subframe, slot.rb);
        }
    }
    NS_TEST_EXPECT_MSG_EQ(used.size(), 8 * 14U, "the resources tile the pool");
    NS_TEST_EXPECT_MSG_EQ(+(Pool{40, 25, 20, 106}.GetPscchResources()), 64, "a DCI has 6 bits");
}

D2D_TEST_CASE(TrpCase, "T-RPTs match TS 36.213")
{
    for (auto [index, bits] : std::initializer_list<std::pair<int, std::string>>{{0, "10000000"},
                                                                                 {7, "00000001"},
                                                                                 {8, "11000000"},
                                                                                 {10, "01100000"},
                                                                                 {35, "00000011"},
                                                                                 {56, "10101010"},
                                                                                 {106, "11111111"}})
    {
        std::string mask;
        for (int bit = 0; bit < 8; ++bit)
        {
            mask += (GetTrpMask(index) >> bit & 1) ? '1' : '0';
        }
        NS_TEST_EXPECT_MSG_EQ(mask, bits, "index " << index);
    }
    const std::vector<uint8_t> expected{9, 10, 17, 18, 25, 26, 33, 34};
    NS_TEST_EXPECT_MSG_EQ((Pool().GetPsschSubframes(10) == expected), true, "after the PSCCH");
    NS_TEST_EXPECT_MSG_EQ((Pool{80, 14, 20, 0}.GetPsschSubframes(0).size()), 8U, "9 make 2 blocks");
}

D2D_TEST_CASE(ControlInfoCase, "SCI 0 and DCI 5 have the fields of TS 36.212")
{
    NS_TEST_EXPECT_MSG_EQ((Sci0{false, 78, 106, 10, 0, 0x5A}.Pack()), 0x276A50005AULL, "SCI");
    NS_TEST_EXPECT_MSG_EQ((Dci5{21, true, false, 78, 106}.Pack()), 0x56276AU, "DCI");
}

D2D_TEST_CASE(DemandCase, "Demands are the narrowest legal widths that carry the rate")
{
    const uint32_t legal = GetWidthMask(Pool{40, 25, 20, 106}, true, 27);
    uint32_t expectedMask = 0;
    for (int width : {1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25})
    {
        expectedMask |= 1U << width;
    }
    NS_TEST_EXPECT_MSG_EQ(legal, expectedMask, "products of 2, 3 and 5");

    for (auto [mcs, widths] : std::initializer_list<std::pair<uint8_t, std::array<int, 8>>>{
             {20, {1, 2, 3, 3, 4, 5, 5, 6}},
             {12, {2, 4, 5, 8, 8, 9, 12, 12}}})
    {
        const Pool pool{40, 14, mcs, 106};
        for (int n = 0; n < 8; ++n)
        {
            const auto demand =
                GetDemandRbs(pool, GetWidthMask(pool, true, 27), 25000 * (n + 1), 250);
            NS_TEST_EXPECT_MSG_EQ(+demand.value(), widths[n], "class " << n << ", MCS " << +mcs);
        }
    }
    const Pool slow{40, 14, 11, 106};
    NS_TEST_EXPECT_MSG_EQ(GetDemandRbs(slow, GetWidthMask(slow, true, 27), 200000, 250).has_value(),
                          false,
                          "MCS 12 is the lowest that carries 200 kbps");
}

D2D_TEST_CASE(PscchReuseCase, "Senders that outnumber the PSCCH resources share with far ones")
{
    // Each even UE has the next as its child. The ninth sender is least loud at the third child.
    Topology topology(18, -4, -121.45, 10);
    const ReportScale scale;
    std::vector<Announcer> senders;
    for (uint16_t ue = 0; ue < 18; ue += 2)
    {
        senders.push_back({ue, {ue + 1U}});
        const double rivalDb = ue == 4 ? -5 : 14;
        topology.Update(ue + 1,
                        {false, {{16, scale.GetLevel(rivalDb)}, {ue, scale.GetLevel(15)}}},
                        scale);
    }
    const auto choices = AssignPscch(senders, Pool{40, 2}, topology);
    for (uint8_t n = 0; n < 8; ++n)
    {
        NS_TEST_EXPECT_MSG_EQ(+choices[n].resource, +n, "one each while they last");
    }
    NS_TEST_EXPECT_MSG_EQ(+choices[8].resource, 2, "20 dB of margin beats 1 dB");
}

D2D_TEST_CASE(PscchDuplexCase, "Every child of a valid schedule is silent during a copy of its SCI")
{
    std::mt19937 engine(5);
    const Topology topology(6, -4, -121.45, 10);
    for (int trial = 0; trial < 300; ++trial)
    {
        std::vector<Announcer> senders;
        std::array<uint8_t, 6> sends{};
        std::array<uint8_t, 6> listens{};
        for (int n = 0; n < 60; ++n)
        {
            const uint32_t ue = engine() % 6;
            const uint32_t child = (ue + 1 + engine() % 5) % 6;
            const uint8_t slots = GetTrpMask(engine() % (trial % 2 ? 8 : 107));
            if (!(slots & (sends[ue] | listens[ue] | sends[child])))
            {
                senders.push_back({ue, {child}, slots});
                sends[ue] |= slots;
                listens[child] |= slots;
            }
        }
        const Pool pool{40, static_cast<uint8_t>(2 + trial % 24)};
        const auto choices = AssignPscch(senders, pool, topology);
        std::array<uint8_t, 6> busy{};
        std::vector<uint8_t> subframes(senders.size());
        for (std::size_t n = 0; n < senders.size(); ++n)
        {
            const auto [first, second] = pool.GetPscchSlots(choices[n].resource);
            subframes[n] = (choices[n].copies & 1) << first.subframe | (choices[n].copies >> 1)
                                                                           << second.subframe;
            NS_TEST_ASSERT_MSG_EQ((busy[senders[n].ue] & subframes[n]), 0, "one SCI at a time");
            busy[senders[n].ue] |= subframes[n];
        }
        for (std::size_t n = 0; n < senders.size(); ++n)
        {
            NS_TEST_ASSERT_MSG_NE((subframes[n] & ~busy[senders[n].listeners[0]]), 0, "heard");
        }
    }
}

static Suite<RivCase,
             PscchCase,
             TrpCase,
             ControlInfoCase,
             DemandCase,
             PscchReuseCase,
             PscchDuplexCase>
    g_resources("d2d-resources");

} // namespace ns3::d2d::test
