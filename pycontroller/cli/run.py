"""`d2d run`: one simulation."""

from __future__ import annotations

import argparse
import json
from contextlib import nullcontext

from pycontroller.cli import options
from pycontroller.cli.streams import progress_bar, stdout_to_stderr
from pycontroller.cli.summary import summary_text
from pycontroller.recordings import RECORDINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_options(parser)
    options.add_controller_option(parser)
    options.add_output_options(parser)
    parser.add_argument(
        "--record",
        action="append",
        default=[],
        metavar="KINDS",
        help=f"with --out, also save any of {','.join(RECORDINGS)}",
    )


def main(args: argparse.Namespace) -> int:
    from pycontroller import simulate
    from pycontroller.controllers import load_controller

    record = _record_from(args)
    scenario = options.scenario_from(args)
    with stdout_to_stderr() if args.json else nullcontext():
        controller = load_controller(args.controller)
        name = "lte" if scenario.mode == "lte" else args.controller
        with progress_bar(name) as on_progress:
            if args.out is None:
                result = simulate(scenario, controller, on_progress=on_progress)
            else:
                from pycontroller.study.runs import run_and_save

                result = run_and_save(
                    scenario, controller, args.controller, args.out, record, on_progress
                )
    if args.json:
        print(json.dumps(result.summary(), allow_nan=False))
    else:
        print(summary_text(result, args.controller))
        if args.out is not None:
            print(f"\nSaved in {args.out}")
    return 0


def _record_from(args: argparse.Namespace) -> tuple[str, ...]:
    from pycontroller.problem import InputError

    kinds = ",".join(args.record).replace(",", " ").split()
    for kind in kinds:
        if kind not in RECORDINGS:
            raise InputError(f"--record takes any of {','.join(RECORDINGS)}, not {kind!r}")
    if kinds and args.out is None:
        raise InputError("--record needs a folder to write to: add --out DIR")
    return tuple(dict.fromkeys(kinds))
