"""What is probably not what it is read as gets a warning with its cause and its fix."""

import re

import pytest

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import Scenario
from support import traces
from support.traces import fcd, ns2

FLOWS = "start,duration,source,destinations,kbps"
WALK = 0, [(t, 0) for t in range(20)]
PARKED = {"a": (0, [(0, 0)] * 20), "b": (0, [(200, 0)] * 20)}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ues": "x,y\n11.57,48.14\n11.61,48.14\n"}, "within 0.04 m.*named lon and lat"),
        ({"ues": "x,y\n0,0\n0.3,0\n1.2,0.5\n"}, "within 1.3 m.*kilometres"),
        ({"ues": [(5, 5), (5, 5)]}, "within 0 m"),
        ({"mobility_trace": "t,id,x,y\n0,a,11.5,48\n10,a,11.6,48\n"}, "named lon and lat"),
        ({"ues": "x,y\n10,5\n200,70\n-30,40\n180,115\n"}, "line 5: this row is the sum"),
        ({"ues": "name,x,y\ncar,0,0\ncar,50,0\n"}, "line 3: 'car' already has a row"),
        ({"ues": "time,x,y\n0,0,0\n1,50,0\n"}, "times are ignored.*mobility_trace"),
        ({"ues": "vehicle_id,x,y\n1,0,0\n2,50,0\n"}, "flows name the rows.*name their column id"),
        ({"ues": "x,y,speed (m/s)\n0,0,3\n50,0,3\n"}, "'speed m s' is ignored"),
        ({"ues": "x,y,tx_power\n0,0,3\n50,0,3\n"}, "'tx power' is ignored"),
        ({"ues": "x,y,z (ft)\n0,0,3\n50,0,30\n"}, "'z ft' is ignored; heights come from"),
        ({"ues": "x,y,z\n0,0,3\n50,0,\n"}, "line 3: z is empty.*all heights are ignored"),
        ({"ues": "x,y,z\n0,0,520\n50,0,523\n"}, "520 to 523 m above the ground.*altitude"),
        ({"ues": "x,y,alt\n0,0,520\n50,0,0\n"}, "1.5 to 521.5 m above.*any 0 among them"),
        ({"ues": "x,y,lat,lon\n0,0,48,11\n50,0,48,11\n"}, "lon and lat are ignored"),
        ({"mobility_trace": "t,id,x,y\n0,a,0,0\n1000,a,9,0\n2000,a,19,0\n"}, "time_ms"),
        ({"mobility_trace": "date,t,id,x,y\n1,0,a,0,0\n2,9,a,19,0\n"}, "'date' is ignored"),
        ({"mobility_trace": traces.table({"1": WALK, "1.0": WALK})}, "read as two UEs"),
        ({"mobility_trace": fcd({"a": WALK}).replace("/>", ' z="0"/>', 1)}, "have no z"),
        (
            {"mobility_trace": re.sub('<vehicle id="a" x="[135]".*', "", fcd({"a": WALK}))},
            "keep leaving",
        ),
        ({"loss_model": "ThreeGppUma", "speed_mps": 1}, "line of sight once"),
        ({"fading": "rayleigh", "mode": "lte"}, "no effect in mode lte"),
        ({"ues": "type,x,y\neNB,0,0\nUE,50,0\n"}, "line 2: .*set enb_position"),
        ({"flows": FLOWS + ",packet_size\n0,1,0,1,25,1400\n"}, "'packet size' is ignored"),
        ({"mobility_trace": fcd(PARKED)}, "no UE moves.*trace_start_s"),
        ({"mobility_trace": fcd()}, "every UE has left 8 s into the run.*shorten duration"),
        ({"mobility_trace": ns2()}, r"\['2'\] seem to enter late.*activity_trace"),
        ({"mobility_trace": "t,id,x,y\n0,a,0,0\n5,a,9000,0\n"}, "'a' moves faster than 1000 m/s"),
        ({"mobility_trace": traces.table({"a": WALK, "A": WALK})}, "'a' and 'A' are read as two"),
        ({"ues": "id,x,y\nВолга,0,0\n".encode("cp1251")}, "looks garbled; save the file as UTF-8"),
        ({"ues": [(0, 0)], "density": 5}, "density has no effect, since ues is given"),
        ({"loss_model": "Friis", "shadowing_db": 3}, "shadowing_db has no effect"),
        ({"enb_position": "centre"}, "no effect without ues or mobility_trace"),
        ({"loss_model": "Nakagami"}, "has no path loss.*give it as fading"),
        ({"fading": "Friis"}, "adds its loss to the path loss"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_one_warning_names_the_cause(load, settings, message):
    (warning,) = load(**settings).replace(seed=2).warnings
    assert re.search(message, warning)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"ues": "id,x,y,note,rating\n0,0,0,,average\n1,100,0,,average\n2,200,0,,\n3,300,0,far,\n"},
        {"ues": "id,x,y\nConceição,0,0\nGröße,50,0\n".encode("cp1252")},
        {"ues": "x,y,rating\n0,0,good\n50,0,average\n"},
        {"ues": "x,y,z,speed\n0,0,,\n50,0,,\n"},
        {"mobility_trace": ns2({name: traces.CARS[name] for name in ("west", "east")})},
        {"fading": "rayleigh", "loss_model": "Friis", "report_filter": 4},
    ],
)
def test_sound_input_gets_none(load, settings):
    assert load(**settings).warnings == ()


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("Rayleigh", "Nakagami(m0=1, m1=1, m2=1)"),
        (
            "ns3::NakagamiPropagationLossModel[m1=2|m0=3]",
            "NakagamiPropagationLossModel(m0=3, m1=2)",
        ),
        ("Friis+rayleigh", "Friis + Nakagami(m0=1, m1=1, m2=1)"),
        ("Friis(Frequency = 5.9e+9)+Range( )", "Friis(Frequency=5.9e+9) + Range"),
        ("Random(Variable='Normal(Mean=-1)')", "Random(Variable=Normal(Mean=-1))"),
    ],
)
def test_a_loss_model_has_one_stored_form(text, stored):
    assert Scenario(fading=text).fading == Scenario(fading=stored).fading == stored


@pytest.mark.parametrize("text", ["", "A(", "A(b)", "A(b=)", "A(b=1,b=2)", "A B", "A+", "A(b=1,5)"])
def test_text_that_names_no_loss_model(text):
    with pytest.raises(InputError, match="loss_model must be an ns-3 loss model"):
        Scenario(loss_model=text)
