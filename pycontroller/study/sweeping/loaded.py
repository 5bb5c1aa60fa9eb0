"""What a controller's runs have loaded beside the controller itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.study.sweeping.code import current_code, short_name
from pycontroller.study.sweeping.constants import current_constants
from pycontroller.study.sweeping.jobs import Success


@dataclass(frozen=True)
class Loaded:
    home: str
    """The controller's, seen from the sweep's folder."""
    files: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)

    def with_run(self, name: str, run: Success) -> Loaded:
        """With what a run of the controller `name` loaded, unless that differs."""
        changed = [key for key, now in run.imports.items() if self.files.get(key, now) != now]
        # A file that the run loaded in place of one of the same name has moved, and must match it.
        gone = {key: self.files[key] for key in self.files.keys() - run.imports.keys()}
        for key in run.imports.keys() - self.files.keys():
            alike = (k for k in gone if "/" in k + key and short_name(k) == short_name(key))
            if (before := {gone[k] for k in alike}) and run.imports[key] not in before:
                changed.append(key)
        _refuse_changed(name, changed)
        return replace(
            self, files=run.imports | self.files, constants=run.constants | self.constants
        )

    def check_files(self, name: str, folder: Path) -> None:
        now = current_code(self.files, (folder / self.home).resolve())
        _refuse_changed(name, (key for key in now if now[key] != self.files[key]))

    def check_constants(self) -> None:
        for key, now in current_constants(self.constants).items():
            if self.constants.get(key, now) != now:
                raise InputError(
                    f"{key.replace(':', '.')} has another value here than in the runs, which "
                    "import its module anew; pass the value as an argument or an attribute of the "
                    "controller, or reload the module if you have edited it"
                )


def _refuse_changed(name: str, keys: Iterable[str]) -> None:
    """Names only a few, since a library's upgrade changes hundreds."""
    if few := sorted(keys)[:3]:
        raise InputError(
            "; ".join(f"the module {k}, which {name} imports, has changed" for k in few)
        )
