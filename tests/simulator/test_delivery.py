"""Packets on the sidelink, against hand calculations."""

import pandas as pd
import pytest

from pycontroller import Plan, Scenario, simulate
from pycontroller.controllers import Fast
from support.rows import assert_balanced, chain, fixed, flow, route, row


@pytest.mark.parametrize("hops", [1, 2, 5])
def test_one_packet_takes_13_ms_and_a_frame_for_each_further_hop(hops):
    # Admitted at 36 ms; the frame starts at 40, its PSSCH at 48, and one subframe is enough.
    # 50 kbps of 100-byte packets need 2 RBs, whose 105-byte blocks hold 97 bytes of RLC data. The
    # packet has 133 with its headers, so it ends in the second block, 4 ms later.
    edges = [(ue, ue + 1) for ue in range(hops)]
    grants = {ue: (2 * (ue // 2), 2) for ue in range(hops)}
    scenario = chain(hops, packet_bytes=100, flows=[flow(0, [hops], duration=0.001, kbps=50)])
    result = simulate(scenario, fixed(route(0, edges, grants)))
    (record,) = result.flow_records
    assert (record.demand_rbs, record.sent, record.delivered, record.height) == (2, 1, 1, hops)
    assert record.wait_ms == 36
    assert result.mean_delay_ms == pytest.approx(13 + 4 + 40 * (hops - 1))
    assert [hop.mean_delay_ms for hop in record.hops] == pytest.approx([17] + [40] * (hops - 1))
    assert [hop.mean_sinr_db for hop in record.hops] == pytest.approx([16.12] * hops, abs=0.01)
    # The last block ends at 56 ms on the first hop.
    assert record.states[-1] == ("finished", pytest.approx(0.056 + 0.04 * (hops - 1)))


def test_a_relay_can_be_a_destination():
    result = simulate(chain(3, flows=[flow(0, [1, 3])]), Fast())
    near, far = result.flow_records[0].per_destination
    assert near.delivered == far.delivered == 50
    assert result.mean_delay_ms == pytest.approx(far.mean_delay_ms)
    assert far.mean_delay_ms - near.mean_delay_ms > 60


def test_sidelink_rbs_and_signalling_are_what_was_sent():
    scenario = chain(1, packet_bytes=12, flows=[flow(0, [1], duration=0.001, kbps=1)])
    result = simulate(scenario, fixed(route(0, [(0, 1)], {0: (0, 1)})))
    # Two SCI copies; 45 bytes need two 43-byte blocks, each sent four times on one RB.
    assert result.sidelink_rbs == 2 + 2 * 4
    pools, reports, request, setups, grant = 2 * 13, 2 * 6, 19, 22 + 19, 10
    # Two confirmations, the end, the drain request and report, two releases; and the verdict.
    signals = 7 * 10 + 8
    assert result.signalling_bytes == pools + reports + request + setups + grant + signals
    assert (result.grants, result.late_grants, result.signalling_overhead_bytes) == (1, 0, 0)


def crossing_pair(second_start):
    """Each receiver is 300 m from its own sender, and 100 m from the other."""
    scenario = Scenario(
        ues=[(0, 0), (300, 0), (400, 0), (100, 0)],
        flows=[flow(0, [1]), flow(2, [3])],
        enforce_sinr=False,
    )
    routes = route(0, [(0, 1)], {0: (0, 3)}), route(1, [(2, 3)], {2: (second_start, 3)})
    return simulate(scenario, fixed(*routes))


def test_two_senders_on_the_same_rbs_lose_their_packets_to_interference():
    result = crossing_pair(0)
    assert result.copies_lost == {"interference": 100}
    assert result.flow_records[0].hops[0].lost == {"interference": 50}
    assert result.mean_delay_ms is None
    assert crossing_pair(3).delivery_ratio == 1


@pytest.mark.parametrize(("snr_db", "cause"), [(0, "weak_signal"), (-6, "sci_missed")])
def test_a_link_under_the_thresholds_of_the_radio_loses_its_packets(snr_db, cause):
    # At MCS 20 a block needs over 1 dB, and an SCI about -2 dB.
    spacing_m = 300 * 10 ** ((16.12 - snr_db) / 40)
    scenario = chain(1, ues=row(2, spacing_m), link_snr_db=-8, sinr_db=-8)
    assert simulate(scenario, Fast()).copies_lost == {cause: 50}


def test_overload_leaves_every_copy_delivered_lost_or_queued():
    scenario = chain(
        2,
        flows=[flow(0, [1, 2], kbps=200, duration=2)],
        rb_floor="none",
        rlc_buffer_bytes=20 * 283,
        drain_limit_ms=100,
    )
    result = simulate(scenario, fixed(route(0, [(0, 1), (1, 2)], {0: (0, 6), 1: (0, 1)})))
    assert_balanced(result)
    near, far = result.flow_records[0].per_destination
    assert near.delivered == 200
    # The relay moves 8 blocks of 43 bytes in every 80 ms, for about 2.1 s.
    assert far.delivered == pytest.approx(2.1 / 0.08 * 8 * 43 / 285, abs=2)
    assert far.queued in (18, 19, 20)
    assert list(far.lost) == ["buffer_full"]


def test_a_sender_without_rbs_delivers_nothing_and_the_run_still_ends():
    result = simulate(chain(1, rb_floor="none"), fixed(route(0, [(0, 1)], {})))
    assert (result.offload_ratio, result.delivery_ratio, result.copies_queued) == (1, 0, 50)


def test_a_packet_whose_halves_come_five_frames_apart_is_dropped_with_that_cause():
    def decide(frame):
        grants = {} if frame.index in (3, 5) else {0: (0, 1)}
        return Plan(flows=(route(0, [(0, 1)], grants),) if frame.waiting or frame.ongoing else ())

    result = simulate(chain(1, rb_floor="none", flows=[flow(0, [1], duration=0.2)]), decide)
    assert result.copies_lost == {"reassembly_timeout": 1}
    assert result.copies_delivered == 9


def test_a_marginal_link_delivers_whole_packets_once_across_wrapping_numbers(tmp_path):
    # 12 s outlast the 10.24 s of frame numbers. At about 1 dB, a third of the blocks fail.
    scenario = chain(
        2,
        ues=row(3, 715),
        flows=[flow(0, [1, 2], duration=12, kbps=50)],
        link_snr_db=0,
        sinr_db=0,
    )
    result = simulate(scenario, Fast(), traces=["packets"], trace_dir=tmp_path)
    assert_balanced(result)
    assert 0.02 < result.delivery_ratio < 0.9
    packets = pd.read_csv(tmp_path / "packets.csv")
    assert len(packets) == 600
    assert not packets.duplicated(["sequence", "destination"]).any()
    delivered = packets[packets.fate == "delivered"]
    assert delivered.sent_s.max() > 10.24
    assert all(
        rows.sequence.is_monotonic_increasing for _, rows in delivered.groupby("destination")
    )


@pytest.mark.parametrize("density", [10, 20, 40])
def test_admitted_flows_deliver_in_the_papers_cell(density):
    result = simulate(Scenario(density=density, duration=3, seed=2), Fast())
    assert result.offloaded_flows > 0
    assert result.delivery_ratio >= 0.99
    assert_balanced(result)


@pytest.mark.parametrize("settings", [{"period_ms": 80}, {"trp_index": 56}, {"mcs": 12}])
def test_the_demand_suffices_under_other_settings(settings):
    result = simulate(chain(2, flows=[flow(0, [2], duration=3)], **settings), Fast())
    assert result.delivery_ratio == 1
    # Each hop takes at most two frames, unless a queue grows.
    assert result.copy_delay_p95_ms < 2 * 2 * result.scenario.period_ms


def test_senders_that_outnumber_the_pscch_resources_share_them_with_distant_ones():
    # Ten clusters, 5 km apart, of seven pairs each: 70 senders for 56 resources. A pair's receiver
    # is about as near to its cluster's other senders as to its own, so sharing there loses SCIs.
    pairs = [(5000 * (n % 10), n // 10) for n in range(70)]
    ues = [(x + dx, 10 * place) for x, place in pairs for dx in (0, 300)]
    flows = [flow(2 * n, [2 * n + 1], duration=0.2, kbps=25) for n in range(70)]
    routes = [route(n, [(2 * n, 2 * n + 1)], {2 * n: (n // 10, 1)}) for n in range(70)]
    result = simulate(Scenario(ues=ues, flows=flows), fixed(*routes))
    assert (result.max_concurrent, result.delivery_ratio) == (70, 1)


def test_goodput_covers_the_duration_and_not_what_comes_after():
    result = simulate(chain(1, flows=[flow(0, [1], duration=12)], duration=4), Fast())
    assert result.copies_delivered == 600
    assert result.goodput_kbps == pytest.approx(100, rel=0.03)
