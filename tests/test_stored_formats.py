"""What the first release stored opens whole. Never regenerate these files: add a newer folder."""

import json
from pathlib import Path

from pycontroller import Frame, Plan, Scenario
from pycontroller.study import load_run

FOLDER = Path(__file__).parent / "data" / "format-1"


def stored(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def holds(new, old):
    """Whether `new` has all of `old`. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_a_result_and_its_scenario():
    result, old = load_run(FOLDER), stored("result.json")
    del old["controller"]
    assert holds(result.to_json(), old)
    assert result.scenario == Scenario.load(FOLDER / "scenario.toml")
    assert (result.scenario.scheduler, result.sidelink_share) == ("pf", None)
    assert [record.sent for record in result.flow_records] == [5, 3]


def test_a_frame_and_its_plan():
    old_frame, old_plan = stored("000002.json"), stored("000002.plan.json")
    frame, plan = Frame.from_json(old_frame), Plan.from_json(old_plan)
    assert holds(frame.to_json(), old_frame)
    assert holds(plan.to_json(), old_plan)
    assert [route.id for route in plan.flows] == [0]
    frame.check(plan)
