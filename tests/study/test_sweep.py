"""The Python API of a sweep, and the rules of its folder."""

import json
import os
import statistics
import subprocess
import sys

import pandas as pd
import pytest

from pycontroller import InputError, simulate
from pycontroller.controllers import Bfs, load_controller
from pycontroller.simulator import native
from pycontroller.study import load_run, load_sweep, sweep
from pycontroller.study.sweeping.grid import make_grid
from support.study import CHAIN, SMALL, repeatable_tables

pytestmark = pytest.mark.usefixtures("no_figures")

MINE = """
from pycontroller.controllers import Bfs
decide = Bfs()
"""
FRAGILE = """
import os, sys
from pycontroller.controllers import Bfs

def raises(frame):
    return 1 / 0

def aborts(frame):
    print("last words", file=sys.stderr)
    os.kill(os.getpid(), 9)

def cheats(frame):
    return None
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/result.json")}


def test_a_folder_grows_into_the_same_tables_as_one_sweep(tmp_path):
    vary = {"density": [10, 20], "mcs": [12, 20]}
    whole = sweep(SMALL, ["bfs", "fast"], "whole", vary=vary, seeds=2)
    assert len(whole.runs) == 16
    direct = [simulate(SMALL.replace(mcs=12, seed=seed), Bfs()) for seed in (1, 2)]
    [mean] = [
        row
        for row in whole.means("goodput_kbps")
        if (row["density"], row["mcs"], row["controller"]) == (20, 12, "bfs")
    ]
    goodputs = [result.goodput_kbps for result in direct]
    assert goodputs[0] != goodputs[1]
    assert (mean["n"], mean["mean"]) == (2, pytest.approx(statistics.mean(goodputs)))
    assert mean["ci95"] == pytest.approx(12.706 * abs(goodputs[0] - goodputs[1]) / 2, rel=1e-4)
    assert len(pd.read_csv("whole/flows.csv")) == sum(run["flows"] for run in whole.runs)
    assert load_run(f"whole/runs/{whole.runs[0]['run']}").scenario.density == 10

    sweep(SMALL, "fast", "grown", vary={"density": [20]}, seeds=[2], jobs=1)
    before = stamps(tmp_path / "grown")
    progress = []
    grown = sweep(
        SMALL,
        ["fast", "bfs"],
        "grown",
        vary=vary,
        seeds=2,
        on_progress=lambda *p: progress.append(p),
    )
    assert progress == [(ended, 0, 16) for ended in range(1, 17)]
    assert before.items() < stamps(tmp_path / "grown").items()
    assert repeatable_tables("grown") == repeatable_tables("whole")
    assert str(load_sweep("grown")) == str(grown) == str(whole)


def test_seeds_come_one_after_the_other():
    grid = make_grid(SMALL.replace(seed=0), ["bfs", "fast"], {"density": [10, 20, 10.0]}, 3)
    assert [job.scenario.seed for job in grid.jobs.values()] == [0] * 4 + [1] * 4 + [2] * 4


def test_a_points_warnings_reach_the_caller():
    with pytest.warns(UserWarning, match="covers 3 of the 14 sidelink RBs"):
        make_grid(SMALL, "bfs", {"ue_tx_dbm": [23, 1]}, 1)


def test_failures_are_recorded_spare_the_rest_and_can_be_mended(tmp_path):
    (tmp_path / "f.py").write_text(FRAGILE)
    controllers = ["f.py:aborts", "f.py:raises", "f.py:cheats", "bfs"]
    done = sweep(CHAIN, controllers, "out", seeds=1, jobs=1)
    assert [run["controller"] for run in done.runs] == ["bfs"]
    assert "3 of 4 runs failed" in str(done)
    failures = pd.read_csv("out/failures.csv").set_index("controller")
    assert "Killed" in failures.loc["f.py:aborts", "error"]
    assert "last words" in failures.loc["f.py:aborts", "details"]
    assert failures.loc["f.py:raises", "error"] == "ZeroDivisionError: division by zero"
    assert "return 1 / 0" in failures.loc["f.py:raises", "details"]
    assert "must return a Plan" in failures.loc["f.py:cheats", "error"]

    (tmp_path / "f.py").write_text(MINE + "aborts = raises = cheats = decide")
    done = sweep(CHAIN, controllers, "out", seeds=1, jobs=1)
    assert (len(done.runs), done.failures) == (4, ())
    assert pd.read_csv("out/failures.csv").empty


def test_unlike_results_are_never_mixed(tmp_path, monkeypatch):
    files = {"mine.py": MINE, "=a.csv": "x,y\n0,0\n9,0\n", "flows.csv": ""}
    files["flows.csv"] = "start,duration,source,destinations,kbps\n0,0.1,0,1,50\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def again(**changes):
        scenario = SMALL.replace(flows="flows.csv", **changes)
        return sweep(scenario, "mine.py:decide", "out", vary={"ues": ["=a.csv"]}, seeds=1)

    assert again().runs[0]["setting_ues"] == "=a.csv"
    before = (tmp_path / "out/sweep.json").read_bytes(), stamps(tmp_path / "out")
    with pytest.raises(InputError, match="mcs was 20 and is now 12"):
        again(mcs=12)
    for name, addition, message in [
        ("mine.py", "x = 1\n", "controller mine.py:decide has changed"),
        ("=a.csv", "5,5\n", "file =a.csv has changed"),
        ("flows.csv", "0.5,0.1,1,0,50\n", "file given as flows has changed"),
    ]:
        (tmp_path / name).write_text(files[name] + addition)
        with pytest.raises(InputError, match=message):
            again()
        (tmp_path / name).write_text(files[name])
    with monkeypatch.context() as patch:
        patch.setitem(native.versions(), "ns3-d2d", "99")
        with pytest.raises(InputError, match=r"ns3-d2d was .* and is now 99"):
            again()
    assert len(again().runs) == 1
    assert ((tmp_path / "out/sweep.json").read_bytes(), stamps(tmp_path / "out")) == before

    (tmp_path / "out/sweep.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="format 99"):
        again()


def test_a_worker_with_other_software_is_refused(monkeypatch):
    monkeypatch.setitem(native.versions(), "ns3", "3.1")
    with pytest.raises(InputError, match="a worker has other software"):
        sweep(CHAIN, "bfs", "out", seeds=1)
    assert load_sweep("out").runs == ()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"mcs": [20, 29]}}, "at mcs=29: mcs must be"),
        ({"vary": {"densty": [1]}}, "did you mean 'density'"),
        ({"vary": {"mode": "lte"}}, "a list of values"),
        ({"vary": {"mcs": []}}, "no values"),
        ({"vary": {"seed": [1, 2]}}, "number of seeds"),
        ({"vary": {"mode": ["d2d", "lte"], "density": [9, 900]}}, "mode=lte, density=900.*320"),
        ({"vary": {"density": range(400), "flow_rate": range(400)}}, "over the limit"),
        ({"vary": {"ue_tx_dbm": [23, -9]}}, "at ue_tx_dbm=-9.*covers 0"),
        ({"seeds": 0}, "from 1 to"),
        ({"seeds": [1, -1]}, "seed must be"),
        ({"jobs": 0}, "at least 1"),
        ({"controllers": ["bfs", "fats"]}, "fats"),
        ({"controllers": "absent.py:f"}, "absent.py"),
        ({"controllers": []}, "at least one"),
        ({"controllers": [Bfs]}, "a function or an instance"),
        ({"controllers": [lambda f: 1, lambda f: 2]}, "two controllers are called"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(SMALL, **{"controllers": "bfs", "out": "out", **arguments})
    assert not (tmp_path / "out").exists()


def test_each_run_starts_with_a_fresh_controller(tmp_path, monkeypatch):
    (tmp_path / "counting.py").write_text("""
from pycontroller.controllers import Bfs
seen = set()

def decide(frame):
    assert frame.index not in seen
    seen.add(frame.index)
    return Bfs()(frame)
""")
    monkeypatch.syspath_prepend(tmp_path)
    controllers = {
        "file": "counting.py:decide",
        "module": "counting:decide",
        "imported": load_controller("counting:decide"),
        "loaded": load_controller("counting.py:decide"),
    }
    done = sweep(CHAIN, controllers, "out", seeds=2, jobs=1)
    assert (len(done.runs), done.failures) == (8, ())


def test_a_users_table_is_not_overwritten(tmp_path):
    (tmp_path / "flows.csv").write_text("mine")
    with pytest.raises(InputError, match=r"flows\.csv already exists"):
        sweep(CHAIN, "bfs", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["flows.csv"]


def test_a_function_from_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "study.py").write_text("""
from pycontroller import Plan, Scenario
from pycontroller.controllers import Jrw
from pycontroller.study import sweep

def never(frame):
    return Plan()

scenario = Scenario(duration=1, ues=[(0, 0), (9, 0)], destination_probability=1)
for row in sweep(scenario, [never, Jrw()], "out", seeds=2, jobs=1).means("max_concurrent"):
    print(row["controller"], row["n"], row["mean"])
""")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "study.py"], capture_output=True, env=environment)
    assert done.stdout.decode().splitlines() == ["Jrw 2 1.0", "never 2 0.0"], done.stderr
