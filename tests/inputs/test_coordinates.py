"""Degrees, other origins and heights."""

import pytest
from numpy.testing import assert_allclose

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import Scenario, draw_workload

# WGS 84 at 48.14°: N cos(latitude) and the meridian's radius, each times pi / 180.
EAST_M_PER_DEGREE, NORTH_M_PER_DEGREE = 74_423, 111_193


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat\n11.57,48.14\n11.59,48.14\n11.57,48.15\n",
        "Latitude (deg);Longitude (deg)\n48,140;11,570\n48,140;11,590\n48,150;11,570\n",
    ],
)
@pytest.mark.parametrize("enb", [(11.57, 48.14), (48.14, 11.57)])
def test_degrees_are_projected_around_an_enb_given_in_either_order(load, text, enb):
    scenario = load(ues=text, enb_position=enb)
    expected = [(0, 0), (0.02 * EAST_M_PER_DEGREE, 0), (0, 0.01 * NORTH_M_PER_DEGREE)]
    assert_allclose(draw_workload(scenario).positions, expected, atol=0.25)
    assert scenario.warnings == ()
    assert Scenario.from_json(scenario.to_json()) == scenario


def test_degrees_centre_on_the_enb_by_default_even_across_the_date_line(load):
    positions = draw_workload(load(ues="lon,lat\n179.999,0\n-179.999,0\n")).positions
    assert_allclose(positions, [(-111.32, 0), (111.32, 0)], atol=0.01)


def test_the_far_side_of_the_earth_is_not_near(load):
    with pytest.raises(InputError, match="over 100,000 m from the eNB"):
        load(ues="lon,lat\n180,0\n", enb_position=(0, 0))


def test_a_national_grid_needs_an_enb_position(load):
    utm = "x,y\n690000,5334000\n690400,5334100\n"
    with pytest.raises(InputError, match=r"\(690000, 5334000\) is over.*set enb_position"):
        load(ues=utm)
    for enb, first in (("Center", [-200, -50]), ((690_000, 5_334_010), [0, -10])):
        assert draw_workload(load(ues=utm, enb_position=enb)).positions[0].tolist() == first


def test_the_centre_is_that_of_the_whole_trace(load):
    trace = "time,id,x,y\n0,a,0,0\n1,a,10,0\n1000,b,900,500\n1001,b,1000,600\n"
    workload = draw_workload(load(mobility_trace=trace, enb_position="centre"))
    assert workload.positions.tolist() == [[-500, -300]]


@pytest.mark.parametrize(("text", "value"), [("[5, -3.5]", (5, -3.5)), ("5 3", (5, 3))])
def test_enb_position_as_text(text, value):
    assert Scenario.parse_setting("enb_position", text) == value


@pytest.mark.parametrize("text", ["middle", "1", "1,5 2,5", "1,x"])
def test_text_that_is_no_position(text):
    with pytest.raises(InputError, match="enb_position must be"):
        Scenario.parse_setting("enb_position", text)


@pytest.mark.parametrize(
    ("column", "given", "antennas"),
    [
        ("z", (0, 900), (1.5, 901.5)),
        ("height (m)", (2, 30), (2, 30)),
        ("altitude", (520, 530), (1.5, 11.5)),
        ("z", (0, 0), (1.5, 1.5)),
    ],
)
def test_heights(load, column, given, antennas):
    ues = f"x,y,{column}\n0,0,{given[0]}\n50,0,{given[1]}\n"
    scenario = load(ues=ues, scheduler="pf")
    stored = scenario.to_json()
    workload = draw_workload(Scenario.from_json(stored))
    assert tuple(workload.path(ue)[0, 3] for ue in (0, 1)) == antennas
    assert stored["format"] == (1 if antennas == (1.5, 1.5) else 2)


def test_an_ns2_node_has_its_height_and_can_jump_to_another(load):
    lines = ["$node_(0) set X_ 0", "$node_(0) set Y_ 0", "$node_(0) set Z_ 20"]
    scenario = load(mobility_trace="\n".join([*lines, '$ns_ at 1 "$node_(0) set Z_ 50"']))
    path = draw_workload(Scenario.from_json(scenario.to_json())).path(0)
    assert_allclose(path, [(0, 0, 0, 20), (1, 0, 0, 20), (1, 0, 0, 50)], atol=1e-5)


def test_height_parts_components():
    ues = [(0, 0, 0), (100, 0, 0), (0, 0, 900)]
    scenario = Scenario(ues=ues, destination_scope="component", destination_probability=1)
    assert {(f.source, f.destinations) for f in draw_workload(scenario).flows} == {
        (0, (1,)),
        (1, (0,)),
    }
