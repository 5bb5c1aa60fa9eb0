// SPDX-License-Identifier: GPL-2.0-or-later

#include "channel.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace kernel
{

Channel::Channel(int ues, const double* power, const std::uint8_t* linked)
    : m_ues(ues),
      m_words((ues + WORD_BITS - 1) / WORD_BITS),
      m_maxLevel(std::numeric_limits<Level>::max() / (ues + 2)),
      m_power(std::size_t(ues) * ues),
      m_levels(m_power.size()),
      m_audience(std::size_t(ues) * m_words),
      m_linked(m_audience.size()),
      m_neighbours(ues)
{
    // One word of receivers at a time, which keeps the transposition within the cache.
    for (int word = 0; word < m_words; ++word)
    {
        const int end = std::min(ues, (word + 1) * WORD_BITS);
        for (int sender = 0; sender < ues; ++sender)
        {
            const std::size_t row = std::size_t(sender) * ues;
            for (int receiver = word * WORD_BITS; receiver < end; ++receiver)
            {
                const std::size_t cell = std::size_t(receiver) * ues + sender;
                const double received = power[cell];
                if (!(received >= 0) || std::isinf(received))
                {
                    throw std::invalid_argument("each power must be finite and not negative");
                }
                if (receiver == sender)
                {
                    continue;
                }
                const std::size_t place = std::size_t(sender) * m_words + word;
                const bool isHeard = received > 0;
                m_power[row + receiver] = received;
                m_levels[row + receiver] =
                    Level(std::min<double>(received * LEVELS_PER_NOISE, m_maxLevel - 1)) + isHeard;
                m_audience[place] |= Word{isHeard} << (receiver % WORD_BITS);
                if (linked[row + receiver] && linked[cell])
                {
                    m_linked[place] |= Bit(receiver % WORD_BITS);
                    m_neighbours[sender].push_back(receiver);
                }
            }
        }
    }
}

} // namespace kernel
