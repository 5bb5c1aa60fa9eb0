"""What offloading buys in the real cell: python -m benchmarks.offloading --out results/offloading

Raises the load in two ways under plain LTE, `jrw` and `pack`, draws the figure and prints the
tables of docs/lte-comparison.md. Repeating the command resumes it.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import fmean
from typing import Any

from pycontroller import Scenario
from pycontroller.study import load_sweep, sweep
from pycontroller.study.plots.style import COLOURS, drawing
from pycontroller.study.statistics import estimate

Run = dict[str, Any]
Series = dict[str, dict[float, list[Run]]]
"""By the name of a curve, then by the varied setting's value. Runs are in order of their seeds."""

SCENARIO = Scenario(density=20, flow_rate=10, duration=5)
CURVES = {"lte": "plain LTE", "jrw": "jrw", "pack": "pack"}
LOADS: dict[str, tuple[str, list[float]]] = {
    "destination_probability": ("More destinations", [0.1, 0.15, 0.2, 0.25, 0.3]),
    "flow_rate": ("More flows", [5, 10, 15, 20, 25, 30, 40]),
}
PANELS = {
    "delivery_ratio": "copies delivered",
    "on_time_ratio": f"within {SCENARIO.deadline_ms:g} ms",
    "copy_delay_mean_ms": "mean delay (ms)",
}
WANTED_ON_TIME = 0.99
SHIFT_MBPS = 0.2


def collect(out: Path, setting: str, seeds: int, simulate: bool) -> Series:
    values, series = LOADS[setting][1], {}
    for name in CURVES:
        folder = out / f"{name}-{setting}"
        if simulate:
            mode, controller = ("lte", "jrw") if name == "lte" else ("hybrid", name)
            sweep(
                SCENARIO.replace(mode=mode), controller, folder, vary={setting: values}, seeds=seeds
            )
        runs = {(run[setting], run["seed"]): run for run in load_sweep(folder).runs}
        try:
            series[name] = {v: [runs[v, seed + 1] for seed in range(seeds)] for v in values}
        except KeyError:
            raise SystemExit(f"{folder} lacks runs, or some have failed") from None
    return series


def offered_mbps(runs: list[Run]) -> float:
    """The payload of all copies, over the time in which flows arrive."""
    copies = fmean(run["copies_expected"] for run in runs)
    return copies * SCENARIO.packet_bytes * 8 / SCENARIO.duration / 1e6


def draw(stem: Path, found: dict[str, Series], seeds: int) -> None:
    with drawing(stem, 7.2, 4.6) as figure:
        for row, (setting, series) in zip(figure.subplots(2, 3), found.items(), strict=True):
            for axes, (key, title) in zip(row, PANELS.items(), strict=True):
                for n, (name, points) in enumerate(series.items()):
                    loads = [offered_mbps(runs) + SHIFT_MBPS * (n - 1) for runs in points.values()]
                    means = [estimate(run[key] for run in runs) for runs in points.values()]
                    ys, errors = [each.mean for each in means], [each.ci95 for each in means]
                    style = {"color": COLOURS[n], "marker": "osD"[n], "markersize": 3, "lw": 1}
                    axes.errorbar(loads, ys, errors, elinewidth=0.6, label=CURVES[name], **style)
                axes.set(title=f"{LOADS[setting][0]}: {title}", xlabel="Offered load (Mbit/s)")
                low, high = axes.get_ylim()
                axes.set_ylim(*((max(low, 0), 1.01) if key.endswith("ratio") else (0, high)))
            row[-1].legend(loc="upper left")
        note = (
            f"Real cell, scheduler {SCENARIO.scheduler}. Means of {seeds} seeds with 95% "
            "intervals, shifted slightly sideways."
        )
        figure.supxlabel(note, fontsize=7)


def print_differences(series: Series, key: str) -> None:
    decimals = 3 if key.endswith("ratio") else 0
    print(f"| {key} | Mbit/s | LTE | `jrw` − LTE | `pack` − LTE | `pack` − `jrw` |")
    print("|---" * 6 + "|")
    for value, base in series["lte"].items():
        found = [estimate(run[key] for run in base)]
        for name, baseline in (("jrw", "lte"), ("pack", "lte"), ("pack", "jrw")):
            pairs = zip(series[name][value], series[baseline][value], strict=True)
            found.append(estimate(run[key] - other[key] for run, other in pairs))
        cells = (f"{each.mean:.{decimals}f} ± {each.ci95:.{decimals}f}" for each in found)
        print(f"| {value:g} | {offered_mbps(base):.1f} |", " | ".join(cells), "|")


def print_capacities(series: Series) -> None:
    for name, points in series.items():
        highest = "none of these loads"
        for runs in points.values():
            if fmean(run["on_time_ratio"] for run in runs) < WANTED_ON_TIME:
                break
            highest = f"{offered_mbps(runs):.1f} Mbit/s"
        print(f"{CURVES[name]} has {WANTED_ON_TIME:.0%} on time up to: {highest}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/offloading"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--draw-only", action="store_true", help="use the runs that are there")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("an interval needs two seeds")
    found = {each: collect(args.out, each, args.seeds, not args.draw_only) for each in LOADS}
    draw(args.out / "offloading", found, args.seeds)
    for setting, series in found.items():
        print(f"\nBy {setting}:\n")
        for key in PANELS:
            print_differences(series, key)
        print_capacities(series)


if __name__ == "__main__":
    main()
