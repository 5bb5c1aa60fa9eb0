"""The exact controllers against brute force and against stored proofs."""

from dataclasses import replace

import pytest

from pycontroller.controllers import Bfs, Fast, Jrw, Printed
from pycontroller.problem import Flow, Frame, InputError, Radio, Weights
from support.brute_force import optimum
from support.frames import chain, crowded_frame, gains, load, small_frame, stored, tight_frame
from support.proofs import by_kernel, by_scip, in_one_model

floors = pytest.mark.parametrize("rb_floor", ["demand", "none"])


def assert_optimal(frame, controllers, expected):
    for controller in controllers:
        plan = controller(frame)
        frame.check(plan)
        assert plan.status == "optimal", controller
        assert frame.objective(plan) == pytest.approx(expected, abs=1e-7), controller


def assert_kernel_agrees(frame, expected):
    if frame.rb_floor == "demand":
        assert_optimal(frame, [by_kernel], expected)
    else:
        plan = by_kernel(frame)
        frame.check(plan)
        assert plan.bound >= expected - 1e-7


@floors
@pytest.mark.parametrize("seed", range(60))
def test_small_frames_agree_with_brute_force(seed, rb_floor):
    frame = small_frame(seed, rb_floor)
    expected = optimum(frame)
    exact = [Jrw(), by_scip, in_one_model] + [Printed()] * (seed < 20)
    assert_optimal(frame, exact, expected)
    assert_kernel_agrees(frame, expected)
    for heuristic in (Fast(), Bfs()):
        plan = heuristic(frame)
        frame.check(plan)
        assert frame.objective(plan) <= expected + 1e-9


@floors
@pytest.mark.parametrize("seed", range(2))
def test_frames_where_only_a_sum_of_interferers_breaks_a_link(seed, rb_floor):
    frame = crowded_frame(seed, rb_floor)
    expected = optimum(frame)
    assert optimum(frame, summed=False) > expected + 1e-3
    assert_optimal(frame, [Jrw(), Printed(), by_scip, in_one_model], expected)
    assert_kernel_agrees(frame, expected)


@pytest.mark.parametrize("seed", range(100))
def test_presolve_keeps_the_optimum(seed):
    frame = tight_frame(seed)
    expected = optimum(frame)
    assert_optimal(frame, [by_scip], expected)
    assert_kernel_agrees(frame, expected)


@pytest.mark.parametrize(
    "weights", [(1e5, 1, 1e5), (1e6, 1, 1e6), (1e9, 1, 1e9), (1e9, 1e9, 1e9), (1e-12, 1e-12, 1e-12)]
)
def test_a_proof_holds_at_any_size_of_the_weights(weights):
    # The RBs of the whole band earn what their sender costs, which leaves the admission.
    flows = [Flow(n, 0, [1], 2) for n in range(3)]
    frame = Frame(0, Radio(rbs=2), chain(2), waiting=flows, weights=Weights(*weights))
    for controller in (Jrw(), Printed(), by_kernel, by_scip, in_one_model):
        plan = controller(frame)
        frame.check(plan)
        assert plan.bound >= weights[1] / 3 * (1 - 1e-5), controller
        assert plan.status == "optimal" or max(weights) >= 1e6 * min(weights), controller


def test_the_hop_limit_forces_more_senders():
    # The chain 0-1-2-3 reaches both destinations with 4 senders, but in 4 hops.
    links = [(0, 1), (1, 2), (2, 3), (2, 4), (3, 5), (0, 6), (6, 7), (7, 5)]
    gain_db = gains(8, dict.fromkeys(links, 20))
    frame = Frame(0, Radio(rbs=4), gain_db, waiting=[Flow(0, 0, [4, 5], 1)])
    exact = [Jrw(), Printed(), by_scip, by_kernel]
    assert_optimal(frame, exact, 1 + 4 / 32 - 4 / 8)
    assert_optimal(replace(frame, beta=0.7), exact, 1 + 5 / 32 - 5 / 8)


@pytest.mark.parametrize("name", stored("tiny*") + stored("d10*"))
def test_jrw_proves_the_stored_optimum(name):
    frame, known = load(name)
    assert known.status == "optimal"
    assert_optimal(frame, [Jrw()], known.objective)


@pytest.mark.parametrize("name", stored("d[1-4][05]*"))
def test_a_short_budget_gives_a_valid_plan_and_an_honest_bound(name):
    frame, known = load(name)
    plan = Jrw(effort=0.05)(frame)
    frame.check(plan)
    assert Fast()(frame).objective <= plan.objective <= known.bound + 1e-6
    assert plan.bound >= known.objective - 1e-6


def test_printed_stops_at_its_node_limit():
    frame = crowded_frame(0, "demand")
    plan = Printed(max_nodes=1)(frame)
    frame.check(plan)
    assert plan.status == "feasible"
    assert plan.bound >= optimum(frame)


def test_printed_refuses_a_large_frame():
    with pytest.raises(InputError, match=r"126 UEs need \d,\d{3},\d{3} variables"):
        Printed()(load("d40-light-111")[0])
