"""What relaying costs the UEs: python -m benchmarks.energy --out results/energy

It prints the tables of docs/energy.md, and draws its figure. Repeating the command resumes it.
Each case is run until its first battery is empty, and again with the flows that arrive until then.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from pycontroller import Frame, Scenario, Schedule, Session, simulate
from pycontroller.controllers import load_controller
from pycontroller.problem import Controller
from pycontroller.study.plots.style import COLOURS, drawing
from pycontroller.study.statistics import estimate

SCENARIO = Scenario(mode="hybrid", cell="ideal", battery_j=4, duration=120)
LTE = "lte"
NO_OFFLOADING = "no offloading"
"""Mode hybrid starts flows in step, which saves wake-ups even if the cell carries them all."""
CONTROLLERS = (LTE, NO_OFFLOADING, "jrw", "jrra-ee", "herra", "pack", "pack(energy_weight=0.5)")
SLEEP_AFTER_MS = (0, 10, 100)
CURVES = {"herra": (0.02, 0.1, 0.15, 0.2), "pack": (0, 0.5, 1, 2)}
FIGURES = {
    "first_depletion_s": ("Lifetime (s)", 1),
    "energy_uj_per_bit": ("µJ/bit", 2),
    "sidelink_share": ("`sidelink_share`", 3),
    "relay_energy_share": ("For others", 2),
}

Run = dict[str, float]


class Case(NamedTuple):
    controller: str
    sleep_after_ms: int = 0


def weighted(name: str, weight: float) -> Case:
    """Under the name that it has among the CONTROLLERS, if it is one."""
    is_default = weight == {"herra": 0.02, "pack": 0}[name]
    return Case(name if is_default else f"{name}(energy_weight={weight})")


def all_to_cell(frame: Frame) -> Schedule:
    return Schedule((), tuple(flow.id for flow in frame.waiting))


def controller_named(name: str) -> Controller:
    return all_to_cell if name == NO_OFFLOADING else load_controller(name)


def lifetime_s(scenario: Scenario, name: str) -> float:
    """To within a frame. A seed's flows begin alike, however long they go on arriving."""
    if name == LTE:
        return simulate(scenario).first_depletion_s or scenario.duration
    controller = controller_named(name)
    with Session(scenario) as session:
        while (frame := session.next_frame()) is not None:
            if frame.charge_j and min(frame.charge_j) == 0:
                return frame.index * scenario.period_ms / 1000
            session.apply(controller(frame))
    return scenario.duration


def run(case: Case, seed: int, path: Path) -> None:
    warnings.simplefilter("ignore")
    name = case.controller
    scenario = SCENARIO.replace(seed=seed, sleep_after_ms=case.sleep_after_ms)
    scenario = scenario.replace(mode="lte") if name == LTE else scenario
    scenario = scenario.replace(duration=lifetime_s(scenario, name))
    result = simulate(scenario, None if name == LTE else controller_named(name))
    if result.first_depletion_s is None:
        raise SystemExit(f"no battery ran out in {case} with seed {seed}")
    path.write_text(json.dumps({key: getattr(result, key) for key in FIGURES}))


def collect(cases: Iterable[Case], args: Any) -> dict[Case, list[Run]]:
    args.out.mkdir(parents=True, exist_ok=True)
    paths = {
        case: [args.out / f"{case[0]}-{case[1]}-{seed}.json" for seed in range(1, args.seeds + 1)]
        for case in cases
    }
    with ProcessPoolExecutor(args.jobs, multiprocessing.get_context("spawn")) as pool:
        jobs = [
            pool.submit(run, case, seed, path)
            for case, own in paths.items()
            for seed, path in enumerate(own, 1)
            if not path.exists()
        ]
        for job in jobs:
            job.result()
    return {case: [json.loads(path.read_text()) for path in own] for case, own in paths.items()}


def cell(runs: Sequence[Run], key: str, baseline: Sequence[Run] | None = None) -> str:
    """The mean with its 95% interval; with a baseline, that of the differences seed by seed."""
    others = [each[key] for each in baseline] if baseline else [0] * len(runs)
    found = estimate(each[key] - other for each, other in zip(runs, others, strict=True))
    decimals = FIGURES[key][1]
    return f"{found.mean:{'+' if baseline else ''}.{decimals}f} ± {found.ci95:.{decimals}f}"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(row), "|")
    print()


def print_tables(found: dict[Case, list[Run]]) -> None:
    titles = {key: title for key, (title, _) in FIGURES.items()}
    print_table(
        ["", *titles.values()],
        ([f"`{name}`", *(cell(found[Case(name)], key) for key in titles)] for name in CONTROLLERS),
    )
    for key in list(FIGURES)[:3]:
        rows = [[f"`{LTE}`", *(cell(found[Case(LTE, ms)], key) for ms in SLEEP_AFTER_MS)]]
        pairs = [(name, LTE) for name in CONTROLLERS[1:]] + [("jrra-ee", "jrw"), ("herra", "jrw")]
        for name, base in [*pairs, (CONTROLLERS[-1], "pack")]:
            cells = (
                cell(found[Case(name, ms)], key, found[Case(base, ms)]) for ms in SLEEP_AFTER_MS
            )
            rows.append([f"`{name}` − `{base}`", *cells])
        print_table([titles[key], *(f"{ms} ms" for ms in SLEEP_AFTER_MS)], rows)


def draw(stem: Path, found: dict[Case, list[Run]]) -> None:
    series = {name: [weighted(name, w) for w in weights] for name, weights in CURVES.items()}
    series |= {name: [Case(name)] for name in ("jrw", "jrra-ee", LTE, NO_OFFLOADING)}
    with drawing(stem, 7.2, 3) as figure:
        for axes, key in zip(figure.subplots(1, 2), list(FIGURES)[:2], strict=True):
            for n, (name, cases) in enumerate(series.items()):
                xs = [estimate(each["sidelink_share"] for each in found[c]).mean for c in cases]
                ys = [estimate(each[key] for each in found[case]) for case in cases]
                style = {"color": COLOURS[n], "marker": "osD^vx"[n], "markersize": 3.5, "lw": 1}
                means, errors = [y.mean for y in ys], [y.ci95 for y in ys]
                axes.errorbar(xs, means, errors, elinewidth=0.6, label=name, **style)
                for weight, x, y in zip(CURVES.get(name, ()), xs, means, strict=False):
                    offset = {"xytext": (3, 3), "textcoords": "offset points"}
                    axes.annotate(f"{weight:g}", (x, y), fontsize=6, color=COLOURS[n], **offset)
            axes.set(xlabel="Sidelink share", ylabel=FIGURES[key][0], ylim=(0, None))
        figure.axes[0].legend()
        note = "Points are labelled with energy_weight. Means with 95% intervals."
        figure.supxlabel(note, fontsize=7)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/energy"))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, help="processes (default: one a core)")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("an interval needs two seeds")
    cases = [Case(name, ms) for ms in SLEEP_AFTER_MS for name in CONTROLLERS]
    cases += [weighted(name, weight) for name, weights in CURVES.items() for weight in weights]
    found = collect(dict.fromkeys(cases), args)
    print_tables(found)
    draw(args.out / "energy", found)


if __name__ == "__main__":
    main()
