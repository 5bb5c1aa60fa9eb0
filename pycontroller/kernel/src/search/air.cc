// SPDX-License-Identifier: GPL-2.0-or-later

#include "air.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace kernel
{
namespace
{

constexpr Level NOT_RECEIVING = std::numeric_limits<Level>::max();
/// Radiate adds to two quads at a time, and so may add 0 to one beyond a row.
constexpr int SPARE_QUADS = 1;

} // namespace

Air::Air(std::shared_ptr<const Channel> channel,
         int rbs,
         const std::vector<Slots>& masks,
         bool exclusive)
    : m_channel(std::move(channel)),
      m_rbs(rbs),
      m_quads((rbs + 3) / 4),
      m_exclusive(exclusive),
      m_ues(m_channel->Ues())
{
    Slots placed = 0;
    for (int slot = 0; slot < CYCLE_SLOTS; ++slot)
    {
        Slots alike = ALL_SLOTS;
        for (Slots mask : masks)
        {
            alike &= (mask >> slot & 1) ? mask : ~mask;
        }
        if (!(alike & placed))
        {
            placed |= alike;
            m_phases.push_back({alike,
                                std::vector<Quad>(m_ues.size() * m_quads + SPARE_QUADS),
                                std::vector<Quad>(m_ues.size() * m_quads, Quad{} + NOT_RECEIVING),
                                std::vector<int>(m_ues.size()),
                                std::vector<Word>(m_channel->Words())});
        }
    }
}

bool
Air::IsWholePhases(Slots slots) const
{
    return std::all_of(m_phases.begin(), m_phases.end(), [slots](const Phase& phase) {
        return !(phase.slots & slots) || !(phase.slots & ~slots);
    });
}

void
Air::Radiate(const Transmission& transmission, Level sign)
{
    const auto& [sender, children, shape, start] = transmission;
    const Channel& channel = *m_channel;
    const Word* audience = channel.Audience(sender);
    const Level* levels = channel.LevelsFrom(sender);
    const int words = channel.Words();
    const int end = shape.width ? start + shape.width : 0;
    for (Phase& phase : m_phases)
    {
        // Two quads in each pass, which is the whole of most grants.
        for (int first = start / 4; (phase.slots & shape.slots) && 4 * first < end; first += 2)
        {
            const Quad rbs = Quad{0, 1, 2, 3} + 4 * first;
            const Quad low = (rbs >= start) & (rbs < end);
            const Quad high = rbs + 4 < end;
            Quad* heard = &phase.heard[first];
            const std::size_t quads = m_quads;
            for (int word = 0; word < words; ++word)
            {
                m_steps += 1 + CountBits(audience[word]) / 3;
                for (Word left = audience[word]; left;)
                {
                    const std::size_t ue = word * WORD_BITS + PopLowest(left);
                    const Level level = sign * levels[ue];
                    heard[ue * quads] += low & level;
                    heard[ue * quads + 1] += high & level;
                }
            }
        }
    }
}

/// A `count` of 1 begins the reception, and -1 ends it.
void
Air::Listen(const Transmission& transmission, int child, int count)
{
    const auto& [sender, children, shape, start] = transmission;
    const Level most = m_channel->LevelsFrom(sender)[child] +
                       m_channel->BearableLevel(sender, child, shape.leastSinr);
    for (Phase& phase : m_phases)
    {
        if (!(phase.slots & shape.slots))
        {
            continue;
        }
        for (int rb = start; rb < start + shape.width; ++rb)
        {
            phase.mostHeard[child * m_quads + rb / 4][rb % 4] = count > 0 ? most : NOT_RECEIVING;
        }
        const bool wasListening = phase.receptions[child];
        phase.receptions[child] += count;
        if (wasListening != bool(phase.receptions[child]))
        {
            phase.listeners[child / WORD_BITS] ^= Bit(child % WORD_BITS);
            m_ues[child].listening ^= phase.slots;
        }
        m_steps += 5;
    }
    Reserve(child, count * m_exclusive);
}

void
Air::Add(const Transmission& transmission)
{
    Radiate(transmission, 1);
    m_ues[transmission.sender].sending |= transmission.shape.slots;
    Reserve(transmission.sender, m_exclusive);
    for (int child : transmission.children)
    {
        Listen(transmission, child, 1);
    }
}

void
Air::AddChild(Transmission& transmission, int child)
{
    transmission.children.push_back(child);
    Listen(transmission, child, 1);
}

void
Air::Remove(const Transmission& transmission)
{
    Radiate(transmission, -1);
    m_ues[transmission.sender].sending &= ~transmission.shape.slots;
    Reserve(transmission.sender, -m_exclusive);
    for (int child : transmission.children)
    {
        Listen(transmission, child, -1);
    }
}

void
Air::Add(const Tree& tree)
{
    for (const Transmission& each : tree)
    {
        Add(each);
    }
}

void
Air::Remove(const Tree& tree)
{
    for (const Transmission& each : tree)
    {
        Remove(each);
    }
}

/// `test` compares one quad of the band, which it knows by its place.
template <typename Test>
RbSet
Air::RbsWhere(Test test) const
{
    RbSet found = 0;
    for (std::size_t n = m_quads; n-- > 0;)
    {
        const Quad bits = test(n) & Quad{1, 2, 4, 8};
        found = found << 4 | unsigned(bits[0] | bits[1] | bits[2] | bits[3]);
    }
    return found & RbRange(0, m_rbs);
}

RbSet
Air::HarmlessStarts(int sender, const Shape& shape) const
{
    const Channel& channel = *m_channel;
    const Word* audience = channel.Audience(sender);
    const Level* levels = channel.LevelsFrom(sender);
    Quad broken[MAX_QUADS];
    std::fill_n(broken, m_quads, Quad{});
    for (const Phase& phase : m_phases)
    {
        const int words = shape.width && (phase.slots & shape.slots) ? channel.Words() : 0;
        for (int word = 0; word < words; ++word)
        {
            Word listeners = audience[word] & phase.listeners[word];
            m_steps += 1 + CountBits(listeners);
            while (listeners)
            {
                const int ue = word * WORD_BITS + PopLowest(listeners);
                const Level level = levels[ue];
                for (std::size_t n = 0, row = ue * m_quads; n < m_quads; ++n)
                {
                    broken[n] |= phase.heard[row + n] > phase.mostHeard[row + n] - level;
                }
            }
        }
    }
    m_steps += 8;
    return StartsWithin(RbsWhere([&](std::size_t n) { return ~broken[n]; }), shape.width);
}

RbSet
Air::DecodableStarts(int sender, int receiver, const Shape& shape) const
{
    if (m_ues[receiver].sending & shape.slots)
    {
        return 0;
    }
    const Level bearable = m_channel->BearableLevel(sender, receiver, shape.leastSinr);
    RbSet clear = RbRange(0, m_rbs);
    for (const Phase& phase : m_phases)
    {
        if (phase.slots & shape.slots)
        {
            m_steps += 3 + m_quads;
            const Quad* heard = &phase.heard[receiver * m_quads];
            const Quad* most = &phase.mostHeard[receiver * m_quads];
            clear &= RbsWhere(
                [=](std::size_t n) { return (heard[n] <= bearable) & (most[n] == NOT_RECEIVING); });
        }
    }
    return StartsWithin(clear, shape.width);
}

bool
Air::CanListen(int ue, const Shape& shape, int start) const
{
    bool isFree = !(m_ues[ue].sending & shape.slots);
    for (const Phase& phase : m_phases)
    {
        const bool isListening = phase.slots & shape.slots & m_ues[ue].listening;
        for (int rb = start; isListening && rb < start + shape.width; ++rb)
        {
            isFree &= phase.mostHeard[ue * m_quads + rb / 4][rb % 4] == NOT_RECEIVING;
        }
    }
    return isFree;
}

bool
Air::CanJoin(const Transmission& transmission, int receiver) const
{
    const auto& [sender, children, shape, start] = transmission;
    Level loudest = 0;
    for (const Phase& phase : m_phases)
    {
        if (phase.slots & shape.slots)
        {
            m_steps += 4;
            const Quad* heard = &phase.heard[receiver * m_quads];
            for (unsigned rb = start, end = start + shape.width; rb < end; ++rb)
            {
                loudest = std::max(loudest, heard[rb / 4][rb % 4]);
            }
        }
    }
    const Level interference = loudest - m_channel->LevelsFrom(sender)[receiver];
    return (!shape.width ||
            interference <= m_channel->BearableLevel(sender, receiver, shape.leastSinr)) &&
           CanListen(receiver, shape, start);
}

std::int64_t
Air::TakeSteps() const
{
    return std::exchange(m_steps, 0);
}

} // namespace kernel
