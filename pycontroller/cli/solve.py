"""d2d solve: one decision per saved frame, without ns-3."""

from __future__ import annotations

import argparse
import json
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pycontroller.cli.options import add_controller_option
from pycontroller.cli.streams import stdout_to_stderr

if TYPE_CHECKING:
    from pycontroller.problem import Frame

_NO_RATES = (
    "has no MCS, frame length or rates, so the schedule is for MCS 20, 40 ms and the most that "
    "each demand carries; record the run again to get its own"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "frames", nargs="+", type=Path, metavar="FRAME.json", help="frames, as --record saves them"
    )
    add_controller_option(parser)
    parser.add_argument(
        "--rb-floor",
        choices=("demand", "none"),
        help="the fewest RBs that a sender may get (default: what the frame says, else demand)",
    )


def main(args: argparse.Namespace) -> int:
    from pycontroller.controllers import load_controller
    from pycontroller.problem import InputError, Plan, PlanError

    with stdout_to_stderr():
        controller = load_controller(args.controller)
    for path in args.frames:
        try:
            frame, has_rates = _read(path)
            if args.rb_floor:
                frame = replace(frame, rb_floor=args.rb_floor)
            with stdout_to_stderr():
                start = time.perf_counter()
                plan = controller(frame)
                seconds = time.perf_counter() - start
            schedule = frame.lower(plan)
        except (InputError, PlanError) as error:
            raise type(error)(f"{path}: {error}") from None
        if isinstance(plan, Plan):
            answer = replace(plan, objective=frame.objective(plan)).to_json()
        else:
            answer = schedule.to_json()
            if not has_rates:
                print(f"d2d: warning: {path} {_NO_RATES}", file=sys.stderr)
        print(json.dumps(answer | {"seconds": seconds}), flush=True)
    return 0


def _read(path: Path) -> tuple[Frame, bool]:
    """The frame, and whether it holds what a schedule needs."""
    from pycontroller.problem import Frame, InputError

    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a JSON file: {error}") from None
    if (
        isinstance(data, dict)
        and data.keys() & {"flows", "transmissions"}
        and "gain_db" not in data
    ):
        raise InputError(
            "this is a plan or a schedule, not a frame; *[0-9].json matches only a run's frames"
        )
    return Frame.from_json(data), "mcs" in data["radio"]
