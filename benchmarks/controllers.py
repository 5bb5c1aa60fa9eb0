"""Prints how good and how fast the built-in controllers are.

    python benchmarks/controllers.py [FOLDER]

FOLDER holds frames as NAME.json, and may hold their best-known plans as NAME.plan.json. Times are
CPU seconds from the gains to the plan, so PREFILT is included. Every plan is checked.
"""

from __future__ import annotations

import argparse
import json
import math
import statistics
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pycontroller.controllers import Bfs, Fast, Jrw, Printed
from pycontroller.problem import Controller, Flow, Frame, InputError, OngoingFlow, Plan, Radio

FRAMES = Path(__file__).parents[1] / "tests" / "data" / "frames"
RADIO = Radio(widths=(1, 2, 3, 4, 5, 6, 8, 9, 10, 12))
DEMANDS_RBS = (1, 2, 3, 3, 4, 5, 5, 6)
LINK_RANGE_M = 427
TOLERANCE = 1e-6


def decide(controller: Controller, frame: Frame) -> tuple[Plan, float]:
    gain_db = frame.gain_db.copy()  # A new array, of which nothing is cached.
    start = time.process_time()
    fresh = replace(frame, gain_db=gain_db)
    plan = controller(fresh)
    seconds = time.process_time() - start
    fresh.check(plan)
    assert isinstance(plan, Plan), "the benchmark is of the paper's problem"
    return replace(plan, objective=fresh.objective(plan)), seconds


def value(plan: Plan) -> float:
    assert plan.objective is not None
    return plan.objective


def draw_frame(seed: int, ues: int, radius_m: float, ongoing: int, waiting: int) -> Frame:
    """UEs in a disc, fourth-power path loss, and the paper's flows among the idle UEs."""
    rng = np.random.default_rng(seed)
    places = radius_m * np.sqrt(rng.random(ues)) * np.exp(2j * np.pi * rng.random(ues))
    distance_m = np.maximum(np.abs(places[:, None] - places), 10)
    at_range_db = RADIO.link_snr_db + RADIO.noise_dbm_per_rb - RADIO.tx_dbm_per_rb
    frame = Frame(0, RADIO, at_range_db - 40 * np.log10(distance_m / LINK_RANGE_M))

    def flow(flow_id: int) -> Flow:
        source, *others = rng.permutation(frame.idle_ues).tolist()
        count = max(rng.binomial(len(others), 0.1), 1)
        return Flow(flow_id, source, tuple(others[:count]), int(rng.choice(DEMANDS_RBS)))

    for flow_id in range(ongoing):
        new = flow(flow_id)
        demands = {each.id: each for each in (*frame.ongoing, new)}
        running = tuple(
            OngoingFlow(f.id, f.source, f.destinations, f.rbs, r.source_set, r.edges, r.grants)
            for r in Fast()(replace(frame, waiting=(new,))).flows
            for f in [demands[r.id]]
        )
        frame = replace(frame, ongoing=running)
    return replace(frame, waiting=tuple(flow(ongoing + n) for n in range(waiting)))


def read_folder(folder: Path) -> Iterator[tuple[Frame, Plan | None]]:
    for path in sorted(folder.glob("*.json")):
        if not path.name.endswith(".plan.json"):
            known = path.with_suffix(".plan.json")
            plan = Plan.from_json(json.loads(known.read_bytes())) if known.exists() else None
            yield Frame.from_json(json.loads(path.read_bytes())), plan


def print_quality(cases: list[tuple[Frame, Plan | None]]) -> None:
    """Best known is the best of the stored plan and of all the controllers' plans."""
    kinds = {"jrw": Jrw, "fast": Fast, "bfs": Bfs}
    results = {name: [decide(kind(), frame) for frame, _ in cases] for name, kind in kinds.items()}
    best = []
    for n, (frame, stored) in enumerate(cases):
        plans = [found[n][0] for found in results.values()]
        if stored is not None:
            plans.append(replace(stored, objective=frame.objective(stored)))
        best.append(max(map(value, plans)))
        if any(plan.bound is not None and plan.bound < best[n] - TOLERANCE for plan in plans):
            raise SystemExit(f"a plan for frame {n} of the folder beats a proven bound")
    print(f"{len(cases)} frames\n")
    print("| Controller | Best known | Proven optimal | Median | 99th percentile | Slowest |")
    print("|---|---|---|---|---|---|")
    for name, found in results.items():
        hits = sum(value(p) >= top - TOLERANCE for (p, _), top in zip(found, best, strict=True))
        proofs = sum(plan.status == "optimal" for plan, _ in found)
        times_ms = np.percentile([1000 * seconds for _, seconds in found], [50, 99, 100])
        cells = [f"{count} ({count / len(cases):.0%})" for count in (hits, proofs)]
        print(f"| `{name}` |", " | ".join(cells + [f"{ms:,.0f} ms" for ms in times_ms]), "|")


def print_speedup(title: str, frames: list[Frame], limit_s: float) -> None:
    ratios, tried = [], 0
    for frame in frames:
        with suppress(InputError):  # Too large for the printed model.
            slow, slow_s = decide(Printed(time_limit_s=limit_s), frame)
            quick, quick_s = decide(Jrw(), frame)
            tried += 1
            if slow.status == "optimal":
                if not math.isclose(value(slow), value(quick), abs_tol=TOLERANCE):
                    raise SystemExit(f"printed finds {value(slow)}, but jrw {value(quick)}")
                ratios.append(slow_s / quick_s)
    line = f"{title}: printed takes {tried} of {len(frames)} and finishes {len(ratios)}"
    line += f" within {limit_s:g} s"
    if ratios:
        line += f"; jrw is {statistics.geometric_mean(ratios):,.0f} times faster (geometric mean)"
    print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the built-in controllers.")
    parser.add_argument("folder", nargs="?", type=Path, default=FRAMES)
    parser.add_argument("--printed-seconds", type=float, default=30, help="its limit per frame")
    args = parser.parse_args()
    cases = list(read_folder(args.folder))
    if not cases:
        parser.error(f"{args.folder} holds no frames")
    small = [draw_frame(seed, 8, 500, 0, 2) for seed in range(12)]
    small = [frame for frame in small if frame.candidates]
    # Keeps the imports of SCIP and NetworkX out of the figures.
    decide(Printed(max_nodes=1), small[0])
    decide(Bfs(), small[0])
    print_quality(cases)
    times = [decide(Fast(), draw_frame(seed, 1260, 1000, seed % 2, 3))[1] for seed in range(10)]
    print(f"\nfast on 10 frames of 1,260 UEs: median {np.median(times):.2f} s,", end=" ")
    print(f"slowest {max(times):.2f} s")
    print_speedup("Seeded frames of 8 UEs", small, args.printed_seconds)
    print_speedup("The folder's frames", [frame for frame, _ in cases], args.printed_seconds)


if __name__ == "__main__":
    main()
