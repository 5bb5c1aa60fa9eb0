"""The radio's rules, which are all that a schedule must obey."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

from pycontroller import Frame, InputError, Plan, PlanError, Schedule, Transmission
from pycontroller.problem import Flow, Radio, ScheduledFlow
from support.frames import chain, gains, load, stored
from support.schedules import breaks_the_radios_rules, random_slots

RADIO = Radio(widths=(1, 2, 3, 4, 5, 6, 8, 9, 10, 12))
FLOWS = [Flow(0, 0, [2], 1, kbps=25), Flow(1, 3, [2], 3, kbps=100)]
FRAME = Frame(
    5,
    RADIO,
    gains(5, {(0, 1): 20, (1, 2): 20, (2, 3): 20, (1, 3): 15, (0, 2): 4, (0, 4): -2}),
    waiting=FLOWS,
)
FIRST = Transmission(0, 0, [1], [0], 0, 6)
SECOND = Transmission(0, 1, [2], [1], 0, 6)


def test_ues_may_be_shared_and_numpys_integers_will_do():
    third = Transmission(np.int64(1), 3, np.array([2]), np.arange(4), np.int32(6), 6)
    lowered = FRAME.lower(Schedule(iter([FIRST, SECOND, third])))
    assert lowered.transmissions[2] == Transmission(1, 3, (2,), (0, 1, 2, 3), 6, 6, 20)
    assert Schedule.from_json(json.loads(json.dumps(lowered.to_json()))) == lowered


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flow": 9}, "flow 9 is not in the frame"),
        ({"sender": 5}, "no UE 5"),
        ({"sender": 1.0}, "whole number"),
        ({"children": []}, "no child"),
        ({"children": 2}, "must be a list"),
        ({"children": [-1]}, "whole number"),
        ({"children": [2, 2]}, "two parents"),
        ({"children": [2, 0]}, "cycle at the source"),
        ({"children": [3]}, "UE 2 needs it but has no parent"),
        ({"slots": []}, "at least one"),
        ({"slots": [1, 1]}, "none twice"),
        ({"slots": [1, 2, 3]}, "0, 1, 2, 4 or 8"),
        ({"slots": [16]}, "from 0 to 15"),
        ({"slots": [0]}, "UE 1 sends in slot 0, so it cannot hear UE 0"),
        ({"start": 9}, "outside the band"),
        ({"count": 7}, "not a legal width"),
        ({"count": 0}, "not a legal width"),
        ({"count": 5}, "carry 22.934 of its 25 kbps"),  # (269 - 8) * 250 / 284.5 / 10
        ({"mcs": 29}, "from 0 to 28"),
        ({"mcs": 15}, "of its 25 kbps"),
    ],
)
def test_each_fault_of_a_transmission_is_named(change, message):
    FRAME.check(Schedule([FIRST, SECOND]))
    with pytest.raises(PlanError, match=f"frame 5: .*{message}"):
        FRAME.check(Schedule([FIRST, replace(SECOND, **change)]))


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (Schedule(None), "must be a list"),
        (Schedule([(0, 0, [1])]), "must be a Transmission"),
        (Schedule([FIRST, SECOND], to_cell=[0]), "in to_cell, but it has"),
        (Schedule(to_cell=[7]), "flow 7 is not in the frame"),
        (Schedule([SECOND]), "UE 1 needs it but has no parent, and there is no cell"),
        (Schedule([SECOND, Transmission(0, 2, [1], [2], 0, 6)]), "on a cycle"),
        (
            Schedule([FIRST, SECOND, Transmission(0, 0, [4], [0], 6, 6)]),
            "UE 0 sends twice in slot 0",
        ),
        # 20 dB against 15 dB and the noise: 4.86 dB.
        (
            Schedule([FIRST, SECOND, Transmission(1, 3, [2], [0, 2, 3, 4], 5, 6)]),
            "SINR of 4.86 dB.* in slot 0 on RB 5",
        ),
        (
            Schedule([FIRST, SECOND, Transmission(0, 0, [4], range(8, 16), 0, 12, 2)]),
            "its SCI needs",
        ),
    ],
)
def test_each_fault_of_a_schedule_is_named(schedule, message):
    with pytest.raises(PlanError, match=message):
        FRAME.check(schedule)


def test_a_cell_feeds_whoever_has_no_parent():
    replace(FRAME, has_cell=True).check(Schedule([SECOND]))


def test_a_lower_mcs_bears_a_weaker_link():
    # The error model's thresholds at MCS 12, 15 and 20 are -2.54, -0.89 and 1.13 dB.
    assert [RADIO.least_sinr_db(mcs) for mcs in (12, 15, 20)] == pytest.approx([2.33, 3.98, 6])
    direct = Transmission(0, 0, [2], range(8), 0, 2, 15)
    assert FRAME.sinr_db(Schedule([direct])) == {(0, 0, 2): pytest.approx(4)}
    assert (FRAME.fits(direct), FRAME.fits(replace(direct, mcs=16))) == (True, False)
    FRAME.check(Schedule([replace(direct, mcs=16)]), sinr=False)


def test_the_widths_are_the_papers_demands_and_scale_with_the_slots():
    flows = [Flow(n, 0, [1], 1, kbps=25 * (n + 1)) for n in range(8)]
    frame = Frame(0, RADIO, chain(2), waiting=flows)
    assert [frame.rbs_for(flow) for flow in flows] == [1, 2, 3, 3, 4, 5, 5, 6]
    assert [frame.rbs_for(flow, mcs=12) for flow in flows] == [2, 4, 5, 8, 8, 9, 12, 12]
    assert [frame.rbs_for(3, slots) for slots in (1, 2, [0, 1, 8, 9], 16)] == [None, 12, 6, 2]
    with pytest.raises(InputError, match="0, 1, 2, 4 or 8"):
        frame.rbs_for(0, 3)


@pytest.mark.parametrize("seed", range(20))
def test_check_and_fits_agree_with_brute_force(seed):
    rng = random.Random(seed)
    snr_db = {(i, j): rng.uniform(-10, 25) for i in range(10) for j in range(i)}
    ends = [rng.sample(range(10), 3) for _ in range(40)]
    flows = [Flow(n, ues[0], ues[1:], 1, kbps=rng.choice([10, 25])) for n, ues in enumerate(ends)]
    frame = Frame(0, RADIO, gains(10, snr_db), waiting=flows)
    sent, verdicts = [], set()
    for flow in flows:
        count = rng.choice([2, 4, 6])
        place = random_slots(rng), rng.randint(0, 14 - count), count, rng.choice([8, 14, 20, 28])
        new = Transmission(flow.id, flow.source, flow.destinations, *place)
        valid = not breaks_the_radios_rules(frame, [*sent, new])
        verdicts.add(valid)
        assert frame.fits(new, sent) == valid
        if valid:
            sent.append(new)
            frame.check(Schedule(sent))
        else:
            with pytest.raises(PlanError):
                frame.check(Schedule([*sent, new]))
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", stored("d15*"))
def test_a_valid_plan_lowers_to_a_valid_schedule(name):
    frame, plan = load(name)
    schedule = frame.lower(plan)
    frame.check(schedule)
    assert len(schedule.transmissions) == sum(len(route.grants) for route in plan.flows) > 0
    assert {each.slots for each in schedule.transmissions} <= {tuple(range(8)), tuple(range(8, 16))}
    assert {key[1:]: db for key, db in frame.sinr_db(schedule).items()} == frame.sinr_db(plan)


def test_a_frame_is_of_format_1_unless_a_reader_of_that_would_miss_transmissions():
    frame = replace(FRAME, waiting=FLOWS[1:], on_cell=FLOWS[:1], has_cell=True)
    busy = replace(frame, on_cell=(), scheduled=[ScheduledFlow(0, 0, [2], 1, [SECOND], kbps=25)])
    for each, version in ((frame, 1), (busy, 2)):
        data = json.loads(json.dumps(each.to_json()))
        again = Frame.from_json(data)
        assert (data["format"], again.has_cell, again.schedule) == (version, True, each.schedule)
        assert [(flow.id, flow.kbps) for flow in again.flows] == [(0, 25), (1, 100)]
    with pytest.raises(InputError, match="a schedule, not a plan"):
        Plan.from_json(busy.schedule.to_json())
