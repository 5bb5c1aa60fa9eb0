"""A folder holds the runs of one code, and no run depends on another."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pycontroller
from pycontroller import InputError
from pycontroller.simulator.library import find_library
from pycontroller.study import load_sweep, sweep
from support.study import CHAIN

pytestmark = pytest.mark.usefixtures("no_figures")

EDITING = """
import json, pathlib
from pycontroller import InputError, Scenario
from pycontroller.study import load_sweep, sweep
from pycontroller.study.sweeping import folder

folder.draw_figures = lambda sweep: []

def attempt(seeds, **more):
    try:
        return len(sweep(Scenario(density=1, duration=1), "fast", "out", seeds=seeds, **more).runs)
    except InputError as error:
        return str(error)

def edit(name, change=lambda old: old + b"\\n"):
    path, new = pathlib.Path(name), pathlib.Path("new")
    new.write_bytes(change(path.read_bytes()))
    new.replace(path)

def undo(name):
    edit(name, lambda old: old[:-1])

FAST = "pycontroller/controllers/fast.py"
seen = {"meanwhile": attempt(3, jobs=1, on_progress=lambda ended, *_: ended == 1 and edit(FAST))}
undo(FAST)
seen["kept"] = kept = len(load_sweep("out").runs)
for name in (FAST, "pycontroller/search.cc", "build/lib/libd2d.so"):
    edit(name)
    seen[name] = attempt(kept)
    undo(name)
seen["undone"] = attempt(kept)
print(json.dumps(seen))
"""

HELPED = """
import os
import numpy as np
import memory
from pycontroller.controllers import Bfs

def decide(frame):
    if frame.index == 1:
        from parts import late
        assert not memory.runs and not hasattr(Bfs, "used") and "USED" not in os.environ
        memory.runs.append(frame)
        Bfs.used = os.environ["USED"] = "yes"
        with open("draws", "a") as file:
            print(np.random.random(), file=file)
    return Bfs()(frame)
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="names the library as Linux does")
def test_other_code_of_the_product_is_refused(tmp_path):
    shutil.copytree(Path(pycontroller.__file__).parent, "pycontroller")
    Path("pycontroller/search.cc").touch()
    build = find_library().path.parents[1]
    shutil.copytree(build / "lib", "build/lib", ignore=shutil.ignore_patterns("*test*"))
    for name in ("include", "installed-ns3.txt"):
        Path("build", name).symlink_to(build / name)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    seen = json.loads(subprocess.check_output([sys.executable, "-c", EDITING], env=environment))
    assert "the source of pycontroller differs" in seen["meanwhile"]
    assert 1 <= seen["kept"] == seen["undone"] < 3
    for name in ("pycontroller/controllers/fast.py", "pycontroller/search.cc"):
        assert "(the source of pycontroller has changed)" in seen[name]
    assert "(the compiled library has changed)" in seen["build/lib/libd2d.so"]


def test_a_controllers_helpers_start_afresh_and_may_not_change(tmp_path, monkeypatch):
    files = {"helped.py": HELPED, "memory.py": "runs = []\n", "parts/late.py": "", "unused.py": ""}
    Path("parts").mkdir()
    for name, text in files.items():
        Path(name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    import helped

    controllers = {"file": "helped.py:decide", "module": "helped:decide", "object": helped.decide}
    done = sweep(CHAIN, controllers, "out", seeds=2, jobs=1)
    assert (len(done.runs), done.failures) == (6, ())
    assert len(set(Path("draws").read_text().split())) == 6

    for name, module in [("memory.py", "memory"), ("parts/late.py", "parts.late")]:
        Path(name).write_text(files[name] + "limit = 2\n")
        for kind, controller in controllers.items():
            with pytest.raises(InputError, match=f"{module}, which {kind} imports, has changed"):
                sweep(CHAIN, {kind: controller}, "out", seeds=3)
        Path(name).write_text(files[name])
    Path("unused.py").write_text("limit = 2\n")
    assert sweep(CHAIN, controllers, "out", seeds=2).runs == done.runs
    assert str(tmp_path) not in Path("out/sweep.json").read_text()

    def edit_meanwhile(*_):
        Path("parts/late.py").write_text("limit = 3\n")

    with pytest.raises(InputError, match=r"other software.*parts\.late"):
        sweep(CHAIN, controllers, "out", seeds=3, jobs=1, on_progress=edit_meanwhile)
    assert load_sweep("out").runs == done.runs
