"""Reads ns-2 mobility traces, as setdest, BonnMotion and SUMO write them.

ns-3's own reader only logs a line that it does not understand, and then simulates other movement
than the user meant. This one refuses the line.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.rules import Number, Whole, located
from pycontroller.simulator.inputs.text import read_text
from pycontroller.simulator.inputs.ues import COORDINATE, Point

_NODE = r"\$node_\((\d{1,9})\)"
_AT = re.compile(r'\$ns_?\s+at\s+(\S+)\s+"([^"]*)"')
_SET = re.compile(_NODE + r"\s+set\s+([XYZ])_\s+(\S+)")
_SETDEST = re.compile(_NODE + r"\s+setdest\s+(\S+)\s+(\S+)\s+(\S+)")
_UE = Whole(0, limits.MAX_UES - 1)
_TIME = Number(0, 1e9)
_SPEED = Number(0, limits.MAX_SPEED_MPS)
_SAME_SPOT_M = 0.01


class Move(NamedTuple):
    """Head for (x, y); or, without a speed, jump there, keeping a coordinate that is None."""

    time_s: float
    ue: int
    x: float | None
    y: float | None
    speed_mps: float | None

    @property
    def places(self) -> bool:
        """Whether it gives a starting coordinate."""
        return self.time_s == 0 and self.speed_mps is None


@dataclass(frozen=True)
class MobilityTrace:
    """A trace's commands, in the order of the file."""

    moves: tuple[Move, ...] = field(repr=False)
    name: str = field(default="mobility_trace", compare=False)

    def to_json(self) -> dict[str, list[str]]:
        return {"lines": [_written(move) for move in self.moves]}

    def positions(self, table: tuple[Point, ...] | None) -> tuple[Point, ...]:
        """Where the UEs start: as in `table`, with which the trace must agree, or as traced."""
        starts: dict[tuple[int, int], float] = {}
        for move in self.moves:
            for axis, value in enumerate((move.x, move.y)):
                if move.places and value is not None:
                    starts[move.ue, axis] = value
        count = max(move.ue for move in self.moves) + 1
        if table is None:
            for ue in range(count):
                if (ue, 0) not in starts or (ue, 1) not in starts:
                    raise InputError(
                        f"{self.name}: node {ue} has no starting position; add '$node_({ue}) "
                        "set X_ ...' and 'set Y_ ...', or give the positions in ues"
                    )
            return tuple((starts[ue, 0], starts[ue, 1]) for ue in range(count))
        if count > len(table):
            raise InputError(
                f"{self.name}: unknown UE {count - 1}; ues holds {len(table)}, numbered from 0"
            )
        for (ue, axis), value in starts.items():
            if abs(value - table[ue][axis]) > _SAME_SPOT_M:
                raise InputError(
                    f"{self.name}: node {ue} starts at {'xy'[axis]} = {value:g}, but ues has "
                    f"{table[ue][axis]:g}; leave out ues, or the trace's starting positions"
                )
        return table


def as_trace(value: object) -> MobilityTrace:
    """A checked trace, from its path or its JSON form."""
    if isinstance(value, MobilityTrace):
        return value
    if isinstance(value, str | os.PathLike):
        return _parse(str(value), read_text(Path(value)).split("\n"))
    if isinstance(value, Mapping) and "lines" in value:
        lines = items(value["lines"], "mobility_trace's lines", "a list")
        return _parse("mobility_trace", map(str, lines))
    raise InputError(f"mobility_trace must be a file name, not {show(value)}")


def _parse(name: str, lines: Iterable[str]) -> MobilityTrace:
    moves = []
    for number, line in enumerate(lines, start=1):
        command = line.partition("#")[0].strip().removesuffix(";").rstrip()
        if command:
            with located(f"{name}, line {number}"):
                move = _move(command)
            if move is not None:
                moves.append(move)
    if not moves:
        raise InputError(f"{name}: the trace neither places nor moves any node")
    return MobilityTrace(tuple(moves), name)


def _move(line: str) -> Move | None:
    timed = _AT.fullmatch(line)
    time_s = _read("the time", timed[1], _TIME) if timed else 0.0
    command = timed[2].strip().removesuffix(";") if timed else line
    if found := _SETDEST.fullmatch(command):
        x, y = _read("x", found[2], COORDINATE), _read("y", found[3], COORDINATE)
        speed_mps = _read("the speed", found[4], _SPEED)
        return Move(time_s, _UE.check("the node", int(found[1])), x, y, speed_mps)
    if found := _SET.fullmatch(command):
        ue, value = _UE.check("the node", int(found[1])), _read(found[2], found[3], COORDINATE)
        jumps = {"X": Move(time_s, ue, value, None, None), "Y": Move(time_s, ue, None, value, None)}
        return jumps.get(found[2])
    # The setdest tool adds hop counts for ns-2's own statistics.
    if re.match(r"\$god_\s|set\s+god_\s", command):
        return None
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
        command = f"set Y_ {move.y!r}" if move.x is None else f"set X_ {move.x!r}"
    return f'$ns_ at {move.time_s!r} "$node_({move.ue}) {command}"'
