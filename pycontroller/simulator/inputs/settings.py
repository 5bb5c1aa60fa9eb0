"""Each setting of a Scenario, with its default and the values that it may take."""

# ruff: noqa: RUF009 (these calls return dataclass fields)

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, TypeVar

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.activity import Activity
from pycontroller.simulator.inputs.coordinates import EnbPosition
from pycontroller.simulator.inputs.flows import FlowSpec, as_flows
from pycontroller.simulator.inputs.loss_models import Chain
from pycontroller.simulator.inputs.ns2_trace import MobilityTrace
from pycontroller.simulator.inputs.rules import (
    Choice,
    NoneOr,
    Number,
    OneOrMore,
    Rule,
    Switch,
    Whole,
    suggestion,
)
from pycontroller.simulator.inputs.times import TRACE_TIME
from pycontroller.simulator.inputs.traces import as_activity, as_trace
from pycontroller.simulator.inputs.tracks import Tracks
from pycontroller.simulator.inputs.ues import as_positions

T = TypeVar("T")

MASKED_SCHEDULERS = ("cqa", "pf", "pss", "fdtbfq", "tdtbfq")
"""The stock schedulers that can be kept off the sidelink's RBs."""
SCHEDULERS = (*MASKED_SCHEDULERS, "rr", "fdmt", "tdmt", "tta", "fdbet", "tdbet")

_HOUR_MS = 3_600_000
_WEIGHT = Number(0, 1_000_000)


def _setting(default: T, rule: Rule, *, absent: object = MISSING) -> T:
    """A setting that came after format 1 says what its absence from a stored scenario means."""
    return field(default=default, metadata={"rule": rule, "absent": absent})


def _file(read: Callable[[object], object], *, absent: object = MISSING) -> Any:
    """A setting that may name a file. `read` gives its checked contents."""
    return field(default=None, metadata={"read": read, "absent": absent})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields of a Scenario. The module's `Settings` takes those that it needs, by name."""

    density: float = _setting(20.0, Number(0, 1_000_000))
    flow_rate: float = _setting(10.0, Number(0, 1_000_000))
    duration: float = _setting(10.0, Number(0.001, limits.MAX_TIME_S))
    seed: int = _setting(1, Whole(0, 2**32 - 1))
    cell_radius_m: float = _setting(1000.0, Number(1, limits.MAX_DISTANCE_M))

    ues: str | os.PathLike[str] | Sequence[Sequence[float]] | None = _file(as_positions)
    flows: str | os.PathLike[str] | Sequence[FlowSpec] | None = _file(as_flows)
    mobility_trace: str | os.PathLike[str] | MobilityTrace | Tracks | None = _file(as_trace)
    activity_trace: str | os.PathLike[str] | Activity | None = _file(as_activity, absent=None)
    trace_start_s: float | None = _setting(None, NoneOr(TRACE_TIME), absent=None)
    enb_position: str | Sequence[float] | None = _setting(None, NoneOr(EnbPosition()), absent=None)
    speed_mps: float = _setting(0.0, Number(0, limits.MAX_SPEED_MPS))

    mean_flow_duration_s: float = _setting(1.0, Number(0.001, 3_600))
    rates_kbps: Sequence[float] = _setting(
        (25.0, 50.0, 75.0, 100.0, 125.0, 150.0, 175.0, 200.0),
        OneOrMore(Number(limits.MIN_KBPS, limits.MAX_KBPS)),
    )
    destination_probability: float = _setting(0.1, Number(0, 1))
    destination_scope: str = _setting("cell", Choice(("cell", "component")))
    destination_radius_m: float | None = _setting(
        None, NoneOr(Number(1, limits.MAX_DISTANCE_M)), absent=None
    )
    packet_bytes: int = _setting(250, Whole(12, 1472))
    deadline_ms: float = _setting(300.0, Number(0, 3_600_000), absent=300.0)

    mode: str = _setting("d2d", Choice(("d2d", "lte", "hybrid")))
    control_plane: str = _setting("ideal", Choice(("ideal", "lte")))

    rb_floor: str = _setting("demand", Choice(("demand", "none")))
    beta: float = _setting(1.5, Number(1, 1_000))
    rb_weight: float = _setting(1.0, _WEIGHT)
    admission_weight: float = _setting(1.0, _WEIGHT)
    sender_weight: float = _setting(1.0, _WEIGHT)
    enforce_sinr: bool = _setting(True, Switch())
    legal_widths: bool = _setting(True, Switch())

    mcs: int = _setting(20, Whole(0, 28))
    sidelink_rbs: int = _setting(14, Whole(2, 25))
    period_ms: int = _setting(40, Choice((40, 80)))
    trp_index: int = _setting(106, Whole(0, 106))
    tx_dbm_per_rb: float = _setting(-4.0, Number(-60, 40))
    noise_dbm_per_rb: float = _setting(-121.45, Number(-150, -60))
    link_snr_db: float = _setting(10.0, Number(-30, 60))
    sinr_db: float = _setting(6.0, Number(-30, 60))
    antenna_height_m: float = _setting(1.5, Number(0.1, 50))
    shadowing_db: float = _setting(0.0, Number(0, 20))
    loss_model: str | None = _setting(None, NoneOr(Chain()), absent=None)
    fading: str | None = _setting(None, NoneOr(Chain()), absent=None)

    report_step_db: float = _setting(0.5, Number(0.1, 10))
    report_floor_db: float = _setting(-10.0, Number(-60, 60))
    report_period_ms: int = _setting(200, Whole(1, _HOUR_MS))
    report_filter: int = _setting(8, Whole(0, 19), absent=8)
    report_hysteresis_db: float = _setting(2.0, Number(0, 15), absent=2.0)
    wait_limit_ms: int = _setting(200, Whole(0, _HOUR_MS))
    decision_lead_ms: int | None = _setting(None, NoneOr(Whole(4, 160)))
    drain_limit_ms: int = _setting(2000, Whole(0, _HOUR_MS))
    rlc_buffer_bytes: int = _setting(65536, Whole(1, 1_000_000_000))

    cell: str = _setting("lte", Choice(("lte", "ideal")), absent="lte")
    cell_delay_ms: float = _setting(20.0, Number(0, 500), absent=20.0)
    scheduler: str = _setting("cqa", Choice(SCHEDULERS), absent="pf")
    pucch_blocks: bool = _setting(False, Switch(), absent=False)
    overlap: bool = _setting(False, Switch())
    enb_tx_dbm: float = _setting(43.0, Number(-30, 70))
    ue_tx_dbm: float = _setting(23.0, Number(-40, 40))


def _by_setting(key: str) -> dict[str, Any]:
    found = {each.name: each.metadata.get(key, MISSING) for each in fields(Settings)}
    return {name: value for name, value in found.items() if value is not MISSING}


RULES: dict[str, Rule] = _by_setting("rule")
FILE_SETTINGS: dict[str, Callable[[object], object]] = _by_setting("read")
ADDED: dict[str, Any] = _by_setting("absent")
"""Each setting that came after format 1, with the value that its absence means."""

REPLACED_BY = {
    "density": ("ues", "mobility_trace"),
    "flow_rate": ("flows",),
    "destination_radius_m": ("flows",),
    "antenna_height_m": ("loss_model",),
    "shadowing_db": ("loss_model",),
}
"""Settings that have no effect once one of these others is given."""
NEEDS = {
    "trace_start_s": ("mobility_trace",),
    "enb_position": ("ues", "mobility_trace"),
    "report_filter": ("fading", "loss_model"),
    "report_hysteresis_db": ("fading", "loss_model"),
}
"""Settings that have no effect unless one of these others is given."""


def check_names(names: Iterable[str]) -> None:
    """Refuse a name that is not a setting, and point to the nearest one that is."""
    known = (*RULES, *FILE_SETTINGS)
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or "; docs/scenario.md lists the settings"
            raise InputError(f"unknown setting {show(name)}{hint}")
