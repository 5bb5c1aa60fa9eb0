"""Every run of a sweep, checked before the first one starts."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from pycontroller.problem import Controller, InputError
from pycontroller.problem.values import items
from pycontroller.simulator.inputs import Scenario, draw_workload
from pycontroller.simulator.inputs.rules import located
from pycontroller.simulator.inputs.scenario import announce
from pycontroller.simulator.inputs.settings import FILE_SETTINGS, check_names
from pycontroller.study.files import Row
from pycontroller.study.identity import run_id, settings_of
from pycontroller.study.metrics import show
from pycontroller.study.sweeping.jobs import Job, PackedController, pack_controller

MAX_RUNS = 100_000

Controllers = str | Controller | Iterable[str | Controller] | Mapping[str, str | Controller]


@dataclass(frozen=True)
class Grid:
    varied: tuple[str, ...]
    settings: Row
    """Those that every run shares."""
    files: dict[str, dict[str, str]]
    """For each varied table or trace, the digest behind each file name."""
    controllers: tuple[PackedController, ...]
    jobs: dict[str, Job]
    """By run id. All of one seed come first, so that a sweep cut short is still balanced."""


def make_grid(
    scenario: Scenario,
    controllers: Controllers,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
) -> Grid:
    if not isinstance(scenario, Scenario):
        raise InputError(f"the scenario must be a Scenario, not {scenario!r}")
    axes = _axes(vary)
    seed_list = _seeds(scenario, seeds)
    packed = _packed(controllers)
    count = math.prod(map(len, axes.values())) * len(seed_list) * len(packed)
    if count > MAX_RUNS:
        raise InputError(f"the grid has {count:,} runs, over the limit of {MAX_RUNS:,}")

    points = []
    files: dict[str, dict[str, str]] = {key: {} for key in axes if key in FILE_SETTINGS}
    for values in product(*axes.values()):
        changes = dict(zip(axes, values, strict=True))
        place = ", ".join(f"{key}={show(value)[:60]}" for key, value in changes.items())
        with located(f"at {place}"):
            point = scenario.replace(**changes)
            announce(point)  # What a worker prints is discarded.
        settings = settings_of(point)
        points.append((place, point, settings))
        for key in files:
            if isinstance(changes[key], str | os.PathLike):
                files[key][os.fspath(changes[key])] = settings[key]

    jobs = {}
    for seed, (place, point, settings) in product(seed_list, points):
        with located(f"at {place}, seed {seed}" if place else f"seed {seed}"):
            seeded = point.replace(seed=seed)
            draw_workload(seeded)
        for controller in packed:
            run = run_id(settings | {"seed": seeded.seed}, controller.name)
            jobs[run] = Job(seeded, controller)
    shared = {key: value for key, value in points[0][2].items() if key not in (*axes, "seed")}
    return Grid(tuple(axes), shared, files, packed, jobs)


def _axes(vary: Mapping[str, Iterable[Any]]) -> dict[str, tuple[Any, ...]]:
    if not isinstance(vary, Mapping):
        raise InputError(f"vary must map settings to lists of values, not be {vary!r}")
    if "seed" in vary:
        raise InputError("seed is not varied like a setting: give the number of seeds instead")
    check_names(vary)
    axes = {key: items(values, key, "a list of values") for key, values in vary.items()}
    for key, values in axes.items():
        if not values:
            raise InputError(f"{key} is varied over no values")
    return axes


def _seeds(scenario: Scenario, seeds: int | Iterable[int]) -> tuple[int, ...]:
    if isinstance(seeds, int):
        if not 1 <= seeds <= MAX_RUNS:
            raise InputError(f"the number of seeds must be from 1 to {MAX_RUNS:,}, not {seeds}")
        return tuple(range(scenario.seed, scenario.seed + seeds))
    listed = items(seeds, "seeds", "a whole number or a list of seeds")
    if not listed:
        raise InputError("the list of seeds is empty")
    return listed


def _packed(controllers: Controllers) -> tuple[PackedController, ...]:
    named: dict[str, str | Controller] = {}
    if isinstance(controllers, Mapping):
        named = {str(name): controller for name, controller in controllers.items()}
    else:
        alone = isinstance(controllers, str) or callable(controllers)
        for controller in items([controllers] if alone else controllers, "controllers"):
            name = _name_of(controller)
            if named.setdefault(name, controller) != controller:
                raise InputError(f"two controllers are called {name!r}; name them in a dict")
    if not named:
        raise InputError("a sweep needs at least one controller")
    return tuple(pack_controller(name, controller) for name, controller in named.items())


def _name_of(controller: object) -> str:
    if isinstance(controller, str):
        return controller
    return str(getattr(controller, "__name__", type(controller).__name__))
