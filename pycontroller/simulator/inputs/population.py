"""The UEs that a user's files describe, in the run's time and in metres from the eNB."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.activity import Activity
from pycontroller.simulator.inputs.coordinates import ANTENNA_M, Area, Array, Pair, box_of
from pycontroller.simulator.inputs.movement import cropped, traced_waypoints
from pycontroller.simulator.inputs.names import Roster, kept_names
from pycontroller.simulator.inputs.ns2_trace import MobilityTrace
from pycontroller.simulator.inputs.rules import located
from pycontroller.simulator.inputs.tracks import Stay, Track, Tracks, Window, check_size
from pycontroller.simulator.inputs.ues import Ues

ALWAYS: tuple[Stay, ...] = ((-math.inf, math.inf),)
_SAME_SPOT_M = 0.01
_EPOCH_S = 1e8
"""Times beyond this count from 1970, and no one expects a run to start there."""


@dataclass(frozen=True, eq=False)
class Population:
    paths: tuple[Array, ...]
    """By UE: rows of (t, x, y, z) from t = 0. One row, if it stands still."""
    presence: dict[int, tuple[Stay, ...]]
    """For each UE that is absent at some time."""
    roster: Roster
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Source:
    """A file's UEs, still in its own time and coordinates."""

    tracks: list[Track]
    area: Area
    first_s: float = 0.0
    warnings: tuple[str, ...] = ()


def populate(
    ues: Ues | None,
    trace: MobilityTrace | Tracks | None,
    activity: Activity | None,
    window: Window,
    enb_position: str | Pair | None,
) -> Population | None:
    """None if no file gives the UEs."""
    if activity is not None and not isinstance(trace, MobilityTrace):
        raise InputError("activity_trace goes with an ns-2 file as mobility_trace")
    if isinstance(trace, Tracks):
        if ues is not None:
            raise InputError(f"{trace.name} places all its UEs itself; leave out ues")
        area = Area(trace.name, trace.box, trace.degrees)
        source = _Source(list(trace.tracks), area, trace.first_s, trace.warnings)
    elif trace is not None:
        source = _from_ns2(trace, ues, activity, window)
    elif ues:
        tracks = [Track(n, np.array([(0, *p)]), ALWAYS) for n, p in _rows(ues).items()]
        area = Area(ues.source, box_of(ues.points()), ues.degrees)
        source = _Source(tracks, area, warnings=ues.warnings)
    else:
        return None if ues is None else Population((), {}, Roster(None), ())
    return _in_run(source, window, enb_position, traced=trace is not None)


def _rows(ues: Ues) -> dict[str, list[float]]:
    return dict(zip(ues.names or map(str, range(len(ues))), ues.points().tolist(), strict=True))


def _from_ns2(
    trace: MobilityTrace, ues: Ues | None, activity: Activity | None, window: Window
) -> _Source:
    with located(trace.name):
        starts = _traced_starts(trace) if ues is None else _listed_starts(trace, ues)
    stays = dict.fromkeys(starts, ALWAYS)
    names = dict(zip(starts, ues.names if ues and ues.names else starts, strict=True))
    warnings = ues.warnings if ues else ()
    first_s = 0.0
    if activity is not None:
        if ues is not None:
            raise InputError("with activity_trace, the trace must place the UEs; leave out ues")
        stays = activity.stays()
        if odd := [node for node in (*stays, *starts) if node not in stays or node not in starts]:
            raise InputError(
                f"node {odd[0]} is in only one of {trace.name} and {activity.name}; "
                "export both in one call"
            )
        names |= activity.names()
        if len(set(names.values())) < len(names):
            raise InputError(f"{activity.name}: two nodes have the same SUMO-ID")
        starts = dict(sorted(starts.items(), key=lambda item: stays[item[0]][0][0]))
        first_s = min(own[0][0] for own in stays.values())
    elif stand_ins := trace.stand_ins():
        warnings += (
            f"{trace.name}: the nodes {show(stand_ins)} seem to enter late or leave early, as "
            "SUMO's vehicles do. An ns-2 file cannot say that they are absent, so they stand and "
            "relay all the time; give SUMO's activity file as activity_trace, or its FCD output "
            "as mobility_trace",
        )
    _, end_s = window.span(first_s)
    tracks = [
        Track(names[node], traced_waypoints(start, trace.nodes.get(node, ()), end_s), stays[node])
        for node, start in starts.items()
    ]
    # A timed `set` gives one coordinate, so the two axes are gathered apart.
    goals = [*starts.values(), *(move.goal for move in trace.moves)]
    xs, ys = ([value for goal in goals if (value := goal[axis]) is not None] for axis in (0, 1))
    area = Area(trace.name, (min(xs), min(ys), max(xs), max(ys)), degrees=False)
    return _Source(tracks, area, first_s, warnings)


def _traced_starts(trace: MobilityTrace) -> dict[str, list[float]]:
    starts = {}
    for node in trace.nodes:
        x, y, z = trace.start_of(node)
        if x is None or y is None:
            raise InputError(
                f"node {node} has no starting position; add '$node_({node}) set X_ ...' and "
                "'set Y_ ...', or give the positions in ues"
            )
        starts[node] = [x, y, ANTENNA_M if z is None else z]
    return starts


def _listed_starts(trace: MobilityTrace, ues: Ues) -> dict[str, list[float]]:
    """The table's positions, with which the trace must agree, under the trace's ids."""
    if ues.degrees:
        raise InputError(f"an ns-2 trace is in metres, but {ues.source} is in degrees")
    starts, roster = list(_rows(ues).items()), Roster(ues.names)
    for node in trace.nodes:
        ue = roster.find("the node", node)
        if ue >= len(starts):
            raise InputError(f"unknown UE {ue}; ues holds {len(starts)}, numbered from 0")
        x, y, z = trace.start_of(node)
        listed = starts[ue][1]
        for axis, value, other in zip("xy", (x, y), listed, strict=False):
            if value is not None and abs(value - other) > _SAME_SPOT_M:
                raise InputError(
                    f"node {node} starts at {axis} = {value:g}, but ues has {other:g}; "
                    "leave out ues, or the trace's starting positions"
                )
        starts[ue] = node, listed if z is None else [*listed[:2], z]
    if len(dict(starts)) < len(starts):
        raise InputError("it calls one UE both by its name and by its number")
    return dict(starts)


def _in_run(
    source: _Source, window: Window, enb_position: str | Pair | None, traced: bool
) -> Population:
    area = source.area
    start_s, end_s = window.span(source.first_s)
    tracks = list(filter(None, (track.within(start_s, end_s) for track in source.tracks)))
    if not any(track.stays[0][0] < start_s + window.arrivals_s for track in tracks):
        raise InputError(
            f"{area.name}: no UE is present from {start_s:.12g} to "
            f"{start_s + window.arrivals_s:.12g} s of the trace; the first appears at "
            f"{source.first_s:.12g} s, so change trace_start_s"
        )
    with located(area.name):
        check_size(len(tracks), 0)

    paths = [cropped(track.points, start_s, end_s) for track in tracks]
    joined = np.concatenate(paths)
    joined[:, 1:] = area.to_metres(joined[:, 1:], area.enb(enb_position))
    paths = np.split(joined, np.cumsum([len(path) for path in paths[:-1]]))
    paths = [path if (path[:, 1:] != path[0, 1:]).any() else path[:1] for path in paths]
    presence = {
        ue: tuple(
            (max(enter - start_s, 0.0), leave - start_s if leave < end_s else math.inf)
            for enter, leave in track.stays
        )
        for ue, track in enumerate(tracks)
        if track.stays[0][0] > start_s or track.stays[0][1] < end_s
    }
    comes_and_goes = any(track.stays != ALWAYS for track in tracks)
    remark = f" among those present from {start_s:.12g} to {end_s:.12g} s of the trace"
    roster = Roster(kept_names(track.name for track in tracks), remark if comes_and_goes else "")

    warnings = [*source.warnings, *area.doubts(len(tracks), joined[:, 3])]
    warnings += (f"{area.name}: {text}" for text in roster.doubts())
    if traced:
        warnings += (f"{area.name}: {text}" for text in _doubts(tracks, paths, window, start_s))
    return Population(tuple(paths), presence, roster, tuple(warnings))


def _doubts(tracks: list[Track], paths: list[Array], window: Window, start_s: float) -> list[str]:
    found = []
    if window.start_s is None and 0 < start_s < _EPOCH_S:
        found.append(
            f"the run starts at {start_s:.12g} s of the trace, when its first UE appears, and the "
            "flows' times count from there; set trace_start_s to choose"
        )
    if all(len(path) == 1 for path in paths):
        found.append(
            f"no UE moves within {window.length_s:g} s of the start, at {start_s:.12g} s; check "
            "that times are in seconds, or set trace_start_s to a later part"
        )
    last_s = max(track.stays[-1][1] for track in tracks) - start_s
    if last_s < window.arrivals_s:
        found.append(
            f"every UE has left {last_s:g} s into the run, though flows arrive for "
            f"{window.arrivals_s:g} s; shorten duration, or use a longer trace"
        )
    for track, path in zip(tracks, paths, strict=True):
        legs = np.diff(path, axis=0)
        fast = np.hypot(legs[:, 1], legs[:, 2]) > limits.MAX_SPEED_MPS * legs[:, 0]
        if len(track.stays) == 1 and track.stays != ALWAYS and fast.any():
            found.append(
                f"{show(track.name)} moves faster than {limits.MAX_SPEED_MPS} m/s, "
                f"{path[fast.argmax(), 0]:g} s into the run; check its rows there, and the units"
            )
            break
    return found
