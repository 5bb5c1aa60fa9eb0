"""The three modes side by side, a panel for each figure."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from pycontroller.simulator.result import Result
from pycontroller.study.metrics import show
from pycontroller.study.mode_table import (
    MODES,
    Line,
    carried_lines,
    coverage_note,
    offloaded_heading,
    offloaded_lines,
)
from pycontroller.study.plots.style import COLOURS, drawing

_PANELS = (
    *("offload_ratio", "kept_ratio", "sidelink_share", "released_flows"),
    *("mean_delay_ms", "complete_ratio", "decisions", "unproven_decisions"),
    *("delivery_ratio", "copy_delay_mean_ms", "copy_delay_p95_ms", "goodput_kbps"),
    *("uplink_rbs", "downlink_rbs", "uplink_bytes", "downlink_bytes"),
    *("sidelink_rbs", "signalling_bytes"),
)


def draw_modes(stem: Path, results: Mapping[str, Result], controller: str) -> None:
    lines = {line.key: line for line in carried_lines(results)}
    messages, overhead = lines["signalling_bytes"], lines["signalling_overhead_bytes"]
    if any(overhead.values.values()):
        total = {m: (messages.values[m] or 0) + (overhead.values[m] or 0) for m in MODES}
        lines[messages.key] = replace(
            messages, label="Signalling with\noverhead (bytes)", values=total
        )
    hybrid = results["hybrid"]

    with drawing(stem, 7.2, 9.6) as figure:
        figure.suptitle(
            f"{hybrid.ues} UEs, {hybrid.flows} flows, seed {hybrid.scenario.seed}, "
            f"controller {controller[-40:]}",
            fontweight="bold",
        )
        heading = offloaded_heading(results).replace(" that ", " that\n")
        like_for_like = [
            replace(x, label=f"{heading}:\n{x.label}") for x in offloaded_lines(results)
        ]
        panels = [*(lines[key] for key in _PANELS), *like_for_like]
        for axes, line in zip(figure.subplots(5, 4).flat, panels, strict=True):
            _bars(axes, line)
        figure.supxlabel("* " + coverage_note(results), fontsize=7, color="#444444")


def _bars(axes: Axes, line: Line) -> None:
    heights = [value or 0 for value in line.values.values()]
    bars = axes.bar(
        # The mark warns that this bar covers fewer flows than its neighbours.
        [mode + "*" * (mode == "d2d") for mode in line.values],
        heights,
        width=0.65,
        color=[COLOURS[MODES.index(mode)] for mode in line.values],
        hatch=["////" * (mode == "d2d") for mode in line.values],
        edgecolor="white",
        linewidth=0,
    )
    labels = [show(value, line.decimals) for value in line.values.values()]
    axes.bar_label(bars, labels, fontsize=6, padding=1)
    axes.set_title("\n".join(textwrap.fill(part, 26) for part in line.label.splitlines()))
    axes.set_ylim(0, 1.15 * (max(heights) or 1))
    if max(heights) >= 10_000:
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.tick_params(labelsize=7)
