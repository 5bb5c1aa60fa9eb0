"""What makes two runs the same run: their settings, their seed and their controller's name."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from pycontroller.simulator.inputs import Scenario
from pycontroller.simulator.inputs.scenario import file_contents
from pycontroller.simulator.inputs.settings import ADDED
from pycontroller.study.files import Row


def digest(value: Any) -> str:
    """Twelve hex digits that stand for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def settings_of(scenario: Scenario) -> Row:
    """Every setting as one cell: a table or a trace becomes the digest of its content."""
    contents = file_contents(scenario)
    settings = {field.name: getattr(scenario, field.name) for field in fields(scenario)}
    for key, value in settings.items():
        settings[key] = f"sha256:{digest(contents[key])}" if key in contents else _cell(value)
    return settings


def _cell(value: Any) -> Any:
    return " ".join(f"{item:.12g}" for item in value) if isinstance(value, list | tuple) else value


def completed(settings: Mapping[str, Any]) -> Row:
    """Stored settings, and for those that came later, the values that their absence means."""
    return {key: _cell(value) for key, value in ADDED.items()} | dict(settings)


def run_id(settings: Row, controller: str) -> str:
    """A folder name that differs wherever a setting or the controller's name does.

    A later setting counts only where it differs from what its absence means, so that adding one
    leaves every earlier id as it was.
    """
    implied = completed({})
    telling = {k: v for k, v in settings.items() if k not in implied or v != implied[k]}
    readable = re.sub(r"[^A-Za-z0-9]+", "_", controller)[-32:].strip("_") or "controller"
    return f"{readable}-seed{settings['seed']}-{digest([telling, controller])}"
