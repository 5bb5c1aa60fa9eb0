"""What the UEs spend in a run, and what an empty battery does to it."""

from collections import Counter

import pandas as pd
import pytest

from pycontroller import Result, Scenario, simulate
from pycontroller.controllers import Bfs, Fast, Herra, JrraEe, Pack
from support.rows import assert_balanced, chain, flow, repeatable, row

pytestmark = pytest.mark.filterwarnings(
    "ignore:the flows .* sent nothing", "ignore:the UEs .* no battery_j"
)

SLEEP_W = 0.025


def with_batteries(points, joules):
    return {"points": points, "battery_j": joules}


def two_relays(flows, battery_j=4):
    """UE 0 reaches UE 3 through 1 or 2, and only those two can run out."""
    ues = with_batteries([(0, 0), (300, 40), (300, -40), (600, 0)], [None, *[battery_j] * 2, None])
    return Scenario(ues=ues, flows=flows, duration=14)


def test_a_chain_spends_what_a_hand_calculation_says():
    # A packet of 100 bytes in each cycle of 80 ms. It takes 4 of the 8 blocks of 1 RB, which hold
    # 39 bytes each beside their headers. Powers are in mW.
    def spent_j(cycles):
        flows = [flow(0, [2], kbps=10, duration=0.08 * cycles)]
        result = simulate(Scenario(ues=row(4), flows=flows, packet_bytes=100), Bfs())
        return [ue.energy_j for ue in result.ue_records]

    sending, receiving = (2 + 16) * 904, (1 + 16) * 915.5 + 16 * 853
    expected_uj = [
        sending + 14 * 853 + 48 * 25,
        sending + receiving + 13 * 853 + 16 * 25,
        receiving + 15 * 853 + 32 * 25,
        80 * 25,
    ]
    per_cycle_uj = [1e6 * (a - b) / 10 for a, b in zip(spent_j(20), spent_j(10), strict=True)]
    assert per_cycle_uj == pytest.approx(expected_uj, rel=1e-3)


@pytest.mark.parametrize("cell", ["lte", "ideal"])
def test_the_cell_is_counted_by_the_same_model(cell):
    # Each of 25 packets takes a subframe up at 23 dBm, one down, and one for its ACK at 0 dBm.
    ues, flows = [(0, 600), (100, 600), (600, 0)], [flow(0, [1], kbps=25, duration=2)]
    result = simulate(Scenario(mode="lte", cell=cell, ues=ues, flows=flows))
    beyond_sleep_j = [ue.energy_j - SLEEP_W * result.simulated_s for ue in result.ue_records]
    expected_uj = [25 * (2485.6 - 25), 25 * (915 - 25 + 907.1 - 25), 0]
    assert beyond_sleep_j == pytest.approx([uj / 1e6 for uj in expected_uj], rel=0.01, abs=1e-9)
    assert result.energy_uj_per_bit == pytest.approx(1e6 * result.energy_j / (25 * 250 * 8))
    assert result.relay_energy_share == 0


def test_only_relaying_counts_as_for_others():
    result = simulate(Scenario(ues=row(5), flows=[flow(0, [2, 3])]), Bfs())
    source, relay, both, last, idle = result.ue_records
    assert source.relay_energy_j == last.relay_energy_j == idle.relay_energy_j == 0
    assert relay.relay_energy_j == pytest.approx(relay.energy_j - idle.energy_j)
    # A destination that relays pays extra for sending alone: 3 RBs, and SCIs when awake anyway.
    assert both.relay_energy_j == pytest.approx(both.sending_s * (0.942 - SLEEP_W), rel=0.07)
    share = (relay.relay_energy_j + both.relay_energy_j) / result.energy_j
    assert result.relay_energy_share == pytest.approx(share)


def test_the_controllers_estimate_is_near_what_is_spent():
    estimates = []
    flows = [flow(0, [2], duration=5, kbps=150)]
    result = simulate(
        Scenario(ues=row(4), flows=flows),
        Bfs(),
        on_frame=lambda frame, plan: estimates.append(frame.power_w(plan)),
    )
    beyond_sleep_j = [ue.energy_j - SLEEP_W * result.simulated_s for ue in result.ue_records]
    assert 0.04 * sum(estimates) == pytest.approx(beyond_sleep_j, rel=0.1, abs=1e-9)


def test_the_rule_for_sleep_is_a_setting_and_an_absent_ue_spends_nothing(tmp_path):
    trace = tmp_path / "stay.csv"
    # The third stays for one step after its last row.
    trace.write_text("t,id,x,y\n0,a,0,0\n0,b,9,0\n0,c,0,9\n0.25,c,1,9\n9,a,0,0\n9,b,9,0\n")
    scenario = Scenario(mobility_trace=trace, flows=[flow(0, [1])], duration=1, sleep_mw=10)
    assert simulate(scenario, Bfs()).ue_records[2].energy_j == pytest.approx(0.5 * 0.01)
    result = simulate(scenario.replace(sleep_after_ms=60_000), Bfs())
    assert result.ue_records[2].energy_j == pytest.approx(0.5 * 0.853)
    for ue in result.ue_records[:2]:
        assert ue.asleep_s == 0
        assert ue.listening_s + ue.receiving_s + ue.sending_s == pytest.approx(result.simulated_s)


@pytest.mark.parametrize("mode", ["d2d", "hybrid"])
def test_batteries_that_last_change_nothing(mode):
    scenario = Scenario(duration=2, mode=mode, cell="ideal")
    endless, large = (simulate(scenario.replace(battery_j=j), Fast()) for j in (None, 9))
    assert large.flow_records == endless.flow_records
    assert min(ue.charge_percent[-1][1] for ue in large.ue_records if ue.charge_percent) < 95
    expected = repeatable(endless)["summary"]
    for key in ("energy_j", "energy_uj_per_bit", "relay_energy_share"):
        expected[key] = pytest.approx(expected[key])
    assert repeatable(large)["summary"] == expected


def test_reports_of_charge_drain_nothing_even_if_signalling_crosses_the_cell():
    ues = with_batteries(row(3), [None, None, 0.02])
    result = simulate(chain(1, ues=ues, control_plane="lte"), Bfs())
    assert result.first_depletion_s == pytest.approx(0.02 / SLEEP_W, abs=0.002)


def test_a_frame_holds_the_reported_charge():
    frames = []
    scenario = chain(2, ues=with_batteries(row(3), [None, 0.5, 8]))
    result = simulate(scenario, Bfs(), on_frame=lambda frame, _: frames.append(frame))
    assert frames[0].battery_j == frames[0].charge_j == (float("inf"), 0.5, 8)
    relay = result.ue_records[1]
    for frame in frames:
        decided_s = 0.04 * frame.index - 0.004
        left = min(
            [100, *(percent for time_s, percent in relay.charge_percent if time_s < decided_s)]
        )
        assert frame.charge_j[1] == pytest.approx(0.5 * left / 100)
    assert frames[-1].charge_j[1] == 0
    assert Result.from_json(result.to_json()).ue_records == result.ue_records

    simulate(chain(1), Bfs(), on_frame=lambda frame, _: frames.append(frame))
    assert frames[-1].battery_j is frames[-1].charge_j is None


@pytest.mark.parametrize(("ue", "reason"), [(0, "battery_empty"), (1, "released"), (2, "released")])
def test_an_empty_ue_ends_a_plans_flow(ue, reason):
    joules = [0.4 if n == ue else None for n in range(3)]
    scenario = chain(2, ues=with_batteries(row(3), joules), flows=[flow(0, [2], duration=3)])
    result = simulate(scenario, Bfs())
    assert_balanced(result)
    (record,), own = result.flow_records, result.ue_records[ue]
    assert (record.reason, result.depleted_ues) == (reason, 1)
    assert own.energy_j == pytest.approx(0.4)
    assert 0.4 / 0.9 < result.first_depletion_s == own.depleted_s < 0.4 / 0.4
    assert record.sent <= 50 * (own.depleted_s + 0.04)
    assert "battery_empty" in record.lost
    assert set(record.lost) <= {"battery_empty", "released"}
    # All 150 packets were asked for, whoever ran out.
    assert result.sidelink_share == pytest.approx(record.delivered / 150)


@pytest.mark.parametrize("cell", ["lte", "ideal"])
def test_the_cell_takes_over_from_an_empty_relay_but_cannot_reach_an_empty_ue(cell):
    ues = with_batteries(row(3), [None, 0.3, None])
    scenario = Scenario(ues=ues, flows=[flow(0, [1, 2], duration=2)], mode="hybrid", cell=cell)
    result = simulate(scenario, Bfs())
    assert_balanced(result)
    empty, other = result.flow_records[0].per_destination
    assert other.delivered >= 95
    assert empty.delivered < 25
    assert empty.lost.get("battery_empty", 0) >= 100 - empty.delivered - 5


def test_pack_mends_a_flow_whose_relay_has_run_out():
    result = simulate(two_relays([flow(0, [3], duration=12)]), Pack(effort=0.1))
    (record,) = result.flow_records
    (empty,) = (ue for ue in result.ue_records if ue.depleted_s)
    (_, before), (mended_s, after) = record.trees
    assert empty.ue in dict(before).keys() - dict(after).keys()
    assert mended_s - empty.depleted_s <= 0.08
    assert record.delivered == 600


def test_pack_moves_a_flow_off_a_relay_that_is_running_low():
    scenario = two_relays([flow(0, [3], duration=12)])
    assert simulate(scenario, Pack(effort=0.1)).depleted_ues == 1
    result = simulate(scenario, Pack(energy_weight=1, effort=0.1))
    (record,) = result.flow_records
    assert (result.depleted_ues, record.delivered) == (0, 600)
    assert 2 <= len(record.trees) <= 5
    assert min(ue.energy_j for ue in result.ue_records[1:3]) > 1


def test_pack_does_not_flap_between_two_low_relays():
    scenario = two_relays([flow(0, [3], duration=14)], 2).replace(mode="hybrid", cell="ideal")
    result = simulate(scenario, Pack(energy_weight=1, steepness=3, effort=0.1))
    # A charge is rounded up to 1/64 at least, which is six halvings from full. Beside those, the
    # flow starts, and goes to the cell.
    assert 3 <= len(result.flow_records[0].trees) <= 6 + 2
    assert not result.copies_lost.get("rerouted")


@pytest.mark.parametrize("controller", [JrraEe(), Herra()])
def test_two_relays_share_the_work(controller):
    scenario = two_relays([flow(0, [3], start=0.7 * n, duration=0.4) for n in range(20)])
    naive, result = simulate(scenario, Bfs()), simulate(scenario, controller)
    lasted_s = result.first_depletion_s or result.simulated_s
    assert lasted_s >= 1.5 * naive.first_depletion_s
    before = [record for record in result.flow_records if record.start_s + 0.7 < lasted_s]
    assert all(record.delivered == 20 for record in before)
    relays = Counter(record.hops[0].child for record in before)
    assert min(relays[1], relays[2]) >= 0.4 * len(before)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("mode", "controller"), [("lte", None), ("d2d", Herra()), ("hybrid", Pack())]
)
def test_every_copy_has_a_fate_while_many_run_out(mode, controller, seed, tmp_path):
    scenario = Scenario(duration=2, seed=seed, mode=mode, cell="ideal", battery_j=(0.05, 0.6))
    result = simulate(scenario, controller, traces=["packets"], trace_dir=tmp_path)
    assert_balanced(result)
    assert result.depleted_ues > 5
    ends_s = {ue.ue: ue.depleted_s for ue in result.ue_records if ue.depleted_s}
    for ue in result.ue_records:
        assert ue.relay_energy_j <= ue.energy_j <= ue.capacity_j + 0.003
    copies = pd.read_csv(tmp_path / "packets.csv").query("fate == 'delivered'")
    arrivals_s = copies.sent_s + copies.delay_ms / 1000
    assert not (arrivals_s > copies.destination.map(ends_s) + 0.0015).any()
    assert set(result.copies_lost) <= {"battery_empty", "released", "rerouted"}
