"""What goes to a worker, and what comes back."""

from __future__ import annotations

import hashlib
import pickle
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pycontroller.controllers import load_controller
from pycontroller.controllers.options import file_of
from pycontroller.problem import Controller, InputError
from pycontroller.simulator.inputs import Scenario
from pycontroller.simulator.result import Result
from pycontroller.study.identity import digest
from pycontroller.study.sweeping.code import is_installed
from pycontroller.study.sweeping.objects import object_digest, pickled


@dataclass(frozen=True)
class PackedController:
    """A controller in a form that reaches another machine."""

    name: str
    digest: str
    """Of the three fields below, apart from the file's place."""
    spec: str | None
    """What `load_controller` takes, without a file's name; None for a Python object."""
    payload: bytes = b""
    """The source of a FILE.py, or the pickle of an object."""
    file: Path | None = None

    @property
    def home(self) -> Path:
        """Where the files that it loads are looked for first."""
        return self.file.parent if self.file else Path.cwd()

    @contextmanager
    def loaded(self) -> Iterator[tuple[Controller, Path | None]]:
        """The controller, and the file that it was run from."""
        if self.spec is None:
            yield pickle.loads(self.payload), None
        elif self.file is None:
            yield load_controller(self.spec), None
        elif _content(self.file) == self.payload:
            yield load_controller(f"{self.file}:{self.spec}"), self.file
        else:  # This machine lacks the file, or it has been edited since the sweep started.
            with tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, self.file.name).resolve()
                copy.write_bytes(self.payload)
                yield load_controller(f"{copy}:{self.spec}"), copy


def _content(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def pack_controller(name: str, controller: str | Controller) -> PackedController:
    """Raises InputError now for a controller that every run would fail to load."""
    if not isinstance(controller, str):
        return _pack_object(name, controller)
    _try_loading(controller)
    if (file := file_of(controller)) is None:
        return PackedController(name, digest(controller), controller)
    path, spec = Path(file).expanduser().resolve(), controller.removeprefix(f"{file}:")
    source = path.read_bytes()
    content = hashlib.sha256(source + spec.encode()).hexdigest()
    return PackedController(name, content, spec, source, path)


def _try_loading(spec: str) -> None:
    """Leaves nothing behind for the next controller, which may have a helper of the same name."""
    path, modules = list(sys.path), set(sys.modules)
    try:
        load_controller(spec)
    finally:
        sys.path[:] = path
        for name in sys.modules.keys() - modules:
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__") or ""
            ours = name.startswith("pycontroller.")
            if file.endswith(".py") and not (ours or is_installed(file)):
                del sys.modules[name]


def _pack_object(name: str, controller: Controller) -> PackedController:
    if isinstance(controller, type) or not callable(controller):
        raise InputError(
            f"the controller {name!r} must be a name such as 'jrw', a function or an instance, "
            f"not {controller!r}"
        )
    try:
        payload = pickled(controller)
    except Exception as error:
        raise InputError(
            f"the controller {name!r} cannot be sent to a worker process ({error}); "
            "pass a fresh instance, or put it in a file and pass 'FILE.py:NAME'"
        ) from None
    return PackedController(name, object_digest(controller), None, payload)


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    controller: PackedController


@dataclass(frozen=True)
class Success:
    """A result, and the code that the worker really ran for it."""

    result: Result
    code: dict[str, str]
    """As `product_code` gives it."""
    imports: dict[str, str]
    """As `CodeWatch.by_key` gives them."""
    constants: dict[str, str]
    """As `constants_in` gives them."""


@dataclass(frozen=True)
class Failure:
    error: str
    details: str
    """The end of what the run printed, and its traceback."""
    refusal: type[ValueError] | None = None
    """InputError or PlanError, if the message says it all."""

    @classmethod
    def of_death(cls, exit_code: int) -> Failure:
        how = signal.strsignal(-exit_code) if exit_code < 0 else f"exit code {exit_code}"
        return cls(f"the run's process died: {how}", "")


Outcome = Success | Failure
