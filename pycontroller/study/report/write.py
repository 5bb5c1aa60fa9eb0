"""Tell what a folder holds, and write its page."""

from __future__ import annotations

from pathlib import Path

from pycontroller.problem import InputError
from pycontroller.study.files import Location, locked, write_text
from pycontroller.study.mode_runs import COMPARISON_FILE
from pycontroller.study.report.comparison_page import comparison_page
from pycontroller.study.report.markup import PROLOGUE
from pycontroller.study.report.run_page import run_page
from pycontroller.study.report.sweep_page import sweep_page
from pycontroller.study.runs import RESULT_FILE
from pycontroller.study.sweeping.manifest import MANIFEST_FILE

_PAGES = {MANIFEST_FILE: sweep_page, RESULT_FILE: run_page, COMPARISON_FILE: comparison_page}


def write_report(folder: Location) -> Path:
    """Write `report.html` into the folder of a run, a sweep or a comparison, and return its path.

    A sweep's tables and figures are brought up to date first, even while it is running.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name one that --out has made")
    page = next((page for name, page in _PAGES.items() if (folder / name).is_file()), None)
    if page is None:
        raise InputError(f"{folder} holds no results: it has none of {', '.join(_PAGES)}")
    path = folder / "report.html"
    with locked(folder, ".report.lock", wait=True):
        if path.exists() and not _is_ours(path):
            raise InputError(f"{path} was not written by d2d report; move it away")
        write_text(path, page(folder))
    return path


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(PROLOGUE)) == PROLOGUE.encode()
