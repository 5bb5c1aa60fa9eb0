"""jrra-ee and herra against brute force and hand calculations."""

import json
import math
import pickle
import random
from dataclasses import replace

import pytest

from pycontroller.controllers import Herra, JrraEe, Pack, load_controller
from pycontroller.controllers.base import priced_layout
from pycontroller.controllers.exact.bundle_search import BundleSearch
from pycontroller.controllers.exact.routing import Routings
from pycontroller.problem import EnergyObjective, Flow, Frame, InputError, Plan, PlanError, Radio
from support.brute_force import optimum
from support.frames import chain, gains, load, small_frame, tight_frame
from support.proofs import by_kernel, by_scip, in_one_model, unstarted

# In W above sleep, with full blocks of 1 RB: PSCCH, receiving in one set, sending in the other.
CONTROL_W, RECEIVING_W, SENDING_W = 0.2 * 0.828, 0.4 * 0.890, 0.4 * 0.879


def charged(frame, percents):
    """Batteries of 10 J. None stands for an endless one."""
    return replace(
        frame,
        battery_j=[math.inf if left is None else 10 for left in percents],
        charge_j=[math.inf if left is None else left / 10 for left in percents],
    )


def diamond(*percents):
    """UE 0 reaches UE 3 through 1 or 2."""
    links = dict.fromkeys([(0, 1), (0, 2), (1, 3), (2, 3)], 20)
    return charged(Frame(0, Radio(), gains(4, links), waiting=[Flow(0, 0, [3], 1)]), percents)


def senders(plan):
    return sorted(grant.ue for route in plan.flows for grant in route.grants)


@pytest.mark.parametrize("seed", range(80))
def test_small_frames_agree_with_brute_force(seed):
    rng = random.Random(seed)
    frame = small_frame(seed, "demand") if seed % 2 else tight_frame(seed + 1)
    frame = charged(frame, [rng.choice([None, 0, 5, *range(20, 101, 9)]) for _ in frame.gain_db])
    terms = {"energy_weight": rng.choice([0.002, 0.02, 0.1]), "steepness": rng.choice([0, 1, 1, 2])}
    energy, expected = EnergyObjective(**terms), optimum(frame, energy=tuple(terms.values()))
    stages = [solve(frame, energy=energy) for solve in (by_kernel, by_scip, in_one_model)]
    for plan in (JrraEe(**terms)(frame), *stages):
        frame.check(plan)
        assert (plan.status, plan.energy) == ("optimal", energy)
        # The reference has its powers to 0.01 mW.
        assert frame.objective(plan) == pytest.approx(expected, abs=2e-5)
    # A wrong bound can hide behind a good plan, so each is looked at too.
    search = BundleSearch(
        Routings(base := priced_layout(frame, energy), interference=True), base, 9
    )
    for next_stage in (search.surcharge, lambda: None):
        search.advance(10**10)
        next_stage()
        assert max(map(search.bound, search.bundles)) >= expected - 2e-5
    quick = Herra(**terms)(frame)
    frame.check(quick)
    assert quick.objective == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("controller", [JrraEe, Herra])
def test_the_fuller_relay_is_taken_and_the_objective_is_as_by_hand(controller):
    for percents, relay in (((100, 80, 40, 50), 1), ((100, 40, 80, 50), 2)):
        plan = controller(energy_weight=0.1)(diamond(*percents))
        watts = (CONTROL_W + SENDING_W) + (CONTROL_W + RECEIVING_W + SENDING_W) / 0.8
        watts += (CONTROL_W + RECEIVING_W) / 0.5
        assert senders(plan) == [0, relay]
        assert plan.objective == pytest.approx(1 - 0.1 * watts, abs=1e-5)


@pytest.mark.parametrize("controller", [JrraEe, Herra])
def test_the_weight_decides_whether_a_flow_is_worth_its_energy(controller):
    even = 1 / (3 * CONTROL_W + 2 * RECEIVING_W + 2 * SENDING_W)
    full = diamond(100, 100, 100, 100)
    assert controller(energy_weight=0.99 * even)(full).flows
    assert not controller(energy_weight=1.01 * even)(full).flows
    assert controller(energy_weight=0)(diamond(1, 1, 1, 1)).objective == 1
    assert controller(energy_weight=0.99 * even, steepness=0)(diamond(1, 1, 1, 1)).flows


def test_the_bound_on_two_flows_is_what_they_earn_apart():
    links = [(n + a, n + b) for n in (0, 4) for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))]
    flows = [Flow(n, n, [n + 3], 1) for n in (0, 4)]
    frame = Frame(0, Radio(), gains(8, dict.fromkeys(links, 20)), waiting=flows)
    search = unstarted(charged(frame, [100, 50, 25, 100] * 2), energy=EnergyObjective())
    search.advance(10**10)
    watts = 4 * CONTROL_W + 3 * RECEIVING_W + 3 * SENDING_W
    assert search.bound(0b11) == pytest.approx(2 * (1 - 0.02 * watts), abs=1e-5)


def test_a_longer_way_is_taken_around_a_weak_battery():
    links = dict.fromkeys([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)], 20)
    frame = Frame(0, Radio(), gains(5, links), waiting=[Flow(0, 0, [4], 1)])
    assert senders(JrraEe()(charged(frame, [100, 51, 100, 100, 100]))) == [0, 1]
    assert senders(JrraEe()(charged(frame, [100, 49, 100, 100, 100]))) == [0, 2, 3]


def test_a_change_of_charge_alone_is_a_new_problem():
    controller, frame = Herra(), diamond(100, 80, 40, 100)
    assert senders(controller(frame)) == [0, 1]
    assert senders(controller(replace(frame, charge_j=(10, 3, 4, 10)))) == [0, 2]


@pytest.mark.parametrize("controller", [JrraEe, Herra])
def test_they_refuse_a_frame_in_which_senders_may_go_without_rbs(controller):
    with pytest.raises(InputError, match='need rb_floor = "demand"'):
        controller()(replace(diamond(100, 80, 40, 100), rb_floor="none"))


@pytest.mark.parametrize("name", ["d20-busy-120", "d40-light-111"])
def test_a_short_budget_gives_an_honest_bound(name):
    frame, known = load(name)
    frame = charged(frame, [10 + 7 * ue % 90 for ue in range(len(frame.gain_db))])
    plan = JrraEe(effort=0.01)(frame)
    frame.check(plan)
    assert Herra()(frame).objective <= plan.objective <= plan.bound
    assert plan.bound >= frame.objective(replace(known, energy=plan.energy))


def test_pack_heeds_batteries_only_if_asked():
    def relays(controller, *percents):
        return {each.sender for each in controller(diamond(*percents)).transmissions} - {0}

    thrifty = Pack(energy_weight=0.1)
    assert (relays(thrifty, 100, 90, 20, 100), relays(thrifty, 100, 20, 90, 100)) == ({1}, {2})
    assert relays(Pack(), 100, 90, 20, 100) == relays(Pack(), 100, 20, 90, 100)


def test_a_thrifty_pack_wakes_its_children_for_the_fewest_slots():
    # One slot of 14 RBs carries the flow, and so do two of 7, which cost as much spectrum.
    links = {(0, 1): 12, (1, 2): 12}
    frame = Frame(0, Radio(), gains(3, links), waiting=[Flow(0, 0, [2], 4, kbps=100)])
    assert [len(each.slots) for each in Pack(energy_weight=2)(frame).transmissions] == [1, 1]


def test_a_thrifty_pack_pays_nothing_for_empty_ues_that_hear_no_one():
    flows = [Flow(0, 0, [1], 4, kbps=100), Flow(1, 2, [3, 4], 4, kbps=100)]
    frame = charged(Frame(0, Radio(), gains(5, {(0, 1): 20}), waiting=flows), [100, 100, 0, 0, 0])
    assert [each.flow for each in Pack(energy_weight=1)(frame).transmissions] == [0]


def test_a_thrifty_pack_prices_a_cluster_on_a_weak_link_too():
    flows = [Flow(0, 0, [1], 1, kbps=25)]
    frame = Frame(0, Radio(), gains(2, {(0, 1): 9}), waiting=flows, has_cell=True)
    assert not frame.channel.linked.any()
    assert Pack()(frame).transmissions
    assert not Pack(energy_weight=100)(frame).transmissions


def test_the_power_of_a_decision_is_as_by_hand():
    frame = Frame(0, Radio(), chain(4), waiting=[Flow(0, 0, [2], 1)])
    plan = frame.assign_rbs({0: [(0, 1), (1, 2)]})
    roles_w = [SENDING_W, SENDING_W + RECEIVING_W, RECEIVING_W]
    expected = [*(CONTROL_W + watts for watts in roles_w), 0]
    assert frame.power_w(plan) == pytest.approx(expected, abs=1e-4)
    assert frame.power_w(frame.lower(plan)) == pytest.approx(expected, abs=1e-4)


def test_a_claim_is_checked_against_the_objective_that_it_names():
    frame = diamond(100, 80, 40, 100)
    plan = JrraEe()(frame)
    for wrong in (None, EnergyObjective(0.03)):
        with pytest.raises(PlanError, match="the objective is"):
            frame.check(replace(plan, energy=wrong))
    with pytest.raises(PlanError, match="must be an EnergyObjective"):
        frame.check(replace(plan, energy=0.02))


def test_batteries_and_the_objective_are_stored_in_a_format_that_says_so():
    frame = diamond(None, 80, 0, 100)
    plan = JrraEe()(frame)
    stored_frame, stored_plan = (
        json.loads(json.dumps(each.to_json(), allow_nan=False)) for each in (frame, plan)
    )
    assert (stored_frame["format"], stored_plan["format"]) == (2, 2)
    assert stored_frame["charge_j"] == [None, 8, 0, 10]
    for copy in (Frame.from_json(stored_frame), pickle.loads(pickle.dumps(frame))):
        assert (copy.battery_j, copy.charge_j) == (frame.battery_j, frame.charge_j)
    assert Plan.from_json(stored_plan) == plan


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"charge_j": None}, "charge_j must be a list with a number for each of 4 UEs"),
        ({"charge_j": [1, 2]}, "charge_j needs a number for each"),
        ({"battery_j": [10, 10, "10", 10]}, "battery_j needs a number"),
        ({"charge_j": [1, 11, 1, 1]}, "UE 1 cannot hold 11 J"),
        ({"charge_j": [1, 1, math.nan, 1]}, "UE 2 cannot hold nan J"),
    ],
)
def test_impossible_batteries_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        replace(diamond(100, 100, 100, 100), **changes)


@pytest.mark.parametrize("name", ["jrra-ee", "herra", "pack"])
def test_options_are_checked(name):
    with pytest.raises(InputError, match="energy_weight must be a number from 0"):
        load_controller(f"{name}(energy_weight=-1)")
    with pytest.raises(InputError, match="steepness must be a number from 0 to 3"):
        load_controller(f"{name}(steepness=4)")
