// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_SIGNAL_H
#define D2D_SIGNAL_H

#include "ns3/packet.h"
#include "ns3/spectrum-signal-parameters.h"

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * One subframe of sidelink on the air. Any other kind of PHY takes it for interference.
 */
struct Signal : public SpectrumSignalParameters
{
    /// What is sent. Each receiver gets its own copy of a Signal, and all share this.
    struct Content : public SimpleRefCount<Content>
    {
        uint32_t sender{0};      //!< the UE that sends
        uint8_t firstRb{0};      //!< on the carrier
        uint64_t sci{0};         //!< on the PSCCH
        Ptr<const Packet> block; //!< on the PSSCH
        uint32_t group{0}; //!< for trace sources; a receiver reads it off the SCI and the block
        std::vector<Ptr<const Packet>> pdus; //!< of the block, for their UIDs and tags alone
    };

    Ptr<SpectrumSignalParameters> Copy() const override
    {
        return Create<Signal>(*this);
    }

    Ptr<const Content> content; //!< what is sent
};

} // namespace ns3::d2d

#endif // D2D_SIGNAL_H
