"""UE positions that the user gives, as a table or as a list."""

from __future__ import annotations

import os
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs.limits import MAX_DISTANCE_M, MAX_UES
from pycontroller.simulator.inputs.rules import Number, located
from pycontroller.simulator.inputs.table import read_table

Point = tuple[float, float]

COORDINATE = Number(-MAX_DISTANCE_M, MAX_DISTANCE_M)

_METRES = ("m", "metres", "meters")
_NUMBER_COLUMNS = ("id", "ue", "ue id", "node", "node id")


def as_positions(value: object) -> tuple[Point, ...]:
    """Checked positions, from a table's path or a sequence of (x, y)."""
    if isinstance(value, str | os.PathLike):
        return _read(Path(value))
    points = items(value, "ues", "a file name or a list of (x, y)")
    if len(points) > MAX_UES:
        raise InputError(f"ues holds {len(points):,} UEs, over the limit of {MAX_UES:,}")
    positions = []
    for ue, point in enumerate(points):
        pair = items(point, f"ues[{ue}]", "a pair (x, y)")
        if len(pair) != 2:
            raise InputError(f"ues[{ue}] must be a pair (x, y), not {show(pair)}")
        with located(f"ues[{ue}]"):
            positions.append((COORDINATE.check("x", pair[0]), COORDINATE.check("y", pair[1])))
    return tuple(positions)


def _read(path: Path) -> tuple[Point, ...]:
    table = read_table(path, {"x": _METRES, "y": _METRES}, ("x", "y"), MAX_UES)
    positions = []
    for ue, row in enumerate(table.rows):
        with located(table.place(row)):
            # Flows name UEs by row. A numbering of the user's own would send them astray.
            for name in _NUMBER_COLUMNS:
                label = row.cells.get(name, "")
                if label.isdecimal() and (label.lstrip("0") or "0") != str(ue):
                    raise InputError(
                        f"{name} is {show(label)}, but this row is UE {ue}; "
                        "number the rows 0, 1, 2, ... or delete that column"
                    )
            x, y = (COORDINATE.check(axis, table.number(axis, row.cells[axis])) for axis in "xy")
        positions.append((x, y))
    return tuple(positions)
