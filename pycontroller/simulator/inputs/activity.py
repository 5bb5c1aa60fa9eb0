"""Reads the activity file that SUMO's traceExporter writes beside an ns-2 trace."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs.ns2_trace import NODE
from pycontroller.simulator.inputs.rules import located
from pycontroller.simulator.inputs.times import TRACE_TIME
from pycontroller.simulator.inputs.tracks import Stay

_LINE = re.compile(
    rf'\$ns_?\s+at\s+(\S+)\s+"\s*\$(?:g|node_){NODE}\s+(start|stop)\s*"[;\s]*'
    r"(?:#\s*SUMO-ID:\s*(.*)|#.*)?"
)


class Event(NamedTuple):
    time_s: float
    node: str
    starts: bool
    name: str


@dataclass(frozen=True)
class Activity:
    """When the nodes of an ns-2 trace enter and leave."""

    events: tuple[Event, ...] = field(repr=False)
    name: str = field(default="activity_trace", compare=False)

    def to_json(self) -> dict[str, list[str]]:
        lines = [
            f'$ns_ at {time_s!r} "$g({node}) {"start" if starts else "stop"}"; # SUMO-ID: {name}'
            for time_s, node, starts, name in self.events
        ]
        return {"lines": lines}

    def names(self) -> dict[str, str]:
        return {event.node: event.name for event in self.events if event.name}

    def stays(self) -> dict[str, tuple[Stay, ...]]:
        """By node."""
        stays: dict[str, list[Stay]] = {}
        for time_s, node, starts, _ in sorted(self.events, key=lambda event: event.time_s):
            own = stays.setdefault(node, [])
            if starts == (bool(own) and own[-1][1] == math.inf):
                fault = "starts twice" if starts else "stops without a start"
                raise InputError(f"{self.name}: node {node} {fault}, at {time_s:g} s")
            own.append((time_s, math.inf) if starts else (own.pop()[0], time_s))
        return {node: tuple(own) for node, own in stays.items()}


def parse_activity(name: str, lines: Iterable[str]) -> Activity:
    events = []
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith("#"):
            continue
        with located(f"{name}, line {number}"):
            found = _LINE.fullmatch(line)
            if found is None:
                raise InputError(
                    f"cannot read {show(line)}; expected '$ns_ at SECONDS \"$g(N) start\"' or "
                    "the same with stop, as traceExporter's --ns2activity-output writes"
                )
            time_s = TRACE_TIME.check("the time", TRACE_TIME.parse(found[1]))
        events.append(Event(time_s, found[2], found[3] == "start", found[4] or ""))
    if not events:
        raise InputError(f"{name}: no node starts in this activity file")
    return Activity(tuple(events), name)
