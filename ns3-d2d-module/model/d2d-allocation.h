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

/// A UE that sends in some period, and those that must decode its SCI.
struct Announcer
{
    uint32_t ue;                     //!< the sender
    std::vector<uint32_t> listeners; //!< its children
};

/**
 * @ingroup d2d
 * Give each sender a PSCCH resource. Once all are taken, a sender shares the one on which the
 * worst signal-to-interference ratio, over its own listeners and the others', stays highest.
 *
 * @return a resource below @p resources for each of @p senders
 */
std::vector<uint8_t> AssignPscch(const std::vector<Announcer>& senders,
                                 uint8_t resources,
                                 const Topology& topology);

} // namespace ns3::d2d

#endif // D2D_ALLOCATION_H
