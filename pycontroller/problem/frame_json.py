"""The JSON form of a frame."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pycontroller.problem.errors import InputError
from pycontroller.problem.flows import Flow, OngoingFlow, tree_from_json, tree_to_json
from pycontroller.problem.settings import Radio, Weights
from pycontroller.problem.values import check_format, fields, is_number, items, show

if TYPE_CHECKING:
    from pycontroller.problem.frame import Frame

FORMAT = 1

_FLOW_KEYS = ("id", "source", "destinations", "rbs")
_RADIO_KEYS = ("rbs", "tx_dbm_per_rb", "noise_dbm_per_rb", "link_snr_db", "sinr_db")


def frame_to_json(frame: Frame) -> dict[str, Any]:
    radio = {key: getattr(frame.radio, key) for key in _RADIO_KEYS}
    if frame.radio.widths is not None:
        radio["widths"] = list(frame.radio.widths)
    unheard = -math.inf
    return {
        "format": FORMAT,
        "index": frame.index,
        "radio": radio,
        "beta": frame.beta,
        "rb_floor": frame.rb_floor,
        "weights": asdict(frame.weights),
        "gain_db": [[None if g == unheard else g for g in row] for row in frame.gain_db.tolist()],
        "ongoing": [
            _flow_to_json(flow) | tree_to_json(flow.source_set, flow.edges, flow.grants)
            for flow in frame.ongoing
        ],
        "waiting": [_flow_to_json(flow) for flow in frame.waiting],
    }


def _flow_to_json(flow: Flow) -> dict[str, Any]:
    values = flow.id, flow.source, list(flow.destinations), flow.rbs
    return dict(zip(_FLOW_KEYS, values, strict=True))


def frame_arguments(data: Any) -> dict[str, Any]:
    check_format(data, "the frame", FORMAT)
    gains, radio, ongoing, waiting = fields(
        data, "the frame", "gain_db", "radio", "ongoing", "waiting"
    )
    weights = data.get("weights", {})
    fields(weights, "weights")
    rbs, tx, noise, link_snr, sinr = fields(radio, "radio", *_RADIO_KEYS)
    return {
        "index": data.get("index", 0),
        "radio": Radio(rbs, tx, noise, link_snr, sinr, radio.get("widths")),
        "gain_db": _gains(items(gains, "gain_db")),
        "ongoing": [_ongoing(flow) for flow in items(ongoing, "ongoing")],
        "waiting": [
            Flow(*fields(flow, "a waiting flow", *_FLOW_KEYS)) for flow in items(waiting, "waiting")
        ],
        "weights": Weights(**{key: weights[key] for key in asdict(Weights()) if key in weights}),
    } | {key: data[key] for key in ("beta", "rb_floor") if key in data}


def _ongoing(data: Any) -> OngoingFlow:
    flow_id, source, destinations, rbs = fields(data, "an ongoing flow", *_FLOW_KEYS)
    tree = tree_from_json(data, f"flow {show(flow_id)}")
    return OngoingFlow(flow_id, source, destinations, rbs, *tree)


def _gains(rows: tuple[Any, ...]) -> list[list[float]]:
    table = []
    for i, given in enumerate(rows):
        row = items(given, f"gain_db[{i}]")
        if len(row) != len(rows):
            raise InputError(f"gain_db has {len(rows)} rows, but row {i} has {len(row)} entries")
        if not set(map(type, row)) <= {float, int, type(None)}:
            for j, gain in enumerate(row):
                if gain is not None and not is_number(gain):
                    raise InputError(f"gain_db[{i}][{j}] is {show(gain)}, not a number or null")
        table.append([-math.inf if gain is None else gain for gain in row])
    return table
