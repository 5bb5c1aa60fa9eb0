"""Means, paired differences and their intervals, against hand calculations."""

import random
from pathlib import Path

import pytest

from pycontroller import InputError
from pycontroller.study import Sweep

T_2 = 4.303
"""Student's t for 95% and two degrees of freedom."""


def made(values, metric="offload_ratio", varied="density", failed=()):
    """`values` maps (the varied setting, the controller) to a value for each seed."""
    shared = {"mode": "d2d", "control_plane": "ideal", "cell": "lte", "scheduler": "cqa"}
    runs = tuple(
        shared | {varied: point, "controller": controller, "seed": seed, metric: value}
        for (point, controller), by_seed in values.items()
        for seed, value in enumerate(by_seed)
        if (point, controller, seed) not in failed
    )
    failures = tuple({varied: p, "controller": c, "seed": seed} for p, c, seed in failed)
    return Sweep(Path(), (varied,), runs, failures)


def figures(row):
    return pytest.approx([row[key] for key in ("n", "mean", "low", "high")], abs=1e-4)


def test_pairing_removes_what_the_seeds_share():
    # The differences are 0.01, 0.02 and 0.03, whose standard deviation is 0.01.
    done = made({(10, "bfs"): [0.11, 0.52, 0.93], (10, "jrw"): [0.1, 0.5, 0.9]})
    [row] = done.differences("offload_ratio")
    half = T_2 * 0.01 / 3**0.5
    assert (row["density"], row["controller"], row["baseline"]) == (10, "bfs", "jrw")
    assert figures(row) == [3, 0.02, 0.02 - half, 0.02 + half]
    [other_way] = done.differences("offload_ratio", baseline="bfs")
    assert figures(other_way) == [3, -0.02, -0.02 - half, -0.02 + half]
    assert "each controller minus jrw" in str(done)
    assert "0.020 ± 0.025" in str(done)


def test_a_pair_needs_both_runs_of_one_seed():
    values = {(10, "a"): [0.1, 0.2, 0.3, None], (10, "b"): [0.9, 0.9, 0.4, 0.9], (20, "b"): [0.9]}
    [row] = made(values, failed=[(10, "a", 0), (10, "b", 1)]).differences("offload_ratio")
    assert (row["n"], row["mean"], row["ci95"], row["failed"]) == (1, pytest.approx(0.1), None, 2)


def test_a_point_whose_runs_all_failed_stays_in_sight():
    values = {(d, c): [0.1, 0.2] for d in (10, 40) for c in ("jrw", "mine")}
    done = made(values, failed=[(40, "mine", 0), (40, "mine", 1)])

    def counts(rows):
        return [(row["n"], row["failed"]) for row in rows]

    assert counts(done.differences("offload_ratio")) == [(2, 0), (0, 2)]
    assert counts(done.differences("offload_ratio", baseline="mine")) == [(2, 0), (0, 2)]
    assert counts(done.differences("offload_ratio", over="density")) == [(0, 2)]
    assert counts(done.means("offload_ratio", over="density")) == [(2, 0), (0, 2)]


def test_modes_are_compared_with_plain_lte_and_the_cell_is_named():
    done = made({("hybrid", "a"): [10, 30], ("lte", "a"): [15, 35]}, "mean_delay_ms", "mode")
    [row] = done.differences("mean_delay_ms", "mode")
    assert (row["mode"], row["baseline"], row["mean"], row["ci95"]) == ("hybrid", "lte", -5, 0)
    assert "Cell: lte, scheduler cqa." in str(done)
    ideal = Sweep(Path(), done.varied, tuple(run | {"cell": "ideal"} for run in done.runs), ())
    assert "Cell: ideal" in str(ideal)
    assert "Cell: none." in str(made({(10, "a"): [0.1]}))


def test_averaging_over_a_setting_counts_each_seed_once():
    values = {(10, "a"): [0.1, 0.2, 0.3, 0.9], (20, "a"): [0.3, 0.4, 0.5, None]}
    values |= {(10, "b"): [0.1, 0.3, 0.5, 0], (20, "b"): [0.3, 0.5, 0.7, 0], (30, "b"): [0] * 4}
    half = T_2 * 0.1 / 3**0.5
    mean = made(values).means("offload_ratio", over="density")[0]
    assert (mean["points"], figures(mean)) == (2, [3, 0.3, 0.3 - half, 0.3 + half])
    [gap] = made(values).differences("offload_ratio", over=["density"])
    assert (gap["points"], figures(gap)) == (2, [3, 0.1, 0.1 - half, 0.1 + half])


@pytest.mark.parametrize("metric", ["delivery_ratio", "sidelink_share"])
def test_a_ratios_interval_stays_between_0_and_1(metric):
    rng = random.Random(1)
    values = {
        (p, c): [rng.choice([0, 1, rng.random()]) for _ in "abc"] for p in range(50) for c in "ab"
    }
    done = made(values, metric)
    assert all(0 <= r["low"] <= r["mean"] <= r["high"] <= 1 for r in done.means(metric))
    assert all(-1 <= r["low"] <= r["mean"] <= r["high"] <= 1 for r in done.differences(metric))


def test_the_table_shows_a_cut_interval_and_the_points_that_failed():
    values = {(10, "a"): [0.8, 0.9, 1], (20, "a"): [0.5]}
    text = str(made(values, failed=[(20, "a", 0)]))
    lines = [line.split() for line in text.splitlines()]
    assert lines[1] == ["density", "controller", "runs", "failed", "S", "share", "kept", "released"]
    assert lines[2][:6] == ["10", "a", "3", "0", "0.900", "+0.100/-0.248"]
    assert lines[3][:5] == ["20", "a", "0", "1", "-"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"metric": "mode"}, "no numeric column"),
        ({"metric": "ofload"}, "no numeric column"),
        ({"between": "mcs"}, "varies density, controller, not 'mcs'"),
        ({"baseline": "c"}, "choose from a, b"),
        ({"over": "controller"}, "both compare and average"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InputError, match=message):
        made({(10, "a"): [0], (10, "b"): [0]}).differences(**{"metric": "seed"} | arguments)
