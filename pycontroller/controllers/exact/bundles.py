"""Sets of candidates that could be admitted together, as far as their end points go."""

from __future__ import annotations

from collections.abc import Sequence

from pycontroller.problem import Flow
from pycontroller.problem.bitsets import bitset

Bundle = int
"""Bit n stands for the flow at place n in the list of candidates."""


def end_points(flow: Flow) -> int:
    return bitset(flow.destinations) | 1 << flow.source


def list_bundles(flows: Sequence[Flow], most: int) -> list[Bundle] | None:
    """The bundles, from the empty one to the largest. None if there are more than `most`."""
    found = [(0, 0)]
    for place, flow in enumerate(flows):
        ends = end_points(flow)
        found += [(bundle | 1 << place, used | ends) for bundle, used in found if not used & ends]
        if len(found) > most:
            return None
    return sorted((bundle for bundle, _ in found), key=int.bit_count)
