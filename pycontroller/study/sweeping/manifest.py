"""sweep.json: what a folder's runs have in common, so that unlike runs never share a mean."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import check_format
from pycontroller.study.files import Row, parsing, read_json, write_json
from pycontroller.study.identity import completed
from pycontroller.study.metrics import show
from pycontroller.study.sweeping.code import current_code
from pycontroller.study.sweeping.grid import Grid
from pycontroller.study.sweeping.jobs import PackedController, Success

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
    imports: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each controller, the digest of each module that one of its runs has imported."""

    @classmethod
    def of(cls, grid: Grid, versions: Mapping[str, str], code: Mapping[str, str]) -> Manifest:
        return cls(
            list(grid.varied),
            grid.settings,
            grid.files,
            {controller.name: controller.digest for controller in grid.controllers},
            dict(versions),
            {run: job.controller.name for run, job in grid.jobs.items()},
            dict(code),
        )

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        data = read_json(folder / MANIFEST_FILE)
        with parsing(folder / MANIFEST_FILE):
            check_format(data, "the sweep", _FORMAT)
            data.pop("format", None)
            shared = completed(data["settings"])
            data["settings"] = {k: v for k, v in shared.items() if k not in data["varied"]}
            return cls(**data)

    def write(self, folder: Path) -> None:
        write_json(folder / MANIFEST_FILE, {"format": _FORMAT, **vars(self)})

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
            *(f"the controller {name} has changed" for name in _unlike(bound, new.controllers)),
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
            imports={name: modules for name, modules in self.imports.items() if name in bound},
        )

    def check_imports(self, controller: PackedController) -> None:
        """Raise InputError if a module that the controller's runs imported is now another."""
        known = self.imports.get(controller.name, {})
        _refuse(*_changed_modules(controller, known, current_code(known, controller.folders)))

    def with_run(self, controller: PackedController, run: Success) -> Manifest:
        """Enter what a run imported, or raise InputError if it ran other code than the rest."""
        known = self.imports.get(controller.name, {})
        added = {key: content for key, content in run.imports.items() if key not in known}
        expected = known | current_code(added, controller.folders)
        _refuse(
            *_changes(self.versions, run.result.versions),
            *(f"{part} differs" for part in _unlike(self.code, run.code)),
            *_changed_modules(controller, expected, run.imports),
        )
        if not added:
            return self
        return replace(self, imports=self.imports | {controller.name: known | added})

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


def _changed_modules(
    controller: PackedController, old: Mapping[str, str], new: Mapping[str, str]
) -> list[str]:
    """Only the first few, since a library's upgrade changes hundreds."""
    names = _unlike(old, new)[:3]
    return [f"the module {name}, which {controller.name} imports, has changed" for name in names]
