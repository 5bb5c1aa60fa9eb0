"""A file's own coordinates, and how they become metres from the eNB."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs.limits import MAX_COORDINATE_M, MAX_DISTANCE_M
from pycontroller.simulator.inputs.rules import Number

Array = NDArray[np.float64]
Pair = tuple[float, float]
Box = tuple[float, float, float, float]
"""The least x and y, then the greatest."""

COORDINATE = Number(-MAX_COORDINATE_M, MAX_COORDINATE_M)
LONGITUDE = Number(-180, 360)
LATITUDE = Number(-90, 90)
HEIGHT = Number(-MAX_DISTANCE_M, MAX_DISTANCE_M)

ANTENNA_M = 1.5
"""A UE's height above the ground, unless a file gives another."""
_TALL_M = 100
_HUDDLE_M = 5
"""A whole cell fits in this, if its kilometres or degrees are read as metres."""


@dataclass(frozen=True)
class EnbPosition:
    """The rule of a setting that is "centre" or a pair of coordinates."""

    def check(self, name: str, value: object) -> str | Pair:
        if isinstance(value, str) and value.lower() in ("centre", "center"):
            return "centre"
        expected = '"centre" or two coordinates, such as [500, 300]'
        pair = items(value, name, expected)
        if len(pair) != 2:
            raise InputError(f"{name} must be {expected}, not {show(value)}")
        x, y = (COORDINATE.check(f"each of {name}", item) for item in pair)
        return x, y

    def parse(self, text: str) -> object:
        words = re.findall(r"[^\s,;]+", text.strip("[]()"))
        return [COORDINATE.parse(word) for word in words] if len(words) == 2 else text


def box_of(points: Array) -> Box:
    (x0, y0), (x1, y1) = points[:, :2].min(axis=0).tolist(), points[:, :2].max(axis=0).tolist()
    return x0, y0, x1, y1


def unwrapped(longitudes: Array) -> Array:
    """Longitudes without the leap of 360° that an area across the date line has."""
    return longitudes - 360 * np.round((longitudes - longitudes[:1]) / 360)


def lift_m(lowest_m: float, altitudes: bool) -> float:
    """What to add to a file's heights to get those of the antennas.

    Altitudes, and heights that reach down to 0, are those of the ground that a UE stands on.
    """
    return ANTENNA_M - lowest_m if altitudes or lowest_m <= 0 else 0.0


def antenna_heights(given_m: Array, altitudes: bool) -> Array:
    """From heights that may be NaN, for a UE that has none."""
    lowest_m = np.nanmin(np.append(given_m, math.inf))
    return np.where(np.isnan(given_m), ANTENNA_M, given_m + lift_m(lowest_m, altitudes))


@dataclass(frozen=True)
class Area:
    """All that a file's positions cover."""

    name: str
    box: Box
    degrees: bool
    """Whether x is longitude, and y latitude."""

    def enb(self, position: str | Pair | None) -> Pair:
        """Where `enb_position` puts the eNB, in the file's coordinates."""
        x0, y0, x1, y1 = self.box
        centre = (x0 + x1) / 2, (y0 + y1) / 2
        if not isinstance(position, tuple):
            return centre if position or self.degrees else (0.0, 0.0)
        if not self.degrees:
            return position

        def off_degrees(pair: Pair) -> float:
            return math.hypot((pair[0] - centre[0] + 180) % 360 - 180, pair[1] - centre[1])

        # Maps give the latitude first, and files the longitude. Only one order lies near the UEs.
        nearer = min(position, position[::-1], key=off_degrees)
        if abs(nearer[1]) > 90 or abs(nearer[0]) > 360:
            raise InputError(f"{self.name} is in degrees, so enb_position must be too")
        return nearer

    def to_metres(self, points: Array, enb: Pair) -> Array:
        """Rows of (x, y, height) in the file's coordinates, as metres from the foot of the eNB."""
        moved = points - (*enb, 0)
        if self.degrees:
            from pymap3d import geodetic2enu

            east, north, up = geodetic2enu(points[:, 1], points[:, 0], 0, enb[1], enb[0], 0)
            # The tangent plane alone would put the far side of the Earth next to the eNB.
            moved[:, 0], moved[:, 1] = np.where(up < -MAX_DISTANCE_M, -up, east), north
        far = np.abs(moved[:, :2]).max(axis=1) > MAX_DISTANCE_M
        if far.any():
            x, y, _ = points[far.argmax()]
            raise InputError(
                f"{self.name}: the position ({x:.10g}, {y:.10g}) is over {MAX_DISTANCE_M:,} m from "
                f"the eNB, at ({enb[0]:.10g}, {enb[1]:.10g}); delete it if it is a fault, or set "
                'enb_position to "centre" or to a point in the file\'s coordinates'
            )
        return moved

    def doubts(self, ue_count: int, heights_m: Array) -> list[str]:
        """Signs that the numbers are not what they are read as."""
        x0, y0, x1, y1 = self.box
        span, lowest_m = math.hypot(x1 - x0, y1 - y0), heights_m.min()
        stacked = span == 0 and heights_m.max() > lowest_m
        found = []
        if not self.degrees and span < _HUDDLE_M and (ue_count > 1 or span > 0) and not stacked:
            unit = "kilometres, multiply them by 1000"
            if span < 2 < max(map(abs, self.box)) <= 180:
                unit = "degrees, give a table whose columns are named lon and lat"
            found.append(
                f"{self.name}: all UEs are within {span:.2g} m of each other, since x and y are "
                f"read as metres; if they are {unit}"
            )
        if heights_m.max() > _TALL_M:
            found.append(
                f"{self.name}: antennas are {lowest_m:g} to {heights_m.max():g} m above the "
                "ground; if that is not meant, check the heights' unit and any 0 among them, name "
                "heights above sea level altitude, or leave them out"
            )
        return found
