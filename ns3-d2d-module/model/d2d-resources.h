// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_RESOURCES_H
#define D2D_RESOURCES_H

#include "ns3/nstime.h"

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

/**
 * @defgroup d2d LTE sidelink multicast
 * The LTE Release 12 sidelink in mode 1, and the eNB signalling that builds multicast trees on it.
 */

namespace ns3::d2d
{

constexpr uint8_t CARRIER_RBS = 25;        //!< the 5 MHz uplink carrier
constexpr uint8_t CONTROL_SUBFRAMES = 8;   //!< the PSCCH pool, at the start of each period
constexpr uint8_t BLOCK_TRANSMISSIONS = 4; //!< blind transmissions of a transport block
constexpr uint8_t MAX_TRP_INDEX = 106;     //!< the pattern that takes every subframe
constexpr uint8_t MAX_MCS = 28;            //!< the last row of the uplink MCS table
constexpr uint8_t GRANT_LEAD_MS = 4;       //!< least time from a DCI 5 to its period
constexpr uint8_t RELAY_DELAY_MS = 4;      //!< least time from decoding a packet to sending it on
constexpr uint32_t UDP_IP_BYTES = 28;      //!< the headers in front of a UDP payload

/// Contiguous resource blocks, counted from the carrier's edge.
struct RbRange
{
    uint8_t start; //!< the first RB
    uint8_t count; //!< the width
};

/// Where one copy of an SCI is sent.
struct PscchSlot
{
    uint8_t subframe; //!< from the start of the period
    uint8_t rb;       //!< from the start of the pool
};

/**
 * @ingroup d2d
 * The sidelink's share of the carrier: its top RBs, in periods that count from time zero.
 */
struct Pool
{
    uint8_t periodMs{40};            //!< the SC period, which the paper calls an SL frame
    uint8_t rbs{14};                 //!< the width of both the PSCCH and the PSSCH pool
    uint8_t mcs{20};                 //!< the MCS of a transmission that names none
    uint8_t trpIndex{MAX_TRP_INDEX}; //!< the T-RPT of a plan's grants

    /// @return whether the stack can run with these values
    bool IsValid() const;
    /// @return the pool's first RB on the carrier
    uint8_t GetFirstRb() const;
    /// @return how many PSCCH resources a DCI 5 can name
    uint8_t GetPscchResources() const;
    /// @return both copies of PSCCH resource @p n (TS 36.213, 14.2.1.1)
    std::array<PscchSlot, 2> GetPscchSlots(uint8_t n) const;
    /// @return the subframes of a period that @p trp selects, in whole transport blocks
    std::vector<uint8_t> GetPsschSubframes(uint8_t trp) const;
    /// @return the period that the simulator is in
    int64_t GetCurrentPeriod() const;
    /// @return the period nearest to now whose low 16 bits are @p low
    int64_t FindPeriod(uint16_t low) const;
    /// @return when @p period starts
    Time GetPeriodStart(int64_t period) const;
};

/// @return the subframe that the simulator is in
int64_t GetCurrentSubframe();

/// @return the resource indication value of @p range (TS 36.213, 8.1.1)
uint16_t EncodeRiv(RbRange range);

/// @return the range that @p riv names, if any
std::optional<RbRange> DecodeRiv(uint16_t riv);

/// @return the mask of T-RPT @p index, with b0 least significant (TS 36.213, 14.1.1.1.1)
uint8_t GetTrpMask(uint8_t index);

/// @return the index of the T-RPT with this @p mask, if there is one
std::optional<uint8_t> GetTrpIndex(uint8_t mask);

/// @return whether SC-FDMA allows a grant of @p rbs (TS 36.211, 5.3.3)
bool IsLegalWidth(uint8_t rbs);

/// @return the size of a transport block (TS 36.213, 8.6.1 and 7.1.7.2.1)
uint32_t GetBlockBytes(uint8_t mcs, uint8_t rbs);

} // namespace ns3::d2d

#endif // D2D_RESOURCES_H
