// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-measurements.h"

#include <cmath>

namespace ns3::d2d
{

namespace
{

/// Nothing earlier steadies the first value of a filter, so it rests on more.
constexpr uint32_t FIRST_READINGS = 64;

} // namespace

Measurements::Measurements(uint32_t ues, Probe probe, double k, double hysteresisDb)
    : m_probe(std::move(probe)),
      m_k(k),
      m_hysteresisDb(hysteresisDb),
      m_neighbours(ues)
{
}

void
Measurements::Sample()
{
    for (uint32_t ue = 0; ue < m_neighbours.size(); ++ue)
    {
        Neighbour& neighbour = m_neighbours[ue];
        const bool fresh = neighbour.filteredDb == -HUGE_VAL && neighbour.readings == 0;
        for (uint32_t n = 0; n < (fresh ? FIRST_READINGS : 1); ++n)
        {
            const double snrDb = m_probe(ue);
            if (snrDb == -HUGE_VAL)
            {
                neighbour = {};
                break;
            }
            neighbour.power += std::exp(snrDb * (M_LN10 / 10));
            ++neighbour.readings;
        }
    }
}

void
Measurements::Filter(Time interval)
{
    const double periods = interval.ToDouble(Time::MS) / PERIOD_MS;
    const double a = 1 - std::pow(1 - std::exp2(-m_k / 4), periods);
    for (auto& [power, readings, filteredDb, heldDb] : m_neighbours)
    {
        if (power > 0)
        {
            const double meanDb = 10 * std::log10(power / readings);
            filteredDb = filteredDb == -HUGE_VAL ? meanDb : (1 - a) * filteredDb + a * meanDb;
            heldDb = std::abs(filteredDb - heldDb) >= m_hysteresisDb ? filteredDb : heldDb;
        }
        power = readings = 0;
    }
}

double
Measurements::GetSnrDb(uint32_t ue) const
{
    return m_neighbours.at(ue).heldDb;
}

} // namespace ns3::d2d
