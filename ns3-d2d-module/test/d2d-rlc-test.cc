// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"

#include "ns3/d2d-bits.h"
#include "ns3/d2d-rlc.h"

#include <map>
#include <random>
#include <set>

namespace ns3::d2d::test
{

namespace
{

/// @return an SDU of @p size bytes, each of which depends on @p n
Ptr<Packet>
MakeSdu(uint32_t n, uint32_t size)
{
    std::minstd_rand engine(n + 1);
    Bytes bytes(size);
    for (uint8_t& byte : bytes)
    {
        byte = engine() >> 8;
    }
    return Create<Packet>(bytes.data(), size);
}

/// @return the bytes of @p packet
Bytes
GetBytes(Ptr<const Packet> packet)
{
    Bytes bytes(packet->GetSize());
    packet->CopyData(bytes.data(), bytes.size());
    return bytes;
}

} // namespace

D2D_TEST_CASE(FillCase, "PDUs are filled to the byte, and the buffer is bounded")
{
    RlcTransmitter tx(250);
    NS_TEST_EXPECT_MSG_EQ(tx.Enqueue(MakeSdu(0, 100)) && tx.Enqueue(MakeSdu(1, 150)), true, "fit");
    NS_TEST_EXPECT_MSG_EQ(tx.Enqueue(MakeSdu(2, 1)), false, "one byte too many");
    NS_TEST_EXPECT_MSG_EQ(bool(tx.Dequeue(1).packet), false, "no room behind the header");
    NS_TEST_EXPECT_MSG_EQ(tx.Dequeue(120).packet->GetSize(), 120U, "3 of header, 100 and 17");
    NS_TEST_EXPECT_MSG_EQ(tx.GetQueuedBytes(), 133U, "150 - 17");
    NS_TEST_EXPECT_MSG_EQ(tx.Dequeue(500).packet->GetSize(), 134U, "1 of header, and the rest");
    NS_TEST_EXPECT_MSG_EQ(bool(tx.Dequeue(500).packet), false, "empty");
}

D2D_TEST_CASE(LossCase, "Under random loss, just the SDUs that lost no byte arrive, in order")
{
    std::mt19937 engine(7);
    for (const uint32_t lossPercent : {0, 5, 30, 70})
    {
        RlcTransmitter tx(1 << 30);
        RlcReceiver rx(MilliSeconds(128));
        std::vector<Ptr<const Packet>> sdus;
        for (uint32_t n = 0; n < 1000; ++n)
        {
            tx.Enqueue(sdus.emplace_back(MakeSdu(n, 1 + engine() % 400)));
        }
        std::set<Ptr<const Packet>> damaged;
        std::vector<Bytes> received;
        for (int ms = 0; tx.GetQueuedBytes() > 0; ms += 4)
        {
            const uint32_t room = 2 + engine() % 500;
            const auto pdu = tx.Dequeue(room);
            NS_TEST_ASSERT_MSG_LT_OR_EQ(pdu.packet->GetSize(), room, "fits");
            if (engine() % 100 < lossPercent)
            {
                damaged.insert(pdu.sdus.begin(), pdu.sdus.end());
                continue;
            }
            for (const auto& sdu : rx.Receive(pdu, MilliSeconds(ms)).sdus)
            {
                received.push_back(GetBytes(sdu));
            }
        }
        std::vector<Bytes> expected;
        for (const auto& sdu : sdus)
        {
            if (!damaged.count(sdu))
            {
                expected.push_back(GetBytes(sdu));
            }
        }
        NS_TEST_EXPECT_MSG_EQ((received == expected), true, lossPercent << "% loss");
        NS_TEST_EXPECT_MSG_EQ(damaged.empty(), (lossPercent == 0), "the loss took effect");
    }
}

D2D_TEST_CASE(WrapCase, "Losing exactly 32 PDUs does not join two SDUs")
{
    RlcTransmitter tx(1 << 20);
    RlcReceiver rx(MilliSeconds(128));
    for (uint32_t n = 0; n < 18; ++n)
    {
        tx.Enqueue(MakeSdu(n, 100));
    }
    // Each SDU takes two PDUs, so number 33 is a second half, and has the number that 1 had.
    std::vector<Bytes> received;
    int timeouts = 0;
    for (int n = 0; n < 36; ++n)
    {
        const auto pdu = tx.Dequeue(51);
        if (n == 0 || n > 32)
        {
            const auto delivery = rx.Receive(pdu, MilliSeconds(4 * n));
            timeouts += delivery.timedOut;
            for (const auto& sdu : delivery.sdus)
            {
                received.push_back(GetBytes(sdu));
            }
        }
    }
    NS_TEST_EXPECT_MSG_EQ((received == std::vector<Bytes>{GetBytes(MakeSdu(17, 100))}),
                          true,
                          "the last");
    NS_TEST_EXPECT_MSG_EQ(timeouts, 1, "the first half timed out");
}

static Suite<FillCase, LossCase, WrapCase> g_rlc("d2d-rlc");

} // namespace ns3::d2d::test
