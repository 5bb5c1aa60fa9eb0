// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_MEASUREMENTS_H
#define D2D_MEASUREMENTS_H

#include "ns3/nstime.h"

#include <cmath>
#include <functional>
#include <vector>

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * What a UE makes of the SNRs of neighbours whose signals fade, so that it can report their means.
 *
 * 1. Layer 1 averages the power of samples from a measurement period (TS 36.133 leaves open how).
 * 2. Layer 3 filters these means in dB: F = (1 - a) F + a M, with a = 2^(-k/4) at one measurement
 *    in 200 ms, and with the same time constant at any other rate (TS 36.331, 5.5.3.2).
 * 3. The value to report follows F only once that has left it by the hysteresis.
 *
 * A neighbour that is not heard at all is dropped at once, and its filter starts afresh.
 */
class Measurements
{
  public:
    /// Reads the SNR of a neighbour, in dB, as it is now; minus infinity if it sends nothing.
    using Probe = std::function<double(uint32_t ue)>;

    static constexpr int PERIOD_MS = 200; //!< the measurement period of layer 1
    static constexpr int SAMPLES = 20;    //!< the instants in it at which a UE listens

    /// Follow @p ues neighbours through @p probe, with filterCoefficient @p k.
    Measurements(uint32_t ues, Probe probe, double k, double hysteresisDb);

    /// Listen to every neighbour once.
    void Sample();
    /// End the measurement period, @p interval after the last one.
    void Filter(Time interval);
    /// @return the SNR of @p ue to report
    double GetSnrDb(uint32_t ue) const;

  private:
    /// What is known of one neighbour.
    struct Neighbour
    {
        double power{0};              //!< the sum of this period's linear readings
        uint32_t readings{0};         //!< how many those are
        double filteredDb{-HUGE_VAL}; //!< F
        double heldDb{-HUGE_VAL};     //!< what is reported
    };

    Probe m_probe;                       //!< reads the channel
    double m_k;                          //!< filterCoefficient
    double m_hysteresisDb;               //!< by which F must move to be reported
    std::vector<Neighbour> m_neighbours; //!< by UE
};

} // namespace ns3::d2d

#endif // D2D_MEASUREMENTS_H
