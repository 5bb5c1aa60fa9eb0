// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-allocation.h"

#include "d2d-mac-header.h"
#include "d2d-pdcp.h"
#include "d2d-rlc-header.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>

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

/// What a UE needs the PSCCH subframes for, as masks.
struct Duties
{
    uint8_t sends{0};   //!< its own slots, and the subframes of its SCIs so far
    uint8_t listens{0}; //!< its parents' slots
};

} // namespace

std::vector<PscchChoice>
AssignPscch(const std::vector<Announcer>& senders, const Pool& pool, const Topology& topology)
{
    std::map<uint32_t, Duties> duties;
    for (const Announcer& sender : senders)
    {
        duties[sender.ue].sends |= sender.slots;
        for (const uint32_t ue : sender.listeners)
        {
            duties[ue].listens |= sender.slots;
        }
    }
    std::vector<PscchChoice> assigned;
    for (const Announcer& sender : senders)
    {
        Duties& own = duties[sender.ue];
        const uint8_t usable = sender.slots | ~(own.sends | own.listens);
        const bool listenersSend = std::any_of(sender.listeners.begin(),
                                               sender.listeners.end(),
                                               [&](uint32_t ue) { return duties[ue].sends != 0; });
        const uint8_t sure = listenersSend ? sender.slots : usable;

        // The worst SIR decides, then the copies that can be sent, then the fewest users.
        std::vector<std::tuple<bool, double, int, int>> merit;
        std::vector<uint8_t> copies;
        for (uint8_t resource = 0; resource < pool.GetPscchResources(); ++resource)
        {
            const auto [first, second] = pool.GetPscchSlots(resource);
            const auto among = [a = first.subframe, b = second.subframe](uint8_t mask) {
                return (mask >> a & 1) | (mask >> b & 1) << 1;
            };
            copies.push_back(among(usable));
            merit.emplace_back(among(sure) != 0,
                               std::numeric_limits<double>::infinity(),
                               copies.back() == 3,
                               0);
        }
        for (std::size_t n = 0; n < assigned.size(); ++n)
        {
            auto& [heard, sirDb, both, freedom] = merit[assigned[n].resource];
            sirDb = std::min({sirDb,
                              GetWorstSirDb(sender, senders[n], topology),
                              GetWorstSirDb(senders[n], sender, topology)});
            --freedom;
        }
        const uint8_t best = std::max_element(merit.begin(), merit.end()) - merit.begin();
        assigned.push_back({best, copies[best]});
        for (const PscchSlot slot : pool.GetPscchSlots(best))
        {
            own.sends |= usable & 1 << slot.subframe;
        }
    }
    return assigned;
}

} // namespace ns3::d2d
