// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_SCHEDULE_H
#define D2D_SCHEDULE_H

#include "d2d-tree.h"

namespace ns3::d2d
{

/// Transmissions by the ID of their flow.
using Transmissions = std::map<uint32_t, std::vector<Transmission>>;

/// @return the T-RPT mask of @p transmission in frame @p index; 0 if it is silent there
uint8_t GetSlotsIn(const Transmission& transmission, int64_t index);

/**
 * @ingroup d2d
 * @return the schedule that carries out @p plan in @p frame
 * @throw std::invalid_argument if a route is no tree to all of its flow's destinations
 */
Schedule Lower(const Frame& frame, const Plan& plan);

/// @return the route that lowers to the transmissions of @p flow in @p frame; empty if none does
Route FindRoute(const Frame& frame, const Flow& flow, const Forest& forest);

/**
 * @ingroup d2d
 * Refuse what the stack could only ignore. What the radio makes of weak links, of a child that
 * sends in its parent's slot and of too few blocks is left for the simulation to show.
 *
 * @return the transmissions of @p schedule, each with its MCS
 * @throw std::invalid_argument if @p schedule cannot be carried out in @p frame
 */
Transmissions CheckSchedule(const Frame& frame, const Schedule& schedule);

} // namespace ns3::d2d

#endif // D2D_SCHEDULE_H
