"""A sweep's folder. `runs/` is the record; the tables and figures are made from it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.problem.values import check_format
from pycontroller.simulator.result import Result
from pycontroller.study.files import (
    FORMAT,
    Location,
    Row,
    locked,
    parsing,
    read_json,
    refuse_existing,
    write_json,
    write_table,
)
from pycontroller.study.identity import completed, run_id, settings_of
from pycontroller.study.metrics import METRICS
from pycontroller.study.plots.curves import Curves
from pycontroller.study.runs import RESULT_FILE, load_named_run, save_result
from pycontroller.study.sweeping.aggregates import ascending, in_order, point_of
from pycontroller.study.sweeping.figures import draw_figures
from pycontroller.study.sweeping.grid import Grid
from pycontroller.study.sweeping.jobs import Failure, Job, Outcome
from pycontroller.study.sweeping.manifest import MANIFEST_FILE, Manifest
from pycontroller.study.sweeping.results import Sweep, axes, paired_axes
from pycontroller.study.tables import (
    TABLE_FILES,
    RunRow,
    column_of,
    context_row,
    writing_tables,
)

_FAILURE_FILE = "failure.json"
_DIFFERENCES_FILE = "paired_differences.csv"
_DERIVED = (*TABLE_FILES, "means.csv", _DIFFERENCES_FILE, "failures.csv")
_MEAN_COLUMNS = ("metric", "n", "mean", "ci95", "format", "low", "high", "failed")
_DIFFERENCE_COLUMNS = ("between", "baseline", *_MEAN_COLUMNS)


def admit(folder: Path, grid: Grid, manifest: Manifest) -> tuple[Manifest, set[str]]:
    """Enter a grid into the folder. Returns its manifest, and the ids of its finished runs."""
    finished = _runs_with(folder, RESULT_FILE)
    if (folder / MANIFEST_FILE).exists():
        failed = _runs_with(folder, _FAILURE_FILE)
        earlier = Manifest.read(folder)
        finished &= earlier.runs.keys()
        try:
            manifest = earlier.joined(manifest, finished, failed)
            manifest.check_loaded(folder, [controller.name for controller in grid.controllers])
        except InputError as error:
            raise InputError(
                f"{folder} holds a different sweep ({error}); choose another folder"
            ) from None
        if strangers := (_runs_with(folder, RESULT_FILE) - finished) & grid.jobs.keys():
            raise InputError(
                f"{folder / 'runs' / min(strangers)} was not run by this sweep, so its code is "
                "unknown; move it away"
            )
    else:
        refuse_existing(folder, [RESULT_FILE, *_DERIVED, "runs", "figures"])
    manifest.write(folder)
    return manifest, finished


def _runs_with(folder: Path, name: str) -> set[str]:
    return {path.parent.name for path in folder.glob(f"runs/*/{name}")}


def ended_runs(folder: Path) -> set[str]:
    return _runs_with(folder, RESULT_FILE) | _runs_with(folder, _FAILURE_FILE)


def save_outcome(folder: Path, job: Job, outcome: Outcome) -> None:
    settings, name = settings_of(job.scenario), job.controller.name
    place = folder / "runs" / run_id(settings, name)
    place.mkdir(parents=True, exist_ok=True)
    if isinstance(outcome, Failure):
        stored = {"error": outcome.error, "details": outcome.details, "settings": settings}
        write_json(place / _FAILURE_FILE, {"format": FORMAT, "controller": name, **stored})
    else:
        save_result(place, outcome.result, name)
        (place / _FAILURE_FILE).unlink(missing_ok=True)


def load_sweep(folder: Location) -> Sweep:
    """Read the runs that have ended in a sweep's folder, whether or not the sweep has."""
    return _load(Path(folder))[0]


def _load(folder: Path) -> tuple[Sweep, list[RunRow]]:
    if not (folder / MANIFEST_FILE).is_file():
        raise InputError(f"{folder} holds no sweep: it has no {MANIFEST_FILE}")
    manifest = Manifest.read(folder)
    finished = _runs_with(folder, RESULT_FILE) & manifest.runs.keys()
    failed = (_runs_with(folder, _FAILURE_FILE) - finished) & manifest.runs.keys()
    # By point, controller and seed: never by when a run ended or was asked for. So a seed also
    # counts once where the folder holds the same run under two ids.
    keys = [*map(column_of, sorted(manifest.varied)), "controller", "seed"]
    good = {
        point_of(context, keys): RunRow.of(result, context)
        for result, context in _results(folder, manifest, sorted(finished))
    }
    bad = {point_of(f, keys): f for f in (_failure(folder, manifest, r) for r in sorted(failed))}
    rows = [good[place] for place in sorted(good, key=ascending)]
    failures = tuple(bad[place] for place in sorted(bad.keys() - good.keys(), key=ascending))
    runs = [row.flat() for row in rows]
    blank = dict.fromkeys(chain.from_iterable(runs))
    varied = tuple(map(column_of, manifest.varied))
    return Sweep(folder, varied, tuple(blank | run for run in runs), failures), rows


def _results(folder: Path, manifest: Manifest, runs: list[str]) -> Iterator[tuple[Result, Row]]:
    """One at a time, since a large sweep's flows do not fit in memory together."""
    for run in runs:
        try:
            name, result = load_named_run(folder / "runs" / run)
        except InputError as error:
            hint = "; delete that file to go on without its run" * ("is damaged" in str(error))
            raise InputError(f"{error}{hint}") from None
        settings = manifest.labelled(settings_of(result.scenario))
        yield result, context_row(result, name, run, settings)


def _failure(folder: Path, manifest: Manifest, run: str) -> Row:
    path = folder / "runs" / run / _FAILURE_FILE
    data = read_json(path)
    with parsing(path):
        check_format(data, "the failure", FORMAT)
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
        sweep, rows = _load(folder)
        _refuse_foreign_differences(folder / _DIFFERENCES_FILE)
        if rows:
            ids = [run["run"] for run in sweep.runs]
            with writing_tables(folder, rows) as add:
                for result, context in _results(folder, Manifest.read(folder), ids):
                    add(result, context)
        columns = ["run", "controller", *sweep.varied, "seed", "error", "details", "format"]
        write_table(folder / "failures.csv", columns, sweep.failures)
        means = (r | {"metric": m, "format": FORMAT} for m in METRICS for r in sweep.means(m))
        write_table(folder / "means.csv", [*axes(sweep), *_MEAN_COLUMNS], means)
        differences = (
            row | {"metric": metric, "format": FORMAT}
            for between in paired_axes(sweep)
            for baseline in in_order(sweep.runs, between)
            for metric in METRICS
            for row in sweep.differences(metric, between, baseline)
        )
        write_table(folder / _DIFFERENCES_FILE, [*axes(sweep), *_DIFFERENCE_COLUMNS], differences)
        return sweep, draw_figures(sweep)


def _refuse_foreign_differences(path: Path) -> None:
    """A folder of format 1 had no such table, so a file of that name may be the user's."""
    if path.exists() and b",between,baseline,metric," not in path.read_bytes().partition(b"\n")[0]:
        raise InputError(f"{path} was not written by d2d; move it away")
