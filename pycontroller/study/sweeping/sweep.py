"""Run a grid of settings, controllers and seeds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from pycontroller.problem import InputError
from pycontroller.simulator import native
from pycontroller.simulator.inputs import Scenario
from pycontroller.simulator.inputs.settings import SCHEDULERS
from pycontroller.study.files import Location, locked
from pycontroller.study.sweeping.cluster import run_on_dask
from pycontroller.study.sweeping.code import product_code
from pycontroller.study.sweeping.folder import admit, publish, save_outcome
from pycontroller.study.sweeping.grid import Controllers, make_grid
from pycontroller.study.sweeping.jobs import Job, Success
from pycontroller.study.sweeping.manifest import Manifest
from pycontroller.study.sweeping.pool import available_cores, run_locally
from pycontroller.study.sweeping.results import Sweep


def sweep(
    scenario: Scenario,
    controllers: Controllers,
    out: Location,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: int | Iterable[int] = 10,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int, int], None] | None = None,
) -> Sweep:
    """Simulate each combination of the `vary` values with each controller and seed.

    A controller is a name as `--controller` takes it, a function or an instance. Give one, a
    list, or a dict that names them. A number of `seeds` counts up from the scenario's own. The
    runs go to `jobs` processes (by default, one a core) or to the Dask `scheduler`.

    Each run is saved in the folder `out` as it ends. Those that are there already are not
    repeated, unless they failed. The tables and figures, and the Sweep that is returned, cover
    the whole folder. `on_progress(ended, failed, total)` is called at first and after each run.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("jobs has no effect with a scheduler, whose workers decide; drop one")
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"jobs must be a whole number, at least 1, not {jobs!r}")
    if scheduler is not None and not str(scheduler).strip():
        raise InputError("the scheduler's address is empty; give one such as tcp://HOST:8786")
    if scheduler is not None and (name := str(scheduler).strip().lower()) in SCHEDULERS:
        raise InputError(
            f"--scheduler takes a Dask address such as tcp://HOST:8786, not {scheduler!r}; for "
            f"the cell's scheduler use --set scheduler={name}, or Scenario(scheduler=...)"
        )
    grid = make_grid(scenario, controllers, {} if vary is None else vary, seeds)
    # Python's own release does not change the figures, and often differs across a cluster.
    versions = {name: v for name, v in native.versions().items() if name != "python"}
    folder = Path(out)
    with locked(folder):
        manifest, finished = admit(
            folder, grid, Manifest.of(grid, folder, versions, product_code())
        )
        todo = [job for run, job in grid.jobs.items() if run not in finished]
        ended, failed = len(grid.jobs) - len(todo), 0
        report = on_progress or (lambda *_: None)
        report(ended, failed, len(grid.jobs))
        if scheduler is not None and todo:
            outcomes = run_on_dask(todo, scheduler)
        else:
            outcomes = run_locally(todo, jobs or available_cores())
        with closing(outcomes):
            for job, outcome in outcomes:
                if isinstance(outcome, Success):
                    manifest = _entered(folder, manifest, job, outcome)
                else:
                    failed += 1
                save_outcome(folder, job, outcome)
                ended += 1
                report(ended, failed, len(grid.jobs))
        return publish(folder)[0]


def _entered(folder: Path, manifest: Manifest, job: Job, run: Success) -> Manifest:
    """The manifest, saved with what the run imported before the run itself is."""
    name = job.controller.name
    try:
        entered = manifest.with_run(name, run)
        if entered != manifest:
            entered.check_loaded(folder, [])
    except InputError as error:
        raise InputError(
            f"a worker has other software than the sweep started with ({error}), so its run was "
            "dropped; undo the change, or install the same build on every machine, then resume"
        ) from None
    if entered != manifest:
        entered.loaded[name].check_constants()
        entered.write(folder)
    return entered
