"""sweep.json: what a folder's runs have in common, so that unlike runs never share a mean."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import check_format
from pycontroller.study.files import Row, parsing, read_json, write_json
from pycontroller.study.identity import completed
from pycontroller.study.metrics import show
from pycontroller.study.sweeping.grid import Grid
from pycontroller.study.sweeping.jobs import Success
from pycontroller.study.sweeping.loaded import Loaded

MANIFEST_FILE = "sweep.json"
_FORMAT = 2


@dataclass(frozen=True)
class Manifest:
    varied: list[str]
    settings: Row
    """All but the varied ones and the seed."""
    files: dict[str, dict[str, str]]
    controllers: dict[str, str]
    """The digest of each one."""
    versions: dict[str, str]
    runs: dict[str, str]
    """The controller of each run that has ended or is to come."""
    code: dict[str, str] = field(default_factory=dict)
    """The product's. Format 1 has none."""
    loaded: dict[str, Loaded] = field(default_factory=dict)
    """By controller."""

    @classmethod
    def of(
        cls, grid: Grid, folder: Path, versions: Mapping[str, str], code: Mapping[str, str]
    ) -> Manifest:
        return cls(
            list(grid.varied),
            grid.settings,
            grid.files,
            {controller.name: controller.digest for controller in grid.controllers},
            dict(versions),
            {run: job.controller.name for run, job in grid.jobs.items()},
            dict(code),
            {c.name: Loaded(os.path.relpath(c.home, folder.resolve())) for c in grid.controllers},
        )

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        data = read_json(folder / MANIFEST_FILE)
        with parsing(folder / MANIFEST_FILE):
            check_format(data, "the sweep", _FORMAT)
            data.pop("format", None)
            shared = completed(data["settings"])
            data["settings"] = {k: v for k, v in shared.items() if k not in data["varied"]}
            loaded = {name: Loaded(**each) for name, each in data.pop("loaded", {}).items()}
            return cls(**data, loaded=loaded)

    def write(self, folder: Path) -> None:
        write_json(folder / MANIFEST_FILE, {"format": _FORMAT, **asdict(self)})

    def joined(self, new: Manifest, finished: Collection[str], failed: Collection[str]) -> Manifest:
        """Add a grid, or raise InputError with what differs. Only finished runs bind: a sweep
        whose runs all failed may be repeated with its mistake mended."""
        if not finished:
            return new
        if not self.code:
            raise InputError(
                "an earlier release filled it, and did not record its code; d2d report still "
                "opens it, but it takes no more runs"
            )
        varied = list(dict.fromkeys([*self.varied, *new.varied]))
        shared = {key: value for key, value in new.settings.items() if key not in varied}
        with_results = {self.runs.get(run) for run in finished}
        bound = {name: code for name, code in self.controllers.items() if name in with_results}
        _refuse(
            *_changes(self.versions, new.versions),
            *(f"{part} has changed" for part in _unlike(self.code, new.code)),
            *_changes(self.settings, shared),
            *(
                _changed_controller(name, bound[name], new.controllers[name])
                for name in _unlike(bound, new.controllers)
            ),
            *(
                f"the file {name} has changed"
                for key, names in new.files.items()
                for name in _unlike(self.files.get(key, {}), names)
            ),
        )
        mended = _unlike(self.controllers, new.controllers)
        kept = {
            run: name
            for run, name in self.runs.items()
            if run in finished or (run in failed and name not in mended)
        }
        return replace(
            self,
            varied=varied,
            settings=shared,
            files={
                key: new.files.get(key, {}) | self.files.get(key, {})
                for key in self.files | new.files
            },
            controllers=self.controllers | new.controllers,
            runs=kept | new.runs,
            loaded=new.loaded
            | {
                name: replace(old, home=new.loaded.get(name, old).home)
                for name, old in self.loaded.items()
                if name in bound
            },
        )

    def check_loaded(self, folder: Path, running: Collection[str]) -> None:
        """Raise InputError if a file that any controller's runs loaded is now another, or if this
        process has assigned to a constant of one of the `running` controllers."""
        for name, loaded in self.loaded.items():
            loaded.check_files(name, folder)
        for name in running:
            self.loaded[name].check_constants()

    def with_run(self, name: str, run: Success) -> Manifest:
        """Enter what a run loaded, or raise InputError if it ran other code than the rest."""
        _refuse(
            *_changes(self.versions, run.result.versions),
            *(f"{part} differs" for part in _unlike(self.code, run.code)),
        )
        return replace(self, loaded=self.loaded | {name: self.loaded[name].with_run(name, run)})

    def labelled(self, settings: Row) -> Row:
        """A varied table goes by its file's name, not by its digest."""
        labels = {
            key: min(names)
            for key, files in self.files.items()
            if (names := [name for name, content in files.items() if content == settings[key]])
        }
        return settings | labels


def _refuse(*differences: str) -> None:
    if differences:
        raise InputError("; ".join(differences))


def _unlike(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [key for key in new if key in old and old[key] != new[key]]


def _changes(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [
        f"the file given as {key} has changed"
        if str(old[key]).startswith("sha256:") and new[key]
        else f"{key} was {show(old[key])} and is now {show(new[key])}"
        for key in _unlike(old, new)
    ]


def _changed_controller(name: str, old: str, new: str) -> str:
    """The digest of a script's controller names its globals; see `object_digest`."""
    used = sorted(part.partition("=")[0] for part in set(new.split()[1:]) - set(old.split()))
    return f"the controller {name} has changed" + f", in its globals {', '.join(used)}" * bool(used)
