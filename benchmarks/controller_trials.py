"""Runs one trial for controllers.py, and prints its decisions as JSON.

It uses only the package's stable interface and imports no other benchmark, so that it can measure
an earlier release too. Times are CPU seconds. Every plan is checked.
"""

from __future__ import annotations

import json
import math
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import pycontroller
from pycontroller.controllers import Bfs, Fast, Jrw, Printed
from pycontroller.problem import Flow, Frame, InputError, OngoingFlow, Plan, Radio

RADIO = Radio(widths=(1, 2, 3, 4, 5, 6, 8, 9, 10, 12))
DEMANDS_RBS = (1, 2, 3, 3, 4, 5, 5, 6)
LINK_RANGE_M = 427
CROWD_SIZES = ((250, 16), (500, 32), (1000, 48))
"""UEs and waiting flows."""
CROWD_NEIGHBOURS = 20
CROWD_GROUP_RANGES = 2.5

Record = dict[str, Any]


def disc_frame(seed: int, ues: int, radius_m: float, ongoing: int, waiting: int) -> Frame:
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


def crowd_frame(seed: int, size: tuple[int, int] | None = None) -> Frame:
    """A square hall with many small local flows. Lengths are in link ranges."""
    rng = random.Random(f"crowd {seed}")
    ues, count = size or CROWD_SIZES[seed % len(CROWD_SIZES)]
    side = math.sqrt(ues * math.pi / CROWD_NEIGHBOURS)
    places = np.array([complex(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(ues)])
    distance = np.abs(places[:, None] - places)
    snr_db = np.floor(2 * (10 - 40 * np.log10(np.maximum(distance, 0.05)))) / 2
    gain_db = np.where((snr_db >= -10) & (distance > 0), np.round(snr_db - 117.449, 3), -np.inf)
    flows = []
    for flow_id in range(count):
        source, rbs = rng.randrange(ues), rng.choice(DEMANDS_RBS)
        near = np.flatnonzero(distance[source] < CROWD_GROUP_RANGES).tolist()
        near.remove(source)
        destinations = sorted(rng.sample(near, rng.randint(1, 5)))
        flows.append(Flow(flow_id, source, tuple(destinations), rbs))
    return Frame(0, RADIO, gain_db, waiting=tuple(flows))


def read_folder(folder: str) -> Iterator[tuple[Frame, Plan | None]]:
    for path in sorted(Path(folder).glob("*.json")):
        if not path.name.endswith(".plan.json"):
            known = path.with_suffix(".plan.json")
            plan = Plan.from_json(json.loads(known.read_bytes())) if known.exists() else None
            yield Frame.from_json(json.loads(path.read_bytes())), plan


def describe(frame: Frame, plan: Plan, seconds: float = 0) -> Record:
    frame.check(plan)
    proven = plan.status == "optimal"
    return {"objective": frame.objective(plan), "bound": plan.bound, "proven": proven, "s": seconds}


def decide(make: Callable[[], Callable[[Frame], Any]], frame: Frame) -> Record:
    """From the gains to the plan, with nothing cached."""
    gain_db = frame.gain_db.copy()
    start = time.process_time()
    fresh = replace(frame, gain_db=gain_db)
    plan = make()(fresh)
    return describe(fresh, plan, time.process_time() - start)


def decide_twice(frame: Frame) -> Record:
    """With new gains, and as a later frame that has the same ones."""
    Fast()(frame)
    start = time.process_time()
    Fast()(replace(frame, index=frame.index + 1))
    unchanged_s = time.process_time() - start
    return decide(Fast, frame) | {"unchanged_s": unchanged_s, "ues": len(frame.gain_db)}


def frames_trial(folder: str) -> Record:
    cases = list(read_folder(folder))
    kinds = {"jrw": Jrw, "fast": Fast, "bfs": Bfs}
    found = {name: [decide(kind, frame) for frame, _ in cases] for name, kind in kinds.items()}
    return found | {"stored": [plan and describe(frame, plan) for frame, plan in cases]}


def crowd_trial(*seeds: str) -> list[Record]:
    return [decide_twice(crowd_frame(int(seed))) for seed in seeds]


def dense_frame(seed: int) -> Frame:
    """1,000 UEs in the paper's cell."""
    return disc_frame(seed, 1000, 1000, seed % 2, 3)


def dense_trial(*seeds: str) -> list[Record]:
    frames = (dense_frame(int(seed)) for seed in seeds)
    return [decide_twice(frame) | {"jrw": decide(Jrw, frame)} for frame in frames]


def runs_trial(*seeds: str) -> list[Record]:
    """One record for each run. A problem counts if it has a candidate and is not the last one."""

    def run(seed: int) -> Record:
        controller, last = Jrw(), [object()]
        record: Record = {"s": 0, "problems": 0, "proven": 0}

        def watched(frame: Frame) -> Plan:
            start = time.process_time()
            plan = controller(frame)
            record["s"] += time.process_time() - start
            problem = id(frame.gain_db), frame.ongoing, frame.candidates
            if frame.candidates and problem != last[0]:
                record["problems"] += 1
                record["proven"] += plan.status == "optimal"
            last[0] = problem
            return plan

        pycontroller.simulate(pycontroller.Scenario(density=40, flow_rate=20, seed=seed), watched)
        return record

    return [run(int(seed)) for seed in seeds]


def command_trial() -> Record:
    """The wall time of the default run."""
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "pycontroller", "run"], check=True, capture_output=True)
    return {"s": time.perf_counter() - start}


def printed_trial(limit_s: str) -> list[tuple[Record, Record]]:
    """`printed` and `jrw` on frames of 8 UEs."""
    pairs = []
    for frame in (disc_frame(seed, 8, 500, 0, 2) for seed in range(12)):
        with suppress(InputError):  # Too large for the printed model.
            if frame.candidates:
                slow = decide(lambda: Printed(time_limit_s=float(limit_s)), frame)
                pairs.append((slow, decide(Jrw, frame)))
    return pairs


TRIALS: dict[str, Callable[..., object]] = {
    "frames": frames_trial,
    "crowd": crowd_trial,
    "dense": dense_trial,
    "runs": runs_trial,
    "command": command_trial,
    "printed": printed_trial,
}

if __name__ == "__main__":
    # Keeps the imports of SCIP and NetworkX out of the figures.
    for warm_up in (Printed(max_nodes=1), Bfs(), Fast()):
        warm_up(disc_frame(0, 4, 100, 0, 1))
    result = TRIALS[sys.argv[1]](*sys.argv[2:])
    print(json.dumps({"package": pycontroller.__file__, "result": result}))
