// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-allocation.h"

#include "d2d-mac-header.h"
#include "d2d-pdcp.h"
#include "d2d-rlc-header.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ns3::d2d
{

uint32_t
GetWidthMask(const Pool& pool, bool legalOnly, double headroomDb)
{
    uint32_t mask = 0;
    for (uint8_t width = 1; width <= pool.rbs && 10 * std::log10(width) <= headroomDb; ++width)
    {
        mask |= (!legalOnly || IsLegalWidth(width)) << width;
    }
    return mask;
}

std::optional<uint8_t>
GetDemandRbs(const Pool& pool, uint32_t widthMask, uint32_t bitsPerSecond, uint16_t packetBytes)
{
    constexpr double lengthIndicatorBytes = 1.5;
    const double packets = bitsPerSecond / 8.0 / packetBytes * (2 * pool.periodMs / 1000.0);
    const double bytes =
        packets * (packetBytes + UDP_IP_BYTES + PdcpHeader::BYTES + lengthIndicatorBytes);
    const double blocks =
        pool.GetPsschSubframes(pool.trpIndex).size() / double{BLOCK_TRANSMISSIONS};
    const double blockOverhead = MacHeader::MIN_BYTES + RlcHeader::GetSize(0);
    for (uint8_t width = 1; width <= pool.rbs; ++width)
    {
        if ((widthMask >> width & 1) &&
            blocks * (GetBlockBytes(pool.mcs, width) - blockOverhead) >= bytes)
        {
            return width;
        }
    }
    return std::nullopt;
}

namespace
{

/// @return the worst signal-to-interference ratio at the listeners of @p victim, in dB
double
GetWorstSirDb(const Announcer& victim, const Announcer& other, const Topology& topology)
{
    double worst = std::numeric_limits<double>::infinity();
    for (const uint32_t ue : victim.listeners)
    {
        worst =
            std::min(worst, topology.GetGainDb(victim.ue, ue) - topology.GetGainDb(other.ue, ue));
    }
    return worst;
}

} // namespace

std::vector<uint8_t>
AssignPscch(const std::vector<Announcer>& senders, uint8_t resources, const Topology& topology)
{
    std::vector<uint8_t> assigned;
    for (const Announcer& sender : senders)
    {
        if (assigned.size() < resources)
        {
            assigned.push_back(assigned.size());
            continue;
        }
        // Among resources whose users are all out of earshot, the least used one wins.
        std::vector<std::pair<double, int>> merit(resources,
                                                  {std::numeric_limits<double>::infinity(), 0});
        for (std::size_t n = 0; n < assigned.size(); ++n)
        {
            auto& [sirDb, freedom] = merit[assigned[n]];
            sirDb = std::min({sirDb,
                              GetWorstSirDb(sender, senders[n], topology),
                              GetWorstSirDb(senders[n], sender, topology)});
            --freedom;
        }
        assigned.push_back(std::max_element(merit.begin(), merit.end()) - merit.begin());
    }
    return assigned;
}

} // namespace ns3::d2d
