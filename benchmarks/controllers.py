"""Prints how good and how fast the built-in controllers are, beside another checkout if asked.

FOLDER holds frames as NAME.json, and may hold their best-known plans as NAME.plan.json.
controller_trials.py does the measuring.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
TOLERANCE = 1e-6

Rows = Iterator[tuple[str, list[str]]]
"""Each has a label, and a cell for each checkout."""


def trial(checkout: Path, *arguments: object) -> Any:
    own_python = checkout / ".venv" / "bin" / "python"
    command = [own_python if own_python.exists() else sys.executable, HERE / "controller_trials.py"]
    # Idle BLAS threads spin, which would count as CPU time.
    variables = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as elsewhere:
        output = subprocess.check_output(
            [*map(str, command), *map(str, arguments)], env=variables, cwd=elsewhere
        )
    answer = json.loads(output.splitlines()[-1])
    if Path(answer["package"]).resolve().parents[1] != checkout:
        raise SystemExit(f"Python loads {answer['package']}; run ./build.sh in {checkout} first")
    return answer["result"]


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / max(total, 1):.1%})"


def times(records: list[Any], percentiles: list[int], key: str = "s") -> str:
    times_ms = np.percentile([1000 * record[key] for record in records], percentiles)
    return "; ".join(f"{ms:,.{int(ms < 20)}f} ms" for ms in times_ms)


def frames_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    """Best known is the best of the stored plan and of all the controllers' plans."""
    results = [trial(checkout, "frames", args.folder.resolve()) for checkout in checkouts]
    best = []
    for n, same_frame in enumerate(
        zip(*(r for each in results for r in each.values()), strict=True)
    ):
        plans = [plan for plan in same_frame if plan]
        best.append(max(plan["objective"] for plan in plans))
        if any(p["bound"] is not None and p["bound"] < best[n] - TOLERANCE for p in plans):
            raise SystemExit(f"a plan for frame {n} of the folder beats a proven bound")
    for name in ("jrw", "fast", "bfs"):
        own = [each[name] for each in results]
        hits = [
            sum(p["objective"] >= top - TOLERANCE for p, top in zip(plans, best, strict=True))
            for plans in own
        ]
        yield f"`{name}`, stored frames: best known", [share(count, len(best)) for count in hits]
        if name == "jrw":
            yield "… proven", [share(sum(p["proven"] for p in ps), len(best)) for ps in own]
        yield "… median time; 99th percentile", [times(plans, [50, 99]) for plans in own]


def thousand_rows(label: str, results: list[Any]) -> Rows:
    large = [[record for record in each if record["ues"] == 1000] for each in results]
    yield (
        f"{label}, unchanged gains: median; slowest",
        [times(r, [50, 100], "unchanged_s") for r in large],
    )
    yield "… new gains", [times(records, [50, 100]) for records in large]


def crowd_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    with (HERE / "data" / "crowd-best.csv").open(encoding="utf-8") as file:
        known = list(csv.DictReader(file))
    results = [trial(checkout, "crowd", *(row["seed"] for row in known)) for checkout in checkouts]
    for group in dict.fromkeys(row["set"] for row in known):
        shares = [
            [
                r["objective"] / float(k["best"])
                for r, k in zip(each, known, strict=True)
                if k["set"] == group
            ]
            for each in results
        ]
        label = f"`fast`, {len(shares[0])} {group} crowd frames: mean share of the best known"
        yield label, [f"{statistics.mean(each):.1%}" for each in shares]
    yield from thousand_rows("`fast`, crowds of 1,000 UEs", results)


def mean_objective(records: list[Any]) -> str:
    return f"{statistics.mean(record['objective'] for record in records):.4f}"


def dense_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    results = [trial(checkout, "dense", *args.seeds) for checkout in checkouts]
    yield "`fast`, 1,000 UEs in the paper's cell: mean objective", [*map(mean_objective, results)]
    yield from thousand_rows("…", results)
    exact = [[record["jrw"] for record in each] for each in results]
    cells = [f"{mean_objective(each)}; {times(each, [50])}" for each in exact]
    yield "`jrw`, the same frames: mean objective; median time", cells


def runs_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    results = [trial(checkout, "runs", *args.seeds) for checkout in checkouts]
    sums = [{key: sum(run[key] for run in runs) for key in runs[0]} for runs in results]
    label = f"`jrw`, runs of seeds {args.seeds[0]} to {args.seeds[-1]}: distinct problems proven"
    yield label, [share(each["proven"], each["problems"]) for each in sums]
    yield "… time in the solver, a run", [f"{each['s'] / len(args.seeds):.1f} s" for each in sums]


def command_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    yield "`d2d run`: wall time", [f"{trial(each, 'command')['s']:.1f} s" for each in checkouts]


def printed_rows(checkouts: list[Path], args: argparse.Namespace) -> Rows:
    cells = []
    for checkout in checkouts:
        pairs = [
            pair for pair in trial(checkout, "printed", args.printed_seconds) if pair[0]["proven"]
        ]
        if any(abs(slow["objective"] - quick["objective"]) > TOLERANCE for slow, quick in pairs):
            raise SystemExit("printed and jrw prove different optima")
        ratios = [slow["s"] / quick["s"] for slow, quick in pairs]
        cells.append(f"{statistics.geometric_mean(ratios):,.0f} on {len(pairs)}" if pairs else "")
    yield "`printed`'s time over `jrw`'s at 8 UEs: geometric mean, on so many frames", cells


PARTS: dict[str, Callable[[list[Path], argparse.Namespace], Rows]] = {
    "frames": frames_rows,
    "crowd": crowd_rows,
    "dense": dense_rows,
    "runs": runs_rows,
    "command": command_rows,
    "printed": printed_rows,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the built-in controllers.")
    parser.add_argument("folder", nargs="?", type=Path, default=HERE.parent / "tests/data/frames")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another, built checkout")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--first-seed", type=int, default=1, help="of the ten runs and large cells")
    parser.add_argument("--printed-seconds", type=float, default=30, help="its limit per frame")
    args = parser.parse_args()
    args.seeds = range(args.first_seed, args.first_seed + 10)
    if not any(not path.name.endswith(".plan.json") for path in args.folder.glob("*.json")):
        parser.error(f"{args.folder} holds no frames")
    checkouts = [HERE.parent] + ([args.against.resolve()] if args.against else [])
    print("| | This checkout |", *(f"{each} |" for each in checkouts[1:]))
    print("|---" * (1 + len(checkouts)) + "|")
    for part in args.only:
        for label, cells in PARTS[part](checkouts, args):
            print(f"| {label} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
