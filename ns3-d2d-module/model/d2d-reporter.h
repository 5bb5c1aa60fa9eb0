// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_REPORTER_H
#define D2D_REPORTER_H

#include "d2d-measurements.h"
#include "d2d-messages.h"
#include "d2d-phy.h"

#include "ns3/event-id.h"

#include <memory>

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * Measures a UE's neighbours, and reports those whose level has changed.
 *
 * Where the channel does not fade, one reading is exact, and a filter would only make it late. So
 * Measurements take over once two readings at one instant differ, or if told that it fades.
 */
class Reporter : public Object
{
  public:
    /// The radios of all UEs in the cell, by number.
    using Peers = std::shared_ptr<const std::vector<Ptr<Phy>>>;
    /// Takes a report to the eNB.
    using Sink = Callback<void, const Message&>;

    /// @return the type ID
    static TypeId GetTypeId();

    /// Measure @p peers with @p phy, and report to @p sink.
    void Connect(Ptr<Phy> phy, Peers peers, Sink sink);
    /// Report every neighbour now, and then the changes as often as @p config says.
    void Start(const PoolConfig& config);
    /// Measure no more.
    void Stop();
    /// @return whether reports are filtered
    bool IsFiltering() const;

  private:
    void DoDispose() override;
    /// Report the changes, and if @p whole every neighbour that is heard. Come back for the next.
    void Report(bool whole);
    /// Take a sample, and come back for the @p left others that precede the next report.
    void Sample(int left);
    /// @return the time between two samples
    Time GetSampleSpacing() const;
    /// @return the level of each UE
    std::vector<uint16_t> Measure();
    /// @return the SNR of @p ue as it is now
    double Read(uint32_t ue) const;

    double m_filterCoefficient; //!< k
    double m_hysteresisDb;      //!< by which a filtered SNR must move
    bool m_fading;              //!< whether the channel is known to fade

    Ptr<Phy> m_phy;                             //!< measures
    Peers m_peers;                              //!< whom to measure
    Sink m_sink;                                //!< leads to the eNB
    PoolConfig m_config;                        //!< from the eNB
    std::vector<uint16_t> m_levels;             //!< as last reported, by UE
    std::optional<Measurements> m_measurements; //!< once the channel is known to fade
    EventId m_next;                             //!< the next sample or report
};

} // namespace ns3::d2d

#endif // D2D_REPORTER_H
