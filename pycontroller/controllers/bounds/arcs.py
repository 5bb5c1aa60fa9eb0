"""Rules out links that no valid tree of a flow can hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem import Flow
from pycontroller.problem.bitsets import members
from pycontroller.problem.layout import Effort, Layout

Flags = NDArray[np.bool_]


class Arcs(NamedTuple):
    """`[half, a, b]` says whether `ues[a]`, in that set, may be the parent of `ues[b]`."""

    ues: list[int]
    to_sender: Flags
    to_leaf: Flags


def usable_arcs(base: Layout, flow: Flow, allowed: int, room: list[Flags], effort: Effort) -> Arcs:
    """`room` holds, for each set, the links that are not yet ruled out."""
    frame, channel = base.frame, base.frame.channel
    ues = members(allowed)
    block = np.ix_(ues, ues)
    arcs = np.array([links[block] for links in room])
    effort.steps += 50 + len(ues) ** 2 // 50
    if frame.rb_floor == "none":
        return Arcs(ues, arcs, arcs)
    power = channel.power[block]
    budget = power.T / channel.least_sinr - 1
    arcs &= budget >= 0
    source = ues.index(flow.source)
    arcs[:, :, source] = False
    to_sender = np.zeros_like(arcs)
    to_sender[:, source] = arcs[:, source]
    while True:
        effort.steps += 30 + len(ues) ** 2 // 500
        sends = np.logical_or.reduce(to_sender, axis=1)[::-1, :, None]
        onward = arcs & sends
        if 2 * flow.rbs > frame.radio.rbs:
            # Two grants this wide always overlap, so a sender must not drown its parent's parent.
            bearable = np.where(to_sender, budget, -1).max(axis=1)[::-1, :, None]
            onward &= power <= bearable
        if not (onward > to_sender).any():
            return Arcs(ues, to_sender, to_sender | arcs & sends)
        to_sender |= onward
