import json
from dataclasses import replace

import pandas as pd
import pytest

from pycontroller.cli.main import main
from pycontroller.simulator import DestinationRecord
from pycontroller.study import load_run, write_report
from pycontroller.study.mode_table import comparison_text, delivery_and_delay, offloaded_lines
from support.study import d2d

# UE 3 hears no other UE, so only the cell can carry the second flow.
SCENARIO = """
duration = 1
ues = [[0, 0], [300, 0], [600, 0], [-900, 0]]
flows = [
  {start = 0.1, duration = 0.4, source = 0, destinations = [1, 2], kbps = 50},
  {start = 0.1, duration = 0.2, source = 3, destinations = [0], kbps = 50},
]
"""


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    (folder / "s.toml").write_text(SCENARIO)
    (folder / "results/compare-1").mkdir(parents=True)
    done = d2d("compare", "s.toml", "--controller", "bfs", "--json", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "results/compare-2", done


def test_json_maps_each_mode_to_its_summary(compared):
    folder, done = compared
    printed = json.loads(done.stdout)
    assert list(printed) == ["lte", "d2d", "hybrid"]
    assert printed == {mode: load_run(folder / mode).summary() for mode in printed}
    # A packet every 40 ms: 10 for two destinations, and 5 for one.
    assert [summary["copies_expected"] for summary in printed.values()] == [25, 20, 25]


def test_the_figure_goes_to_a_new_folder_that_is_announced(compared):
    folder, done = compared
    assert "results/compare-2/comparison.png" in done.stderr
    assert (folder / "comparison.pdf").read_bytes().startswith(b"%PDF")
    assert "data:image/png" in write_report(folder).read_text()


def test_the_offloaded_flows_are_compared_like_for_like(compared):
    folder, _ = compared
    table = pd.read_csv(folder / "comparison.csv", index_col="metric")
    results = {mode: load_run(folder / mode) for mode in ("lte", "d2d", "hybrid")}
    for mode in ("lte", "hybrid"):
        near, far = results[mode].flow_records[0].per_destination
        assert near.delivered == far.delivered == 10
        expected = (near.mean_delay_ms + far.mean_delay_ms) / 2
        assert table.loc["offloaded_copy_delay_mean_ms", mode] == pytest.approx(expected)
        offloaded, other = results[mode].flow_records
        slow = replace(other, per_destination=(DestinationRecord(0, 1, {}, 4, 999.0),))
        changed = results | {mode: replace(results[mode], flow_records=(offloaded, slow))}
        assert offloaded_lines(changed) == offloaded_lines(results)
    text = comparison_text(results)
    assert "carry all 2 flows. d2d carries only the 1 that it offloads, and has no cell" in text
    assert "Cell: lte, scheduler cqa." in text
    # 20 of the 25 copies belong to the flow that is offloaded.
    assert list(table.loc["sidelink_share", ["lte", "d2d", "hybrid"]]) == [0, 0.8, 0.8]
    assert list(table.loc["kept_ratio", ["lte", "d2d", "hybrid"]]) == [0, 0.5, 0.5]


def test_an_ideal_cell_is_named_and_has_no_padding(compared):
    results = {mode: load_run(compared[0] / mode) for mode in ("lte", "d2d", "hybrid")}
    assert "padding" in comparison_text(results)
    ideal = {m: replace(r, scenario=r.scenario.replace(cell="ideal")) for m, r in results.items()}
    assert "Cell: ideal" in comparison_text(ideal)
    assert "padding" not in comparison_text(ideal)


def test_copies_weigh_equally(compared):
    flow = load_run(compared[0] / "lte").flow_records[0]
    ends = DestinationRecord(1, 9, {}, 1, 10.0), DestinationRecord(2, 1, {}, 9, 110.0)
    lossy = type(flow)(**vars(flow) | {"per_destination": ends})
    assert delivery_and_delay([lossy]) == {"delivery_ratio": 0.5, "copy_delay_mean_ms": 20}
    assert delivery_and_delay([]) == {"delivery_ratio": None, "copy_delay_mean_ms": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--density 150", "at most 320"),
        ("--set sidelink_rbs=25", "too little uplink"),
        ("--mode lte", "all three modes"),
        ("--controller nobody", "nobody"),
    ],
)
def test_refusals_come_before_any_run(tmp_path, monkeypatch, capfd, options, message):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", "--controller", "bfs", *options.split()]) == 2
    assert message in capfd.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_earlier_comparison_is_kept(compared, capfd):
    assert main(["compare", "--controller", "bfs", "--out", str(compared[0])]) == 2
    assert "already exists" in capfd.readouterr().err
