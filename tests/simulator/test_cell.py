"""The sidelink inside a stock LTE cell, and the cell without it."""

import functools
import math

import pandas as pd
import pytest

from pycontroller import InputError, Scenario, simulate
from pycontroller.controllers import Bfs, Fast
from support.rows import assert_balanced, chain, flow, row


@functools.cache
def small_cell(mode):
    scenario = Scenario(density=8, flow_rate=6, duration=2, seed=3, mean_flow_duration_s=0.3)
    return simulate(scenario.replace(mode=mode), Bfs() if mode == "d2d" else Fast())


def test_every_mode_and_controller_meets_the_same_ues_and_flows():
    def workload(result):
        return result.positions, [
            (r.start_s, r.duration_s, r.source, r.destinations, r.kbps) for r in result.flow_records
        ]

    assert small_cell("lte").flows > 5
    assert workload(small_cell("lte")) == workload(small_cell("d2d"))
    assert workload(small_cell("lte")) == workload(small_cell("hybrid"))


def test_hybrid_carries_each_flow_exactly_once():
    result = small_cell("hybrid")
    assert 0 < result.offloaded_flows < result.flows == result.carried_flows
    for record in result.flow_records:
        packets = math.ceil(record.duration_s * record.kbps / 2)
        expected = (packets, 0) if record.offloaded else (0, packets)
        assert (record.sent_sidelink, record.sent_cell) == expected
    assert result.copies_expected == small_cell("lte").copies_expected
    assert_balanced(result)


def test_d2d_only_counts_the_flows_that_it_does_not_offload():
    result = small_cell("d2d")
    assert all((record.sent > 0) == record.offloaded for record in result.flow_records)
    assert result.uplink_rbs == result.downlink_rbs == 0


def test_an_offloaded_flow_costs_the_cell_nothing():
    scenario = chain(2, scheduler="pf")
    lte, hybrid = (simulate(scenario.replace(mode=mode), Fast()) for mode in ("lte", "hybrid"))
    assert lte.delivery_ratio == hybrid.delivery_ratio == 1
    assert (hybrid.uplink_rbs, hybrid.downlink_rbs, lte.sidelink_rbs) == (0, 0, 0)
    # Alone in the cell, PF gives each of the 50 packets all 12 groups of 2 RBs for one subframe.
    assert lte.downlink_rbs == 50 * 24
    # With 28 bytes of UDP and IP, and 2 each of PDCP and RLC.
    assert lte.uplink_bytes == lte.downlink_bytes == 50 * 282
    assert lte.uplink_rbs % 25 == 0 < lte.uplink_rbs
    assert hybrid.mean_delay_ms == pytest.approx(simulate(chain(2), Fast()).mean_delay_ms)


def test_the_unloaded_cell_delivers_everything_anywhere():
    ues = [(0, 0), (0, 0), (40, 0), (500, 0), (1000, 0), (0, -1000)]
    flows = [
        flow(ue, set(range(6)) - {ue}, start=0.2 * ue, duration=0.2, kbps=200) for ue in range(6)
    ]
    result = simulate(Scenario(ues=ues, flows=flows, mode="lte"))
    assert result.copies_delivered == 6 * 20 * 5 == result.copies_expected


def test_more_ues_than_the_default_srs_period_all_attach():
    ues = [(20 * n, 100) for n in range(41)]
    scenario = Scenario(ues=ues, flows=[flow(40, range(40), duration=0.01)], mode="lte")
    assert simulate(scenario).copies_delivered == 40


def test_ues_that_no_cell_can_serve_are_refused():
    with pytest.raises(InputError, match="320"):
        simulate(Scenario(ues=row(321, 1), mode="lte"))
    for settings in ({"ues": row(2, 2500)}, {"ue_tx_dbm": -20}, {"enb_tx_dbm": -10}):
        with pytest.raises(InputError, match=r"UE 1, .* outside the cell's coverage"):
            simulate(chain(1, mode="lte", **settings))


def test_the_edge_of_coverage_is_served():
    # 23 dBm over 4.5 MHz, 15 dBi and a noise figure of 5 dB leave -2 dB at 2,410 m.
    flows = [flow(1, [0], duration=0.2), flow(0, [1], duration=0.2)]
    assert simulate(Scenario(ues=row(2, 2350), flows=flows, mode="lte")).delivery_ratio == 1


def test_losses_in_the_cell_are_told_apart_by_direction(tmp_path):
    trace = tmp_path / "jump.ns_movements"
    trace.write_text('$ns_ at 0.1 "$node_(1) set X_ 20000"\n')
    flows = [flow(1, [0], start=0.2, duration=0.1), flow(0, [1], start=0.2, duration=0.2)]
    result = simulate(Scenario(ues=row(2), flows=flows, mobility_trace=trace, mode="lte"))
    assert result.copies_lost == {"cell_uplink": 5, "cell_downlink": 10}


def test_the_cell_has_the_buffers_of_the_sidelink():
    # 125 packets, 35 kB, in 10 ms: more than the stock 10 KiB, and less than the default.
    burst = chain(1, flows=[flow(0, [1], duration=0.01, kbps=25000)], mode="lte")
    assert simulate(burst).copies_delivered == 125
    assert simulate(burst.replace(rlc_buffer_bytes=10240)).copies_lost["cell_uplink"] > 60


def test_an_overlapping_uplink_lowers_the_sidelinks_sinr(tmp_path):
    # UE 2 is 500 m from the receiver, too far for a link, so its flow takes the uplink.
    scenario = Scenario(
        ues=[(0, 0), (300, 0), (800, 0)],
        flows=[flow(0, [1], duration=0.5), flow(2, [0], duration=0.5, kbps=190)],
        mode="hybrid",
    )
    worst_db = {}
    for overlap in (False, True):
        folder = tmp_path / str(overlap)
        simulate(scenario.replace(overlap=overlap), Fast(), traces=["blocks"], trace_dir=folder)
        worst_db[overlap] = pd.read_csv(folder / "blocks.csv").sinr_db.min()
    assert worst_db[False] == pytest.approx(16.12, abs=0.01)
    assert worst_db[True] < 10


def test_a_busy_uplink_takes_subframes_from_the_sidelink():
    flows = [flow(0, [1]), flow(0, [2], kbps=2000)]
    result = simulate(Scenario(ues=[*row(2), (0, 900)], flows=flows, mode="hybrid"), Fast())
    assert list(result.flow_records[0].lost) == ["uplink_busy"]
    assert_balanced(result)


def test_a_released_flow_goes_on_through_the_cell(tmp_path):
    trace = tmp_path / "walk.ns_movements"
    trace.write_text('$ns_ at 0 "$node_(1) setdest 900 0 100"\n')
    scenario = chain(1, ues=row(2, 400), mobility_trace=trace, mode="hybrid")
    (record,) = simulate(scenario, Fast()).flow_records
    assert (record.reason, record.sent) == ("released", 50)
    assert record.sent_sidelink > 0
    assert record.delivered >= record.sent_cell > 0
    assert set(record.lost) <= {"released"}


def test_signalling_over_lte_costs_time_and_radio_resources():
    ideal, real = (simulate(chain(2, control_plane=plane), Fast()) for plane in ("ideal", "lte"))
    assert (real.delivery_ratio, real.late_grants) == (1, 0)
    assert real.flow_records[0].states[0][1] > ideal.flow_records[0].states[0][1] == 0
    assert real.signalling_overhead_bytes > real.signalling_bytes > 0
    assert min(real.uplink_rbs, real.downlink_rbs) > 0


def test_over_lte_a_grant_without_lead_misses_its_period():
    result = simulate(chain(1, control_plane="lte", decision_lead_ms=4, drain_limit_ms=100), Fast())
    assert result.late_grants == result.grants > 0
    assert (result.sidelink_rbs, result.copies_queued) == (0, 50)
