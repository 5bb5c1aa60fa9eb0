"""The runs of `d2d compare`: the same UEs and flows in the modes lte, d2d and hybrid."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path

from pycontroller.simulator.inputs import Scenario, draw_workload
from pycontroller.simulator.inputs.scenario import announce
from pycontroller.simulator.library import find_library
from pycontroller.simulator.result import Result
from pycontroller.study.files import FORMAT, locked, refuse_existing, write_table
from pycontroller.study.mode_table import MODES, carried_lines, offloaded_lines
from pycontroller.study.plots.modes import draw_modes
from pycontroller.study.runs import save_run
from pycontroller.study.sweeping.jobs import Failure, Job, pack_controller
from pycontroller.study.sweeping.pool import available_cores, run_locally

COMPARISON_FILE = "comparison.csv"


class ModeFailedError(Exception):
    """One of the three runs did not finish."""


def plan_comparison(scenario: Scenario, controller: str) -> list[Job]:
    """The three runs, or an InputError if any of them could not start."""
    packed = pack_controller(controller, controller)
    # The slow modes go first, so that the quick one fills a gap.
    jobs = [Job(scenario.replace(mode=mode), packed) for mode in ("hybrid", "lte", "d2d")]
    for job in jobs:
        announce(job.scenario)
        draw_workload(job.scenario)
    find_library()
    return jobs


def compare_modes(jobs: list[Job], out: Path, on_done: Callable[[str], None]) -> dict[str, Result]:
    """Run them, and save each mode's folder, the table and the figure in `out`."""
    results = {}
    with locked(out):
        refuse_existing(out, [COMPARISON_FILE, "comparison.png", "comparison.pdf", *MODES])
        with closing(run_locally(jobs, available_cores())) as outcomes:
            for job, outcome in outcomes:
                mode = job.scenario.mode
                if isinstance(outcome, Failure):
                    if outcome.refusal:
                        raise outcome.refusal(f"mode {mode}: {outcome.error}")
                    raise ModeFailedError(f"{outcome.details}mode {mode} failed: {outcome.error}")
                results[mode] = outcome.result
                on_done(mode)
        results = {mode: results[mode] for mode in MODES}
        _save(out, results, jobs[0].controller.name)
    return results


def _save(out: Path, results: Mapping[str, Result], controller: str) -> None:
    for mode, result in results.items():
        (out / mode).mkdir()
        save_run(out / mode, result, controller)
    draw_modes(out / "comparison", results, controller)
    lines = [*carried_lines(results), *offloaded_lines(results)]
    rows = ({"metric": line.key, **line.values, "format": FORMAT} for line in lines)
    write_table(out / COMPARISON_FILE, ["metric", *MODES, "format"], rows)
