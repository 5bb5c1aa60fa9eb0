"""A run and a sweep that the first release wrote. Never regenerate them: add a newer folder.

The sweep's PNG and PDF files are left out.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

from pycontroller import InputError
from pycontroller.cli.main import main
from pycontroller.study import load_run, load_sweep, write_report
from pycontroller.study.runs import saved_frames
from pycontroller.study.sweeping.figures import draw_figures

DATA = Path(__file__).parents[1] / "data" / "format-1"
COMMAND = "sweep sweep.toml --vary mode=d2d,lte --controller bfs,no_plan.py:decide --seeds 2"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "copy"))
    monkeypatch.setattr(
        "pycontroller.study.sweeping.figures.draw_curves",
        lambda stem, *_: stem.with_suffix(".png").touch(),
    )


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def rows(name, content):
    if name.endswith(".csv"):
        return list(csv.DictReader(content.decode().splitlines()))
    return json.loads(content)


def test_the_run_opens_and_its_report_changes_nothing():
    result = load_run("run")
    assert (result.offload_ratio, result.copies_delivered) == (0.5, 5)
    assert (result.sidelink_share, result.scenario.scheduler) == (None, "pf")
    decisions = list(saved_frames(Path("run")))
    assert [frame.index for frame, _ in decisions] == [1, 2, 3, 4, 5, 6, 7]
    for frame, plan in decisions:
        frame.check(plan)
    page = write_report("run").read_text()
    assert "Offload ratio S: 0.500" in page
    assert "--record frames" not in page
    assert contents("run") == contents(DATA / "run") | {"report.html": page.encode()}


def test_the_sweep_opens_and_its_report_loses_nothing():
    done = load_sweep("sweep")
    assert (len(done.runs), len(done.failures)) == (6, 2)
    assert [(row["n"], row["mean"]) for row in done.means("kept_ratio")] == [(0, None)] * 3
    assert [row["mean"] for row in done.differences("offload_ratio", "mode")] == [0.5, None]
    assert contents("sweep") == contents(DATA / "sweep")

    page = write_report("sweep").read_text()
    for text in ("2 of 8 runs failed", "must return a Plan", "Cell: lte, scheduler pf"):
        assert text in page
    now = contents("sweep")
    for name, old in contents(DATA / "sweep").items():
        if name == "figures/index.json":
            assert json.loads(old)["figures"].keys() <= json.loads(now[name])["figures"].keys()
        elif name == "sweep.json" or name.startswith("runs/"):
            assert now[name] == old
        else:
            for row in rows(name, old):
                assert any(row.items() <= new.items() for new in rows(name, now[name])), name


def test_repeating_the_sweep_is_refused_with_the_reason(capfd):
    assert main([*COMMAND.split(), "--out", "sweep"]) == 2
    assert "an earlier release filled it, and did not record its code" in capfd.readouterr().err
    assert contents("sweep") == contents(DATA / "sweep")


def test_a_table_of_the_users_own_is_kept():
    Path("sweep/paired_differences.csv").write_text("mine")
    with pytest.raises(InputError, match="not written by d2d"):
        write_report("sweep")
    assert Path("sweep/paired_differences.csv").read_text() == "mine"


def test_a_seed_counts_once_in_a_folder_with_twins():
    once = load_sweep("sweep")
    manifest = json.loads(Path("sweep/sweep.json").read_text())
    for run, controller in list(manifest["runs"].items()):
        shutil.copytree(f"sweep/runs/{run}", f"sweep/runs/{run}0")
        manifest["runs"][f"{run}0"] = controller
    Path("sweep/sweep.json").write_text(json.dumps(manifest))
    assert str(load_sweep("sweep")) == str(once)
    page = write_report("sweep").read_text()
    assert "8 runs repeat others" in page
    assert "Unfinished" not in page
    assert len(rows("runs.csv", Path("sweep/runs.csv").read_bytes())) == 6


def test_runs_without_a_column_stand_beside_runs_with_it():
    path = max(Path("sweep/runs").glob("bfs-seed2-c*/result.json"))
    newer = json.loads(path.read_text())
    newer["format"] = 2
    newer["summary"] |= {"kept_ratio": 0.25, "decisions": 1}
    newer["summary"]["timing"]["later_s"] = 7
    path.write_text(json.dumps(newer))
    write_report("sweep")
    done = load_sweep("sweep")
    assert "0.250 (1)" in str(done)
    assert {run["timing_later_s"] for run in done.runs} == {None, 7}
    timing = rows("timing.csv", Path("sweep/timing.csv").read_bytes())
    assert {row["later_s"] for row in timing} == {"", "7"}
    assert "kept_ratio" in {plot.metric for plot, _ in draw_figures(done)}
