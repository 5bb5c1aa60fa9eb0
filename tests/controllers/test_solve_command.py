import json
import subprocess
import sys
from dataclasses import replace

import pytest

from pycontroller.cli.main import main
from pycontroller.problem import Flow, Frame, Plan, Radio
from support.frames import FOLDER, chain, load


def test_one_plan_per_frame_without_ns3():
    names = ["tiny-heavy-114", "d10-busy-116"]
    code = (
        "import sys\n"
        "from pycontroller.cli.main import main\n"
        "sys.exit(main(sys.argv[1:]) or 'cppyy' in sys.modules)"
    )
    command = [sys.executable, "-c", code, "solve", *(FOLDER / f"{name}.json" for name in names)]
    lines = subprocess.check_output(command, cwd=FOLDER.parents[2]).splitlines()
    for name, line in zip(names, lines, strict=True):
        frame, known = load(name)
        plan = Plan.from_json(json.loads(line))
        frame.check(plan)
        assert plan.objective == pytest.approx(known.objective)
        assert plan.seconds > 0


@pytest.fixture
def too_wide(tmp_path):
    frame = Frame(3, Radio(), chain(2), waiting=[Flow(0, 0, [1], 15)])
    (tmp_path / "frame.json").write_text(json.dumps(replace(frame, rb_floor="none").to_json()))
    return str(tmp_path / "frame.json")


@pytest.mark.parametrize(("options", "admitted"), [([], 1), (["--rb-floor", "demand"], 0)])
def test_the_option_overrides_the_frames_floor(too_wide, options, admitted, capfd):
    assert main(["solve", too_wide, *options]) == 0
    assert len(json.loads(capfd.readouterr().out)["flows"]) == admitted


def test_a_users_prints_stay_off_stdout_and_a_bad_plan_is_refused(too_wide, tmp_path, capfd):
    (tmp_path / "mine.py").write_text("decide = lambda frame: print('thinking')")
    assert main(["solve", too_wide, "--controller", f"{tmp_path}/mine.py:decide"]) == 1
    out, err = capfd.readouterr()
    assert out == ""
    assert "thinking" in err
    assert "frame.json: frame 3: a controller must return a Plan" in err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        (b"{", "not a JSON file"),
        (b"\xff\x00\xfe", "not a JSON file"),
        (b"[]", "the frame must be a JSON object"),
        (b'{"flows": []}', "this is a plan"),
    ],
)
def test_a_bad_file_gets_one_line(tmp_path, content, message, capfd):
    path = tmp_path / "bad.json"
    if content is not None:
        path.write_bytes(content)
    assert main(["solve", str(path)]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert f"bad.json: {message}" in line


def test_a_schedule_for_a_frame_without_rates_gets_a_warning(tmp_path, capfd):
    (tmp_path / "mine.py").write_text(
        "from pycontroller import Schedule\nidle = lambda f: Schedule()"
    )
    (tmp_path / "new.json").write_text(json.dumps(Frame(0, Radio(), chain(2)).to_json()))
    for path, warned in ((FOLDER / "d10-busy-116.json", True), (tmp_path / "new.json", False)):
        assert main(["solve", str(path), "--controller", f"{tmp_path / 'mine.py'}:idle"]) == 0
        out, err = capfd.readouterr()
        assert (json.loads(out)["transmissions"], "has no MCS" in err) == ([], warned)
