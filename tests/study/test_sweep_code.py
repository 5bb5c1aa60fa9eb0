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
from pycontroller.kernel import _native
from pycontroller.simulator.library import find_library
from pycontroller.study import load_sweep, sweep
from support.study import CHAIN

pytestmark = pytest.mark.usefixtures("no_figures")

EDITING = """
import glob, json, pathlib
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
for name in (FAST, "pycontroller/search.cc", *glob.glob("build/*/*.so")):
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


def only_libraries(_, names):
    return [name for name in names if not name.endswith(".so") or "test" in name]


@pytest.mark.skipif(sys.platform != "linux", reason="names the library as Linux does")
def test_other_code_of_the_product_is_refused(tmp_path):
    shutil.copytree(Path(pycontroller.__file__).parent, "pycontroller")
    Path("pycontroller/search.cc").touch()
    build = find_library().path.parents[1]
    shutil.copytree(build / "lib", "build/lib", ignore=only_libraries)
    shutil.copytree(Path(_native.__file__).parent, "build/kernel", ignore=only_libraries)
    for name in ("include", "installed-ns3.txt"):
        Path("build", name).symlink_to(build / name)
    # An editable install may have an import hook, which would find the checkout before this copy.
    Path("sitecustomize.py").write_text(
        "import sys\n"
        "sys.meta_path[:] = [f for f in sys.meta_path if '_editable' not in type(f).__module__]\n"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    seen = json.loads(subprocess.check_output([sys.executable, "-c", EDITING], env=environment))
    assert "the source of pycontroller differs" in seen["meanwhile"]
    assert 1 <= seen["kept"] == seen["undone"] < 3
    for name in ("pycontroller/controllers/fast.py", "pycontroller/search.cc"):
        assert "(the source of pycontroller has changed)" in seen[name]
    assert "(the compiled library has changed)" in seen["build/lib/libd2d.so"]
    assert (
        "(the compiled kernel has changed)" in seen[f"build/kernel/{Path(_native.__file__).name}"]
    )


def test_a_controllers_helpers_start_afresh_and_may_not_change(tmp_path, monkeypatch):
    files = {
        "helped.py": HELPED,
        "memory.py": "runs = []\nLIMIT = 1\n",
        "parts/late.py": "",
        "unused.py": "",
    }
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
            with pytest.raises(InputError, match=f"{module}, which .* imports, has changed"):
                sweep(CHAIN, {kind: controller}, "out", seeds=3)
        Path(name).write_text(files[name])
    Path("unused.py").write_text("limit = 2\n")
    helped.memory.runs.append("as after a simulate() in the script")
    assert sweep(CHAIN, controllers, "out", seeds=2).runs == done.runs
    assert str(tmp_path) not in Path("out/sweep.json").read_text()

    helped.memory.LIMIT = 2
    with pytest.raises(InputError, match=r"memory\.LIMIT has another value here"):
        sweep(CHAIN, controllers, "out", seeds=2)
    helped.memory.LIMIT = 1

    def edit_meanwhile(*_):
        Path("parts/late.py").write_text("limit = 3\n")

    with pytest.raises(InputError, match=r"other software.*parts\.late"):
        sweep(CHAIN, controllers, "out", seeds=3, jobs=1, on_progress=edit_meanwhile)
    assert load_sweep("out").runs == done.runs


ADMITS = "from pycontroller.controllers import Bfs\ndecide = Bfs()\n"
NEVER = "from pycontroller import Plan\ndef decide(frame): return Plan()\n"
HERE = "import ctypes, importlib.util, pathlib, runpy, sys\nhere = pathlib.Path(__file__).parent\n"
BY_PATH = """
spec = importlib.util.spec_from_file_location("anything", here / "by-spec.py")
spec.loader.exec_module(importlib.util.module_from_spec(spec))
ctypes.CDLL(here / "libmine.so")
runpy.run_path(str(here.parent / "elsewhere" / "far.py"))
decide = runpy.run_path(str(here / "by-runpy.py"))["decide"]
"""


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def append(path):
    """To a new file, since this process may have mapped the old one."""
    Path("new").write_bytes(Path(path).read_bytes() + b"\n")
    Path("new").replace(path)


def test_code_that_is_loaded_by_its_path_counts_wherever_the_project_moves():
    write({"p/a/mine.py": HERE + BY_PATH, "p/elsewhere/far.py": "", "p/a/by-spec.py": ""})
    write({"p/a/by-runpy.py": ADMITS})
    shutil.copy(_native.__file__, "p/a/libmine.so")
    for version, text in (("v1", ADMITS), ("v2", NEVER)):
        wrapper = f"sys.path.insert(0, str(here / '{version}'))\nfrom algo import decide\n"
        write({f"p/{version}/algo.py": text, f"p/{version}.py": HERE + wrapper})
    controllers = {"mine": "p/a/mine.py:decide", "v1": "p/v1.py:decide", "v2": "p/v2.py:decide"}
    done = sweep(CHAIN, controllers, "out", seeds=1, jobs=1)
    assert [run["offloaded_flows"] for run in done.runs] == [1, 1, 0]

    for n, name in enumerate(["a/by-spec.py", "a/by-runpy.py", "a/libmine.so", "elsewhere/far.py"]):
        shutil.copytree("p", f"q{n}")
        append(f"q{n}/{name}")
        with pytest.raises(
            InputError, match=f"{Path(name).stem}.*, which mine imports, has changed"
        ):
            sweep(CHAIN, {"mine": f"q{n}/a/mine.py:decide"}, "out", seeds=2, jobs=1)
    assert load_sweep("out").runs == done.runs

    append("p/v1/algo.py")  # A new controller may share it, so its difference would be the edit.
    with pytest.raises(InputError, match=r"algo\.py, which v1 imports, has changed"):
        sweep(CHAIN, "bfs", "out", seeds=1)


def test_a_helper_that_is_saved_during_its_first_run(tmp_path, monkeypatch):
    def decide(frame):
        import saved_meanwhile

        Path("saved_meanwhile.py").write_text(NEVER)
        return saved_meanwhile.decide(frame)

    write({"saved_meanwhile.py": ADMITS})
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="saved_meanwhile, which decide imports, has changed"):
        sweep(CHAIN, decide, "out", seeds=1)
    assert load_sweep("out").runs == ()


TUNED = """
import dataclasses, time
from pycontroller.controllers import Bfs

LIMIT = 2 * 3
PRICES = {"rb": 1}
STARTED = time.time()
calls, seen = 0, []
stats = {"frames": 0}

@dataclasses.dataclass
class Options:
    depth: int = 1

OPTIONS = Options()

def helper():
    return LIMIT + PRICES.get("rb") + OPTIONS.depth

def decide(frame):
    stats["frames"] += helper()
    return Bfs()(frame)
"""


def test_what_a_script_assigns_in_an_imported_module_is_not_ignored(tmp_path, monkeypatch):
    write({"tuned.py": TUNED})
    monkeypatch.syspath_prepend(tmp_path)
    import tuned

    tuned.LIMIT = 7
    with pytest.raises(InputError, match=r"^tuned\.LIMIT has another value here than in the runs"):
        sweep(CHAIN, tuned.decide, "out", seeds=1)
    assert load_sweep("out").runs == ()
    tuned.LIMIT, tuned.stats["frames"] = 6, 99  # The second is the module's own state.
    assert len(sweep(CHAIN, tuned.decide, "out", seeds=1).runs) == 1
    for name, (members, key) in {
        "PRICES": (tuned.PRICES, "rb"),
        "OPTIONS": (vars(tuned.OPTIONS), "depth"),
        "helper": (vars(tuned), "helper"),
    }.items():
        with monkeypatch.context() as patch, pytest.raises(InputError, match=f"tuned.{name} has"):
            patch.setitem(members, key, int)
            sweep(CHAIN, tuned.decide, "out", seeds=1)
