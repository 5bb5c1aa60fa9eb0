"""`d2d sweep`: a grid of settings, controllers and seeds."""

from __future__ import annotations

import argparse
import json
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pycontroller.cli import options
from pycontroller.cli.streams import stdout_to_stderr

if TYPE_CHECKING:
    from pycontroller.simulator.inputs import Scenario

_PAPER_GRID: dict[str, list[Any]] = {
    "density": [10, 15, 20, 25, 30, 35, 40],
    "flow_rate": [5, 10, 15, 20],
}
_DEFAULT_OUT = Path("results", "sweep")
_LOG_INTERVAL_S = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_options(parser)
    grid = parser.add_argument_group(
        "grid",
        "Density ranges over 10, 15, ... 40 and the flow rate over 5, 10, 15, 20, unless an "
        "option or SCENARIO sets them.",
    )
    grid.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=V1,V2",
        help="range over a setting's values; may be repeated",
    )
    grid.add_argument(
        "--controller",
        action="append",
        metavar="NAME,NAME",
        help=f"{options.CONTROLLERS_HELP}; may be repeated",
    )
    grid.add_argument(
        "--seeds", type=int, default=10, metavar="N", help="seeds a point, from --seed (default 10)"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask scheduler; the cell's is --set scheduler=NAME",
    )
    options.add_output_options(parser)
    parser.epilog = f"--out is {_DEFAULT_OUT} by default. Repeat the command to resume it."


def main(args: argparse.Namespace) -> int:
    from pycontroller.study import sweep
    from pycontroller.study.metrics import METRICS, cells_of
    from pycontroller.study.sweeping.results import paired_axes

    scenario = options.scenario_from(args)
    vary = _vary_from(args, scenario)
    lists = args.controller or ["jrw"]
    controllers = [name.strip() for text in lists for name in _split(text)]
    out = args.out or _DEFAULT_OUT
    try:
        with stdout_to_stderr(), _progress(out) as on_progress:
            done = sweep(
                scenario,
                controllers,
                out,
                vary=vary,
                seeds=args.seeds,
                jobs=args.jobs,
                scheduler=args.scheduler,
                on_progress=on_progress,
            )
    except KeyboardInterrupt:
        print(f"Finished runs are kept in {out}. Repeat the command to resume.", file=sys.stderr)
        raise
    if args.json:
        counts = {"runs": len(done.runs), "failed": len(done.failures)}
        means = {metric: done.means(metric) for metric in METRICS}
        differences = {
            metric: [row for key in paired_axes(done) for row in done.differences(metric, key)]
            for metric in METRICS
        }
        cells = cells_of(done.runs)
        print(json.dumps(counts | {"means": means, "differences": differences, "cells": cells}))
    else:
        print(done)
        print(f"\nSaved in {out}. For a page with the figures: d2d report {shlex.quote(str(out))}")
    if done.failures:
        first = done.failures[0]
        print(f"d2d: error: {first['run']}:", *first["error"].splitlines(), file=sys.stderr)
        print(f"All failures, with their tracebacks: {out / 'failures.csv'}", file=sys.stderr)
    return 1 if done.failures else 0


def _split(text: str) -> list[str]:
    """A comma inside brackets belongs to one item, as in `[25,50],[200]` or `jrw(a=1,b=2),bfs`."""
    items: list[str] = []
    for piece in text.split(","):
        if items and sum(map(items[-1].count, "([")) > sum(map(items[-1].count, ")]")):
            items[-1] += "," + piece
        else:
            items.append(piece)
    return items


def _vary_from(args: argparse.Namespace, scenario: Scenario) -> dict[str, list[Any]]:
    from pycontroller.problem import InputError
    from pycontroller.simulator.inputs.scenario_file import read_settings
    from pycontroller.simulator.inputs.settings import REPLACED_BY

    fixed = {text.partition("=")[0].strip() for text in args.set}
    fixed |= {key for key in vars(scenario) if getattr(args, key, None) is not None}
    vary: dict[str, list[Any]] = {}
    for assignment in args.vary:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--vary takes KEY=V1,V2, such as mcs=12,20, not {assignment!r}")
        if key in vary or key in fixed:
            raise InputError(f"{key} is given twice; keep one --vary {key}=V1,V2")
        vary[key] = [scenario.parse_setting(key, v) for v in _split(text)]

    fixed |= read_settings(args.scenario).keys()
    paper = {}
    for key, values in _PAPER_GRID.items():
        tables = [t for t in REPLACED_BY[key] if t in vary or getattr(scenario, t) is not None]
        if tables and key in vary:
            raise InputError(f"varying {key} has no effect, since {tables[0]} is given")
        if not tables:
            # An axis of one value still is one, so that the folder can take more values later.
            paper[key] = [getattr(scenario, key)] if key in fixed else values
    return paper | vary


@contextmanager
def _progress(out: Path) -> Iterator[Callable[[int, int, int], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    from tqdm import tqdm

    terminal = sys.stderr.isatty()
    layout = "{n}/{total} runs{postfix} [{elapsed}, {remaining} left]"
    bar = None

    def on_progress(ended: int, failed: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            print(f"{total} runs into {out}; {ended} are there already", file=sys.stderr)
            bar = tqdm(
                total=total,
                initial=ended,
                bar_format="{percentage:3.0f}%|{bar}| " + layout if terminal else layout + "\n",
                mininterval=0.1 if terminal else _LOG_INTERVAL_S,
                maxinterval=2 * _LOG_INTERVAL_S,
                miniters=1,
                # Runs differ widely in length, so the time left comes from the mean of all.
                smoothing=0,
            )
            stack.enter_context(bar)
        if failed:
            bar.set_postfix_str(f"{failed} failed", refresh=False)
        bar.update(ended - bar.n)
        if ended == total:
            bar.close()
            print("Writing the tables and figures", file=sys.stderr)

    with ExitStack() as stack:
        yield on_progress
