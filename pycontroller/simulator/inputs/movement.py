"""Turns movement into waypoints: rows of (t, x, y, z), joined by straight lines."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pycontroller.simulator.inputs.coordinates import Array
from pycontroller.simulator.inputs.geometry import points_in_disc
from pycontroller.simulator.inputs.limits import MIN_TIME_S
from pycontroller.simulator.inputs.ns2_trace import Move

_Point = Sequence[float]


def _between(a: _Point, b: _Point, share: float) -> list[float]:
    return [old + share * (new - old) for old, new in zip(a, b, strict=True)]


class _Walk:
    """One UE's waypoints up to `end_s`, the last of which may still lie ahead of it."""

    def __init__(self, start: _Point, end_s: float) -> None:
        self.points = [(0.0, *start)]
        self.end_s = end_s
        self.under_way = False

    def stop(self, time_s: float) -> None:
        """Give up the current leg, wherever the UE is at `time_s`."""
        t1, *goal = self.points[-1]
        if time_s >= t1 + MIN_TIME_S:
            self.points.append((time_s, *goal))
        elif time_s < t1 and self.under_way:
            self.points.pop()
            t0, *here = self.points[-1]
            if time_s >= t0 + MIN_TIME_S:
                self.points.append((time_s, *_between(here, goal, (time_s - t0) / (t1 - t0))))
        self.under_way = False

    def go(self, goal: Iterable[float | None], speed_mps: float) -> None:
        """Add a leg. One of infinite speed is a jump, which no later command cuts short."""
        t0, *here = self.points[-1]
        there = [old if new is None else new for old, new in zip(here, goal, strict=True)]
        length_m = math.dist(here, there)
        # ns-3 counts nanoseconds, and needs each waypoint strictly later than the one before.
        left_s = max(self.end_s - t0, MIN_TIME_S)
        if length_m == 0 or speed_mps == 0:
            return
        self.under_way = math.isfinite(speed_mps)
        if length_m <= speed_mps * left_s:
            self.points.append((t0 + max(length_m / speed_mps, MIN_TIME_S), *there))
        else:
            self.points.append((t0 + left_s, *_between(here, there, speed_mps * left_s / length_m)))


def traced_waypoints(start: _Point, moves: Iterable[Move], end_s: float) -> Array:
    """From one node's commands, in order of time. A new command ends the leg under way."""
    walk = _Walk(start, end_s)
    for move in moves:
        if move.time_s >= end_s:
            break
        if not move.places:
            walk.stop(move.time_s)
            walk.go(move.goal, math.inf if move.speed_mps is None else move.speed_mps)
    return np.array(walk.points)


def random_waypoints(
    rng: np.random.Generator, start: _Point, radius_m: float, speed_mps: float, end_s: float
) -> Array:
    """Legs at one speed, without pauses, to points drawn uniformly in the cell."""
    walk = _Walk(start, end_s)
    while walk.points[-1][0] < end_s:
        walk.go([*points_in_disc(rng, 1, radius_m)[0].tolist(), None], speed_mps)
    return np.array(walk.points)


def position_at(waypoints: Array, time_s: float) -> list[float]:
    return [float(np.interp(time_s, waypoints[:, 0], axis)) for axis in waypoints.T[1:]]


def cropped(waypoints: Array, start_s: float, end_s: float) -> Array:
    """The waypoints between these times, with `start_s` as time 0."""
    times = waypoints[:, 0]
    parts = [[(start_s, *position_at(waypoints, start_s))]]
    parts.append(waypoints[(times > start_s) & (times < end_s)].tolist())
    if times[-1] >= end_s:
        parts.append([(end_s, *position_at(waypoints, end_s))])
    return np.array([point for part in parts for point in part]) - (start_s, 0, 0, 0)
