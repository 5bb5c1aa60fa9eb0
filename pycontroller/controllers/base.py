"""What the built-in controllers share: they time a decision and never repeat one."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from dataclasses import fields, replace
from typing import Any

from pycontroller.problem import Frame, Plan
from pycontroller.problem.assignment import keep_ongoing
from pycontroller.problem.layout import Effort, Layout

_RB_STEPS = 100

# The gains are compared by identity, and of the waiting flows only the candidates matter.
_NOT_COMPARED = ("index", "gain_db", "waiting")


class BuiltIn(ABC):
    """A plan depends on its frame alone, so remembering the last one changes no result."""

    _last: tuple[Frame, Plan] | None = None

    def __call__(self, frame: Frame) -> Plan:
        start = time.perf_counter()
        last = self._last
        if last is None or not _same_problem(last[0], frame):
            last = self._last = frame, self._decide(frame)
        return replace(last[1], seconds=time.perf_counter() - start)

    @abstractmethod
    def _decide(self, frame: Frame) -> Plan: ...

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_last"}


def _same_problem(a: Frame, b: Frame) -> bool:
    """Every field counts unless it is known not to, so a new one cannot bring back a stale plan."""
    names = [each.name for each in fields(a) if each.name not in _NOT_COMPARED]
    return (
        a.gain_db is b.gain_db
        and a.candidates == b.candidates
        and all(getattr(a, name) == getattr(b, name) for name in names)
    )


def starting_layout(frame: Frame) -> Layout:
    """The ongoing flows, with wider grants where those are optional and there is room."""
    layout = keep_ongoing(frame)
    if frame.rb_floor == "none":
        wider = layout.reassigned(_RB_STEPS, Effort())
        if wider and wider.objective > layout.objective:
            return wider
    return layout
