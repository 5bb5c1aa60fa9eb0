"""Which plots a sweep gets, and their files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from pycontroller.study.files import FORMAT, check_format, parsing, read_json, write_json
from pycontroller.study.identity import digest
from pycontroller.study.metrics import PLOTTED, show
from pycontroller.study.plots.curves import Curves, draw_curves, in_order, is_number
from pycontroller.study.plots.style import SUFFIXES
from pycontroller.study.sweeping.results import Sweep


def draw_figures(sweep: Sweep) -> list[tuple[Curves, Path]]:
    """Draw into `figures/`, and return each plot with its PNG file."""
    if not sweep.runs:
        return []
    folder = sweep.folder / "figures"
    folder.mkdir(exist_ok=True)
    plots = {_stem(plot): plot for plot in plan_plots(sweep)}
    # Plots of an earlier, smaller grid would stay behind under other names, with older numbers.
    index = folder / "index.json"
    if index.exists():
        earlier = read_json(index)
        with parsing(index):
            check_format(earlier)
            stale = {stem + suffix for stem in earlier["figures"] for suffix in SUFFIXES}
        for path in folder.iterdir():
            if path.name in stale and path.stem not in plots:
                path.unlink()
    write_json(index, {"format": FORMAT, "figures": {s: vars(p) for s, p in plots.items()}})
    means = {metric: sweep.means(metric) for metric in PLOTTED}
    for stem, plot in plots.items():
        draw_curves(folder / stem, plot, means[plot.metric])
    return [(plot, folder / f"{stem}.png") for stem, plot in plots.items()]


def plan_plots(sweep: Sweep) -> Iterator[Curves]:
    """The first numeric setting goes on the x axis. The curves range over the next setting,
    and in a second series over the controllers or, with only one, over the last setting."""
    runs = list(sweep.runs)
    columns = [*sweep.varied, "controller"]
    ranging = [key for key in columns if len(in_order(runs, key)) > 1] or ["controller"]
    x = next((key for key in ranging if all(map(is_number, in_order(runs, key)))), ranging[0])
    rest = [key for key in ranging if key != x]
    for by in dict.fromkeys([rest[0], rest[-1]]) if rest else [None]:
        fixed = [key for key in columns if key not in (x, by)]
        for point in dict.fromkeys(tuple(run[key] for key in fixed) for run in runs):
            for metric in PLOTTED:
                yield Curves(metric, x, by, dict(zip(fixed, point, strict=True)))


def _stem(plot: Curves) -> str:
    """Such as `offload_ratio-controller=jrw`: the metric, and what the plot holds fixed."""
    exact = "".join(f"-{key}={show(value)}" for key, value in plot.fixed.items())
    # LaTeX takes what follows the first dot for the file's type.
    safe = re.sub(r"[^A-Za-z0-9_=-]", "_", exact)[:150]
    return plot.metric + (safe if safe == exact else f"{safe}-{digest(exact)[:6]}")
