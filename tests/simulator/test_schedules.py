"""Schedules on the air, against hand calculations.

A flow that starts at 0 is admitted at 36 ms. Frame n starts at 40 n ms; the odd ones have the slots
8 to 15. Slot s first sends in the subframe that ends 9 + s mod 8 ms into its frame. At 25 kbps a
packet comes every 80 ms, and fits in one block of 6 RBs, so every packet has the same delay.
"""

from itertools import pairwise

import pandas as pd
import pytest

from pycontroller import Plan, Scenario, Schedule, Transmission, simulate
from pycontroller.controllers import Bfs
from support.rows import assert_balanced, chain, flow, repeatable, row, scheduled
from support.schedules import RandomScheduler

PLANES = ["ideal", "lte"]
DIAMOND = [(0, 0), (300, 100), (300, -100), (600, 0)]


def thin(source, destinations, **more):
    return flow(source, destinations, kbps=25, **more)


def delays(record):
    return [pytest.approx(each.mean_delay_ms) for each in record.per_destination]


def copies(scenario, controller, folder):
    result = simulate(scenario, controller, traces="packets", trace_dir=folder)
    assert_balanced(result)
    packets = pd.read_csv(folder / "packets.csv")
    assert not packets.duplicated(["flow", "sequence", "destination"]).any()
    return result, packets


def test_one_relay_carries_two_flows_in_opposite_directions():
    sent = [
        Transmission(0, 0, [1], [8], 0, 6),
        Transmission(1, 2, [1], [8], 6, 6),
        Transmission(0, 1, [2], [0], 0, 6),
        Transmission(1, 1, [0], [1], 0, 6),
    ]
    result = simulate(chain(2, flows=[thin(0, [2]), thin(2, [0])]), scheduled(sent))
    assert (result.copies_delivered, result.delivery_ratio, result.max_concurrent) == (26, 1, 2)
    assert [delays(record) for record in result.flow_records] == [[89 - 36], [90 - 36]]
    assert (result.sidelink_share, result.kept_ratio, result.mean_height) == (1, 1, 2)


@pytest.mark.parametrize(("slot", "arrival_ms"), [(13, 54), (12, 53 + 80)])
def test_a_relay_needs_4_ms(slot, arrival_ms):
    # It decodes at 49 ms. Slot 12 starts at 52 ms, and slot 13 at 53 ms.
    sent = [Transmission(0, 0, [1], [8], 0, 6), Transmission(0, 1, [2], [slot], 0, 6)]
    result = simulate(chain(2, flows=[thin(0, [2])]), scheduled(sent))
    assert delays(result.flow_records[0]) == [arrival_ms - 36]


def switching(frame):
    relay = 1 + frame.index // 25 % 2
    return [
        Transmission(0, 0, [relay], range(8, 16), 0, 3),
        Transmission(0, relay, [3], range(8), 0, 3),
    ]


@pytest.mark.parametrize("plane", PLANES)
def test_a_flow_that_switches_relays_every_second_loses_nothing(plane, tmp_path):
    scenario = Scenario(ues=DIAMOND, flows=[flow(0, [3], duration=5.5)], control_plane=plane)
    result, packets = copies(scenario, scheduled(switching), tmp_path)
    (record,) = result.flow_records
    assert (record.delivered, record.kept, len(record.trees)) == (275, True, 6)
    assert {(hop.parent, hop.child) for hop in record.hops} == {(0, 1), (1, 3), (0, 2), (2, 3)}
    # No packet waits in a dropped relay for that relay's next turn.
    assert packets.delay_ms.max() < 400


def test_what_a_dropped_relay_held_comes_one_cycle_late(tmp_path):
    # The packet of 116 ms reaches UE 1 at 129 ms, and frame 4 drops UE 1. The source sends it again
    # in frame 5 at 208 ms, ahead of the packet of 196 ms, whose block starts at 224 ms. The relay's
    # two blocks of frame 6 start at 248 and 264 ms.
    def sent(frame):
        relay = 1 if frame.index < 4 else 2
        return [
            Transmission(0, 0, [relay], [8, 9], 0, 6),
            Transmission(0, relay, [3], [0, 1], 0, 6),
        ]

    scenario = Scenario(ues=DIAMOND, flows=[thin(0, [3], duration=0.3)])
    _, packets = copies(scenario, scheduled(sent), tmp_path)
    assert list(packets.delay_ms) == pytest.approx([89 - 36, 249 - 116, 265 - 196, 329 - 276])


@pytest.mark.parametrize("cell", ["ideal", "lte"])
def test_a_ue_that_the_cell_feeds_serves_its_neighbours(cell, tmp_path):
    # No link reaches the source, so the flow starts on the cell at once. From the second packet on,
    # UE 0 gets it within 44 ms, and passes it on in slot 8, which ends 49 ms after it was sent.
    scenario = Scenario(
        ues=[(0, 0), (300, 0), (-300, 0), (0, 900)],
        flows=[thin(3, [0, 1, 2])],
        mode="hybrid",
        cell=cell,
    )
    result, packets = copies(scenario, scheduled([Transmission(0, 0, [1, 2], [8], 0, 6)]), tmp_path)
    passed_on = packets[(packets.sequence > 0) & (packets.destination > 0)]
    assert (set(passed_on.path), list(passed_on.delay_ms)) == (
        {"sidelink"},
        pytest.approx([49] * 24),
    )
    assert (result.delivery_ratio, result.sidelink_share, result.kept_ratio) == (1, 24 / 39, 1)
    assert (result.uplink_bytes, result.downlink_bytes) == (13 * 282, (13 + 2) * 282)
    (record,) = result.flow_records
    assert (record.reason, record.height, record.states[-1][0]) == ("non_routable", 1, "finished")
    assert record.states[-1][1] < 1.1
    if cell == "ideal":
        assert list(packets[packets.path == "cell"].delay_ms) == pytest.approx([20] * 15)


def test_a_fed_relay_that_is_no_destination_keeps_no_copy_and_the_source_may_send_both_ways():
    sent = [Transmission(0, 0, [1], [8], 0, 6), Transmission(0, 3, [4], [0], 0, 6)]
    scenario = chain(4, flows=[thin(0, [1, 2, 4])], mode="hybrid", cell="ideal")
    result = simulate(scenario, scheduled(sent))
    assert delays(result.flow_records[0]) == [49 - 36, 20, 89 - 36]
    assert (result.sidelink_share, result.downlink_bytes) == (2 / 3, 13 * 2 * 282)


def test_a_ue_with_three_parents_and_seven_grants_misses_no_period(tmp_path):
    # UE 0 relays the flows of UEs 1 to 3, which all send in slot 8, and has four flows of its own.
    ues = [(0, 0), *((100, 10 * n) for n in range(10))]
    # A 100-byte packet comes every 80 ms, and fits in one block of 3 RBs.
    flows = [flow(1 + n if n < 3 else 0, [4 + n], kbps=10) for n in range(7)]
    sent = [Transmission(n, 1 + n, [0], [8], 3 * n, 3) for n in range(3)]
    sent += [Transmission(n, 0, [4 + n], [13 + n if n < 3 else 6 + n], 0, 3) for n in range(7)]
    scenario = Scenario(ues=ues, flows=flows, packet_bytes=100)
    result = simulate(scenario, scheduled(sent), traces="blocks", trace_dir=tmp_path)
    assert result.delivery_ratio == 1
    assert [delays(r)[0] for r in result.flow_records] == [18, 19, 20, 14, 15, 16, 17]
    heard = pd.read_csv(tmp_path / "blocks.csv").query(
        "channel == 'pscch' & outcome == 'delivered'"
    )
    assert list(heard.groupby(["sender", "receiver"]).frame.nunique()) == [13] * 10


def test_a_sender_can_serve_near_and_far_children_at_their_own_mcs():
    # 600 m are no link under the paper's rules, but 4 dB are plenty for MCS 5.
    sent = [Transmission(0, 0, [1], [8], 0, 6), Transmission(0, 0, [2], range(8), 0, 5, 5)]
    result = simulate(
        chain(2, ues=[(0, 0), (50, 0), (600, 0)], flows=[thin(0, [1, 2])]), scheduled(sent)
    )
    near, far = result.flow_records[0].per_destination
    assert (near.delivered, near.mean_delay_ms, far.delivered) == (13, pytest.approx(13), 13)
    assert result.flow_records[0].reason is None


@pytest.mark.parametrize("period_ms", [40, 80])
def test_a_flow_too_fast_for_a_plan_fits_in_all_16_slots(period_ms):
    scenario = chain(1, flows=[flow(0, [1], kbps=800)], period_ms=period_ms)
    assert simulate(scenario, Bfs()).flow_records[0].reason == "rate_too_high"
    result = simulate(scenario, scheduled([Transmission(0, 0, [1], range(16), 0, 12)]))
    assert (result.copies_delivered, result.copy_delay_p95_ms < 30) == (400, True)


def test_slots_rbs_and_mcs_can_change_in_every_cycle():
    def sent(frame):
        n = frame.index // 2
        mcs, slots = [(20, [8, 9]), (28, [15]), (10, range(8, 16))][n % 3]
        return (
            [Transmission(0, 0, [1], slots, n % 5, frame.rbs_for(0, slots, mcs), mcs)]
            if frame.flows
            else []
        )

    result = simulate(chain(1, ues=row(2, 100), flows=[flow(0, [1], kbps=50)]), scheduled(sent))
    assert (result.delivery_ratio, len(result.flow_records[0].trees)) == (1, 1)


@pytest.mark.parametrize(("cell", "plane"), [("ideal", "ideal"), ("lte", "ideal"), ("lte", "lte")])
def test_a_flow_moves_between_the_cell_and_the_sidelink_either_way(cell, plane, tmp_path):
    sent = [Transmission(0, 0, [1], range(8, 16), 0, 3), Transmission(0, 1, [2], range(8), 0, 3)]
    scenario = chain(
        2, flows=[flow(0, [1, 2], duration=2)], mode="hybrid", cell=cell, control_plane=plane
    )
    controller = scheduled(lambda frame: sent if frame.index // 12 % 2 else [])
    result, packets = copies(scenario, controller, tmp_path)
    (record,) = result.flow_records
    assert (record.delivered, record.reason, record.kept) == (200, "released", False)
    paths = packets[packets.destination == 2].sort_values("sequence").path
    assert list(paths[paths != paths.shift()]) == ["cell", "sidelink"] * 2 + ["cell"]
    assert [state for state, _ in record.states].count("scheduled") == 2


def test_to_cell_ends_a_wait_and_the_flow_stays_in_the_frame():
    seen = []

    def decide(frame):
        seen.append(([f.id for f in frame.waiting], [(f.id, f.kbps) for f in frame.on_cell]))
        return Schedule(to_cell=[f.id for f in frame.waiting])

    scenario = chain(
        1, flows=[thin(0, [1], duration=0.1)], mode="hybrid", cell="ideal", cell_delay_ms=7
    )
    (record,) = simulate(scenario, decide).flow_records
    assert (record.reason, record.wait_ms, record.mean_delay_ms) == (
        "to_cell",
        36,
        pytest.approx(7),
    )
    assert seen[:2] == [([0], []), ([], [(0, 25)])]
    assert seen[-1] == ([], [])


def test_the_ideal_cell_has_no_limit_to_its_ues_or_its_load():
    scenario = Scenario(ues=row(400, 20), flows=[flow(0, range(1, 400), duration=0.01, kbps=2000)])
    result = simulate(scenario.replace(mode="lte", cell="ideal"))
    assert (result.copies_delivered, result.mean_delay_ms) == (3990, pytest.approx(20))
    assert (result.downlink_bytes, result.downlink_rbs) == (3990 * 282, 0)


def test_a_plan_and_the_schedule_that_it_lowers_to_give_one_result():
    scenario, bfs = Scenario(density=20, duration=3, seed=2), Bfs()
    planned, lowered = simulate(scenario, bfs), simulate(scenario, lambda f: f.lower(bfs(f)))
    assert planned.offloaded_flows > 1
    assert [r.hops for r in planned.flow_records] == [r.hops for r in lowered.flow_records]


def test_the_frame_holds_the_schedule_in_force_and_a_plan_gives_it_up():
    sent = (Transmission(0, 0, (1,), (2, 10), 0, 6, 20),)

    def decide(frame):
        if frame.index == 2:
            assert (frame.schedule, frame.ongoing) == (Schedule(sent), ())
        return Schedule(sent) if frame.index < 3 else Plan()

    assert simulate(chain(1, flows=[thin(0, [1])]), decide).flow_records[0].reason == "released"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mode", ["d2d", "hybrid"])
def test_random_schedules_deliver_across_their_changes(mode, seed, tmp_path):
    scenario = Scenario(
        density=15, cell_radius_m=550, flow_rate=5, duration=3, mean_flow_duration_s=1.5,
        destination_probability=0.12, rates_kbps=[25, 50, 75], mode=mode, cell="ideal", seed=seed,
    )  # fmt: skip
    result, _ = copies(scenario, RandomScheduler(seed), tmp_path)
    assert any(len(record.trees) > 1 for record in result.flow_records)
    assert set(result.copies_lost) <= {"rerouted"}
    assert result.delivery_ratio >= 0.99
    if seed == 0:
        assert repeatable(simulate(scenario, RandomScheduler(seed))) == repeatable(result)


@pytest.mark.parametrize("lead_ms", [40, 120])
def test_a_flow_that_leaves_for_one_frame_has_its_trees_in_order(lead_ms):
    sent = [Transmission(0, 0, [1], range(8, 16), 0, 3)]
    scenario = chain(1, mode="hybrid", cell="ideal", decision_lead_ms=lead_ms)
    controller = scheduled(lambda frame: [] if frame.index == 10 else sent)
    (record,) = simulate(scenario, controller).flow_records
    assert record.trees[1:] == ((0.4, ()), (0.44, ((0, 1),)))
    assert record.delivered == 50


def test_a_transmission_that_always_dodges_its_half_is_not_kept():
    controller = scheduled(lambda f: [Transmission(0, 0, [1], [0 if f.index % 2 else 8], 0, 6)])
    result = simulate(chain(1, flows=[thin(0, [1])]), controller)
    assert (result.copies_queued, result.kept_ratio, result.sidelink_share) == (13, 0, 0)


@pytest.mark.parametrize("first", [6, 7])
def test_a_relay_that_has_just_joined_gets_what_its_new_child_lacks(first):
    def sent(frame):
        path = (
            [0, 1, 3]
            if frame.index < first
            else [0, 2, 1, 3]
            if frame.index == first
            else [0, 2, 3]
        )
        return [
            Transmission(0, ue, [child], range(8) if n % 2 else range(8, 16), n // 2 * 6, 6)
            for n, (ue, child) in enumerate(pairwise(path))
        ]

    ues = [(0, 0), (100, 50), (100, -50), (200, 0)]
    result = simulate(Scenario(ues=ues, flows=[flow(0, [3], duration=0.6)]), scheduled(sent))
    assert result.copies_delivered == 30


def path(*ues):
    return [
        Transmission(0, parent, [child], range(8 * (n % 2), 8 * (n % 2) + 8), 4 * n, 4)
        for n, (parent, child) in enumerate(pairwise(ues))
    ]


@pytest.mark.parametrize("joins", [50, 3400])
def test_a_relay_moves_without_loss_when_the_numbers_are_past_half_their_range(joins):
    def transmissions(frame):
        relays = (1, 2) if frame.index < joins else (1, 3) if frame.index <= 3400 else (4, 3)
        return path(0, *relays, 5)

    # 10 packets a frame make 34,000.
    flows = [flow(0, [5], duration=137, kbps=24)]
    scenario = Scenario(ues=row(6, 20), flows=flows, packet_bytes=12)
    assert simulate(scenario, scheduled(transmissions)).delivery_ratio == 1


@pytest.mark.parametrize("before", ["sidelink", "cell"])
def test_a_relay_that_moves_before_its_first_packet_asks_for_no_old_ones(before):
    def transmissions(frame):
        if frame.index < 50:
            return path(0, 1, 2, 5) if before == "sidelink" else []
        return path(0, 1, 3, 5) if frame.index == 50 else path(0, 4, 3, 5)

    # A second's packets that are sent again would delay all later ones by nearly that second.
    settings = {"mode": "hybrid", "cell": "ideal", "deadline_ms": 500}
    scenario = Scenario(ues=row(6, 20), flows=[flow(0, [5], duration=4)], **settings)
    assert simulate(scenario, scheduled(transmissions)).on_time_ratio == 1


def test_the_cell_sends_again_only_to_those_that_lack_packets():
    def copies_down(others):
        def transmissions(frame):
            return [Transmission(0, 1, [2], range(8), 0, 3)] if frame.index < 12 else []

        flows = [flow(0, [1, 2, *others])]
        scenario = Scenario(ues=row(4, 20), flows=flows, mode="hybrid", cell="ideal")
        result = simulate(scenario, scheduled(transmissions))
        assert result.delivery_ratio == 1
        return result.downlink_bytes / 282

    assert copies_down([3]) - copies_down([]) == 50


def test_a_tree_outlasts_its_drain_limit_while_a_slow_cell_feeds_it():
    settings = {"mode": "hybrid", "cell": "ideal", "cell_delay_ms": 500, "drain_limit_ms": 200}
    scenario = Scenario(ues=row(3, 20), flows=[flow(0, [1, 2])], **settings)
    result = simulate(scenario, scheduled([Transmission(0, 1, [2], range(8), 0, 3)]))
    assert result.copies_delivered == 100


def test_the_order_of_the_transmissions_is_no_change():
    sent = [Transmission(0, 0, [1], [8], 0, 6), Transmission(0, 0, [2], [0], 0, 6)]
    scenario = chain(2, ues=row(3, 100), flows=[thin(0, [1, 2])])
    result = simulate(scenario, scheduled(lambda frame: sent[:: 1 if frame.index % 2 else -1]))
    assert (result.delivery_ratio, len(result.flow_records[0].trees)) == (1, 1)


def test_a_refused_flow_can_be_taken_up_until_its_wait_is_over():
    sent = [Transmission(0, 0, [1], range(16), 0, 12)]
    scenario = chain(1, flows=[flow(0, [1], kbps=800)])
    for first, copies in ((5, 400), (6, 0)):  # decided at 196 ms and at 236 ms
        result = simulate(scenario, scheduled(lambda f, n=first: sent if f.index >= n else []))
        assert result.copies_delivered == copies


def test_a_sender_that_the_cell_first_feeds_after_the_last_packet_drains_soon():
    # The only packet leaves at 36 ms, and is still at the source when frame 2 changes the tree.
    def sent(frame):
        own = Transmission(0, 0, [1], [0], 0, 6)
        return [own] if frame.index < 2 else [own, Transmission(0, 2, [3], [8], 6, 6)]

    scenario = chain(3, flows=[thin(0, [1, 3], duration=0.01)], mode="hybrid", cell="ideal")
    (record,) = simulate(scenario, scheduled(sent)).flow_records
    assert (record.delivered, record.states[-1]) == (2, ("finished", pytest.approx(0.153)))
