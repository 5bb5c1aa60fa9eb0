"""The SINR of the links of some transmissions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pycontroller.problem.channel import Channel, least_ratio
from pycontroller.problem.schedule import SLOTS, Transmission, slot_mask
from pycontroller.problem.settings import Radio


class Link(NamedTuple):
    transmission: Transmission
    child: int
    sinr: float
    """As a ratio, on its worst RB in its worst slot."""
    slot: int
    rb: int


def mcs_of(radio: Radio, transmission: Transmission) -> int:
    return radio.mcs if transmission.mcs is None else transmission.mcs


def link_sinrs(channel: Channel, rbs: int, transmissions: Sequence[Transmission]) -> list[Link]:
    """Every link that has RBs, with all of `transmissions` on the air."""
    sending = [each for each in transmissions if each.count]
    if not sending:
        return []
    masks = list(map(slot_mask, sending))
    # Slots with the same senders are alike, so a plan has only two to look at.
    kinds = set(masks)
    alike = {tuple(mask >> slot & 1 for mask in kinds): slot for slot in range(SLOTS)}
    slots = list(alike.values())
    grid = np.zeros((len(sending), len(slots), rbs))
    for row, each, mask in zip(grid, sending, masks, strict=True):
        for column, slot in enumerate(slots):
            if mask >> slot & 1:
                row[column, each.start : each.start + each.count] = 1
    on_air = grid.reshape(len(sending), -1)
    links = [(n, child) for n, each in enumerate(sending) for child in each.children]
    own = np.arange(len(links)), np.array([n for n, _ in links])
    power = channel.power[np.ix_([child for _, child in links], [each.sender for each in sending])]
    signal = power[own]
    power[own] = 0
    interference = np.where(on_air[own[1]] > 0, power @ on_air, -1)
    sinrs = (signal / (1 + interference.max(axis=1))).tolist()
    return [
        Link(sending[n], child, sinr, slots[worst // rbs], worst % rbs)
        for (n, child), sinr, worst in zip(
            links, sinrs, interference.argmax(axis=1).tolist(), strict=True
        )
    ]


def weak_link(channel: Channel, radio: Radio, transmissions: Sequence[Transmission]) -> Link | None:
    """The first that misses the SINR of its MCS."""
    if channel.last_clear == (sent := tuple(transmissions)):
        return None
    least = {mcs: least_ratio(radio.least_sinr_db(mcs)) for mcs in {mcs_of(radio, t) for t in sent}}
    for link in link_sinrs(channel, radio.rbs, sent):
        if link.sinr < least[mcs_of(radio, link.transmission)]:
            return link
    channel.last_clear = sent
    return None
