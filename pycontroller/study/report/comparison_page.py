"""The page of a comparison: its table and its figure."""

from __future__ import annotations

from pathlib import Path

from pycontroller.study.identity import settings_of
from pycontroller.study.mode_table import MODES, comparison_table, coverage_note
from pycontroller.study.report import markup
from pycontroller.study.runs import load_run


def comparison_page(folder: Path) -> str:
    results = {mode: load_run(folder / mode) for mode in MODES}
    settings = settings_of(results["lte"].scenario)
    del settings["mode"]
    picture = folder / "comparison.png"
    return markup.page(
        "Plain LTE, the sidelink alone, and both",
        markup.table(comparison_table(results)),
        markup.text("p", coverage_note(results), "note"),
        markup.image(picture, "The table as bars") if picture.is_file() else "",
        markup.text("h2", "Settings"),
        markup.facts(settings | results["lte"].versions),
    )
