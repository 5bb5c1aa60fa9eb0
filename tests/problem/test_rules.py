import json
from dataclasses import replace

import numpy as np
import pytest

from pycontroller.problem import Flow, Frame, Grant, Plan, PlanError, Radio, Release, Route, Weights
from support.frames import chain, gains, load, next_frame, stored

FRAME = Frame(
    12,
    Radio(widths=(1, 2, 3, 4)),
    chain(6),
    waiting=[Flow(7, 0, [2], 3), Flow(8, 3, [2], 3), Flow(9, 4, [5], 7)],
)
ROUTE = Route(7, 0, [(0, 1), (1, 2)], [Grant(0, 0, 3), Grant(1, 0, 3)])
LATER = next_frame(FRAME, Plan([ROUTE]), waiting=[Flow(8, 3, [2], 3)])


def plan(**changes):
    return Plan([replace(ROUTE, **changes)])


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (None, "must return a Plan or a Schedule, not None"),
        (Plan(None), "flows must be a list"),
        (Plan([{"id": 7}]), "must be a Route"),
        (Plan([ROUTE, ROUTE]), "flow 7 is listed twice"),
        (plan(id=1), "flow 1 is neither ongoing nor waiting"),
        (plan(source_set=2), "flow 7: source_set must be"),
        (plan(edges=[(0, 1, 2)]), "flow 7: each edge must be a pair"),
        (plan(edges=[(0, 1.0), (1, 2)]), "flow 7: each UE of an edge must be a whole number"),
        (plan(edges=[(0, 1), (1, 6)]), "flow 7: there is no UE 6"),
        (plan(edges=[(0, 1), (1, 2), (2, 0)]), "flow 7: .*2->0 makes a cycle"),
        (plan(edges=[(0, 1), (1, 2), (2, 1)]), "flow 7: UE 1 has two parents"),
        (plan(edges=[*ROUTE.edges, (3, 4), (4, 3)]), "flow 7: .*3->4, which is part of a cycle"),
        (plan(edges=[(0, 1)]), "flow 7: the tree misses the destination UE 2"),
        (plan(edges=[*ROUTE.edges, (2, 3)]), "flow 7: UE 3 is a leaf but not a destination"),
        (plan(edges=[(0, 2)], grants=[Grant(0, 0, 3)]), "flow 7: UE 0 has no link to UE 2"),
        (Plan([ROUTE, Route(8, 0, [(3, 2)], [])]), "flow 8: UE 2 is in two trees"),
        (plan(grants=[(0, 0, 3)]), "flow 7: each grant must be a Grant"),
        (plan(grants=[Grant(0, 12, 3)]), "flow 7: UE 0 gets RBs 12 to 14, outside the band"),
        (plan(grants=[Grant(0, -1, 3)]), "flow 7: the start of UE 0's grant"),
        (plan(grants=[Grant(2, 0, 3)]), "flow 7: UE 2 has a grant but no child"),
        (plan(grants=[Grant(0, 0, 3), Grant(0, 3, 3)]), "flow 7: UE 0 has two grants"),
        (plan(grants=[Grant(0, 0, 3)]), "flow 7: UE 1 has a child but no grant"),
        (plan(grants=[Grant(0, 0, 2)]), "flow 7: UE 0 gets 2 RBs for a demand of 3"),
        (plan(grants=[Grant(0, 0, 4)]), "flow 7: UE 0 gets 4 RBs for a demand of 3"),
        (Plan([Route(9, 0, [(4, 5)], [Grant(4, 0, 7)])]), "flow 9: UE 4 .* not a legal width"),
        (Plan(released=[Release(7, "why")]), "flow 7 is released, but it is not ongoing"),
        (Plan(objective=1), "the objective is 0.0"),
        (Plan(bound=-1), "the bound -1 is below"),
        (Plan(bound=float("nan")), "bound must be a number"),
        (Plan(bound=1, status="optimal"), "called optimal"),
        (Plan(status="done"), "status must be"),
    ],
)
def test_a_broken_rule_is_named(bad, message):
    with pytest.raises(PlanError, match=f"^frame 12: .*{message}"):
        FRAME.check(bad)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (Plan(), "flow 7 is ongoing, so the plan must list or release it"),
        (plan(source_set=1), "sets are fixed"),
        (plan(edges=[(0, 2)], grants=[]), "ongoing tree is fixed"),
        (Plan([ROUTE], [Release(7, "why")]), "released and listed"),
        (Plan([], [Release(7, "")]), "needs a reason"),
        (Plan([ROUTE, Route(8, 0, [(3, 2)], [])]), "not a candidate: destination_busy"),
    ],
)
def test_ongoing_flows_are_pinned(bad, message):
    with pytest.raises(PlanError, match=message):
        LATER.check(bad)


def test_a_released_flows_ues_stay_busy_for_the_frame():
    frame = replace(LATER, gain_db=np.full((6, 6), -80.0), waiting=[Flow(8, 3, [4], 1)])
    through = Route(8, 0, [(3, 2), (2, 4)], [Grant(3, 0, 1), Grant(2, 0, 1)])
    with pytest.raises(PlanError, match="UE 2 is busy until flow 7"):
        frame.check(Plan([through], [Release(7, "why")]))


def test_the_hop_limit():
    with pytest.raises(PlanError, match=r"UE 2 is 2 hops .*max_hops is 1"):
        replace(FRAME, beta=0.4).check(Plan([ROUTE]))


def test_the_objective_by_hand():
    assert FRAME.objective(Plan([ROUTE])) == pytest.approx(6 / (14 * 6) + 1 / 3 - 2 / 6)
    weighted = replace(FRAME, weights=Weights(rbs=2, admissions=3, senders=0.5))
    assert weighted.objective(Plan([ROUTE])) == pytest.approx(12 / (14 * 6) + 1 - 1 / 6)
    assert LATER.objective(Plan([ROUTE])) == pytest.approx(6 / (14 * 6) - 2 / 6)


def test_without_a_floor_grants_may_be_narrow_or_missing():
    frame, narrow = replace(FRAME, rb_floor="none"), plan(grants=[Grant(0, 5, 1)])
    frame.check(narrow)
    assert frame.sinr_db(narrow) == {(0, 1): pytest.approx(20)}


def test_numpy_integers_are_accepted_and_saved_as_plain_ones():
    grants = (Grant(*row) for row in np.array([[0, 0, 3], [1, 0, 3]]))
    given = Plan([Route(np.int64(7), np.int8(0), np.array(ROUTE.edges), grants)])
    FRAME.check(given)
    assert Plan.from_json(json.loads(json.dumps(given.to_json()))) == Plan([ROUTE])


@pytest.mark.parametrize(
    ("second", "third", "sinr"),
    [
        ((0, 0), (0, 1), 40 / 13),  # Both overlap it on RB 1.
        ((0, 0), (0, 3), 40 / 7),
        ((0, 0), (0, 2), 40 / 7),  # They overlap it on different RBs.
        ((1, 1), (1, 1), 40),
    ],
)
def test_sinr_sums_the_interferers_of_one_set_and_rb(second, third, sinr):
    ratios = {(0, 1): 40, (2, 3): 100, (4, 5): 100, (2, 1): 6, (4, 1): 6}
    gain_db = gains(6, {pair: 10 * np.log10(ratio) for pair, ratio in ratios.items()})
    frame = Frame(0, Radio(), gain_db, waiting=[Flow(n, n, [n + 1], 2) for n in (0, 2, 4)])
    places = {0: (0, 1), 2: second, 4: third}
    given = Plan(Route(n, s, [(n, n + 1)], [Grant(n, rb, 2)]) for n, (s, rb) in places.items())
    assert frame.sinr_db(given)[0, 1] == pytest.approx(10 * np.log10(sinr))
    frame.check(given, sinr=False)
    if sinr < 10**0.6:
        with pytest.raises(PlanError, match=r"flow 0: UE 1 hears UE 0 at an SINR of 4\.88 dB"):
            frame.check(given)
    else:
        frame.check(given)


@pytest.mark.parametrize("name", stored("*"))
def test_stored_plans_are_valid_and_have_their_stated_objective(name):
    frame, known = load(name)
    frame.check(known)
    assert frame.objective(known) == pytest.approx(known.objective, abs=1e-6)
