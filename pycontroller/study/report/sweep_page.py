"""The page of a sweep: its failures, figures and tables."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from pycontroller.study.metrics import show
from pycontroller.study.plots.curves import Curves
from pycontroller.study.report import markup
from pycontroller.study.sweeping.folder import ended_runs, publish
from pycontroller.study.sweeping.manifest import Manifest
from pycontroller.study.sweeping.results import Sweep, axes, failure_note, notes, tables

_TIMING = {
    "timing_wall_s": "wall time (s)",
    "timing_decide_ms_p50": "median decision (ms)",
    "timing_decide_ms_p99": "99th-percentile decision (ms)",
}


def sweep_page(folder: Path) -> str:
    manifest = Manifest.read(folder)
    ended = ended_runs(folder) & manifest.runs.keys()  # Before a live sweep can add to them.
    sweep, figures = publish(folder)
    parts = [markup.text("p", " ".join([f"{len(sweep.runs)} runs.", *notes(sweep)]), "note")]
    if (twins := len(ended) - len(sweep.runs) - len(sweep.failures)) > 0:
        note = f"{twins} runs repeat others under a second id. Each seed counts once."
        parts.append(markup.text("p", note, "warning"))
    if missing := manifest.runs.keys() - ended:
        note = f"Unfinished: {len(missing)} runs are missing. Repeat the sweep to resume it."
        parts.append(markup.text("p", note, "warning"))
    parts += _failures(sweep)
    for title, group in groupby(figures, lambda figure: _title(figure[0])):
        images = "".join(markup.image(path, f"{plot.metric}, {title}") for plot, path in group)
        parts += [markup.text("h2", title), f'<div class="figures">{images}</div>']
    if sweep.runs:
        for table in tables(sweep):
            parts += [markup.text("h2", table.title), markup.table(table.rows, len(axes(sweep)))]
        parts += [markup.text("h2", "Timing, as means over seeds"), _timing(sweep)]
    common = manifest.settings | manifest.versions
    parts += [markup.text("h2", "Settings of every run"), markup.facts(common)]
    return markup.page(f"Sweep {folder.resolve().name}", *parts)


def _title(plot: Curves) -> str:
    curves = plot.by and f"A curve per {plot.by}"
    paired = plot.between and f"Each {plot.between} minus {plot.baseline}"
    return ": ".join(filter(None, [paired or curves, plot.where]))


def _failures(sweep: Sweep) -> Iterator[str]:
    if not sweep.failures:
        return
    yield markup.text("p", failure_note(sweep), "warning")
    columns = [*axes(sweep), "seed", "error"]
    rows = [[show(failure[key]) for key in columns] for failure in sweep.failures]
    yield markup.table([columns, *rows], len(columns))
    for details, run in {f["details"]: f["run"] for f in sweep.failures if f["details"]}.items():
        yield markup.folded(f"Output of {run}", [markup.text("pre", details)])


def _timing(sweep: Sweep) -> str:
    keys = axes(sweep)
    rows = [
        [*(show(means[0][key]) for key in keys), *(show(mean["mean"], 2) for mean in means)]
        for means in zip(*map(sweep.means, _TIMING), strict=True)
    ]
    return markup.table([[*keys, *_TIMING.values()], *rows], len(keys))
