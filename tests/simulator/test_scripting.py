"""A script of one's own, with ns-3's bindings and simulate() in one process."""

import json
import os
import subprocess
import sys
from pathlib import Path


def test_a_script_attaches_a_controller_connects_traces_and_survives_its_mistakes():
    script = Path(__file__).with_name("own_script.py")
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, script.parents[1:3]))}
    report = json.loads(subprocess.check_output([sys.executable, script], env=env))
    # Five packets, at 20 to 100 ms, need frames 1 and 3. The source's set-up has 22 bytes.
    expected = {"scheduled": 1, "finished": 1, "grant 0 1": 1, "grant 0 3": 1, "sci at 40": 1}
    expected |= {"hop from 0": 5, "packet of 278": 5, "message of 22": 1}
    assert {key: report["seen"].get(key) for key in expected} == expected
    assert report["seen"]["block from 0"] >= 5 * 283 / 153
    errors = report["errors"]
    assert "no sidelink trace source 'Nope'" in errors["trace"]
    assert "Simulator.Destroy()" in errors["busy"]
    assert "no UE 7" in errors["helper"]
    assert "frame 1" in errors["plan"]
    assert report["same"]
