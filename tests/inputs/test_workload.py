import math

import networkx as nx
import numpy as np
import pytest

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import FlowSpec, Scenario, draw_workload


def draw(**settings):
    return draw_workload(Scenario(**settings))


def assert_mean(samples, mean, deviation):
    """Within four standard errors."""
    assert abs(np.mean(samples) - mean) < 4 * deviation / math.sqrt(len(samples))


def test_ues_are_a_poisson_process_in_the_disc():
    layouts = [draw(seed=seed, flow_rate=0).positions for seed in range(500)]
    counts, mean = np.array([len(layout) for layout in layouts]), 20 * math.pi
    assert_mean(counts, mean, math.sqrt(mean))
    assert_mean((counts - mean) ** 2, mean, math.sqrt(mean + 2 * mean**2))
    x, y = np.concatenate(layouts).T
    assert np.hypot(x, y).max() <= 1000
    assert_mean(np.hypot(x, y) < 500, 0.25, math.sqrt(0.25 * 0.75))
    assert_mean((x > 0) & (y < 0), 0.25, math.sqrt(0.25 * 0.75))


def test_flows_follow_table_one():
    flows = draw(ues=[(0, 0)] * 201, flow_rate=20, duration=250).flows
    assert_mean([len(flows)], 5000, math.sqrt(5000))
    gaps = np.diff([0, *(flow.start for flow in flows)])
    assert gaps.min() > 0
    assert flows[-1].start < 250
    durations = np.array([flow.duration for flow in flows])
    assert_mean(durations, 1, 1)
    for exponential in (gaps * 20, durations):
        assert_mean(exponential > 2, math.exp(-2), 0.35)
    for kbps in range(25, 201, 25):
        assert_mean([flow.kbps == kbps for flow in flows], 1 / 8, math.sqrt(7 / 64))
    assert_mean([flow.source for flow in flows], 100, 58)
    assert_mean([len(flow.destinations) for flow in flows], 20, math.sqrt(18))


def test_an_arrival_without_a_destination_is_not_a_flow():
    flows = draw(ues=[(0, 0), (1, 1)], flow_rate=100, duration=100).flows
    assert_mean([len(flows)], 1000, math.sqrt(1000))


@pytest.mark.parametrize("settings", [{"density": 0}, {"ues": []}, {"ues": [(0, 0)]}])
def test_fewer_than_two_ues_have_no_flows(settings):
    workload = draw(**settings, speed_mps=1, destination_scope="component")
    assert workload.flows == ()
    assert workload.positions.shape == (len(settings.get("ues", ())), 2)


@pytest.mark.parametrize(
    "changes",
    [{"mode": "lte"}, {"mode": "hybrid", "control_plane": "lte"}, {"mcs": 5, "shadowing_db": 3}],
)
def test_the_radio_does_not_change_the_workload(changes):
    first, second = draw(seed=0, speed_mps=50), draw(seed=0, speed_mps=50, **changes)
    assert first.flows == second.flows != draw(seed=1).flows
    assert np.array_equal(first.positions, second.positions)
    assert all(np.array_equal(second.waypoints[ue], p) for ue, p in first.waypoints.items())


def test_positions_flows_and_movement_are_drawn_apart():
    base = draw()
    assert np.array_equal(draw(flow_rate=5, speed_mps=2).positions, base.positions)
    assert draw(speed_mps=2).flows == draw(ues=base.positions).flows == base.flows
    assert draw(duration=20).flows[: len(base.flows)] == base.flows


# From WINNER II B1 LOS by hand, at a loss of 107.45 dB, and of 67.45 dB below the break point.
@pytest.mark.parametrize(
    ("settings", "range_m"),
    [({}, 426.8), ({"antenna_height_m": 0.5}, 165.0), ({"link_snr_db": 50}, 33.8)],
)
def test_a_component_ends_at_the_link_range(settings, range_m):
    ues = [(0, 0), (range_m - 0.2, 0), (-range_m - 0.2, 0)]
    flows = draw(
        ues=ues, destination_scope="component", destination_probability=1, **settings
    ).flows
    assert {(flow.source, flow.destinations) for flow in flows} == {(0, (1,)), (1, (0,))}


def test_destinations_come_from_the_whole_component_and_nowhere_else():
    scenario = Scenario.load("paper-clustered", density=40, destination_probability=1)
    workload = draw_workload(scenario)
    offsets = workload.positions[:, None] - workload.positions
    graph = nx.from_numpy_array(np.linalg.norm(offsets, axis=2) <= 165)
    assert len(workload.flows) > 50
    for flow in workload.flows:
        assert {flow.source, *flow.destinations} == nx.node_connected_component(graph, flow.source)


@pytest.mark.parametrize("speed_mps", [0, 200])
def test_destinations_are_those_within_the_radius_when_the_flow_arrives(speed_mps):
    workload = draw(destination_radius_m=400, destination_probability=1, speed_mps=speed_mps)
    paths = [workload.path(ue).T for ue in range(len(workload.positions))]
    assert len(workload.flows) > 50
    for flow in workload.flows:
        places = [[np.interp(flow.start, t, axis) for axis in (x, y)] for t, x, y, _ in paths]
        near = {ue for ue, at in enumerate(places) if math.dist(at, places[flow.source]) <= 400}
        assert {flow.source, *flow.destinations} == near


def test_a_radius_keeps_many_local_flows_within_the_limit_on_destinations():
    settings = {"density": 300, "destination_probability": 1, "flow_rate": 600}
    with pytest.raises(InputError, match="expected destinations"):
        draw(**settings)
    assert len(draw(**settings, destination_radius_m=100).flows) > 5000


def test_the_crowd_preset_has_a_thousand_ues_and_small_local_flows():
    workload = draw_workload(Scenario.load("crowd"))
    assert_mean([len(workload.positions)], 1005, math.sqrt(1005))
    assert 2 < np.mean([len(flow.destinations) for flow in workload.flows]) < 4
    for flow in workload.flows:
        offsets = workload.positions[list(flow.destinations)] - workload.positions[flow.source]
        assert np.linalg.norm(offsets, axis=1).max() <= 70


@pytest.mark.parametrize("cell", [{"mode": "lte"}, {"mode": "hybrid"}, {"control_plane": "lte"}])
def test_a_cell_holds_320_ues(cell):
    assert len(draw(ues=[(0, 0)] * 320, **cell).positions) == 320
    with pytest.raises(InputError, match="321 UEs, but an LTE cell holds at most 320"):
        draw(ues=[(0, 0)] * 321, **cell)


def test_without_a_cell_there_is_room_for_thousands():
    assert len(draw(density=1000).positions) > 2000


@pytest.mark.parametrize(
    ("settings", "things"),
    [
        ({"density": 1000, "flow_rate": 9000}, "destinations"),
        ({"flows": [FlowSpec(0, 86_400, 0, (1,), 100_000)]}, "packets"),
        ({"ues": [(0, 0)] * 99, "cell_radius_m": 1, "speed_mps": 1000}, "waypoints"),
    ],
)
def test_a_workload_over_a_limit_is_refused(settings, things):
    with pytest.raises(InputError, match=f"{things}, over the limit"):
        draw(**settings)
