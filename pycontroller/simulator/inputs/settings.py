"""The values that each setting of a Scenario may take."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import limits
from pycontroller.simulator.inputs.flows import as_flows
from pycontroller.simulator.inputs.ns2_trace import as_trace
from pycontroller.simulator.inputs.rules import (
    Choice,
    NoneOr,
    Number,
    OneOrMore,
    Rule,
    Switch,
    Whole,
    shown,
    suggestion,
)
from pycontroller.simulator.inputs.ues import as_positions

FILE_SETTINGS: dict[str, Callable[[object], object]] = {
    "ues": as_positions,
    "flows": as_flows,
    "mobility_trace": as_trace,
}
"""The settings that may name a file, and what gives their checked contents."""

ADDED: dict[str, object] = {}
"""Each setting that came after format 1, with the value that its absence means."""

_HOUR_MS = 3_600_000
_WEIGHT = Number(0, 1_000_000)

RULES: dict[str, Rule] = {
    "density": Number(0, 1_000_000),
    "flow_rate": Number(0, 1_000_000),
    "duration": Number(0.001, limits.MAX_TIME_S),
    "seed": Whole(0, 2**32 - 1),
    "cell_radius_m": Number(1, limits.MAX_DISTANCE_M),
    "speed_mps": Number(0, limits.MAX_SPEED_MPS),
    "mean_flow_duration_s": Number(0.001, 3_600),
    "rates_kbps": OneOrMore(Number(limits.MIN_KBPS, limits.MAX_KBPS)),
    "destination_probability": Number(0, 1),
    "destination_scope": Choice(("cell", "component")),
    "packet_bytes": Whole(12, 1472),
    "mode": Choice(("d2d", "lte", "hybrid")),
    "control_plane": Choice(("ideal", "lte")),
    "rb_floor": Choice(("demand", "none")),
    "beta": Number(1, 1_000),
    "rb_weight": _WEIGHT,
    "admission_weight": _WEIGHT,
    "sender_weight": _WEIGHT,
    "enforce_sinr": Switch(),
    "legal_widths": Switch(),
    "mcs": Whole(0, 28),
    "sidelink_rbs": Whole(2, 25),
    "period_ms": Choice((40, 80)),
    "trp_index": Whole(0, 106),
    "tx_dbm_per_rb": Number(-60, 40),
    "noise_dbm_per_rb": Number(-150, -60),
    "link_snr_db": Number(-30, 60),
    "sinr_db": Number(-30, 60),
    "antenna_height_m": Number(0.1, 50),
    "shadowing_db": Number(0, 20),
    "report_step_db": Number(0.1, 10),
    "report_floor_db": Number(-60, 60),
    "report_period_ms": Whole(1, _HOUR_MS),
    "wait_limit_ms": Whole(0, _HOUR_MS),
    "decision_lead_ms": NoneOr(Whole(4, 160)),
    "drain_limit_ms": Whole(0, _HOUR_MS),
    "rlc_buffer_bytes": Whole(1, 1_000_000_000),
    "overlap": Switch(),
    "enb_tx_dbm": Number(-30, 70),
    "ue_tx_dbm": Number(-40, 40),
}


def check_names(names: Iterable[str]) -> None:
    """Refuse a name that is not a setting, and point to the nearest one that is."""
    known = (*RULES, *FILE_SETTINGS)
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or "; docs/scenario.md lists the settings"
            raise InputError(f"unknown setting {shown(name)}{hint}")
