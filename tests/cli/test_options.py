import argparse
import subprocess
import sys

import pytest

from pycontroller.cli.main import main
from pycontroller.cli.options import add_scenario_options, scenario_from
from pycontroller.simulator.inputs import Scenario


def scenario(line):
    parser = argparse.ArgumentParser()
    add_scenario_options(parser)
    return scenario_from(parser.parse_args(line.split()))


def test_options_override_the_file_which_overrides_the_defaults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text("seed = 5\nmcs = 3\nflow_rate = 2\n")
    assert scenario("") == Scenario()
    assert scenario("s.toml --seed 0 --rb-floor none --set mcs=4 --set rates_kbps=25,50") == (
        Scenario(seed=0, mcs=4, flow_rate=2, rb_floor="none", rates_kbps=(25, 50))
    )


def test_an_option_that_a_table_replaces_gets_a_warning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ues.csv").write_text("x,y\n1,2\n")
    assert scenario("--ues ues.csv --flow-rate 3").ues == ((1, 2),)
    assert main(["run", "--ues", "ues.csv", "--density", "3", "--controller", "bfs"]) == 0
    assert capsys.readouterr().err == "d2d: warning: density has no effect, since ues is given\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--set densty=3", "did you mean 'density'"),
        ("--set mcs", "--set takes KEY=VALUE"),
        ("--density nan", "density must be a number"),
        ("--seed 1 --set seed=2", "seed is given twice"),
        ("--mode both", "mode must be 'd2d' or 'lte' or 'hybrid'"),
        ("--ues missing.csv", "missing.csv: cannot be read"),
        ("missing.toml", "no such scenario file or preset"),
        ("--controller jwr", "jwr"),
        ("--record pcap", "add --out DIR"),
        ("--record frame --out run", "'frame'"),
        ("--density 200 --mode lte", "an LTE cell holds at most 320"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(tmp_path, monkeypatch, capfd, line, message):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "--json", *line.split()]) == 2
    out, err = capfd.readouterr()
    assert out == ""
    assert err.startswith("d2d: error: ")
    assert message in err
    assert err.count("\n") == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", ["", "run", "solve", "compare", "sweep", "report"])
def test_help_loads_nothing_heavy(command):
    line = [sys.executable, "-X", "importtime", "-m", "pycontroller", *command.split(), "--help"]
    run = subprocess.run(line, capture_output=True, text=True, check=True)
    assert run.stdout.startswith(f"usage: d2d {command}")
    imported = {entry.rpartition("|")[2].strip() for entry in run.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "cppyy", "matplotlib", "pyscipopt"}
