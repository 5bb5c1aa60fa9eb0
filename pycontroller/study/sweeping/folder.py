"""A sweep's folder. `runs/` is the record; the tables and figures are made from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pycontroller.problem import InputError
from pycontroller.simulator.result import Result
from pycontroller.study.files import (
    FORMAT,
    Location,
    Row,
    check_format,
    locked,
    parsing,
    read_json,
    refuse_existing,
    write_json,
    write_table,
)
from pycontroller.study.identity import completed, run_id, settings_of
from pycontroller.study.metrics import PLOTTED
from pycontroller.study.plots.curves import Curves
from pycontroller.study.runs import RESULT_FILE, load_named_run, save_result
from pycontroller.study.sweeping.figures import draw_figures
from pycontroller.study.sweeping.jobs import Failure, Job, Outcome
from pycontroller.study.sweeping.manifest import MANIFEST_FILE, Manifest
from pycontroller.study.sweeping.results import Sweep
from pycontroller.study.tables import (
    TABLE_FILES,
    column_of,
    context_row,
    figures_row,
    writing_tables,
)

_FAILURE_FILE = "failure.json"
_DERIVED = (*TABLE_FILES, "means.csv", "failures.csv")


def admit(folder: Path, manifest: Manifest) -> set[str]:
    """Enter a grid into the folder, and return the ids of the runs that are already finished."""
    finished = _runs_with(folder, RESULT_FILE)
    if (folder / MANIFEST_FILE).exists():
        failed = _runs_with(folder, _FAILURE_FILE)
        earlier = Manifest.read(folder)
        try:
            manifest = earlier.joined(manifest, finished, failed)
        except InputError as error:
            raise InputError(
                f"{folder} holds a different sweep ({error}); choose another folder"
            ) from None
    else:
        refuse_existing(folder, [RESULT_FILE, *_DERIVED, "runs", "figures"])
    manifest.write(folder)
    return finished


def _runs_with(folder: Path, name: str) -> set[str]:
    return {path.parent.name for path in folder.glob(f"runs/*/{name}")}


def save_outcome(folder: Path, job: Job, outcome: Outcome) -> None:
    settings, name = settings_of(job.scenario), job.controller.name
    place = folder / "runs" / run_id(settings, name)
    place.mkdir(parents=True, exist_ok=True)
    if isinstance(outcome, Failure):
        stored = {"error": outcome.error, "details": outcome.details, "settings": settings}
        write_json(place / _FAILURE_FILE, {"format": FORMAT, "controller": name, **stored})
    else:
        save_result(place, outcome, name)
        (place / _FAILURE_FILE).unlink(missing_ok=True)


def load_sweep(folder: Location) -> Sweep:
    """Read the runs that have ended in a sweep's folder, whether or not the sweep has."""
    folder = Path(folder)
    if not (folder / MANIFEST_FILE).is_file():
        raise InputError(f"{folder} holds no sweep: it has no {MANIFEST_FILE}")
    manifest = Manifest.read(folder)
    finished = _runs_with(folder, RESULT_FILE) & manifest.runs.keys()
    runs = [
        context | figures_row(result) | {f"timing_{k}": v for k, v in result.timing.items()}
        for result, context in _results(folder, manifest, sorted(finished))
    ]
    failed = (_runs_with(folder, _FAILURE_FILE) - finished) & manifest.runs.keys()
    failures = [_failure(folder, manifest, run) for run in sorted(failed)]
    # A seed counts once, even where the folder holds the same run under two ids.
    place = _order(manifest)
    good = {place(row): row for row in runs}
    bad = {place(row): row for row in failures if place(row) not in good}
    in_order = (tuple(rows[key] for key in sorted(rows)) for rows in (good, bad))
    return Sweep(folder, tuple(map(column_of, manifest.varied)), *in_order)


def _order(manifest: Manifest) -> Callable[[Row], Any]:
    """By point, controller and seed: never by when a run ended or was asked for."""
    keys = [*map(column_of, sorted(manifest.varied)), "controller", "seed"]
    return lambda row: tuple((row[key] is not None, row[key]) for key in keys)


def _results(folder: Path, manifest: Manifest, runs: list[str]) -> Iterator[tuple[Result, Row]]:
    """One at a time, since a large sweep's flows do not fit in memory together."""
    for run in runs:
        try:
            name, result = load_named_run(folder / "runs" / run)
        except InputError as error:
            raise InputError(f"{error}; delete that file to have the run repeated") from None
        settings = manifest.labelled(settings_of(result.scenario))
        yield result, context_row(result, name, run, settings)


def _failure(folder: Path, manifest: Manifest, run: str) -> Row:
    path = folder / "runs" / run / _FAILURE_FILE
    data = read_json(path)
    with parsing(path):
        check_format(data)
        settings = manifest.labelled(completed(data["settings"]))
        return {
            "run": run,
            "controller": data["controller"],
            **{column_of(key): settings[key] for key in (*manifest.varied, "seed")},
            **{key: data[key] for key in ("error", "details", "format")},
        }


def publish(folder: Path) -> tuple[Sweep, list[tuple[Curves, Path]]]:
    """Bring the tables and the figures up to date. `d2d report` may do so beside a live sweep."""
    with locked(folder, ".tables.lock", wait=True):
        sweep = load_sweep(folder)
        results = _results(folder, Manifest.read(folder), [row["run"] for row in sweep.runs])
        with ExitStack() as stack:
            add = None
            for result, context in results:
                add = add or stack.enter_context(writing_tables(folder, result, context))
                add(result, context)
        columns = ["run", "controller", *sweep.varied, "seed", "error", "details", "format"]
        write_table(folder / "failures.csv", columns, sweep.failures)
        columns = [*sweep.varied, "controller", "metric", "n", "mean", "ci95", "format"]
        means = (r | {"metric": m, "format": FORMAT} for m in PLOTTED for r in sweep.means(m))
        write_table(folder / "means.csv", columns, means)
        return sweep, draw_figures(sweep)
