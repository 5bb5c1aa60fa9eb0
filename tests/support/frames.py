"""Frames for the tests of the problem and the controllers."""

import json
import random
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np

from pycontroller.problem import Flow, Frame, OngoingFlow, Plan, Radio, Weights

FOLDER = Path(__file__).parents[1] / "data" / "frames"
GAIN_AT_0_DB_SNR = -117.45


def stored(pattern):
    """The names of the stored frames that match."""
    return sorted(path.stem for path in FOLDER.glob(f"{pattern}[0-9].json"))


def load(name):
    """A stored frame and its best-known plan."""
    frame, plan = (
        json.loads((FOLDER / f"{name}{end}").read_text()) for end in (".json", ".plan.json")
    )
    return Frame.from_json(frame), Plan.from_json(plan)


def gains(ues, snr_db):
    """Symmetric gains from the SNRs of some pairs. The other pairs are not heard."""
    gain_db = np.full((ues, ues), -np.inf)
    for (i, j), snr in snr_db.items():
        gain_db[i, j] = gain_db[j, i] = GAIN_AT_0_DB_SNR + snr
    return gain_db


def chain(ues, snr_db=20):
    return gains(ues, {(n, n + 1): snr_db for n in range(ues - 1)})


def next_frame(frame, plan, **changes):
    """The frame after a plan has been carried out."""
    flows = {flow.id: flow for flow in (*frame.ongoing, *frame.waiting)}
    ongoing = []
    for route in plan.flows:
        flow = flows[route.id]
        demand = flow.id, flow.source, flow.destinations, flow.rbs
        ongoing.append(OngoingFlow(*demand, route.source_set, route.edges, route.grants))
    return replace(frame, **{"index": frame.index + 1, "ongoing": ongoing, "waiting": ()} | changes)


def small_frame(seed, rb_floor, ues=7):
    """Few enough UEs and RBs for brute force, with uneven gains, weights and hop limits."""
    rng = random.Random(seed)
    rbs = rng.choice([1, 2, 3, 4, 5])
    snr_db = {(i, j): rng.uniform(-6, 9) for i in range(ues) for j in range(i)}
    for ue in range(1, ues):
        snr_db[ue, rng.randrange(max(ue - 2, 0), ue)] = rng.uniform(11, 22)
    snr_db |= {pair: rng.uniform(11, 22) for pair in rng.sample(sorted(snr_db), 3)}
    gain_db = gains(ues, snr_db) + np.random.default_rng(seed).uniform(-1, 1, (ues, ues))
    radio = Radio(rbs, sinr_db=rng.choice([6, 6, 6, 0, 13]), widths=rng.choice([None, (1, 2, 4)]))
    weights = Weights()
    if seed % 2:
        weights = Weights(rng.choice([0, 1, 4]), rng.choice([0.3, 1, 5]), rng.choice([0, 0.3, 2]))

    def flow(flow_id, among, most):
        source, *destinations = rng.sample(among, 1 + rng.randint(1, most))
        return Flow(flow_id, source, destinations, rng.randint(1, min(rbs, 3)))

    beta = rng.choice([0.5, 1, 1.5])
    frame = Frame(0, radio, gain_db, beta=beta, rb_floor=rb_floor, weights=weights)
    if seed % 3 == 0:
        first = flow(9, range(ues), 1)
        frame = replace(frame, waiting=[first])
        path = nx.shortest_path(frame.graph, first.source, *first.destinations)
        frame = next_frame(frame, frame.assign_rbs({9: list(pairwise(path))}))
    idle = frame.idle_ues if len(frame.idle_ues) > 2 else range(ues)
    return replace(frame, waiting=[flow(n, idle, 2) for n in range(rng.randint(1, 3))])


def crowded_frame(seed, rb_floor, pairs=5):
    """Separate links on one RB, of which each bears any one of the others but no two."""
    rng = random.Random(seed)
    snr_db = {(i, j): rng.uniform(7.7, 9.5) for i in range(2 * pairs) for j in range(i)}
    snr_db |= {(2 * n + 1, 2 * n): rng.uniform(16.2, 17) for n in range(pairs)}
    flows = [Flow(n, 2 * n, [2 * n + 1], 1) for n in range(pairs)]
    return Frame(0, Radio(rbs=1), gains(2 * pairs, snr_db), waiting=flows, rb_floor=rb_floor)


def tight_frame(seed):
    """Few idle UEs beside ongoing links, with wide demands, so that presolve has much to remove."""
    rng = random.Random(seed)
    idle, pairs = rng.choice([5, 6, 7]), rng.choice([0, 1, 2, 3])
    ues = idle + 2 * pairs
    snr_db = {(i, j): rng.uniform(-8, 9.4) for i in range(ues) for j in range(i)}
    for ue in range(1, idle):
        snr_db[ue, rng.randrange(max(ue - 2, 0), ue)] = rng.uniform(11, 26)
    for _ in range(3):
        snr_db[tuple(sorted(rng.sample(range(idle), 2), reverse=True))] = rng.uniform(11, 26)
    for ue in range(idle, ues, 2):
        snr_db[ue + 1, ue] = rng.uniform(11, 22)
    gain_db = gains(ues, snr_db) + np.random.default_rng(seed).uniform(-0.5, 0.5, (ues, ues))
    if seed % 2:  # In steps, as reported, so that some links sit exactly on a threshold.
        gain_db = np.round((gain_db - GAIN_AT_0_DB_SNR) * 2) / 2 + GAIN_AT_0_DB_SNR
    rb_floor = "demand" if seed % 4 else "none"
    rbs = rng.choice([2, 3, 4, 5, 6] if rb_floor == "demand" else [2, 3])
    weights = Weights(1, rng.choice([1, 5]), 1)
    radio = Radio(rbs, sinr_db=rng.choice([6, 6, 3, 12]))
    frame = Frame(0, radio, gain_db, beta=rng.choice([1, 1.5]), rb_floor=rb_floor, weights=weights)
    links = [Flow(50 + ue, ue, [ue + 1], rng.randint(1, rbs)) for ue in range(idle, ues, 2)]
    frame = replace(frame, waiting=links)
    trees = {flow.id: [(flow.source, flow.source + 1)] for flow in frame.candidates}
    frame = next_frame(frame, frame.assign_rbs(trees))

    def flow(flow_id):
        source, *destinations = rng.sample(range(idle), 1 + rng.randint(1, 3))
        return Flow(flow_id, source, destinations, rng.randint(1, rbs))

    return replace(frame, waiting=[flow(n) for n in range(rng.randint(1, 3))])
