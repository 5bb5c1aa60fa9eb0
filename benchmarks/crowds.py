"""Time and gap of jrw, cg and fast on crowd frames: python -m benchmarks.crowds

It prints the table of docs/column-generation.md, and draws its figure. Times are CPU seconds.
"""

from __future__ import annotations

import argparse
import csv
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

from matplotlib.ticker import NullLocator

from benchmarks.controller_trials import Record, crowd_frame, decide
from pycontroller.controllers import Cg, load_controller
from pycontroller.problem import Frame
from pycontroller.study.plots.style import COLOURS, drawing

DRAWN = ("jrw", "cg", "fast")
TABLED = ("cg", "jrw(effort=9)", "jrw", "fast")
"""At that effort, jrw takes about as long as cg."""
UES, FIXED_FLOWS = (125, 250, 500, 1000, 2000), 24
FLOWS, FIXED_UES = (2, 4, 8, 16, 32, 64), 500

Trial = dict[str, Record]
"""One frame's decisions, by controller."""


def trial(frame: Frame, names: Iterable[str]) -> Trial:
    records = {name: decide(partial(load_controller, name), frame) for name in names}
    least = min(record["bound"] for record in records.values() if record["bound"] is not None)
    for name, record in records.items():
        if record["objective"] > least + 1e-9:
            raise SystemExit(f"the plan of {name} beats a bound")
        record["gap"] = 1 - record["objective"] / least
        record["own_gap"] = record["bound"] and 1 - record["objective"] / record["bound"]
    return records


def print_table(seeds: Iterable[int], best_known: dict[int, float]) -> None:
    trials = {seed: trial(crowd_frame(seed), TABLED) for seed in seeds}
    print("| | Of the best known | Over `fast` | Gap to its own bound | Time: mean; longest |")
    print("|---|---|---|---|---|")
    for name in TABLED:
        own = {seed: each[name] for seed, each in trials.items()}
        shares = [own[seed]["objective"] / best_known[seed] for seed in own if seed in best_known]
        gains = [each[name]["objective"] / each["fast"]["objective"] for each in trials.values()]
        gaps = [record["own_gap"] for record in own.values() if record["bound"] is not None]
        times_s = [record["s"] for record in own.values()]
        cells = [
            f"`{name}`",
            f"{mean(shares):.1%}" if shares else "",
            f"{mean(gains) - 1:+.1%}",
            f"{mean(gaps):.1%}" if gaps else "",
            f"{mean(times_s):.2f} s; {max(times_s):.2f} s",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


def draw_panels(panels: Any, label: str, xs: Sequence[int], points: list[list[Trial]]) -> None:
    time_axes, gap_axes = panels
    for name, colour in zip(DRAWN, COLOURS, strict=False):

        def means(key: str, scale: float, name: str = name) -> list[float]:
            return [scale * mean(each[name][key] for each in trials) for trials in points]

        time_axes.plot(xs, means("s", 1), "o-", color=colour, markersize=3, label=name)
        gap_axes.plot(xs, means("gap", 100), "o-", color=colour, markersize=3, label=name)
        if name == "jrw":
            gap_axes.plot(xs, means("own_gap", 100), ":", color=colour, label="jrw, own bound")
    time_axes.set(yscale="log")
    time_axes.yaxis.set_major_formatter("{x:g}")
    gap_axes.set(xscale="log", xlabel=label)
    gap_axes.set_xticks(xs, [f"{x:,}" for x in xs])
    gap_axes.xaxis.set_minor_locator(NullLocator())


def draw(stem: Path, seeds: range) -> None:
    def points(sizes: Iterable[tuple[int, int]]) -> list[list[Trial]]:
        return [[trial(crowd_frame(seed, size), DRAWN) for seed in seeds] for size in sizes]

    by_ues = points((ues, FIXED_FLOWS) for ues in UES)
    by_flows = points((FIXED_UES, flows) for flows in FLOWS)
    with drawing(stem, 6.4, 4) as figure:
        axes = figure.subplots(2, 2, sharex="col", sharey="row")
        draw_panels(axes[:, 0], f"UEs, with {FIXED_FLOWS} candidates", UES, by_ues)
        draw_panels(axes[:, 1], f"Candidates, among {FIXED_UES} UEs", FLOWS, by_flows)
        axes[0, 0].set(ylabel="Time per frame (s)")
        axes[1, 0].set(ylabel="Gap to the lowest bound (%)")
        axes[1, 1].legend()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("validation"), help="the figure's folder")
    parser.add_argument("--first-seed", type=int, default=201, help="of the frames not tuned on")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    with (Path(__file__).parent / "data" / "crowd-best.csv").open(encoding="utf-8") as file:
        best_known = {int(row["seed"]): float(row["best"]) for row in csv.DictReader(file)}
    # Keeps the import of SCIP out of the figures.
    Cg(effort=0)(crowd_frame(0))
    print("Frames with a best-known objective\n")
    print_table(best_known, best_known)
    others = range(args.first_seed, args.first_seed + 18)
    print(f"\nSeeds {others[0]} to {others[-1]}\n")
    print_table(others, {})
    draw(args.out / "crowds", others[:5])


if __name__ == "__main__":
    main()
