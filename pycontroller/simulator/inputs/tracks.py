"""Movement as samples of time and position, and the part of a long trace that a run needs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.coordinates import Array, Box
from pycontroller.simulator.inputs.names import as_names

Stay = tuple[float, float]
"""When a UE enters, and when it has left: infinity if it never does."""


class Window(NamedTuple):
    """The part of a trace's time that a run covers."""

    start_s: float | None
    arrivals_s: float
    """How long flows arrive."""
    length_s: float

    def span(self, first_s: float) -> tuple[float, float]:
        """Its start and its end, in a trace whose first UE appears at `first_s`."""
        start_s = self.start_s
        if start_s is None:
            start_s = 0.0 if 0 <= first_s < self.arrivals_s else first_s
        return start_s, start_s + self.length_s


class Track(NamedTuple):
    """One UE, in the file's own time and coordinates."""

    name: str
    points: Array
    """Rows of (t, x, y, the antenna's height), joined by straight lines."""
    stays: tuple[Stay, ...]

    def within(self, start_s: float, end_s: float) -> Track | None:
        """What of it matters between these times; None if the UE is absent throughout."""
        stays = tuple(stay for stay in self.stays if stay[0] < end_s and stay[1] > start_s)
        first, last = np.searchsorted(self.points[:, 0], (start_s, end_s), side="right")
        return Track(self.name, self.points[max(first - 1, 0) : last + 1], stays) if stays else None


@dataclass(frozen=True)
class Tracks:
    """What is kept of a file of samples. All fields but `tracks` describe the whole file."""

    digest: str
    tracks: tuple[Track, ...] = field(repr=False, compare=False)
    """In order of first appearance."""
    kept_s: tuple[float, float] = field(compare=False)
    first_s: float = field(compare=False)
    box: Box = field(compare=False)
    degrees: bool = field(compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    path: Path | None = field(default=None, compare=False)
    """From where another part can be read."""
    name: str = field(default="mobility_trace", compare=False)

    def covers(self, window: Window) -> bool:
        start_s, end_s = window.span(self.first_s)
        return self.kept_s[0] <= start_s and end_s <= self.kept_s[1]

    def to_json(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("digest", "first_s", "degrees")},
            "box": list(self.box),
            "kept_s": _stored(self.kept_s),
            "names": [track.name for track in self.tracks],
            "stays": [[_stored(stay) for stay in track.stays] for track in self.tracks],
            "points": [track.points.tolist() for track in self.tracks],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Tracks:
        try:
            names = as_names(data["names"], len(data["points"])) or ()
            tracks = tuple(
                Track(name, _points(points), tuple(map(_span, stays)))
                for name, points, stays in zip(names, data["points"], data["stays"], strict=True)
            )
            x0, y0, x1, y1 = map(float, data["box"])
            facts = _span(data["kept_s"]), float(data["first_s"]), (x0, y0, x1, y1)
            return cls(str(data["digest"]), tracks, *facts, bool(data["degrees"]))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"mobility_trace: the stored trace is damaged ({error!r})") from None


def check_size(ues: int, samples: int) -> None:
    """Refuse a part of a trace that is too large for one run."""
    sizes = ((ues, limits.MAX_UES, "UEs"), (samples, limits.MAX_WAYPOINTS, "positions"))
    for count, most, things in sizes:
        if count > most:
            raise InputError(
                f"the run's part of the trace is over the limit of {most:,} {things}; "
                "shorten duration, or trace fewer UEs"
            )


def _stored(span: tuple[float, float]) -> list[float | None]:
    return [time_s if math.isfinite(time_s) else None for time_s in span]


def _span(stored: Any) -> tuple[float, float]:
    start, end = stored
    return -math.inf if start is None else float(start), math.inf if end is None else float(end)


def _points(stored: Any) -> Array:
    points = np.array(stored, dtype=np.float64).reshape(len(stored), 4)
    if not len(points) or not np.isfinite(points).all() or (np.diff(points[:, 0]) <= 0).any():
        raise ValueError("a UE's positions must be finite, at rising times")
    return points
