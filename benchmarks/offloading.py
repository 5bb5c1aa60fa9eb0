"""What offloading buys in the real cell: python -m benchmarks.offloading --out results/offloading

Sweeps the flow rate under plain LTE, `jrw` and `pack`, draws the figure and prints the tables of
docs/lte-comparison.md. Repeating the command resumes it.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pycontroller import Scenario
from pycontroller.study import load_sweep, sweep
from pycontroller.study.plots.style import COLOURS, drawing
from pycontroller.study.statistics import Estimate, estimate

Run = Mapping[str, Any]
Runs = dict[float, dict[int, Run]]
"""By flow rate and seed."""

SCENARIO = Scenario(density=20, duration=5)
FLOW_RATES = [5, 10, 15, 20, 25, 30, 40]
SERIES = {"lte": "plain LTE", "jrw": "jrw", "pack": "pack"}
WANTED_ON_TIME = 0.99


def mean(runs: dict[int, Run], figure: Callable[[Run], float]) -> Estimate:
    return estimate(map(figure, runs.values()))


def offered_mbps(run: Run) -> float:
    """The payload of all copies, over the time in which flows arrive."""
    return float(run["copies_expected"] * run["packet_bytes"] * 8 / run["duration"] / 1e6)


def draw(stem: Path, series: dict[str, Runs]) -> None:
    panels = {
        "delivery_ratio": "Copies delivered",
        "on_time_ratio": f"Copies delivered within {SCENARIO.deadline_ms:g} ms",
        "copy_delay_mean_ms": "Mean delay of a copy (ms)",
    }
    with drawing(stem, 7.2, 2.5) as figure:
        for axes, (key, title) in zip(figure.subplots(1, 3), panels.items(), strict=True):
            for n, (name, runs) in enumerate(series.items()):
                loads = [
                    (mean(each, offered_mbps).mean or 0) + 0.2 * (n - 1) for each in runs.values()
                ]
                found = [estimate(run[key] for run in each.values()) for each in runs.values()]
                means, errors = [e.mean or 0 for e in found], [e.ci95 or 0 for e in found]
                style = {"color": COLOURS[n], "marker": "osD"[n], "markersize": 3, "lw": 1}
                axes.errorbar(loads, means, errors, elinewidth=0.6, label=SERIES[name], **style)
            axes.set(title=title, xlabel="Offered load (Mbit/s of copies)")
            axes.set_ylim(*((None, 1.005) if key.endswith("ratio") else (0, None)))
        axes.legend()
        seeds = min(len(each) for runs in series.values() for each in runs.values())
        note = (
            f"Real cell, scheduler {SCENARIO.scheduler}. Means of {seeds} seeds with 95% "
            "intervals, shifted slightly sideways."
        )
        figure.supxlabel(note, fontsize=7)


def print_differences(series: dict[str, Runs], key: str, decimals: int) -> None:
    print(
        f"\n| Flows/s | Mbit/s | {key}: plain LTE | `jrw` − LTE | `pack` − LTE |",
        "|---" * 5 + "|",
        sep="\n",
    )
    for rate, base in series["lte"].items():
        cells = [f"{mean(base, offered_mbps).mean:.1f}"]
        for name, runs in series.items():
            own = estimate(
                run[key] - (name != "lte") * base[seed][key] for seed, run in runs[rate].items()
            )
            sign = "" if name == "lte" else "+"
            cells.append(f"{own.mean:{sign}.{decimals}f} ± {own.ci95 or 0:.{decimals}f}")
        print(f"| {rate:g} |", " | ".join(cells), "|")


def print_capacities(series: dict[str, Runs]) -> None:
    print(
        f"\nThe highest load with a mean on-time ratio of {WANTED_ON_TIME}, as at all lower ones:"
    )
    for name, runs in series.items():
        found = "none"
        for rate, each in runs.items():
            if (mean(each, lambda run: run["on_time_ratio"]).mean or 0) < WANTED_ON_TIME:
                break
            found = f"{rate:g} flows/s, {mean(each, offered_mbps).mean:.1f} Mbit/s"
        print(f"{SERIES[name]}: {found}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/offloading"))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--draw-only", action="store_true", help="use the runs that are there")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("an interval needs two seeds")
    series: dict[str, Runs] = {}
    for name in SERIES:
        if not args.draw_only:
            scenario = SCENARIO.replace(mode="lte" if name == "lte" else "hybrid")
            controller = "jrw" if name == "lte" else name
            sweep(
                scenario,
                controller,
                args.out / name,
                vary={"flow_rate": FLOW_RATES},
                seeds=args.seeds,
            )
        done = load_sweep(args.out / name)
        if done.failures:
            raise SystemExit(f"runs have failed: see {args.out / name / 'failures.csv'}")
        runs = [run for run in done.runs if run["seed"] <= args.seeds]
        if len(runs) != args.seeds * len(FLOW_RATES):
            raise SystemExit(f"{args.out / name} lacks runs; leave out --draw-only")
        for run in sorted(runs, key=lambda run: run["flow_rate"]):
            series.setdefault(name, {}).setdefault(run["flow_rate"], {})[run["seed"]] = run
    draw(args.out / "offloading", series)
    print_differences(series, "on_time_ratio", 3)
    print_differences(series, "copy_delay_mean_ms", 0)
    print_capacities(series)


if __name__ == "__main__":
    main()
