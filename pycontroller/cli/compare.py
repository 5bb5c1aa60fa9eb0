"""`d2d compare`: the same UEs and flows in the three modes."""

from __future__ import annotations

import argparse
import json
import sys
from itertools import count
from pathlib import Path

from pycontroller.cli import options
from pycontroller.cli.streams import stdout_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_options(parser)
    options.add_controller_option(parser)
    options.add_output_options(parser)
    parser.epilog = "Without --out, the results go to a new folder results/compare-N."


def main(args: argparse.Namespace) -> int:
    from pycontroller.problem import InputError
    from pycontroller.study.mode_runs import ModeFailedError, compare_modes, plan_comparison
    from pycontroller.study.mode_table import comparison_text

    if args.mode or any(text.partition("=")[0].strip() == "mode" for text in args.set):
        raise InputError("compare runs all three modes; drop the mode, or use d2d run")
    with stdout_to_stderr():
        jobs = plan_comparison(options.scenario_from(args), args.controller)
    out = args.out or _new_folder()
    print(f"Running lte, d2d and hybrid into {out}", file=sys.stderr)
    try:
        results = compare_modes(jobs, out, lambda mode: print(f"{mode} is done", file=sys.stderr))
    except ModeFailedError as error:
        print(error, file=sys.stderr)
        return 1
    if args.json:
        print(json.dumps({mode: r.summary() for mode, r in results.items()}, allow_nan=False))
    else:
        print(comparison_text(results))
    print(f"\nFigure: {out / 'comparison.png'} and .pdf", file=sys.stderr if args.json else None)
    return 0


def _new_folder() -> Path:
    """Made here, so that two commands at once cannot choose the same one."""
    from pycontroller.problem import InputError

    for number in count(1):
        folder = Path("results", f"compare-{number}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"cannot make {folder}: {error.strerror}; give --out DIR") from None
        break
    return folder
