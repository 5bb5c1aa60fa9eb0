"""A flow's way through the states of Fig. 3, and what a result says of it."""

import json

import pandas as pd
import pytest

from pycontroller import InputError, Plan, Result, Scenario, simulate
from pycontroller.controllers import Fast
from support.rows import assert_balanced, chain, flow, repeatable, row


def story(record):
    return record.reason, record.detail, [state for state, _ in record.states]


def test_each_refusal_has_its_reason():
    flows = [
        flow(0, [1]),
        flow(0, [2], start=0.1),
        flow(2, [1], start=0.1),
        flow(0, [3], start=0.1),
        flow(2, [1], start=0.1, kbps=900),
    ]
    result = simulate(Scenario(ues=[*row(3), (0, 900)], flows=flows), Fast())
    waited = ["arriving", "waiting", "leaving"]
    assert [story(record) for record in result.flow_records] == [
        (None, None, ["arriving", "waiting", "candidate", "scheduled", "finished"]),
        ("expired", "source_busy", waited),
        ("expired", "destination_busy", waited),
        ("non_routable", None, ["arriving", "non_routable"]),
        ("rate_too_high", None, ["arriving", "leaving"]),
    ]
    assert result.flow_records[1].states[-1] == ("leaving", pytest.approx(0.3))
    assert (result.offload_ratio, result.carried_flows, result.max_concurrent) == (0.2, 1, 1)


def test_a_candidate_that_is_passed_over_goes_back_to_waiting():
    (record,) = simulate(chain(1, wait_limit_ms=100), lambda frame: Plan()).flow_records
    offered = ["candidate", "waiting"] * 2
    assert story(record) == (
        "expired",
        "not_admitted",
        ["arriving", "waiting", *offered, "leaving"],
    )


def test_a_waiting_flow_takes_over_the_ues_of_a_drained_one():
    flows = [flow(0, [2], duration=0.05), flow(2, [0], start=0.05, duration=0.2)]
    result = simulate(chain(2, flows=flows), Fast())
    first, second = (dict(record.states) for record in result.flow_records)
    assert 0 < second["scheduled"] - first["finished"] <= 0.04
    assert (result.copies_delivered, result.max_concurrent) == (3 + 10, 1)


def test_a_ue_that_walks_away_releases_its_flow(tmp_path):
    trace = tmp_path / "walk.ns_movements"
    trace.write_text(
        '$node_(1) set X_ 400\n$node_(1) set Y_ 0\n$ns_ at 0 "$node_(1) setdest 900 0 30"\n'
    )
    scenario = chain(1, ues=row(2, 400), flows=[flow(0, [1], duration=3)], mobility_trace=trace)
    result = simulate(scenario, Fast())
    (record,) = result.flow_records
    # The link ends at 427 m, after 0.9 s. The next report is at 1 s, the next decision at 1.036 s.
    assert (record.reason, record.states[-1]) == ("released", ("leaving", pytest.approx(1.036)))
    assert record.detail
    assert (result.released_flows, record.sent_cell) == (1, 0)
    assert set(result.copies_lost) <= {"released"}
    assert_balanced(result)


def test_moving_ues_keep_the_accounts_whole():
    result = simulate(Scenario(density=15, duration=3, speed_mps=100, shadowing_db=3), Fast())
    assert result.released_flows > 0
    assert_balanced(result)


@pytest.mark.parametrize("ues", [[], [(0, 0)], [(0, 0), (900, 0)]])
def test_an_empty_network_gives_empty_figures(ues):
    result = simulate(Scenario(ues=ues, duration=1, destination_probability=1), Fast())
    assert (result.ues, result.offloaded_flows, result.max_concurrent) == (len(ues), 0, 0)
    assert result.mean_height is result.mean_delay_ms is result.delivery_ratio is None
    assert result.offload_ratio == (0 if len(ues) == 2 else None)


def test_two_ues_on_one_spot_count_as_10_m_apart():
    (record,) = simulate(chain(1, ues=[(5, 5), (5, 5)]), Fast()).flow_records
    assert record.delivered == 50
    assert record.hops[0].mean_sinr_db == pytest.approx(117.45 - (22.7 + 41 - 8.27), abs=0.01)


def test_321_ues_need_no_cell():
    ues = [(15 * (n % 18), 15 * (n // 18)) for n in range(321)]
    assert simulate(Scenario(ues=ues, flows=[flow(0, [320])]), Fast()).delivery_ratio == 1


def test_traces_tell_the_same_story_as_the_result(tmp_path):
    traces = ["packets", "hops", "blocks", "pcap"]
    result = simulate(chain(2), Fast(), traces=traces, trace_dir=tmp_path / "new")
    packets, hops, blocks = (pd.read_csv(tmp_path / "new" / f"{name}.csv") for name in traces[:3])
    assert packets.delay_ms.mean() == pytest.approx(result.mean_delay_ms)
    assert packets.delay_ms.sort_values().iloc[47] == pytest.approx(result.copy_delay_p95_ms)
    assert list(hops.groupby("sequence").delay_ms.sum()) == pytest.approx(list(packets.delay_ms))
    assert set(blocks[blocks.channel == "pscch"].subframe) <= set(range(8))
    # A file header, and for each of 50 packets on 2 hops a record header and an IP packet.
    assert (tmp_path / "new" / "sidelink.pcap").stat().st_size == 24 + 100 * (16 + 278)
    with pytest.raises(InputError, match="exists already"):
        simulate(chain(2), Fast(), traces=traces, trace_dir=tmp_path / "new")


def test_a_result_survives_its_stored_form():
    result = simulate(Scenario(density=10, duration=2), Fast())
    stored = json.loads(json.dumps(result.to_json()))
    assert repeatable(Result.from_json(stored)) == repeatable(result)
    with pytest.raises(InputError, match="format 3"):
        Result.from_json({**stored, "format": 3})
