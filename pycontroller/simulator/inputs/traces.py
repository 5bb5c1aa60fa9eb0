"""Tells the kinds of trace apart, by their content, and hands each to its reader."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs.activity import Activity, parse_activity
from pycontroller.simulator.inputs.fcd import read_fcd
from pycontroller.simulator.inputs.ns2_trace import MobilityTrace, parse_ns2
from pycontroller.simulator.inputs.text import first_text, read_text
from pycontroller.simulator.inputs.track_table import read_track_table
from pycontroller.simulator.inputs.tracks import Tracks, Window

_KEPT_WHOLE_CHARACTERS = 200_000
_NS2_COMMAND = re.compile(r"(?:^|\r)[ \t]*\$(ns|node_|god_)", re.MULTILINE)


def as_trace(value: object) -> MobilityTrace | Tracks | Path:
    """A checked trace, from its JSON form. A file waits for `trace_within`."""
    if isinstance(value, MobilityTrace | Tracks):
        return value
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if isinstance(value, Mapping) and "points" in value:
        return Tracks.from_json(value)
    return parse_ns2("mobility_trace", _stored_lines("mobility_trace", value))


def trace_within(trace: MobilityTrace | Tracks | Path, window: Window) -> MobilityTrace | Tracks:
    """A trace that holds at least `window`, for which its file may have to be read again."""
    if isinstance(trace, Path):
        return _read(trace, window)
    if isinstance(trace, MobilityTrace) or trace.covers(window):
        return trace
    if trace.path is None:
        start_s, end_s = window.span(trace.first_s)
        raise InputError(
            f"the scenario holds its trace from {trace.kept_s[0]:g} to {trace.kept_s[1]:g} s, and "
            f"now needs {start_s:g} to {end_s:g} s; give the file as mobility_trace again"
        )
    again = _read(trace.path, window)
    if again != trace:
        raise InputError(f"{trace.path} has changed since it was read; give mobility_trace again")
    return again


def as_activity(value: object) -> Activity:
    """A checked activity file, from its path or its JSON form."""
    if isinstance(value, Activity):
        return value
    if isinstance(value, str | os.PathLike):
        return parse_activity(str(value), read_text(Path(value)).split("\n"))
    return parse_activity("activity_trace", _stored_lines("activity_trace", value))


def _stored_lines(setting: str, value: object) -> Iterable[str]:
    if not isinstance(value, Mapping) or "lines" not in value:
        raise InputError(f"{setting} must be a file name, not {show(value)}")
    return map(str, items(value["lines"], f"{setting}'s lines", "a list"))


def _read(path: Path, window: Window) -> MobilityTrace | Tracks:
    # A pipe can be read only once, so there is no looking ahead in it.
    is_pipe = os.path.exists(path) and not os.path.isfile(path)
    start = "" if is_pipe else first_text(path, _KEPT_WHOLE_CHARACTERS)
    part = window if len(start) >= _KEPT_WHOLE_CHARACTERS else None
    if start.lstrip().startswith("<"):
        return read_fcd(path, part)
    only_comments = all(line.lstrip()[:1] in "#" for line in start.splitlines())
    if only_comments or _NS2_COMMAND.search(start):
        return parse_ns2(str(path), read_text(path).split("\n"))
    return read_track_table(path, part)
