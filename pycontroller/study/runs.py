"""A run's folder: its result, its tables, and the frames and traces that were asked for."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from pycontroller.problem import Controller, Frame, InputError, Plan, Schedule
from pycontroller.recordings import RECORDINGS
from pycontroller.simulator import simulate
from pycontroller.simulator.inputs import Scenario
from pycontroller.simulator.result import Result
from pycontroller.study.files import (
    Location,
    locked,
    parsing,
    read_json,
    refuse_existing,
    write_json,
)
from pycontroller.study.identity import run_id, settings_of
from pycontroller.study.tables import TABLE_FILES, RunRow, context_row, writing_tables

RESULT_FILE = "result.json"


def run_and_save(
    scenario: Scenario,
    controller: Controller | None,
    name: str,
    out: Location,
    record: Iterable[str] = (),
    on_progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Simulate, and save the run in the folder `out` under the controller's `name`.

    `record` adds any of "frames", "packets", "hops", "blocks" and "pcap". Nothing appears in
    `out` before the run has ended, and a file that is already there is never replaced.
    """
    out = Path(out)
    wanted = list(dict.fromkeys([record] if isinstance(record, str) else record))
    for kind in wanted:
        if kind not in RECORDINGS:
            raise InputError(f"cannot record {kind!r}; choose from {', '.join(RECORDINGS)}")
    # The result goes last: where it exists, the folder is complete.
    entries = [*(RECORDINGS[kind] for kind in wanted), *TABLE_FILES, RESULT_FILE]
    with locked(out):
        # The report would take another run's frames for this one's.
        refuse_existing(out, [RESULT_FILE, *entries, "frames"])
        staging = out / ".run.partial"
        shutil.rmtree(staging, ignore_errors=True)
        (staging / "frames").mkdir(parents=True)

        def save_frame(frame: Frame, decision: Plan | Schedule) -> None:
            write_json(staging / "frames" / f"{frame.index:06}.json", frame.to_json())
            write_json(staging / "frames" / f"{frame.index:06}.plan.json", decision.to_json())

        try:
            result = simulate(
                scenario,
                controller,
                traces=tuple(kind for kind in wanted if kind != "frames"),
                trace_dir=staging,
                on_frame=save_frame if "frames" in wanted else None,
                on_progress=on_progress,
            )
            save_run(staging, result, name)
            for entry in entries:
                if (staging / entry).exists():  # Mode lte has no sidelink to trace.
                    (staging / entry).rename(out / entry)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    return result


def save_result(folder: Path, result: Result, controller: str) -> None:
    write_json(folder / RESULT_FILE, {"controller": controller, **result.to_json()})


def save_run(folder: Path, result: Result, controller: str) -> None:
    """Write the tables and the result."""
    settings = settings_of(result.scenario)
    context = context_row(result, controller, run_id(settings, controller), settings)
    with writing_tables(folder, [RunRow.of(result, context)]) as add:
        add(result, context)
    save_result(folder, result, controller)


def load_run(folder: Location) -> Result:
    """Read the run that was saved in `folder`."""
    return load_named_run(Path(folder))[1]


def load_named_run(folder: Path) -> tuple[str, Result]:
    """The controller's name and the result."""
    data = read_json(folder / RESULT_FILE)
    with parsing(folder / RESULT_FILE):
        result = Result.from_json(data)
        return str(data["controller"]), result


def saved_frames(folder: Path) -> Iterator[tuple[Frame, Plan | Schedule]]:
    """The recorded decisions, in order."""
    for path in sorted((folder / "frames").glob("[0-9]*.plan.json")):
        frame_path = path.with_name(path.name.replace(".plan", ""))
        frame_data, data = read_json(frame_path), read_json(path)
        with parsing(frame_path):
            frame = Frame.from_json(frame_data)
        with parsing(path):
            decision = Schedule.from_json(data) if "transmissions" in data else Plan.from_json(data)
        yield frame, decision
