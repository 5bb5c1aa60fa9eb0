"""Finds the links that can get no RBs, however the ongoing flows' grants are arranged."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem.bitsets import bitset, members
from pycontroller.problem.layout import Effort, Layout
from pycontroller.problem.spectrum import Sender, Spectrum

_MAX_SENDERS = 62
_MAX_STEPS = 200
_MAX_PROBES = 60


def links_with_room(base: Layout, width: int, half: int, effort: Effort) -> NDArray[np.bool_]:
    """By parent and child: false if the link surely has no `width` RBs in that set."""
    channel, senders = base.frame.channel, base.senders(half)[:_MAX_SENDERS]
    parents, children = np.nonzero(channel.linked)
    budget = channel.power[children, parents] / channel.least_sinr - 1
    # Bit n: the link cannot share an RB with senders[n].
    rivals = np.zeros(len(parents), np.int64)
    for n, sender in enumerate(senders):
        jams = np.zeros(len(channel.links), bool)
        jams[members(sender.jammers)] = True
        rivals |= (jams[parents] | (channel.power[children, sender.ue] > budget)).astype(
            np.int64
        ) << n
    effort.steps += 100 + len(senders) * (30 + len(parents) // 60)
    undecided = rivals
    blocked = np.zeros(len(parents), bool)
    for _ in range(_MAX_PROBES):
        if not len(undecided):
            break
        probe = int(undecided[np.bitwise_count(undecided).argmin()])
        avoided = _avoidable(base, senders, width, probe, effort)
        if avoided is None:
            blocked |= rivals & probe == probe
            undecided = undecided[undecided & probe != probe]
        else:
            undecided = undecided[undecided & ~avoided != 0]
    room = np.zeros_like(channel.linked)
    room[parents, children] = ~blocked
    return room


def _avoidable(
    base: Layout, senders: list[Sender], width: int, rivals: int, effort: Effort
) -> int | None:
    """None if no grant can avoid all the rivals. Else they, and others that it avoids too."""
    ue = members(base.idle)[0]
    others = [sender._replace(jammers=sender.jammers & ~(1 << ue)) for sender in senders]
    placeholder = Sender(ue, (width,), (), bitset(senders[n].ue for n in members(rivals)))
    spectrum = Spectrum(base.frame.channel, base.frame.radio.rbs, [*others, placeholder])
    spans = spectrum.fit({}, _MAX_STEPS)
    effort.steps += 60 + 8 * spectrum.steps
    if spans is None:
        return rivals if spectrum.steps > _MAX_STEPS else None
    start = spans[ue][0]
    return bitset(
        n
        for n, sender in enumerate(senders)
        if not -width < start - spans[sender.ue][0] < sender.widths[0]
    )
