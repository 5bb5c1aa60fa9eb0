"""Runs SCIP so that errors and Ctrl-C reach the caller, and the model is always freed."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import pyscipopt

T = TypeVar("T")


class Solve:
    """One model, solved once.

    SCIP runs in a thread of its own. Python raises KeyboardInterrupt only in the main thread, so
    it cannot get lost in a callback, and it does not wait for a long LP to end.
    """

    def __init__(self, name: str) -> None:
        self.model: Any = pyscipopt.Model(name)
        self.model.hideOutput()
        self.model.setParams({"misc/catchctrlc": False, "timing/enabled": False})
        self._error: BaseException | None = None
        self._started = False

    def __enter__(self) -> Solve:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._started:
            self.model.free()

    def guarded(self, callback: Callable[[], T], fallback: T) -> T:
        """Runs a plug-in's code, whose exception SCIP would replace with one of its own."""
        try:
            if self._error is None:
                return callback()
        except BaseException as error:
            self._error = error
        self.model.interruptSolve()
        return fallback

    def run(self, read: Callable[[], T], should_stop: Callable[[], bool] = bool) -> T:
        """Solves, and returns what `read` takes from the model before it is freed."""
        self.model.includeEventhdlr(_Watch(self, should_stop), "watch", "stops the solve")
        results: list[T] = []
        done = threading.Event()

        def work() -> None:
            try:
                try:
                    self.model.optimizeNogil()
                    if self._error is None:
                        results.append(read())
                finally:
                    self.model.free()
            except BaseException as error:
                self._error = self._error or error
            finally:
                done.set()

        try:
            self._started = True
            threading.Thread(target=work, name="scip", daemon=True).start()
            while not done.wait(0.1):
                pass
        except BaseException as interruption:
            self._error = interruption
            done.wait(0.5)
            raise
        if self._error is not None:
            raise self._error
        return results[0]


class _Watch(pyscipopt.Eventhdlr):  # type: ignore[misc]
    def __init__(self, solve: Solve, should_stop: Callable[[], bool]) -> None:
        self._solve, self._should_stop = solve, should_stop

    def eventinit(self) -> None:
        events = pyscipopt.SCIP_EVENTTYPE
        self.model.catchEvent(events.NODEFOCUSED | events.FIRSTLPSOLVED, self)

    def eventexec(self, event: object) -> None:
        if self._solve.guarded(self._should_stop, False):
            self.model.interruptSolve()
