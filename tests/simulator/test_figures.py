"""Figures that a controller cannot game, and a baseline and a radio that do not flatter it."""

import time

import pandas as pd
import pytest

from pycontroller import InputError, Plan, Scenario, simulate
from pycontroller.controllers import Bfs, Fast, Jrw
from pycontroller.problem import Release
from support.rows import chain, fixed, flow, route, row


def fickle(frame):
    """Releases every flow, and admits those that then fit."""
    ongoing = {each.id for each in frame.ongoing}
    new = [each for each in Bfs()(frame).flows if each.id not in ongoing]
    return Plan(new, [Release(each, "fickle") for each in ongoing])


def test_releasing_every_flow_raises_s_and_nothing_else():
    scenario = Scenario(density=15, duration=3)
    honest, gamed = simulate(scenario, Bfs()), simulate(scenario, fickle)
    assert gamed.offload_ratio > 2 * honest.offload_ratio
    assert gamed.sidelink_share < honest.sidelink_share / 2
    assert gamed.kept_ratio < honest.kept_ratio / 2
    assert honest.kept_ratio == honest.offload_ratio


@pytest.mark.parametrize("mode", ["d2d", "hybrid"])
def test_the_share_counts_the_bytes_of_every_flow_carried_or_not(mode):
    # 50 packets for two UEs on the sidelink; 25 for a UE that no link reaches.
    flows = [flow(0, [1, 2]), flow(3, [0], kbps=50)]
    result = simulate(Scenario(ues=[*row(3), (0, 900)], flows=flows, mode=mode), Fast())
    assert (result.sidelink_share, result.kept_ratio) == (100 / 125, 0.5)


def test_a_tree_without_rbs_is_not_kept():
    result = simulate(chain(1, rb_floor="none"), fixed(route(0, [(0, 1)], {})))
    assert (result.offload_ratio, result.kept_ratio, result.sidelink_share) == (1, 0, 0)


@pytest.mark.parametrize(("deadline_ms", "on_time"), [(19.9, 0), (20, 1)])
def test_a_copy_is_on_time_up_to_the_deadline(deadline_ms, on_time):
    scenario = chain(1, mode="lte", cell="ideal", cell_delay_ms=20, deadline_ms=deadline_ms)
    assert simulate(scenario).on_time_ratio == on_time


def test_the_complete_ratio_tells_how_few_packets_d_covers():
    # The relay of flow 0 has no RBs, so none of its 50 packets is complete; flow 1 has 25.
    flows = [flow(0, [1, 2]), flow(3, [4], kbps=50)]
    routes = route(0, [(0, 1), (1, 2)], {0: (0, 3)}), route(1, [(3, 4)], {3: (6, 2)})
    result = simulate(Scenario(ues=row(5), flows=flows, rb_floor="none"), fixed(*routes))
    assert (result.complete_ratio, result.delivery_ratio) == (25 / 75, 75 / 125)
    assert result.on_time_ratio == 75 / 125


def test_a_repeated_problem_is_one_decision():
    def slow_once(frame):
        if frame.index == 1:
            time.sleep(0.05)
        return Plan()

    result = simulate(chain(1), slow_once)
    assert (result.decisions, result.unproven_decisions) == (1, 1)
    assert result.timing["decide_ms_p50"] >= 50
    assert simulate(chain(1), Jrw()).unproven_decisions == 0


def test_the_default_scheduler_shares_a_subframe_among_small_packets():
    # PF gives each of a packet's 30 copies a subframe of its own.
    ues = [(20 * n, 100) for n in range(31)]
    scenario = Scenario(ues=ues, flows=[flow(0, range(1, 31), kbps=25, duration=0.3)], mode="lte")
    assert simulate(scenario.replace(scheduler="pf")).mean_delay_ms > 30
    assert simulate(scenario).mean_delay_ms < 30


def test_a_scheduler_that_would_use_the_sidelinks_rbs_is_refused():
    with pytest.raises(InputError, match="rr cannot be kept off"):
        Scenario(mode="hybrid", scheduler="rr")
    assert simulate(chain(1, mode="lte", scheduler="rr")).delivery_ratio == 1


def test_uplink_control_can_take_subframes_from_the_sidelink(tmp_path):
    # UE 1 acknowledges what the cell sends it, and sends no uplink data.
    flows = [flow(0, [1], duration=0.3), flow(2, [1], duration=0.3, kbps=1000)]
    scenario = Scenario(ues=[*row(2), (0, 900)], flows=flows, mode="hybrid")
    for blocks in (False, True):
        folder = tmp_path / str(blocks)
        simulate(scenario.replace(pucch_blocks=blocks), Fast(), traces="blocks", trace_dir=folder)
        assert ("uplink_busy" in set(pd.read_csv(folder / "blocks.csv").outcome)) == blocks


def test_no_grant_passes_a_ues_power():
    # 23 dBm cover 10^0.7 = 5.01 RBs of 16 dBm. 200 kbps need 6.
    widths = set()
    scenario = chain(1, tx_dbm_per_rb=16, flows=[flow(0, [1], kbps=200)])
    with pytest.warns(UserWarning, match="covers 5 of the 14"):
        result = simulate(scenario, Fast(), on_frame=lambda f, _: widths.add(f.radio.widths))
    assert (widths, result.flow_records[0].reason) == ({(1, 2, 3, 4, 5)}, "rate_too_high")
    with pytest.raises(InputError, match="covers 0 of"):
        simulate(chain(1, tx_dbm_per_rb=24), Fast())


def test_a_group_with_the_same_low_bits_leaves_no_rows_among_the_blocks(tmp_path):
    # Flow 0 has group 1. The last of the 256 flows of the other pair, 300 m away, has group 257.
    short = [flow(2, [3], start=0.08 * n, duration=0.001, kbps=25) for n in range(256)]
    ues = [(0, 0), (300, 0), (0, 300), (300, 300)]
    scenario = Scenario(ues=ues, flows=[flow(0, [1], duration=21, kbps=25), *short], duration=21)
    routes = [route(n, [(2, 3)], {2: (3, 1)}) for n in range(1, 257)]
    controller = fixed(route(0, [(0, 1)], {0: (0, 1)}), *routes)
    assert simulate(scenario, controller, traces="blocks", trace_dir=tmp_path).offload_ratio == 1
    blocks = pd.read_csv(tmp_path / "blocks.csv")
    assert set(zip(blocks.sender, blocks.receiver, strict=True)) == {(0, 1), (2, 3)}
