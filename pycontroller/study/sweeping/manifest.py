"""sweep.json: what a folder's runs have in common, so that unlike runs never share a mean."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.study.files import FORMAT, Row, check_format, parsing, read_json, write_json
from pycontroller.study.identity import completed
from pycontroller.study.metrics import show
from pycontroller.study.sweeping.grid import Grid

MANIFEST_FILE = "sweep.json"


@dataclass(frozen=True)
class Manifest:
    varied: list[str]
    settings: Row
    """All but the varied ones and the seed."""
    files: dict[str, dict[str, str]]
    controllers: dict[str, str]
    """The digest of each one's code."""
    versions: dict[str, str]
    runs: dict[str, str]
    """The controller of each run that has ended or is to come."""

    @classmethod
    def of(cls, grid: Grid, versions: Mapping[str, str]) -> Manifest:
        return cls(
            list(grid.varied),
            grid.settings,
            grid.files,
            {controller.name: controller.digest for controller in grid.controllers},
            dict(versions),
            {run: job.controller.name for run, job in grid.jobs.items()},
        )

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        data = read_json(folder / MANIFEST_FILE)
        with parsing(folder / MANIFEST_FILE):
            check_format(data)
            del data["format"]
            shared = completed(data["settings"])
            data["settings"] = {k: v for k, v in shared.items() if k not in data["varied"]}
            return cls(**data)

    def write(self, folder: Path) -> None:
        write_json(folder / MANIFEST_FILE, {"format": FORMAT, **vars(self)})

    def joined(self, new: Manifest, finished: Collection[str], failed: Collection[str]) -> Manifest:
        """Add a grid, or raise InputError with what differs. Only finished runs bind: a sweep
        whose runs all failed may be repeated with its mistake mended."""
        if not finished:
            return new
        varied = list(dict.fromkeys([*self.varied, *new.varied]))
        shared = {key: value for key, value in new.settings.items() if key not in varied}
        with_results = {self.runs.get(run) for run in finished}
        bound = {name: code for name, code in self.controllers.items() if name in with_results}
        differences = [
            *changes(self.versions, new.versions),
            *changes(self.settings, shared),
            *(f"the controller {name} has changed" for name in _unlike(bound, new.controllers)),
            *(
                f"the file {name} has changed"
                for key, names in new.files.items()
                for name in _unlike(self.files.get(key, {}), names)
            ),
        ]
        if differences:
            raise InputError("; ".join(differences))
        mended = _unlike(self.controllers, new.controllers)
        kept = {
            run: name
            for run, name in self.runs.items()
            if run in finished or (run in failed and name not in mended)
        }
        return Manifest(
            varied,
            shared,
            {
                key: new.files.get(key, {}) | self.files.get(key, {})
                for key in self.files | new.files
            },
            self.controllers | new.controllers,
            self.versions,
            kept | new.runs,
        )

    def labelled(self, settings: Row) -> Row:
        """A varied table goes by its file's name, not by its digest."""
        labels = {
            key: min(names)
            for key, files in self.files.items()
            if (names := [name for name, content in files.items() if content == settings[key]])
        }
        return settings | labels


def _unlike(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [key for key in new if key in old and old[key] != new[key]]


def changes(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [
        f"the file given as {key} has changed"
        if str(old[key]).startswith("sha256:") and new[key]
        else f"{key} was {show(old[key])} and is now {show(new[key])}"
        for key in _unlike(old, new)
    ]
