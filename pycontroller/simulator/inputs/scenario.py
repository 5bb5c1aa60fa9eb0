"""One simulation's settings, checked against each other, and their stored form."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Mapping
from typing import Any, cast

from pycontroller.problem import InputError
from pycontroller.simulator.inputs.flows import Flows
from pycontroller.simulator.inputs.limits import MAX_FLOWS, MAX_UES
from pycontroller.simulator.inputs.ns2_trace import MobilityTrace
from pycontroller.simulator.inputs.scenario_file import FORMAT, read_settings, stored_settings
from pycontroller.simulator.inputs.settings import (
    ADDED,
    FILE_SETTINGS,
    MASKED_SCHEDULERS,
    RULES,
    Settings,
    check_names,
)
from pycontroller.simulator.inputs.ues import Point

_MOST_RBS_BESIDE_A_CELL = 19
_HEADER_BYTES = 33
"""UDP, IPv4 and sidelink PDCP."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class Scenario(Settings):
    """What to simulate; docs/scenario.md describes each setting. The defaults are the paper's.

    A bad value raises InputError. Files are read at once, so `ues`, `flows` and `mobility_trace`
    then hold their contents and the scenario no longer depends on the files.
    """

    def __post_init__(self) -> None:
        for name, rule in RULES.items():
            object.__setattr__(self, name, rule.check(name, getattr(self, name)))
        for name, read in FILE_SETTINGS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, read(getattr(self, name)))
        _check_radio(self)
        _check_traffic(self)

    @classmethod
    def load(cls, source: str | os.PathLike[str], /, **overrides: Any) -> Scenario:
        """A preset (`paper`, `paper-clustered`) or a TOML file, with some settings replaced."""
        check_names(overrides)
        return cls(**read_settings(source, overrides) | overrides)

    def replace(self, /, **changes: Any) -> Scenario:
        """A copy with some settings changed."""
        check_names(changes)
        return dataclasses.replace(self, **changes)

    def to_json(self) -> dict[str, Any]:
        """The stored form. It holds the contents of tables and traces, so it stands alone."""
        data = {"format": FORMAT, **vars(self), "rates_kbps": list(self.rates_kbps)}
        if all(data[name] == absent for name, absent in ADDED.items()):
            data = {key: value for key, value in data.items() if key not in ADDED} | {"format": 1}
        if self.ues is not None:
            data["ues"] = [list(point) for point in cast("tuple[Point, ...]", self.ues)]
        if isinstance(self.flows, Flows):
            data["flows"] = [{**vars(f), "destinations": list(f.destinations)} for f in self.flows]
        if isinstance(self.mobility_trace, MobilityTrace):
            data["mobility_trace"] = self.mobility_trace.to_json()
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Scenario:
        """Read what `to_json` wrote."""
        return cls(**ADDED | stored_settings(data))

    @staticmethod
    def parse_setting(key: str, text: str) -> Any:
        """The value that `text` gives the setting `key`, as in `--set KEY=TEXT`."""
        check_names([key])
        text = text.strip()
        if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
            text = text[1:-1]
        if key not in FILE_SETTINGS:
            return RULES[key].check(key, RULES[key].parse(text))
        if not text:
            raise InputError(f"{key} must be a file name, or none")
        return None if text.lower() == "none" else os.path.expanduser(text)


def has_cell(scenario: Scenario) -> bool:
    """Whether the run includes ns-3's LTE cell."""
    return scenario.mode != "d2d" or scenario.control_plane == "lte"


def mean_ue_count(scenario: Scenario) -> float:
    return scenario.density * math.pi * (scenario.cell_radius_m / 1000) ** 2


def given_positions(scenario: Scenario) -> tuple[Point, ...] | None:
    """Where the UE table or the trace puts the UEs; None if they are to be drawn."""
    table = cast("tuple[Point, ...] | None", scenario.ues)
    trace = scenario.mobility_trace
    return trace.positions(table) if isinstance(trace, MobilityTrace) else table


def _check_radio(scenario: Scenario) -> None:
    if scenario.report_floor_db > scenario.link_snr_db:
        raise InputError(
            f"report_floor_db ({scenario.report_floor_db:g}) must not exceed link_snr_db "
            f"({scenario.link_snr_db:g}), or UEs would not report all their links"
        )
    shares_band = has_cell(scenario) and not scenario.overlap
    if shares_band and scenario.sidelink_rbs > _MOST_RBS_BESIDE_A_CELL:
        raise InputError(
            f"sidelink_rbs = {scenario.sidelink_rbs} leaves the cell too little uplink; "
            f"use at most {_MOST_RBS_BESIDE_A_CELL}, or set overlap = true"
        )
    if shares_band and scenario.mode != "lte" and scenario.scheduler not in MASKED_SCHEDULERS:
        raise InputError(
            f"the scheduler {scenario.scheduler} cannot be kept off the sidelink's RBs; "
            f"use one of {', '.join(MASKED_SCHEDULERS)}, or set overlap = true"
        )
    if scenario.rlc_buffer_bytes < scenario.packet_bytes + _HEADER_BYTES:
        raise InputError(
            f"rlc_buffer_bytes must hold a packet with its headers: at least "
            f"{scenario.packet_bytes + _HEADER_BYTES}, not {scenario.rlc_buffer_bytes}"
        )


def _check_traffic(scenario: Scenario) -> None:
    if scenario.speed_mps > 0 and scenario.mobility_trace is not None:
        raise InputError("speed_mps and mobility_trace both move the UEs; give only one")
    positions = given_positions(scenario)
    if positions is None and mean_ue_count(scenario) > MAX_UES:
        raise InputError(
            f"density {scenario.density:g} in a cell of radius {scenario.cell_radius_m:g} m is "
            f"about {mean_ue_count(scenario):,.0f} UEs, over the limit of {MAX_UES:,}"
        )
    if isinstance(scenario.flows, Flows):
        scenario.flows.check_starts(scenario.duration)
        if positions is not None:
            scenario.flows.check_ues(len(positions))
    elif scenario.flow_rate * scenario.duration > MAX_FLOWS:
        raise InputError(
            f"flow_rate {scenario.flow_rate:g} for a duration of {scenario.duration:g} s is about "
            f"{scenario.flow_rate * scenario.duration:,.0f} flows, over the limit of {MAX_FLOWS:,}"
        )
