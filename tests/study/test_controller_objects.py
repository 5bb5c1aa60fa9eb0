"""A script's controller keeps its digest while the script around it changes, and only then."""

import linecache
import os
import pickle
import subprocess
import sys

import pytest

from pycontroller import InputError
from pycontroller.controllers import load_controller
from pycontroller.study.sweeping.jobs import pack_controller
from pycontroller.study.sweeping.manifest import Manifest

SCRIPT = """
import collections, dataclasses, enum, functools, random
import numpy as np

LIMIT = 3
WEIGHTS = np.array([1.5, 2.5])
SEEDS = 5
price = {"a": 19}.get
draw = random.Random(23).random
Mood = enum.IntEnum("Mood", {"CALM": 29})
counts = collections.defaultdict(lambda: 31)
pick = (lambda: 1, lambda: 2)[0]

@functools.cache
def helper(n):
    return n if n < LIMIT else helper(n - 1)

def make(scale):
    def inner(frame, bias=7, *, more=37):
        used = price, draw, Mood.CALM, counts, pick
        return [helper(x) * scale + bias + WEIGHTS[0] for x in frame if x in {"a", "b", "c"}], used
    inner.limit = 41
    return inner

@dataclasses.dataclass
class Mine:
    inner: object
    names: frozenset = frozenset({"p", "q", "r"})
    patience = 43

    def __call__(self, frame):
        return self.inner(frame) * self.factor

    @classmethod
    def __class_getitem__(cls, key):
        return 53

    @property
    def factor(self):
        return 11

controller = Mine(functools.partial(make(13), bias=17))
controller.seen = [47]
"""
EDITS = {
    "global": ("LIMIT = 3", "LIMIT = 4"),
    "array": ("2.5", "2.6"),
    "cached helper": ("n - 1", "n + 1"),
    "default": ("bias=7", "bias=8"),
    "keyword default": ("37", "38"),
    "property": ("return 11", "return 12"),
    "closure": ("make(13)", "make(14)"),
    "partial": ("17", "18"),
    "set": ('"q"', '"z"'),
    "bound built-in": ("19", "20"),
    "random generator": ("23", "24"),
    "enum": ("29", "30"),
    "factory": ("31", "32"),
    "lambda on a shared line": ("2)[0]", "2)[1]"),
    "function attribute": ("41", "42"),
    "class attribute": ("43", "44"),
    "special class method": ("53", "54"),
    "instance's state": ("47", "48"),
}


def digest(controller):
    return pack_controller("mine", controller).digest


@pytest.fixture(params=["script", "notebook", "exec"])
def digest_of(request, tmp_path, monkeypatch):
    def run(script):
        name = "<string>"
        if request.param == "script":
            name = str(tmp_path / f"{len(list(tmp_path.iterdir()))}.py")
            with open(name, "w") as file:
                file.write(script)
        elif request.param == "notebook":  # As IPython keeps a cell.
            name = f"<ipython-input-{hash(script)}>"
            cell = len(script), None, script.splitlines(keepends=True), name
            monkeypatch.setitem(linecache.cache, name, cell)
        namespace = {"__name__": "__main__"}
        exec(compile(script, name, "exec"), namespace)
        return digest(namespace["controller"])

    return run


def test_the_rest_of_the_script_does_not_count(digest_of):
    assert digest_of("\n# moved\n" + SCRIPT.replace("SEEDS = 5", "SEEDS = 9")) == digest_of(SCRIPT)


def test_all_that_the_controller_uses_counts(digest_of):
    before = digest_of(SCRIPT)
    assert [
        name for name, edit in EDITS.items() if digest_of(SCRIPT.replace(*edit)) == before
    ] == []


def test_neither_the_hash_seed_nor_a_comment_counts(tmp_path):
    ending = (
        f"import {pack_controller.__module__} as m; print(m.pack_controller('', controller).digest)"
    )
    digests = set()
    for seed, comment in (("1", ""), ("2", "\n        # why\n")):
        (tmp_path / "s.py").write_text(SCRIPT.replace("pick\n", f"pick\n{comment}") + ending)
        environment = os.environ | {"PYTHONHASHSEED": seed}
        digests.add(subprocess.check_output([sys.executable, tmp_path / "s.py"], env=environment))
    assert len(digests) == 1


def test_a_function_does_not_pass_for_what_its_file_says_now(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("def decide(frame):\n    return 1\n")
    old = load_controller(f"{path}:decide")
    path.write_text("def decide(frame):\n    return 22\n")
    assert digest(old) != digest(load_controller(f"{path}:decide"))


def test_an_attribute_of_an_imported_function_counts_and_travels(tmp_path, monkeypatch):
    (tmp_path / "limited.py").write_text("def decide(frame): return decide.limit\n")
    monkeypatch.syspath_prepend(tmp_path)
    from limited import decide

    decide.limit = 1
    packed = pack_controller("mine", decide)
    decide.limit = 2
    assert digest(decide) != packed.digest
    del sys.modules["limited"]  # As in a worker.
    assert pickle.loads(packed.payload)(None) == 1
    del sys.modules["limited"]


def test_a_scripts_cached_function_travels():
    namespace = {"__name__": "__main__"}
    exec(SCRIPT, namespace)
    assert pickle.loads(pack_controller("mine", namespace["helper"]).payload)(9) == 2


def test_a_refusal_names_the_global_that_has_changed(digest_of):
    def manifest(script):
        return Manifest([], {}, {}, {"mine": digest_of(script)}, {}, {"run": "mine"}, {"code": ""})

    with pytest.raises(InputError, match=r"mine has changed, in its globals WEIGHTS$"):
        manifest(SCRIPT).joined(manifest(SCRIPT.replace("2.5", "2.6")), ["run"], [])


def test_one_name_for_two_built_in_controllers():
    assert digest("bfs") != digest("fast")
