"""`pack` on hand-made frames, and on random ones against the rules by brute force."""

import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from pycontroller import Frame, Schedule, Transmission
from pycontroller.controllers import Pack
from pycontroller.problem import Flow, Radio, ScheduledFlow
from pycontroller.problem.mcs import block_bytes
from support.frames import GAIN_AT_0_DB_SNR, chain, gains, load, stored
from support.schedules import breaks_the_radios_rules

RADIO = Radio(widths=(1, 2, 3, 4, 5, 6, 8, 9, 10, 12))


def flow(flow_id, source, destinations, kbps=100):
    return Flow(flow_id, source, destinations, 3, kbps=kbps)


def running(base, *transmissions, **more):
    demand = base.id, base.source, base.destinations, base.rbs
    return ScheduledFlow(*demand, transmissions, kbps=base.kbps, **more)


def decide(gain_db, controller=None, radio=RADIO, **flows):
    frame = Frame(1, radio, gain_db, **flows)
    schedule = (controller or Pack())(frame)
    frame.check(schedule)
    return schedule


def links(schedule):
    return {(each.sender, child) for each in schedule.transmissions for child in each.children}


def after(frame, schedule, **changes):
    """The frame after a schedule has been carried out."""
    flows = {"scheduled": [], "on_cell": [], "waiting": []}
    for each in frame.flows:
        plain = flow(each.id, each.source, each.destinations, each.kbps)
        if own := [sent for sent in schedule.transmissions if sent.flow == each.id]:
            flows["scheduled"].append(running(plain, *own))
        elif frame.has_cell:
            flows["on_cell"].append(plain)
    return replace(frame, index=frame.index + 1, **flows | changes)


def test_the_cell_feeds_one_destination_of_a_far_cluster():
    gain_db = gains(5, {(1, 2): 20, (1, 3): 20})
    schedule = decide(gain_db, waiting=[flow(0, 0, [1, 2, 3, 4])], has_cell=True)
    assert links(schedule) in ({(1, 2), (1, 3)}, {(2, 1), (1, 3)}, {(3, 1), (1, 2)})
    whole_only = decide(
        gain_db, Pack(feed_clusters=False), waiting=[flow(0, 0, [1, 2, 3])], has_cell=True
    )
    assert whole_only == Schedule(to_cell=[0])


def test_the_cell_feeds_another_ue_only_if_that_saves_it_a_copy():
    gain_db = gains(4, {(1, 2): 20, (1, 3): 20})
    assert links(decide(gain_db, waiting=[flow(0, 0, [2, 3])], has_cell=True)) == {(1, 2), (1, 3)}
    assert decide(gain_db, waiting=[flow(0, 0, [2])], has_cell=True) == Schedule(to_cell=[0])


@pytest.mark.parametrize("kbps", [1, 25, 200])
def test_without_a_cell_a_long_chain_is_carried_at_a_frame_a_hop(kbps):
    sent = decide(chain(21), waiting=[flow(0, 0, [20], kbps)]).transmissions
    assert [(each.sender, each.children) for each in sent] == [(n, (n + 1,)) for n in range(20)]
    assert len({(each.sender + slot // 8) % 2 for each in sent for slot in each.slots}) == 1


def test_with_a_cell_a_tree_has_four_hops_at_most():
    def carried(hops, controller=None):
        return len(links(decide(chain(6), controller, waiting=[flow(0, 0, [hops])], has_cell=True)))

    assert (carried(4), carried(5), carried(5, Pack(max_hops=5))) == (4, 0, 5)


def test_a_flow_waits_only_where_there_is_no_cell():
    flows = [flow(0, 0, [2]), flow(1, 0, [1], kbps=50_000)]
    assert decide(gains(3, {(0, 1): 20}), waiting=flows, has_cell=True) == Schedule(to_cell=[0, 1])
    assert decide(gains(3, {(0, 1): 20}), waiting=flows) == Schedule()


def test_a_flow_on_the_cell_is_taken_up():
    frame = {"on_cell": [flow(0, 0, [1])], "has_cell": True}
    assert links(decide(chain(2), **frame)) == {(0, 1)}
    assert not links(decide(chain(2), Pack(repack=False), **frame))


def test_the_mcs_follows_the_link():
    def mcs(snr_db, controller=None):
        sent = decide(chain(2, snr_db), controller, waiting=[flow(0, 0, [1])], has_cell=True)
        return [each.mcs for each in sent.transmissions]

    # 110 kbps are 1,252 bytes a cycle. 16 blocks are the fewest: 8 × 177, 4 × 365 or 2 × 637.
    assert mcs(30) in ([27], [28])
    # With 1 dB to spare, 5 dB allow MCS 15 at most: it needs 6 - 1.13 - 0.89 = 3.98 dB.
    assert 0 < mcs(5)[0] <= 15
    assert (mcs(30, Pack(adapt_mcs=False)), mcs(5, Pack(adapt_mcs=False))) == ([20], [])


def test_bytes_count_and_not_flows():
    # All hear all. A half of 2 RBs carries 100 kbps, or four flows of 25 kbps.
    gain_db = gains(16, {(i, j): 30 for i in range(16) for j in range(i)})
    thin = [flow(n, 2 * n, [2 * n + 1], 25) for n in range(5)]
    wide = [flow(5, 10, [12, 13], 100), flow(6, 11, [14, 15], 100)]
    sent = decide(gain_db, radio=Radio(rbs=2), waiting=thin + wide).transmissions
    assert {each.flow for each in sent} == {5, 6}


@pytest.mark.parametrize("kbps", [100, 50_000])
def test_a_ue_that_sends_uplink_is_left_out(kbps):
    gain_db, uplink = gains(5, {(1, 2): 20, (1, 3): 20}), flow(1, 3, [4], kbps)
    frame = {"waiting": [flow(0, 0, [1, 2, 3])], "on_cell": [uplink], "has_cell": True}
    assert links(decide(gain_db, **frame)) in ({(1, 2)}, {(2, 1)})
    assert len(links(decide(gain_db, Pack(avoid_uplink=False), **frame))) == 2


def test_a_source_does_not_send_on_the_sidelink_and_the_uplink():
    frame = {"waiting": [flow(0, 0, [1, 2])], "has_cell": True}
    assert not links(decide(gains(3, {(0, 1): 20}), **frame))
    assert links(decide(gains(3, {(0, 1): 20}), Pack(avoid_uplink=False), **frame)) == {(0, 1)}


@pytest.mark.parametrize(("children", "left"), [([2, 3], {(1, 2)}), ([3], {(1, 3)})])
def test_a_child_that_starts_to_send_uplink_goes_unless_the_flow_would(children, left):
    gain_db = gains(5, {(1, child): 20 for child in children})
    old = running(flow(0, 0, [1, *children]), Transmission(0, 1, children, range(8), 0, 2, 28))
    assert links(decide(gain_db, scheduled=[old], on_cell=[flow(1, 3, [4])], has_cell=True)) == left


def test_a_flow_that_has_ended_is_left_alone():
    sent = Transmission(0, 1, (2,), tuple(range(8)), 7, 2, 28)
    gain_db, base = gains(4, {(1, 2): 20, (1, 3): 20}), flow(0, 0, [1, 2, 3])
    ended = decide(gain_db, scheduled=[running(base, sent, ended=True)], has_cell=True)
    assert ended.transmissions == (sent,)
    assert len(links(decide(gain_db, scheduled=[running(base, sent)], has_cell=True))) == 2


def test_an_admitted_flow_is_not_released_for_a_better_one():
    gain_db = gains(8, {(i, j): 30 for i in range(8) for j in range(i)})
    thin = running(flow(0, 0, [1], 25), Transmission(0, 0, [1], range(4), 0, 1, 28))
    wide = [flow(1, 2, [4, 5], 100), flow(2, 3, [6, 7], 100)]
    sent = decide(gain_db, radio=Radio(rbs=2), scheduled=[thin], waiting=wide).transmissions
    assert {each.flow for each in sent} in ({0, 1}, {0, 2})


@pytest.mark.parametrize(("snr_db", "tree"), [(7.5, {(0, 2)}), (6.5, {(0, 1), (1, 2)})])
def test_a_link_is_replaced_while_it_still_works(snr_db, tree):
    gain_db = gains(3, {(0, 1): 20, (1, 2): 20, (0, 2): snr_db})
    old = running(flow(0, 0, [2]), Transmission(0, 0, [2], range(8), 0, 3, 20))
    assert links(decide(gain_db, Pack(adapt_mcs=False), scheduled=[old])) == tree


def test_without_a_cell_a_tree_is_at_most_one_hop_taller_than_it_must_be():
    # Only the direct link is too weak for this SINR. The detour has `hops` hops.
    def carried(hops):
        snr_db = {(n, n + 1): 30 for n in range(hops)} | {(0, hops): 10.5}
        radio, waiting = replace(RADIO, sinr_db=12), [flow(0, 0, range(1, hops + 1), 25)]
        return len(
            links(decide(gains(hops + 1, snr_db), Pack(adapt_mcs=False), radio, waiting=waiting))
        )

    # The breadth-first trees have 1, 2 and 2 hops.
    assert [carried(hops) for hops in (2, 3, 4)] == [2, 3, 0]


def test_links_do_not_change_for_a_small_gain():
    # One transmission from UE 2 would do for these two, and UE 6 keeps the search going.
    gain_db = gains(7, {(1, 2): 20, (2, 5): 20, (2, 3): 20})
    first = Transmission(0, 1, [2], range(8), 0, 3, 21)
    second = Transmission(0, 2, [3, 5], range(8, 16), 0, 3, 21)
    old = running(flow(0, 0, [1, 2, 3, 5, 6]), first, second)
    assert links(decide(gain_db, scheduled=[old], has_cell=True)) == {(1, 2), (2, 3), (2, 5)}


@pytest.mark.parametrize("half", [0, 1])
def test_a_sender_that_needs_other_blocks_stays_in_its_half(half):
    old = running(flow(0, 0, [1]), Transmission(0, 0, [1], range(8 * half, 8 * half + 8), 0, 2, 28))
    (new,) = decide(chain(2, 8), scheduled=[old]).transmissions
    assert (new.slots[0] // 8, new.mcs < 28) == (half, True)


def random_gains(places):
    distance_m = np.maximum(abs(places[:, None] - places), 10)
    return GAIN_AT_0_DB_SNR + np.floor(2 * (10 - 40 * np.log10(distance_m / 427))) / 2


@pytest.mark.parametrize("seed", range(24))
def test_schedules_stay_valid_while_flows_come_and_ues_move(seed):
    rng, draws = random.Random(seed), np.random.default_rng(seed)
    flags = "adapt_mcs", "share_ues", "split_slots", "feed_clusters", "repack", "avoid_uplink"
    pack = Pack(effort=0.1, max_hops=3, **{flag: rng.random() < 0.75 for flag in flags})
    places = draws.uniform(0, 1100, 25) + 1j * draws.uniform(0, 1100, 25)
    frame = Frame(0, RADIO, random_gains(places), has_cell=seed % 3 > 0)
    schedule, seen = Schedule(), 0
    for n in range(12):
        source, *destinations = rng.sample(range(25), rng.randint(2, 6))
        places = places + draws.normal(0, 8, 25)
        new = flow(n, source, destinations, rng.choice([10, 25, 99, 200]))
        frame = after(frame, schedule, waiting=[new], gain_db=random_gains(places))
        schedule = pack(frame)
        sent = schedule.transmissions
        frame.check(schedule)
        assert not breaks_the_radios_rules(frame, sent)
        assert schedule == pickle.loads(pickle.dumps(pack))(Frame.from_json(frame.to_json()))
        assert pack.adapt_mcs or {each.mcs for each in sent} <= {20}
        assert pack.split_slots or {len(each.slots) for each in sent} <= {8}
        roles = {(ue, each.flow) for each in sent for ue in (each.sender, *each.children)}
        assert pack.share_ues or len(roles) == len(dict(roles))
        parents = {(each.flow, ue): each.sender for each in sent for ue in each.children}
        halves = {(each.flow, each.sender): each.slots[0] // 8 for each in sent}
        for key, parent in parents.items():
            assert halves.get(key) != halves[key[0], parent]
        for each in sent:
            packets = frame.flow(each.flow).kbps / 25
            room = len(each.slots) * (block_bytes(each.mcs, each.count) - 8) / 284.5
            assert room >= max(1.1 * packets, math.ceil(packets))
        for flow_id, ue in parents:
            for _ in range(3):
                ue = parents.get((flow_id, ue), ue)
            assert (flow_id, ue) not in parents
            assert pack.feed_clusters or ue == frame.flow(flow_id).source
        seen += len(sent)
    assert seen > 10


@pytest.mark.parametrize("name", stored("d20-*"))
def test_it_takes_over_from_a_plan(name):
    frame, _ = load(name)
    schedule = Pack(effort=0.2)(frame)
    frame.check(schedule)
    assert {each.id for each in frame.ongoing} <= {each.flow for each in schedule.transmissions}


def test_no_flow_or_no_link_is_no_trouble():
    assert decide(np.zeros((0, 0))) == Schedule()
    assert decide(np.full((2, 2), -math.inf), waiting=[flow(0, 0, [1], kbps=0)]) == Schedule()
