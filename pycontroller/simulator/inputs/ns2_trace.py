"""Reads ns-2 mobility traces, as setdest, BonnMotion and SUMO write them.

ns-3's own reader only logs a line that it does not understand, and then simulates other movement
than the user meant. This one refuses the line.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.coordinates import ANTENNA_M, COORDINATE, HEIGHT, lift_m
from pycontroller.simulator.inputs.rules import Number, located

NODE = r"\(0*([^()\s\"#]{1,100})\)"
_AT = re.compile(r'\$ns_?\s+at\s+(\S+)\s+"([^"]*)"')
_SET = re.compile(rf"\$node_{NODE}\s+set\s+([XYZ])_\s+(\S+)")
_SETDEST = re.compile(rf"\$node_{NODE}\s+setdest\s+(\S+)\s+(\S+)\s+(\S+)")
_TIME = Number(0, limits.MAX_TRACE_TIME_S)
_SPEED = Number(0, limits.MAX_SPEED_MPS)


class Move(NamedTuple):
    """Head for (x, y); or, without a speed, jump, keeping each coordinate that is None."""

    time_s: float
    node: str
    x: float | None = None
    y: float | None = None
    z: float | None = None
    speed_mps: float | None = None

    @property
    def places(self) -> bool:
        """Whether it gives a starting coordinate."""
        return self.time_s == 0 and self.speed_mps is None

    @property
    def goal(self) -> tuple[float | None, float | None, float | None]:
        return self.x, self.y, self.z


@dataclass(frozen=True)
class MobilityTrace:
    """A trace's commands, in the order of the file. Heights are those of the antennas."""

    moves: tuple[Move, ...] = field(repr=False)
    name: str = field(default="mobility_trace", compare=False)

    def to_json(self) -> dict[str, list[str]]:
        return {"lines": [_written(move) for move in self.moves]}

    @cached_property
    def nodes(self) -> dict[str, list[Move]]:
        """Each node's commands by time. Nodes 0, 1, 2, ... keep that order; others, the file's."""
        nodes: dict[str, list[Move]] = {move.node: [] for move in self.moves}
        if nodes.keys() == set(map(str, range(len(nodes)))):
            nodes = {str(number): [] for number in range(len(nodes))}
        for move in sorted(self.moves, key=lambda move: move.time_s):
            nodes[move.node].append(move)
        return nodes

    def start_of(self, node: str) -> list[float | None]:
        """The x, y and z that the trace gives the node to start with."""
        start: list[float | None] = [None] * 3
        for move in self.nodes[node]:
            if move.time_s > 0:
                break
            if move.places:
                start = [
                    old if new is None else new for old, new in zip(start, move.goal, strict=True)
                ]
        return start

    def stand_ins(self) -> list[str]:
        """The nodes that, by the marks of SUMO's traceExporter, stand where no vehicle is.

        It gives each vehicle a `setdest` at each step, and the first is to where it starts.
        """
        spans = {}
        for node, moves in self.nodes.items():
            legs = [move for move in moves if move.speed_mps is not None]
            if legs and [legs[0].x, legs[0].y] == self.start_of(node)[:2]:
                spans[node] = legs[0].time_s, legs[-1].time_s
        end_s = max((last_s for _, last_s in spans.values()), default=0)
        return [node for node, (first_s, last_s) in spans.items() if first_s or 0 < last_s < end_s]


def parse_ns2(name: str, lines: Iterable[str]) -> MobilityTrace:
    moves = []
    for number, line in enumerate(lines, start=1):
        command = line.partition("#")[0].strip().removesuffix(";").rstrip()
        if command:
            with located(f"{name}, line {number}"):
                move = _move(command)
            if move is not None:
                moves.append(move)
    placed = {move.node for move in moves if move.z is None}
    if not placed:
        raise InputError(f"{name}: the trace neither places nor moves any node")
    moves = [move for move in moves if move.node in placed]
    heights = {move.z for move in moves if move.z is not None}
    lift = lift_m(min(heights, default=0), altitudes=False)
    if all(z + lift == ANTENNA_M for z in heights):
        return MobilityTrace(tuple(move for move in moves if move.z is None), name)
    return MobilityTrace(tuple(m if m.z is None else m._replace(z=m.z + lift) for m in moves), name)


def _move(line: str) -> Move | None:
    timed = _AT.fullmatch(line)
    time_s = _read("the time", timed[1], _TIME) if timed else 0.0
    command = timed[2].strip().removesuffix(";") if timed else line
    if found := _SETDEST.fullmatch(command):
        x, y = _read("x", found[2], COORDINATE), _read("y", found[3], COORDINATE)
        return Move(time_s, found[1], x, y, speed_mps=_read("the speed", found[4], _SPEED))
    if found := _SET.fullmatch(command):
        value = _read(found[2], found[3], HEIGHT if found[2] == "Z" else COORDINATE)
        return Move(time_s, found[1], *(value if axis == found[2] else None for axis in "XYZ"))
    # The setdest tool adds hop counts for ns-2's own statistics.
    if re.match(r"\$god_\s|set\s+god_\s", command):
        return None
    if re.fullmatch(r"\S+\s+(start|stop)", command):
        raise InputError("this line belongs to an activity file; give that as activity_trace")
    raise InputError(
        f"cannot read {show(line)}; expected '$node_(N) set X_ METRES' "
        "or '$ns_ at SECONDS \"$node_(N) setdest X Y SPEED\"'"
    )


def _read(name: str, text: str, rule: Number) -> float:
    return rule.check(name, rule.parse(text))


def _written(move: Move) -> str:
    if move.speed_mps is not None:
        command = f"setdest {move.x!r} {move.y!r} {move.speed_mps!r}"
    else:
        pairs = zip("XYZ", move.goal, strict=True)
        command = next(f"set {axis}_ {value!r}" for axis, value in pairs if value is not None)
    return f'$ns_ at {move.time_s!r} "$node_({move.node}) {command}"'
