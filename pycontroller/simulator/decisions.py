"""Calls a controller for a run: times it, checks its plans, and notes why flows left."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from pycontroller.problem import Controller, Frame, Plan


class Decisions:
    """A controller whose plans can be trusted, and the record of what it did."""

    def __init__(
        self,
        controller: Controller,
        enforce_sinr: bool,
        on_frame: Callable[[Frame, Plan], object] | None,
    ) -> None:
        self._controller = controller
        self._enforce_sinr = enforce_sinr
        self._on_frame = on_frame
        self._times_ms: list[float] = []
        self._unproven = 0
        self._last: Frame | None = None
        self._obstacles: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._release_reasons: dict[int, str] = {}

    def __call__(self, frame: Frame) -> Plan:
        start = time.perf_counter()
        plan = self._controller(frame)
        elapsed_ms = 1000 * (time.perf_counter() - start)
        frame.check(plan, sinr=self._enforce_sinr)
        # A controller may answer a repeated problem from memory, which says nothing of it.
        if frame.candidates and not (self._last and frame.same_problem(self._last)):
            self._times_ms.append(elapsed_ms)
            self._unproven += plan.status != "optimal"
        self._last = frame
        for flow in frame.waiting:
            self._obstacles[flow.id][frame.why_not_candidate(flow) or "not_admitted"] += 1
        self._release_reasons.update((int(r.id), str(r.reason)) for r in plan.released)
        if self._on_frame is not None:
            self._on_frame(frame, plan)
        return plan

    def detail(self, flow_id: int, reason: str | None) -> str | None:
        """See `FlowRecord.detail`."""
        if reason == "expired":
            obstacles = self._obstacles[flow_id]
            return obstacles.most_common(1)[0][0] if obstacles else "no_frame"
        return self._release_reasons.get(flow_id)

    def counts(self) -> dict[str, Any]:
        """See the fields of `Result` with these names."""
        return {"decisions": len(self._times_ms), "unproven_decisions": self._unproven}

    def time_ms(self, percentile: float) -> float | None:
        """A percentile of the decision time, over the distinct problems."""
        return float(np.percentile(self._times_ms, percentile)) if self._times_ms else None
