"""Keeps stdout for a command's result: progress and other people's prints go to stderr."""

from __future__ import annotations

import ctypes
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Divert all that Python, C++ and child processes print."""
    _flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush()
        os.dup2(saved, 1)
        os.close(saved)


def _flush() -> None:
    sys.stdout.flush()
    ctypes.CDLL(None).fflush(None)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning about the input once, as one line."""
    others, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        # By name, since importing the class loads the simulator, which `d2d solve` does without.
        if category.__name__ != "InputWarning":
            others(message, category, *place, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            print("d2d: warning:", *str(message).splitlines(), file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None] | None]:
    """An `on_progress` for `simulate` that draws a bar, or None if stderr is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {n:.1f} s simulated [{elapsed}<{remaining}]"
    with tqdm(total=1.0, desc=label, bar_format=layout, leave=False, miniters=0) as bar:

        def on_progress(done_s: float, total_s: float) -> None:
            bar.total = max(total_s, done_s)
            bar.update(done_s - bar.n)

        yield on_progress
