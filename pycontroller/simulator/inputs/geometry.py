"""Points in the cell, and which of them sidelinks can join."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

_CARRIER_GHZ = 1.93
_LIGHT_MPS = 299_792_458
_NEAREST_M = 10


def points_in_disc(rng: np.random.Generator, count: int, radius_m: float) -> NDArray[np.float64]:
    """Uniform points around the eNB, shape (count, 2)."""
    area_share, turn = rng.random((count, 2)).T
    radius, angle = radius_m * np.sqrt(area_share), 2 * np.pi * turn
    return np.column_stack((radius * np.cos(angle), radius * np.sin(angle)))


def link_range_m(loss_db: float, antenna_height_m: float) -> float | None:
    """The distance at which WINNER II B1 LOS loses `loss_db`; None if it loses more everywhere."""
    band = math.log10(_CARRIER_GHZ / 5)
    break_m = 4 * antenna_height_m**2 * _CARRIER_GHZ * 1e9 / _LIGHT_MPS
    near_m = 10 ** ((loss_db - 41 - 20 * band) / 22.7)
    far_m = 10 ** ((loss_db - 9.45 + 34.6 * math.log10(antenna_height_m) - 2.7 * band) / 40)
    range_m = far_m if far_m >= break_m else min(near_m, break_m)
    return range_m if range_m >= _NEAREST_M else None


def components(positions: NDArray[np.float64], range_m: float | None) -> NDArray[np.intp]:
    """A label per UE, equal for UEs that a chain of links of at most `range_m` joins."""
    labels = np.arange(len(positions))
    if range_m is None:
        return labels
    unseen = np.ones(len(positions), dtype=bool)
    for first in range(len(positions)):
        frontier = [first] if unseen[first] else []
        unseen[first] = False
        while frontier:
            near = np.hypot.reduce(positions - positions[frontier.pop()], axis=1) <= range_m
            reached = np.flatnonzero(near & unseen)
            labels[reached], unseen[reached] = first, False
            frontier += reached.tolist()
    return labels
