import gc
import pickle
import weakref
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from pycontroller.problem import Flow, Frame, Grant, InputError, OngoingFlow, Plan, Radio, Weights
from support.frames import chain, gains, load, stored

RUNNING = OngoingFlow(1, 2, [3], 1, 0, [(2, 3)], [Grant(2, 0, 1)])


def test_a_link_needs_the_threshold_in_both_directions():
    gain_db = gains(4, {(0, 1): 10.01, (1, 2): 9.99, (2, 3): 20})
    gain_db[3, 2] -= 11
    graph = Frame(0, Radio(), gain_db).graph
    assert list(graph.nodes) == [0, 1, 2, 3]
    assert list(graph.edges(data="gain_db")) == [(0, 1, pytest.approx(-107.44))]


def test_prefilter_says_why_a_flow_is_no_candidate():
    waiting = [Flow(2, 0, [1], 1), Flow(3, 2, [1], 1), Flow(4, 1, [0, 3], 1), Flow(5, 1, [4], 1)]
    frame = Frame(0, Radio(), chain(6), [RUNNING], waiting)
    reasons = [frame.why_not_candidate(flow) for flow in waiting]
    assert reasons == [None, "source_busy", "destination_busy", "no_idle_route"]
    assert frame.candidates == (waiting[0],)
    assert frame.idle_ues == (0, 1, 4, 5)


@pytest.mark.parametrize(("beta", "hops"), [(1.5, 5), (1, 4), (0.5, 2), (2, 7)])
def test_max_hops_follows_the_tallest_search_tree(beta, hops):
    waiting = [Flow(0, 0, [3], 1), Flow(1, 0, [1], 1)]
    assert Frame(0, Radio(), chain(4), waiting=waiting, beta=beta).max_hops == hops


def test_an_ongoing_tree_raises_the_hop_limit():
    tall = OngoingFlow(0, 0, [4], 1, 0, [(n, n + 1) for n in range(4)], [])
    assert Frame(0, Radio(), chain(7), [tall], [Flow(1, 5, [6], 1)]).max_hops == 5


def test_a_frame_is_immutable_and_survives_pickling():
    given = chain(6)
    frame = Frame(0, Radio(), given, [RUNNING], [Flow(2, 0, [1], 1)])
    given[:] = 0
    assert np.array_equal(frame.gain_db, chain(6))
    with pytest.raises(ValueError, match="read-only"):
        frame.gain_db[0, 1] = 0
    with pytest.raises(FrozenInstanceError):
        frame.index = 1
    assert pickle.loads(pickle.dumps(frame)).to_json() == frame.to_json()


def test_a_view_from_before_cannot_change_a_frames_gains():
    given = chain(3)
    view = given[:]
    given.flags.writeable = False
    frame = Frame(0, Radio(), given)
    view[0, 1] = -np.inf
    assert np.array_equal(frame.gain_db, chain(3))
    for array in (frame.gain_db, frame.channel.power):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 1] = 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        frame.gain_db.flags.writeable = True


def test_a_frames_gains_are_shared_and_their_cache_dies_with_them():
    frame = Frame(0, Radio(), chain(3))
    later = replace(frame, index=1)
    assert later.gain_db is frame.gain_db
    assert later.channel is frame.channel
    assert not replace(frame, radio=Radio(link_snr_db=30)).graph.edges
    cache = weakref.ref(Frame(2, Radio(), frame.gain_db).channel)
    assert cache() is not None
    del frame, later
    gc.collect()
    assert cache() is None


@pytest.mark.parametrize("name", stored("d1*"))
def test_json_round_trip(name):
    frame, plan = load(name)
    frame = replace(frame, rb_floor="none", weights=Weights(2, 3, 4))
    again = Frame.from_json(frame.to_json() | {"unknown": 1})
    assert np.array_equal(again.gain_db, frame.gain_db)
    for field in ("index", "radio", "ongoing", "waiting", "beta", "rb_floor", "weights"):
        assert getattr(again, field) == getattr(frame, field)
    assert Plan.from_json(plan.to_json()) == plan


def flow(**changes):
    return {"id": 7, "source": 0, "destinations": [1], "rbs": 1} | changes


def running(**changes):
    return flow(source_set=0, edges=[[0, 1]], grants=[]) | changes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 3}, "format 3.*upgrade"),
        ({"radio": {}}, 'radio lacks the key "rbs"'),
        ({"gain_db": [[None, 1], [1]]}, "row 1 has 1 entries"),
        ({"gain_db": [[None, "-90"], [1, None]]}, r"gain_db\[0\]\[1\] is '-90'"),
        ({"gain_db": [[None, 1], [float("nan"), None]]}, r"gain_db\[1\]\[0\] is nan"),
        ({"beta": -1}, "beta must be a number"),
        ({"rb_floor": "all"}, "demand or none"),
        ({"weights": {"senders": -1}}, "weights.senders"),
        ({"waiting": None}, "waiting must be a list"),
        ({"waiting": [flow(destinations=[3])]}, "flow 7: there is no UE 3"),
        ({"waiting": [flow(destinations=[0])]}, "its source cannot be one"),
        ({"waiting": [flow(destinations=[])]}, "needs destinations"),
        ({"waiting": [flow(rbs=1.5)]}, "rbs must be a whole number"),
        ({"waiting": [flow(), flow()]}, "two flows have the id 7"),
        ({"ongoing": [flow()]}, 'lacks the key "source_set"'),
        ({"ongoing": [running(edges=[])]}, "misses the destination UE 1"),
        ({"ongoing": [running(), running(id=8)]}, "in two trees"),
    ],
)
def test_bad_json_names_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Frame.from_json(Frame(0, Radio(), chain(3)).to_json() | changes)


def mangled(data):
    """Copies of a JSON value, each with one part replaced by junk."""
    yield from (None, True, "x", -1, 0.5, 10**400, [], [[]], {})
    if isinstance(data, dict):
        for key in data:
            yield from (data | {key: junk} for junk in mangled(data[key]))
    elif isinstance(data, list) and data:
        yield from ([junk, *data[1:]] for junk in mangled(data[0]))


def test_junk_anywhere_in_the_json_raises_only_input_errors():
    frame = Frame(0, Radio(widths=[1]), chain(4), [RUNNING], [Flow(2, 0, [1], 1)])
    for kind, data in ((Frame, frame.to_json()), (Plan, frame.keep_ongoing().to_json())):
        cases, refused = list(mangled(data)), 0
        for case in cases:
            try:
                kind.from_json(case)
            except InputError:
                refused += 1
        assert refused > 0.7 * len(cases)
