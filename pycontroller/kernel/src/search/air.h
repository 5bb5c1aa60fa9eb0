// SPDX-License-Identifier: GPL-2.0-or-later

// What is on the air, and what still fits beside it.

#ifndef KERNEL_AIR_H
#define KERNEL_AIR_H

#include "bits.h"
#include "channel.h"
#include "model.h"

#include <memory>
#include <vector>

namespace kernel
{

/**
 * Keeps the power that each UE hears on each RB, and the most that each of its links bears.
 *
 * Slots that no mask tells apart form one phase and are kept once, so the paper's problem costs
 * two phases and not 16 slots. Powers are the channel's levels, which are rounded to the safe side:
 * what fits here also fits by the exact rule.
 */
class Air
{
  public:
    /// Shapes must be unions of `masks`. If `exclusive`, a UE serves one flow at most.
    Air(std::shared_ptr<const Channel> channel,
        int rbs,
        const std::vector<Slots>& masks,
        bool exclusive);

    const Channel& GetChannel() const
    {
        return *m_channel;
    }

    int Rbs() const
    {
        return m_rbs;
    }

    bool IsExclusive() const
    {
        return m_exclusive;
    }

    bool IsWholePhases(Slots slots) const;

    /// Puts a transmission on the air, whether or not it meets its SINR. Its UEs must be free.
    void Add(const Transmission& transmission);
    void AddChild(Transmission& transmission, int child);
    void Remove(const Transmission& transmission);
    void Add(const Tree& tree);
    void Remove(const Tree& tree);

    /// Keeps a UE out of all new flows, until each reservation is cancelled by a `count` of -1.
    void Reserve(int ue, int count = 1)
    {
        m_ues[ue].reservations += count;
    }

    int Reservations(int ue) const
    {
        return m_ues[ue].reservations;
    }

    /// Whether another flow may use the UE.
    bool IsAvailable(int ue) const
    {
        return !m_ues[ue].reservations;
    }

    bool CanSend(int ue, Slots slots) const
    {
        return !((m_ues[ue].sending | m_ues[ue].listening) & slots);
    }

    /// Whether the UE neither sends in the slots, nor receives something else on the RBs.
    bool CanListen(int ue, const Shape& shape, int start) const;

    /// The starts at which a new transmission breaks no link that is on the air.
    RbSet HarmlessStarts(int sender, const Shape& shape) const;

    /// The starts at which the receiver would decode a new transmission.
    RbSet DecodableStarts(int sender, int receiver, const Shape& shape) const;

    /// Whether the receiver could become a child of a transmission that is on the air.
    bool CanJoin(const Transmission& transmission, int receiver) const;

    /// The passes of inner loops since the last call.
    std::int64_t TakeSteps() const;

  private:
    /// Four RBs, which one vector instruction handles.
    using Quad = Level __attribute__((vector_size(4 * sizeof(Level))));
    static constexpr int MAX_QUADS = (MAX_RBS + 3) / 4;

    struct Ue
    {
        Slots sending = 0;
        Slots listening = 0;
        int reservations = 0;
    };

    struct Phase
    {
        Slots slots;
        std::vector<Quad> heard;     ///< By UE and RB, without the noise.
        std::vector<Quad> mostHeard; ///< Where a UE receives: its signal and what that bears.
        std::vector<int> receptions; ///< By UE.
        std::vector<Word> listeners; ///< The set of UEs that have any.
    };

    void Radiate(const Transmission& transmission, Level sign);
    void Listen(const Transmission& transmission, int child, int count);
    template <typename Test>
    RbSet RbsWhere(Test test) const;

    std::shared_ptr<const Channel> m_channel;
    int m_rbs;
    std::size_t m_quads; ///< In the band.
    int m_exclusive;     ///< The reservations that a role in a transmission makes: 0 or 1.
    std::vector<Phase> m_phases;
    std::vector<Ue> m_ues;
    mutable std::int64_t m_steps = 0;
};

} // namespace kernel

#endif
