"""Reads SUMO's floating car data (`--fcd-output`) as a stream, keeping only one window of it.

Expat is used bare. A DOCTYPE is refused, so no entity can be declared, let alone expanded.
"""

from __future__ import annotations

import hashlib
import math
import re
from array import array
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.coordinates import COORDINATE, LATITUDE, lift_m
from pycontroller.simulator.inputs.rules import located
from pycontroller.simulator.inputs.text import stream_text
from pycontroller.simulator.inputs.times import TRACE_TIME, clock_seconds
from pycontroller.simulator.inputs.tracks import Stay, Track, Tracks, Window, check_size

_LONGEST_GAP = 1_000_000
"""Characters between two elements. Expat holds a whole tag or comment in memory."""
_MOST_AT_ONCE = 200_000
_MOST_RETURNS = 2
_MOST_NAMES = 1_000
"""Of elements and attributes. Expat keeps each."""
_GEO_OPTION = re.compile(r'<fcd-output\.geo value="(true|1|yes|on)"', re.IGNORECASE)

_Key = tuple[str, str]
"""A tag and an id: a person and a vehicle may have the same id."""
_Sighting = tuple[int, float, float, float]
"""The UE's rank by first appearance, then x, y and z."""


def read_fcd(path: Path, window: Window | None) -> Tracks:
    """The part of the file that `window` needs, or all of it."""
    reader = _Reader(window)
    parser = expat.ParserCreate("utf-8", intern=reader.xml_names)
    parser.StartElementHandler = reader.open
    parser.EndElementHandler = reader.close
    parser.CommentHandler = reader.comment
    parser.StartDoctypeDeclHandler = _refuse_doctype
    digest = hashlib.sha256()
    with closing(stream_text(path, limits.MAX_STREAM_BYTES, progress=True)) as pieces:
        for index, text in enumerate(pieces):
            data = (text if index else text.lstrip()).rstrip("\x1a").encode()
            digest.update(data)
            reader.gap += len(text)
            try:
                parser.Parse(data, not text)
                reader.check_growth()
            except InputError as error:
                raise InputError(f"{path}, line {parser.CurrentLineNumber}: {error}") from None
            except expat.ExpatError as error:
                fault = expat.ErrorString(error.code)
                hint = "" if text else "; it is cut short, as when SUMO is stopped or still runs"
                raise InputError(f"{path}, line {error.lineno}: bad XML ({fault}){hint}") from None
    with located(path):
        return reader.finish(digest.hexdigest(), path)


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("a DOCTYPE is refused, since its entities can be abused; SUMO writes none")


@dataclass
class _Kept:
    rank: int
    points: array[float] = field(default_factory=lambda: array("d"))
    stays: list[Stay] = field(default_factory=list)


class _Reader:
    """Holds two timesteps, and what has been kept."""

    def __init__(self, window: Window | None) -> None:
        self.xml_names: dict[str, str] = {}
        self.gap = 0
        self._window = window
        self._span = (-math.inf, math.inf)
        self._open: list[str] = []
        self._degrees = False
        self._ignored: set[str] = set()
        self._has_z: set[bool] = set()
        self._first_s: float | None = None
        self._before_s = self._now_s = -math.inf
        self._before: dict[_Key, _Sighting] = {}
        self._now: dict[_Key, _Sighting] = {}
        self._appeared = self._samples = 0
        self._low, self._high = np.full(3, math.inf), np.full(3, -math.inf)
        self._kept: dict[_Key, _Kept] = {}

    def comment(self, text: str) -> None:
        """SUMO says only in its opening comment that x and y are longitude and latitude."""
        self._degrees |= not self._open and bool(_GEO_OPTION.search(text))

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        depth = len(self._open)
        self._open.append(tag)
        if depth == 2 and tag in ("vehicle", "person") and self._open[1] == "timestep":
            self.gap = 0
            self._sight(tag, attributes)
        elif depth == 1 and tag == "timestep":
            self.gap = 0
            self._begin_step(attributes.get("time", ""))
        elif depth == 0 and tag != "fcd-export":
            raise InputError(
                f"this XML is {show(tag)}, not 'fcd-export'; have SUMO write it by --fcd-output"
            )
        elif depth > 8:
            raise InputError("elements are nested deeper than in any FCD file")
        elif depth and ("x" in attributes or tag in ("vehicle", "person")):
            self._ignored.add(tag)

    def close(self, _: str) -> None:
        if self._open.pop() == "timestep" and len(self._open) == 1:
            self._end_step()

    def check_growth(self) -> None:
        if self.gap > _LONGEST_GAP:
            raise InputError(f"over {_LONGEST_GAP:,} characters hold no timestep and no vehicle")
        if len(self.xml_names) > _MOST_NAMES:
            raise InputError(f"over {_MOST_NAMES:,} kinds of element and attribute are in use")
        if len(self._now) > _MOST_AT_ONCE:
            raise InputError(f"a timestep is over the limit of {_MOST_AT_ONCE:,} vehicles")

    def _begin_step(self, text: str) -> None:
        seconds = clock_seconds(text)
        time_s = TRACE_TIME.check("time", TRACE_TIME.parse(text) if seconds is None else seconds)
        if time_s <= self._now_s:
            raise InputError(f"time {text} follows {self._now_s:g}; timesteps must rise")
        self._before_s, self._before = self._now_s, self._now
        self._now_s, self._now = time_s, {}

    def _sight(self, tag: str, attributes: dict[str, str]) -> None:
        try:
            key = tag, attributes["id"]
            x, y = float(attributes["x"]), float(attributes["y"])
            z = float(attributes.get("z", 0))
            self._has_z.add("z" in attributes)
        except (KeyError, ValueError):
            x = y = z = math.nan
        if not abs(x) + abs(y) + abs(z) <= limits.MAX_COORDINATE_M or len(key[1]) > 1_000:
            given = {name: attributes[name] for name in ("id", *"xyz") if name in attributes}
            raise InputError(f"a {tag} needs an id, and numbers as x and y, not {show(given)}")
        if key in self._now:
            raise InputError(f"{tag} {show(key[1])} stands twice in one timestep")
        before = self._before.get(key)
        self._appeared += before is None
        self._now[key] = (before[0] if before else self._appeared, x, y, z)

    def _end_step(self) -> None:
        if self._now:
            points = np.array(list(self._now.values()))[:, 1:]
            self._low = np.minimum(self._low, points.min(axis=0))
            self._high = np.maximum(self._high, points.max(axis=0))
            if self._first_s is None:
                self._first_s = self._now_s
                self._span = self._window.span(self._now_s) if self._window else self._span
        start_s, end_s = self._span
        if self._now_s <= start_s or self._before_s >= end_s:
            return
        if self._before_s <= start_s:
            self._keep(self._before_s, self._before)
        self._keep(self._now_s, self._now)
        for key in self._before.keys() - self._now.keys():
            stays = self._kept[key].stays
            stays[-1] = stays[-1][0], self._now_s

    def _keep(self, time_s: float, step: dict[_Key, _Sighting]) -> None:
        for key, (rank, *point) in step.items():
            kept = self._kept.get(key) or self._kept.setdefault(key, _Kept(rank))
            kept.points.extend((time_s, *point))
            if not kept.stays or kept.stays[-1][1] < math.inf:
                kept.stays.append((time_s, math.inf))
        self._samples += len(step)
        check_size(len(self._kept), self._samples)

    def finish(self, digest: str, path: Path) -> Tracks:
        if self._first_s is None:
            raise InputError("no timestep holds a vehicle or a person")
        # As in SUMO's activity files, whoever is in the last timestep leaves one step later.
        step_s = self._now_s - self._before_s
        self._before_s, self._before = self._now_s, self._now
        self._now_s, self._now = self._now_s + step_s, {}
        self._end_step()

        (x0, y0, z0), (x1, y1, _) = self._low.tolist(), self._high.tolist()
        for y in (y0, y1):
            (LATITUDE if self._degrees else COORDINATE).check("y", y)
        tracks = []
        for (tag, name), kept in sorted(self._kept.items(), key=lambda item: item[1].rank):
            points = np.array(kept.points).reshape(-1, 4)
            points[:, 3] += lift_m(z0, altitudes=True)
            shared = tag == "person" and ("vehicle", name) in self._kept
            tracks.append(Track(f"person:{name}" if shared else name, points, tuple(kept.stays)))
        warnings = tuple(
            f"{path}: some {show(tag)} elements are ignored; the UEs are the vehicles and "
            "persons directly within each timestep"
            for tag in sorted(self._ignored)
        )
        if len(self._has_z) > 1:
            warnings += (f"{path}: some elements have no z, and count as at 0; give it to all",)
        if blinking := [track.name for track in tracks if len(track.stays) > _MOST_RETURNS]:
            warnings += (
                f"{path}: {show(blinking)} keep leaving and returning, since a UE is absent in "
                "each timestep that lacks it; delete the timesteps between samples",
            )
        facts = self._span, self._first_s, (x0, y0, x1, y1), self._degrees
        return Tracks(digest, tuple(tracks), *facts, warnings, path.absolute(), str(path))
