"""herra against jrra-ee, and its time at 1,000 UEs: python -m benchmarks.energy_controllers

It prints the figures of docs/energy.md. Times are CPU seconds, and every plan is checked.
"""

from __future__ import annotations

import argparse
import time
import warnings
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks.controller_trials import Record, crowd_frame, decide, dense_frame
from pycontroller import Frame, Scenario, simulate
from pycontroller.controllers import Herra, JrraEe

CELLS = ((20, 10), (40, 20))
"""Density, and flows a second."""


def problems(seed: int, density: float, flow_rate: float) -> list[Frame]:
    """A run's frames that have a candidate, and differ in more than charge from the one before."""
    found: list[Frame] = []

    def keep(frame: Frame, _: object) -> None:
        known = [(last.ongoing, last.candidates) for last in found[-1:]]
        if frame.candidates and (frame.ongoing, frame.candidates) not in known:
            found.append(frame)

    scenario = Scenario(seed=seed, density=density, flow_rate=flow_rate, battery_j=(3, 9))
    simulate(scenario, Herra(), on_frame=keep)
    return found


def print_quality(label: str, pairs: list[tuple[Record, Record]]) -> None:
    proven = [(exact, quick) for exact, quick in pairs if exact["proven"]]
    shares = [q["objective"] / e["objective"] for e, q in proven if e["objective"] > 0]
    exact_s, quick_s = ([each["s"] for each in side] for side in zip(*pairs, strict=True))
    p99_ms = 1000 * np.percentile(quick_s, 99)
    print(
        f"{label}: {len(proven)} of {len(pairs)} problems proven, in {mean(exact_s):.2f} s on "
        f"average and {max(exact_s):.1f} s at most. On the {len(shares)} with an admission, herra "
        f"has {mean(shares):.1%} of the optimum; its p99 is {p99_ms:.0f} ms"
    )


def later_decision_ms(frame: Frame, seed: int) -> float:
    """For a frame whose gains are known, and whose charges are new."""
    Herra()(frame)
    charge_j = np.random.default_rng(seed).integers(20, 101, len(frame.gain_db)) / 10
    start = time.process_time()
    later = replace(frame, battery_j=(10.0,) * len(charge_j), charge_j=tuple(charge_j.tolist()))
    plan = Herra()(later)
    elapsed_ms = 1000 * (time.process_time() - start)
    later.check(plan)
    return elapsed_ms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = range(1, parser.parse_args().seeds + 1)
    warnings.simplefilter("ignore")
    large = {
        "a crowd": [crowd_frame(seed, (1000, 48)) for seed in seeds],
        "the paper's cell": [dense_frame(seed) for seed in seeds],
    }
    for label, frames in large.items():
        known_ms = max(map(later_decision_ms, frames, seeds))
        fresh_ms = max(1000 * decide(Herra, frame)["s"] for frame in frames)
        print(f"1,000 UEs in {label}: at most {known_ms:.0f} ms, or {fresh_ms:.0f} with new gains")
    for density, flow_rate in CELLS:
        frames = [frame for seed in seeds for frame in problems(seed, density, flow_rate)]
        pairs = [(decide(JrraEe, frame), decide(Herra, frame)) for frame in frames]
        print_quality(f"Density {density}, {flow_rate} flows/s", pairs)


if __name__ == "__main__":
    main()
