"""`pack` on the air."""

import pandas as pd
import pytest

from pycontroller import Scenario, simulate
from pycontroller.controllers import Fast, Pack
from support.rows import assert_balanced, chain, flow


@pytest.mark.parametrize(("mode", "factor"), [("hybrid", 2.5), ("d2d", 1.4)])
def test_it_carries_more_than_the_papers_rules_allow_and_loses_nothing(mode, factor):
    scenario = Scenario(duration=3, mode=mode, **{"cell": "ideal"} if mode == "hybrid" else {})
    packed, planned = simulate(scenario, Pack(effort=0.3)), simulate(scenario, Fast())
    assert_balanced(packed)
    assert packed.sidelink_share >= factor * planned.sidelink_share
    assert packed.delivery_ratio >= 0.999
    assert mode == "d2d" or packed.downlink_bytes < 0.8 * planned.downlink_bytes
    assert mode == "d2d" or max(record.wait_ms for record in packed.flow_records) <= 40


@pytest.mark.parametrize(("kbps", "packet_bytes"), [(2, 250), (30, 250), (25, 1472)])
def test_a_hop_takes_a_frame_whatever_the_packets(kbps, packet_bytes):
    scenario = chain(3, flows=[flow(0, [3], kbps=kbps, duration=3)], packet_bytes=packet_bytes)
    # A cycle's wait, then two relays, and the last one's frame.
    assert simulate(scenario.replace(deadline_ms=80 + 2 * 40 + 40), Pack()).on_time_ratio == 1


def test_a_destination_that_walks_off_gets_a_relay_and_misses_nothing(tmp_path):
    # It goes from 300 m to 780 m from the source. No MCS reaches that far, but UE 1 does.
    trace = tmp_path / "walk.csv"
    trace.write_text("t,id,x,y\n0,a,0,0\n0,b,390,0\n0,c,300,9\n8,a,0,0\n8,b,390,0\n8,c,780,9\n")
    scenario = Scenario(mobility_trace=trace, duration=8, flows=[flow(0, [2], duration=7.8)])
    (record,) = simulate(scenario, Pack(effort=0.1)).flow_records
    assert [set(tree) for _, tree in record.trees] == [{(0, 2)}, {(0, 1), (1, 2)}]
    assert (record.kept, record.delivered) == (True, 390)


def test_a_copy_that_fading_costs_is_not_put_down_to_a_change(tmp_path):
    scenario = Scenario(fading="rayleigh", seed=4, duration=2, mode="hybrid", cell="ideal")
    simulate(scenario, Pack(effort=0.3), traces=["packets", "hops"], trace_dir=tmp_path)
    copies, hops = (pd.read_csv(tmp_path / name) for name in ("packets.csv", "hops.csv"))
    failed = hops[hops.fate != "delivered"].rename(columns={"child": "destination"})
    both = copies.merge(failed, on=["flow", "sequence", "destination"], suffixes=("", "_hop"))
    assert len(both) > 50
    assert not ((both.fate == "rerouted") & (both.fate_hop != "rerouted")).any()


def test_a_flow_stays_in_the_frame_as_ended_while_it_drains():
    ended = []

    def watch(frame, _):
        ended.extend(each.ended for each in frame.flows)

    far = Scenario(ues=[(300 * ue, 0) for ue in range(5)], flows=[flow(0, [4], duration=0.4)])
    simulate(far, Pack(), on_frame=watch)
    assert ended == sorted(ended)
    assert ended.count(False) == pytest.approx(11, abs=1)
    assert ended.count(True) >= 3
