"""The settings that a preset or a TOML file stands for."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pycontroller.problem import InputError
from pycontroller.problem.values import check_format, show
from pycontroller.simulator.inputs.rules import located, suggestion
from pycontroller.simulator.inputs.settings import FILE_SETTINGS, RULES, check_names
from pycontroller.simulator.inputs.text import read_text

FORMAT = 2

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "paper-clustered": {"antenna_height_m": 0.5, "destination_scope": "component"},
    "crowd": {
        "density": 8000,
        "cell_radius_m": 200,
        "antenna_height_m": 0.5,
        "tx_dbm_per_rb": -34,
        "flow_rate": 50,
        "destination_radius_m": 70,
        "destination_probability": 0.025,
    },
}


def read_settings(source: str | os.PathLike[str]) -> dict[str, Any]:
    """The settings of a preset or a file, with the file's paths made relative to the caller."""
    return read_scenario(source)[0]


def read_scenario(source: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """As `read_settings`, and a warning for each setting that the file implies without a word."""
    if isinstance(source, str) and source in PRESETS:
        return dict(PRESETS[source]), {}
    path = Path(source)
    if not os.path.lexists(path):
        hint = suggestion(source, PRESETS) or f"; the presets are {', '.join(PRESETS)}"
        raise InputError(f"{path}: no such scenario file or preset{hint}")
    text = read_text(path)
    with located(path):
        data = _parse_toml(text)
        if not data:
            raise InputError("the file holds no settings; for the defaults, use the preset paper")
        for name, value in data.items():
            if isinstance(value, dict) and name not in FILE_SETTINGS:
                raise InputError(f"settings do not go in sections; delete the line [{name}]")
        settings = stored_settings(data)
        for name, value in settings.items():
            if name in RULES:
                settings[name] = RULES[name].check(name, value)
            elif isinstance(value, str):
                settings[name] = path.parent / os.path.expanduser(value)
            else:
                settings[name] = FILE_SETTINGS[name](value)
    if data.get("format", 1) > 1 or not _implies_pf(settings):
        return settings, {}
    warning = (
        f"{path} is of format 1 and names no scheduler, so its cell has the slow pf; add "
        'format = 2 for the default scheduler, or scheduler = "pf" to keep this one'
    )
    return settings | {"scheduler": "pf"}, {"scheduler": warning}


def _implies_pf(settings: Mapping[str, Any]) -> bool:
    """Whether the file describes a cell and no scheduler. Format 1 had no other than PF."""
    has_cell = settings.get("mode", "d2d") != "d2d" or settings.get("control_plane") == "lte"
    return has_cell and settings.get("cell") != "ideal" and "scheduler" not in settings


def stored_settings(data: object) -> dict[str, Any]:
    """The settings of a stored scenario, once its format and its keys are known to be ours."""
    if not isinstance(data, Mapping):
        raise InputError(f"a scenario must be a mapping of settings, not {show(data)}")
    check_format(data, "the scenario", FORMAT)
    settings = {name: value for name, value in data.items() if name != "format"}
    check_names(settings)
    return settings


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.split("\n")
        at = re.search(r"at line (\d+)", str(error))
        line = lines[int(at[1]) - 1 if at else -1].strip()
        raise InputError(
            f"not valid TOML: {error}: {show(line)}; "
            'write settings like density = 12.5, mode = "hybrid" or overlap = true'
        ) from None
