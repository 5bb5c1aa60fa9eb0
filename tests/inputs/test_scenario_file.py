import pytest

from pycontroller.problem import InputError
from pycontroller.simulator.inputs import Scenario


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_are_relative_to_the_file_and_overrides_win(tmp_path, monkeypatch, encoding):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/ues.csv").write_text("x,y\n1,2\n")
    text = '# Café\r\nues = "ues.csv"\r\nseed = 3\r\nmcs = 12\r\n'
    (tmp_path / "study/s.toml").write_bytes(text.encode(encoding))
    monkeypatch.chdir(tmp_path)
    assert Scenario.load("study/s.toml", seed=4) == Scenario(ues=[(1, 2)], seed=4, mcs=12)


def test_an_override_can_mend_the_file(tmp_path):
    (tmp_path / "s.toml").write_text('mode = "hybrid"\nsidelink_rbs = 25\nformat = 2')
    assert Scenario.load(tmp_path / "s.toml", overlap=True).sidelink_rbs == 25


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("densty = 3", "unknown setting 'densty'; did you mean 'density'"),
        ("Flow-Rate = 3", "did you mean 'flow_rate'"),
        ("density = nan", "density must be a number"),
        ("seed = 1\ndensity = 12,5\n", "line 2.*'density = 12,5'"),
        ("mode = hybrid", "not valid TOML"),
        ("[radio]\nmcs = 3", r"delete the line \[radio\]"),
        ("format = 3", "has format 3"),
        ("", "holds no settings"),
        ("ues = [[0, 0], [1]]", r"ues\[1\] must be a pair"),
    ],
)
def test_a_fault_names_the_file(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.toml: .*{message}"):
        Scenario.load(tmp_path / "s.toml")


def test_a_misspelt_preset_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'paper-clustered'"):
        Scenario.load("paper_clustered")


def test_a_cell_of_format_1_keeps_its_scheduler_and_says_so(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text('mode = "Hybrid"\npucch_blocks = true')
    old = Scenario.load(path).replace(seed=2)
    assert old.scheduler == "pf"
    assert "add format = 2" in old.warnings[0]
    assert old.replace(scheduler="pf").warnings == ()
    assert Scenario.load(path, scheduler="pss").scheduler == "pss"
    path.write_text('mode = "hybrid"\nformat = 2')
    assert Scenario.load(path) == Scenario(mode="hybrid")


def test_a_stored_scenario_is_of_format_1_unless_it_needs_more():
    old = Scenario.from_json({"format": 1, "mode": "lte"})
    assert (old.scheduler, old.to_json()["format"], "scheduler" in old.to_json()) == (
        "pf",
        1,
        False,
    )
    new = old.replace(scheduler="cqa")
    assert (new.to_json()["format"], Scenario.from_json(new.to_json())) == (2, new)
