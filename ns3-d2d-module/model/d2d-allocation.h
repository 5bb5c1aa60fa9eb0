// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_ALLOCATION_H
#define D2D_ALLOCATION_H

#include "d2d-controller.h"
#include "d2d-resources.h"
#include "d2d-topology.h"

#include <optional>

namespace ns3::d2d
{

/**
 * @param pool holds the grants
 * @param legalOnly whether SC-FDMA's widths bind
 * @param headroomDb a UE's greatest power over its power per RB
 * @return a mask with bit w set if a grant may be w RBs wide
 */
uint32_t GetWidthMask(const Pool& pool, bool legalOnly, double headroomDb);

/**
 * @ingroup d2d
 * The paper's demand D_k.
 *
 * @param pool gives the MCS and the blocks per period
 * @param widthMask the widths to choose from
 * @param bitsPerSecond of UDP payload
 * @param packetBytes of UDP payload
 * @return the narrowest grant that carries the rate with every header, for a sender that is
 *         active in every second period, if there is one
 */
std::optional<uint8_t> GetDemandRbs(const Pool& pool,
                                    uint32_t widthMask,
                                    uint32_t bitsPerSecond,
                                    uint16_t packetBytes);

/// A transmission of some period, as the PSCCH sees it.
struct Announcer
{
    uint32_t ue;                     //!< the sender
    std::vector<uint32_t> listeners; //!< its children
    uint8_t slots{0xFF};             //!< its T-RPT
};

/// Where an SCI is sent.
struct PscchChoice
{
    uint8_t resource; //!< as DCI 5 names it
    uint8_t copies;   //!< bit n is set if copy n is sent
};

/**
 * @ingroup d2d
 * Give each transmission a PSCCH resource, so that each listener can hear a copy of its SCI.
 *
 * The 8 PSCCH subframes are shared out as the 8 slots are: in subframe n, the sender of slot n
 * sends nothing else, and its children do not send. Where listeners send too, one copy lies in
 * such a subframe. A copy is left out if its sender needs that subframe for another SCI.
 *
 * Once all resources are taken, a transmission shares the one on which the worst
 * signal-to-interference ratio, over its own listeners and the others', stays highest.
 *
 * @return a choice in @p pool for each of @p senders
 */
std::vector<PscchChoice> AssignPscch(const std::vector<Announcer>& senders,
                                     const Pool& pool,
                                     const Topology& topology);

} // namespace ns3::d2d

#endif // D2D_ALLOCATION_H
