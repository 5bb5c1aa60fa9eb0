"""The page of a run: a viewer that steps through its SL frames, and its figures."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from pycontroller.problem import Frame, Plan
from pycontroller.simulator.inputs import draw_workload
from pycontroller.simulator.result import FlowRecord, Result
from pycontroller.study.identity import settings_of
from pycontroller.study.metrics import METRICS, cell_note, show
from pycontroller.study.report import markup
from pycontroller.study.runs import load_named_run, saved_frames
from pycontroller.study.tables import figures_row

_SCRIPTS = ("dom.js", "cell.js", "panels.js", "timeline.js", "viewer.js")
_NO_FRAMES = (
    "This run was saved without its frames, so the page has its trees but no links, RB grid or "
    "reasons frame by frame. Repeat it with `d2d run … --record frames --out NEW_FOLDER`, or with "
    '`run_and_save(load_run(FOLDER).scenario, controller, name, NEW_FOLDER, ["frames"])`.'
)


def run_page(folder: Path) -> str:
    controller, result = load_named_run(folder)
    scenario = result.scenario
    data = _viewer_data(folder, result)
    figures = figures_row(result) | {f"timing: {k}": v for k, v in result.timing.items()}
    headline = [
        f"{metric.label}: {show(value, metric.decimals if isinstance(value, float) else 0)}"
        for metric, value in ((metric, figures.get(key)) for key, metric in METRICS.items())
    ]
    notice = "" if data["frames"] or scenario.mode == "lte" else _NO_FRAMES
    who = "plain LTE" if scenario.mode == "lte" else f"{controller} in mode {scenario.mode}"
    return markup.page(
        f"{result.ues} UEs and {result.flows} flows under {who}, seed {scenario.seed}",
        markup.text("p", "  ·  ".join([*headline, cell_note([vars(scenario)])]), "note"),
        notice and markup.text("p", notice, "warning"),
        markup.asset("viewer.html"),
        markup.text("h2", "What became of the flows"),
        _outcomes(result),
        markup.text("h2", "Figures"),
        markup.facts({k: round(v, 4) if isinstance(v, float) else v for k, v in figures.items()}),
        markup.text("h2", "Settings"),
        markup.facts(settings_of(scenario) | result.versions),
        markup.data_script("run-data", data),
        f'<script>\n"use strict";\n{"".join(map(markup.asset, _SCRIPTS))}</script>',
    )


def _outcome(flow: FlowRecord) -> str:
    if flow.reason is None:
        return "offloaded" if flow.offloaded else "carried by the cell"
    return flow.reason + (f": {flow.detail}" if flow.detail else "")


def _outcomes(result: Result) -> str:
    counts = Counter(map(_outcome, result.flow_records)).most_common()
    rows = [[outcome, str(n), f"{n / result.flows:.1%}"] for outcome, n in counts]
    return markup.table([["outcome", "flows", "share"], *rows])


def _viewer_data(folder: Path, result: Result) -> dict[str, Any]:
    scenario = result.scenario
    links: list[list[int]] = []
    frames = {}
    gain_db = None
    for frame, plan in saved_frames(folder):
        if gain_db is None or not np.array_equal(gain_db, frame.gain_db):
            gain_db = frame.gain_db
            links.append([int(ue) for link in frame.graph.edges for ue in link])
        frames[frame.index] = _decision(frame, plan) | {"links": len(links) - 1}
    simulated = math.ceil(result.simulated_s * 1000 / scenario.period_ms)
    return {
        "period_s": scenario.period_ms / 1000,
        "frame_count": max(frames) + 1 if frames else max(simulated, 1),
        "mode": scenario.mode,
        "radius_m": scenario.cell_radius_m,
        "rbs": scenario.sidelink_rbs,
        "positions": result.positions,
        "waypoints": {
            int(ue): np.round(path, 3).tolist()
            for ue, path in draw_workload(scenario).waypoints.items()
        },
        "flows": [_flow(flow) for flow in result.flow_records],
        "links": links,
        "frames": frames,
    }


def _decision(frame: Frame, plan: Plan) -> dict[str, Any]:
    planned = {route.id for route in plan.flows}
    stored = plan.to_json()
    return {
        **{key: stored.get(key) for key in ("flows", "released", "objective", "bound", "status")},
        "admitted": [flow.id for flow in frame.waiting if flow.id in planned],
        "waiting": [
            (flow.id, frame.why_not_candidate(flow) or "not_admitted")
            for flow in frame.waiting
            if flow.id not in planned
        ],
    }


def _flow(flow: FlowRecord) -> dict[str, Any]:
    return {
        **{key: value for key, value in vars(flow).items() if key != "per_destination"},
        "hops": [vars(hop) for hop in flow.hops],
        "outcome": _outcome(flow),
        "expected": flow.sent * len(flow.destinations),
        "delivered": flow.delivered,
        "queued": flow.queued,
        "lost": flow.lost,
    }
