"""A flow to simulate, and the flows that the user gives, as a table or as a list."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.rules import Number, Whole, located, suggestion
from pycontroller.simulator.inputs.table import Table, read_table

_SECONDS = ("s", "sec", "seconds")
_COLUMNS = {"start": _SECONDS, "duration": _SECONDS, "source": (), "destinations": (), "kbps": ()}
_UE = Whole(0, limits.MAX_UES - 1)
_SCALARS: dict[str, Number | Whole] = {
    "start": Number(0, limits.MAX_TIME_S),
    "duration": Number(limits.MIN_TIME_S, limits.MAX_TIME_S),
    "source": _UE,
    "kbps": Number(limits.MIN_KBPS, limits.MAX_KBPS),
}


@dataclass(frozen=True)
class FlowSpec:
    """A constant-bit-rate flow from one UE to one or more others."""

    start: float
    """When it arrives, in seconds."""
    duration: float
    """In seconds from its first packet."""
    source: int
    destinations: tuple[int, ...]
    kbps: float
    """Of UDP payload."""

    def __post_init__(self) -> None:
        for name, rule in _SCALARS.items():
            object.__setattr__(self, name, rule.check(name, getattr(self, name)))
        given = items(self.destinations, "destinations", "a list of UE numbers")
        destinations = tuple(_UE.check("a destination", ue) for ue in given)
        if not destinations:
            raise InputError("a flow needs at least one destination")
        if self.source in destinations:
            raise InputError(f"UE {self.source} is both the source and a destination")
        if len(set(destinations)) < len(destinations):
            twice = next(ue for ue in destinations if destinations.count(ue) > 1)
            raise InputError(f"UE {twice} is listed twice as a destination")
        object.__setattr__(self, "destinations", destinations)


class Flows(tuple[FlowSpec, ...]):
    """Given flows. They remember their rows, since some faults show only beside other settings."""

    path: Path | None = None
    lines: tuple[int, ...] = ()

    def place(self, index: int) -> str:
        return f"{self.path}, line {self.lines[index]}" if self.path else f"flows[{index}]"

    def check_starts(self, duration_s: float) -> None:
        for index, flow in enumerate(self):
            if flow.start >= duration_s:
                raise InputError(
                    f"{self.place(index)}: the flow starts at {flow.start:g} s, but arrivals stop "
                    f"at duration = {duration_s:g} s; set duration above "
                    f"{max(other.start for other in self):g}"
                )

    def check_ues(self, ue_count: int) -> None:
        for index, flow in enumerate(self):
            highest = max(flow.source, *flow.destinations)
            if highest >= ue_count:
                known = f"the UEs are numbered 0 to {ue_count - 1}" if ue_count else "there is none"
                raise InputError(f"{self.place(index)}: unknown UE {highest}; {known}")


def as_flows(value: object) -> Flows:
    """Checked flows, from a table's path or a sequence of FlowSpecs or of their fields."""
    if isinstance(value, Flows):
        return value
    if isinstance(value, str | os.PathLike):
        return _read(Path(value))
    listed = items(value, "flows", "a file name or a list of flows")
    if len(listed) > limits.MAX_FLOWS:
        raise InputError(
            f"flows holds {len(listed):,} flows, over the limit of {limits.MAX_FLOWS:,}"
        )
    flows = []
    for index, item in enumerate(listed):
        with located(f"flows[{index}]"):
            flows.append(item if isinstance(item, FlowSpec) else _from_fields(item))
    return Flows(flows)


def _from_fields(item: object) -> FlowSpec:
    if not isinstance(item, Mapping):
        raise InputError(f"expected a FlowSpec({', '.join(_COLUMNS)}), not {show(item)}")
    for key in item:
        if key not in _COLUMNS:
            raise InputError(f"unknown key {show(key)}{suggestion(key, _COLUMNS)}")
    for key in _COLUMNS:
        if key not in item:
            raise InputError(f"{key!r} is missing")
    return FlowSpec(**item)


def _read(path: Path) -> Flows:
    table = read_table(path, _COLUMNS, tuple(_SCALARS), limits.MAX_FLOWS)
    specs = []
    for row in table.rows:
        with located(table.place(row)):
            fields: dict[str, object] = {n: table.number(n, row.cells[n]) for n in _SCALARS}
            fields["destinations"] = _destinations(table, row.cells["destinations"])
            specs.append(_from_fields(fields))
    flows = Flows(specs)
    flows.path, flows.lines = path, tuple(row.line for row in table.rows)
    return flows


def _destinations(table: Table, text: str) -> list[float]:
    if re.fullmatch(r"\d+,\d+", text) and (table.separator != "," or "," in table.marks):
        raise InputError(
            f"destinations {show(text)} may be a decimal or two UEs; separate UEs with spaces"
        )
    words = re.findall(r"[^\s,;]+", text.strip("[]()"))
    return [table.number("a destination", word) for word in words]
