"""The radio conditions that a new tree meets, under one arrangement of the others' RBs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem.layout import Effort, Layout
from pycontroller.problem.spectrum import Span, Spectrum

MAX_LANES = 4


@dataclass(frozen=True)
class Backdrop:
    """A lane is a range of RBs in one half-duplex set: first those of set 0, then those of set 1.

    The arrays have one row for each lane and one column for each UE of interest.
    """

    layout: Layout
    starts: list[int]
    """The first RB of each lane."""
    total: NDArray[np.float64]
    """Noise plus received power, on the lane's worst RB."""
    room: NDArray[np.float64]
    """How much more a UE that listens on the lane can bear; infinite for the others."""


def draw_backdrop(
    layout: Layout, width: int, ues: list[int], rng: Random, effort: Effort
) -> Backdrop:
    """Shuffles the layout's grants. `ues` must include all of its receivers."""
    channel, rbs = layout.frame.channel, layout.frame.radio.rbs
    if layout.admitted and len(layout.trees) > 1 and rng.random() < 0.5:
        layout = layout.swapped(rng.choice(layout.admitted)).reassigned(0, effort) or layout
    halves = layout.senders(0), layout.senders(1)
    kinds = sorted({width, *(s.widths[0] for half in halves for s in half)} - {0})
    raster = {kind: _raster(kind, rbs, rng) for kind in kinds}
    column = {ue: n for n, ue in enumerate(ues)}
    total = np.ones((2, rbs, len(ues)))
    limit = np.full((2, rbs, len(ues)), np.inf)
    spans: dict[int, Span] = {}
    for half, senders in enumerate(halves):
        # Crowding the others at one end of the band leaves the other end quiet.
        end = rng.choice((0, -1, None))
        wishes = {
            s.ue: (rng.choice(options) if end is None else options[end], 0)
            for s in senders
            if (options := raster.get(s.widths[0]))
        }
        spectrum = Spectrum(channel, rbs, senders)
        found = spectrum.fit(wishes, 3 * len(senders), raster)
        if found is None:
            found = {s.ue: layout.spans[s.ue] for s in senders if s.ue in layout.spans}
        spans |= found
        effort.steps += 80 + 10 * spectrum.steps + 22 * len(senders)
        received = channel.power[np.ix_(ues, [s.ue for s in senders])].T
        for sender, power in zip(senders, received, strict=True):
            start, count = found.get(sender.ue, (0, 0))
            total[half, start : start + count] += power
            for child in sender.children:
                bearable = channel.heard[child][sender.ue] * (1 + 1 / channel.least_sinr)
                limit[half, start : start + count, column[child]] = bearable
    lanes = np.add.outer(raster[width], np.arange(width))
    worst, room = total[:, lanes].max(axis=2), (limit - total)[:, lanes].min(axis=2)
    quietest = np.argsort(np.log(worst).sum(axis=2), kind="stable")[:, :MAX_LANES]
    chosen = [[0], [1]], quietest
    return Backdrop(
        replace(layout, spans=spans),
        lanes[quietest, 0].ravel().tolist(),
        worst[chosen].reshape(-1, len(ues)),
        room[chosen].reshape(-1, len(ues)),
    )


def _raster(width: int, rbs: int, rng: Random) -> list[int]:
    """Disjoint grants, packed against both ends of the band so that different widths line up."""
    count, gap = divmod(rbs, width)
    low = (count + rng.randrange(2)) // 2
    return [n * width + gap * (n >= low) for n in range(count)]
