"""Picks the subcommand, and turns expected failures into one line and an exit code."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from pycontroller.cli.streams import plain_warnings

_COMMANDS = {
    "run": "simulate one scenario and print its figures",
    "solve": "plan saved frames with a controller, without ns-3",
    "compare": "run the same UEs and flows in the modes lte, d2d and hybrid",
    "sweep": "run a grid of settings, controllers and seeds",
    "report": "draw figures and an HTML page from saved results",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 a bad plan or a failure, 2 bad input, 130 interrupted."""
    try:
        status = _dispatch(_parse(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("d2d: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep the flush at exit from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="d2d",
        description="Simulate LTE sidelink multicast in ns-3, with a Python controller at the eNB.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        sub = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name in argv[:1]:
            module = importlib.import_module(f"pycontroller.cli.{name}")
            module.add_arguments(sub)
            sub.set_defaults(command_main=module.main)
    return parser.parse_args(argv)


def _dispatch(args: argparse.Namespace) -> int:
    # Imported late, because it loads NumPy and --help should not.
    from pycontroller.problem import InputError, PlanError

    try:
        with plain_warnings():
            return int(args.command_main(args))
    except (InputError, PlanError) as error:
        print("d2d: error:", *str(error).splitlines(), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
