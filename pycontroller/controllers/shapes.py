"""The slots, widths and MCS values with which a transmission can carry a flow."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

from pycontroller import kernel
from pycontroller.problem import Radio
from pycontroller.problem.bitsets import members
from pycontroller.problem.capacity import carried_kbps
from pycontroller.problem.mcs import MAX_MCS
from pycontroller.problem.radio_rules import is_legal_width, least_sci_snr_db
from pycontroller.problem.schedule import HALF, SLOTS

_SPARE_CAPACITY = 1.1
"""A queue that a change or a late packet has built up must drain again."""
_MOST_BLOCKS = 3
"""In multiples of the fewest that carry the flow. More would buy range at too high a price."""


@dataclass(frozen=True)
class Load:
    """A flow's packets, and what may vary to carry them."""

    radio: Radio
    kbps: float
    packet_bytes: int
    adapt_mcs: bool
    split_slots: bool

    @property
    def wanted_kbps(self) -> float:
        """With some to spare, and whole packets in each cycle, so that none waits for the next."""
        packet_kbps = 8 * self.packet_bytes / (2 * self.radio.period_ms)
        return max(_SPARE_CAPACITY * self.kbps, math.ceil(self.kbps / packet_kbps) * packet_kbps)


@functools.lru_cache(maxsize=4096)
def mcs_for(load: Load, slots: int, width: int) -> int | None:
    """The most robust MCS at which a mask of slots and a width carry the load, if any does.

    It has no capacity to spare only where no MCS has.
    """
    mcs = _least_mcs(load, slots, width, load.wanted_kbps)
    return _least_mcs(load, slots, width, load.kbps) if mcs is None else mcs


def _least_mcs(load: Load, slots: int, width: int, kbps: float) -> int | None:
    radio = load.radio
    if is_legal_width(radio, width):
        for mcs in range(MAX_MCS + 1) if load.adapt_mcs else [radio.mcs]:
            if carried_kbps(radio, members(slots), width, mcs, load.packet_bytes) >= kbps:
                return mcs
    return None


def shape_at(radio: Radio, slots: int, width: int, mcs: int) -> kernel.Shape:
    """A low MCS still needs a link on which its SCI is decoded."""
    least_db = max(radio.least_sinr_db(mcs), least_sci_snr_db(radio))
    return kernel.Shape(slots, width, 10 ** (least_db / 10))


@functools.lru_cache(maxsize=256)
def shapes_for(load: Load) -> list[kernel.Shape]:
    """Runs of 1, 2, 4 or 8 slots that start at a multiple of their length, so that they tile.

    The smallest come first. A flow that is too fast for all of them gets all 16 slots, which leave
    a relay no time to listen.
    """
    sizes = (1, 2, 4, HALF) if load.split_slots else (HALF,)
    found = (
        [each for size in sizes for each in _widths(load, size, load.wanted_kbps)]
        or _widths(load, HALF, load.kbps)
        or _widths(load, SLOTS, load.kbps)
    )
    most = _MOST_BLOCKS * min(map(blocks_of, found), default=0)
    return [
        kernel.Shape(each.slots << first, each.width, each.least_sinr)
        for each in sorted(found, key=blocks_of)
        if blocks_of(each) <= most
        for first in range(0, SLOTS, each.slots.bit_count())
    ]


def blocks_of(shape: kernel.Shape) -> int:
    """Its slots times its RBs."""
    return shape.slots.bit_count() * shape.width


def _widths(load: Load, size: int, kbps: float) -> list[kernel.Shape]:
    """In the first `size` slots, each width that needs a lower SINR than all narrower ones."""
    slots = (1 << size) - 1
    found: list[kernel.Shape] = []
    for width in range(1, load.radio.rbs + 1):
        mcs = mcs_for(load, slots, width)
        if mcs is not None and _least_mcs(load, slots, width, kbps) is not None:
            shape = shape_at(load.radio, slots, width, mcs)
            if not found or shape.least_sinr < found[-1].least_sinr:
                found.append(shape)
    return found
