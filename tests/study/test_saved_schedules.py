"""A run under a schedule: its recording, its tables and its page."""

import pandas as pd
import pytest

from pycontroller import FlowSpec, Scenario, Schedule, Transmission
from pycontroller.study import load_run, run_and_save, write_report
from pycontroller.study.runs import saved_frames
from support.browser import browse

# UEs 0 to 3 are a diamond. UE 4 hears nobody, so its flow starts on the cell.
SCENARIO = Scenario(
    ues=[(0, 0), (300, 100), (300, -100), (600, 0), (0, 900)],
    flows=[FlowSpec(0, 1.2, 0, (3,), 25), FlowSpec(0, 1.2, 4, (1, 2), 25)],
    mode="hybrid",
    cell="ideal",
)
STEPS = """
look(); click("#trees .flow"); look();
for (let i = 0; i < 3; i++) { press("n"); look(); }
click("#story a"); look();
"""


def decide(frame):
    """Flow 0 changes its relay in frame 10, and is on the cell in frames 15 to 19. From frame 3 on,
    the cell feeds flow 1 to UE 1, which passes it on."""
    relay = 1 if frame.index < 10 else 2
    sent = []
    if not 15 <= frame.index < 20:
        sent += [Transmission(0, 0, [relay], [8, 9], 0, 6), Transmission(0, relay, [3], [0], 0, 6)]
    if frame.index >= 3:
        sent.append(Transmission(1, 1, [2], [2], 4, 5, 24))
    return Schedule([each for each in sent if each.flow in {flow.id for flow in frame.flows}])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schedules")
    for name, record in (("recorded", ["frames"]), ("plain", [])):
        assert run_and_save(SCENARIO, decide, "mine", folder / name, record) == load_run(
            folder / name
        )
    return folder


def test_the_recording_reads_back(folder):
    decisions = list(saved_frames(folder / "recorded"))
    assert len(decisions) > 30
    for frame, schedule in decisions:
        assert schedule == decide(frame)
        frame.check(schedule)


def test_the_tables_tell_how_the_trees_changed(folder):
    flows = pd.read_csv(folder / "plain/flows.csv", dtype=str, keep_default_na=False)
    # A flow enters with the decision, 4 ms before its frame of 40 ms, and changes with the frame.
    assert list(flows["trees"]) == [
        "0.036: 0>1 1>3; 0.4: 0>2 2>3; 0.6: none; 0.796: 0>2 2>3",
        "0.116: 1>2",
    ]
    assert list(flows["tree"]) == ["0>1 1>3", "1>2"]
    assert (list(flows["cell_fed"]), list(flows["kept"])) == (["", "1"], ["False", "True"])
    hops = pd.read_csv(folder / "plain/tree_hops.csv")[["flow", "parent", "child"]]
    assert hops.values.tolist() == [[0, 0, 1], [0, 1, 3], [0, 0, 2], [0, 2, 3], [1, 1, 2]]


@pytest.mark.parametrize("kind", ["recorded", "plain"])
def test_in_a_browser(folder, tmp_path, kind):
    page = write_report(folder / kind)
    for text in ("non_routable, then offloaded", "released, then offloaded", "Cell: ideal"):
        assert text in page.read_text()
    at_3, chosen, at_10, at_15, at_20, back = browse(page, STEPS, tmp_path, 3)

    assert at_3["clock"].endswith("0.12 s · slots 8–15")
    assert {"UE 1: relay of flow 0", "UE 1: destination of flow 1, fed by the cell"} < {
        *at_3["nodes"]
    }
    assert at_3["fed"] == ["The cell feeds UE 1 with flow 1"]
    # Hops, senders, UEs that the cell feeds, and what is new.
    assert [row[4:] for row in at_3["trees"]] == [
        ["2", "2", "0", ""],
        ["1", "1", "1", "from the cell"],
    ]
    assert chosen["changes"] == ["1", "10", "15 (left)", "20"]
    frames = [int(seen["clock"].split()[1]) for seen in (at_10, at_15, at_20, back)]
    assert frames == [10, 15, 20, 1]
    assert (at_10["trees"][0][-1], at_20["trees"][0][-1]) == ("new links", "from the cell")
    assert (at_15["left"], at_15["onCell"], at_20["onCell"]) == (["0 released"], ["0"], [])
    if kind == "recorded":
        assert at_3["bands"] == ["0", "1", "2", "3–7", "8–9", "10–15"]
        assert at_3["grants"][1] == "UE 1 → 2, flow 1: slots 2, RBs 4–8, MCS 24"
        assert at_10["sent"] == [["0 → 2", "8–9", "0–5", "20"], ["2 → 3", "0", "0–5", "20"]]
