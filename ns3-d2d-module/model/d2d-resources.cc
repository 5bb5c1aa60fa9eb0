// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-resources.h"

#include "ns3/lte-amc.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <bitset>

namespace ns3::d2d
{

bool
Pool::IsValid() const
{
    // A longer period holds 32 blocks or more, and RLC's 5-bit number could wrap unseen in one.
    return (periodMs == 40 || periodMs == 80) && rbs >= 2 && rbs <= CARRIER_RBS && mcs <= MAX_MCS &&
           trpIndex <= MAX_TRP_INDEX;
}

uint8_t
Pool::GetFirstRb() const
{
    return CARRIER_RBS - rbs;
}

uint8_t
Pool::GetPscchResources() const
{
    return std::min(CONTROL_SUBFRAMES * (rbs / 2), 64);
}

std::array<PscchSlot, 2>
Pool::GetPscchSlots(uint8_t n) const
{
    const uint8_t row = n / CONTROL_SUBFRAMES;
    const uint8_t first = n % CONTROL_SUBFRAMES;
    const uint8_t second = (n + 1 + row % (CONTROL_SUBFRAMES - 1)) % CONTROL_SUBFRAMES;
    return {{{first, row}, {second, static_cast<uint8_t>(row + rbs / 2)}}};
}

std::vector<uint8_t>
Pool::GetPsschSubframes(uint8_t trp) const
{
    const uint8_t mask = GetTrpMask(trp);
    std::vector<uint8_t> subframes;
    for (int i = 0; i < periodMs - CONTROL_SUBFRAMES; ++i)
    {
        if ((mask >> (i % 8)) & 1)
        {
            subframes.push_back(CONTROL_SUBFRAMES + i);
        }
    }
    subframes.resize(subframes.size() - subframes.size() % BLOCK_TRANSMISSIONS);
    return subframes;
}

int64_t
Pool::GetCurrentPeriod() const
{
    return GetCurrentSubframe() / periodMs;
}

int64_t
Pool::FindPeriod(uint16_t low) const
{
    const int64_t now = GetCurrentPeriod();
    return now + static_cast<int16_t>(low - now);
}

Time
Pool::GetPeriodStart(int64_t period) const
{
    return MilliSeconds(period * periodMs);
}

int64_t
GetCurrentSubframe()
{
    return Simulator::Now().GetNanoSeconds() / 1000000;
}

uint16_t
EncodeRiv(RbRange range)
{
    constexpr int n = CARRIER_RBS;
    return range.count - 1 <= n / 2 ? n * (range.count - 1) + range.start
                                    : n * (n - range.count + 1) + (n - 1 - range.start);
}

std::optional<RbRange>
DecodeRiv(uint16_t riv)
{
    constexpr int n = CARRIER_RBS;
    if (riv >= n * (n + 1) / 2)
    {
        return std::nullopt;
    }
    int count = riv / n + 1;
    int start = riv % n;
    if (start + count > n)
    {
        count = n + 2 - count;
        start = n - 1 - start;
    }
    return RbRange{static_cast<uint8_t>(start), static_cast<uint8_t>(count)};
}

uint8_t
GetTrpMask(uint8_t index)
{
    static const auto masks = [] {
        std::vector<uint8_t> table;
        for (std::size_t weight : {1, 2, 4, 8})
        {
            for (unsigned mask = 1; mask < 256; ++mask)
            {
                if (std::bitset<8>(mask).count() == weight)
                {
                    table.push_back(mask);
                }
            }
        }
        return table;
    }();
    return masks.at(index);
}

std::optional<uint8_t>
GetTrpIndex(uint8_t mask)
{
    for (int index = MAX_TRP_INDEX; index >= 0; --index)
    {
        if (GetTrpMask(index) == mask)
        {
            return index;
        }
    }
    return std::nullopt;
}

bool
IsLegalWidth(uint8_t rbs)
{
    for (uint8_t factor : {2, 3, 5})
    {
        while (rbs > 0 && rbs % factor == 0)
        {
            rbs /= factor;
        }
    }
    return rbs == 1;
}

uint32_t
GetBlockBytes(uint8_t mcs, uint8_t rbs)
{
    static const Ptr<LteAmc> amc = CreateObject<LteAmc>();
    return amc->GetUlTbSizeFromMcs(mcs, rbs) / 8;
}

} // namespace ns3::d2d
