"""Proves a planner's best layout optimal, or improves it. It branches first on the bundle."""

from __future__ import annotations

import math
from dataclasses import replace

from pycontroller.controllers.exact.formulation import Formulation, Scope, count_variables
from pycontroller.controllers.exact.presolve import Presolve
from pycontroller.controllers.search.bundles import Bundle, list_bundles
from pycontroller.controllers.search.planner import Planner
from pycontroller.problem import Plan

Part = Bundle | None
"""The plans that admit exactly a bundle's flows. None stands for all plans."""


class Proof:
    def __init__(self, planner: Planner, max_bundles: int = 255) -> None:
        """With more bundles than that, one model decides the admissions too."""
        self._planner = planner
        self._presolve = Presolve(planner)
        bundles = list_bundles(planner.flows, max_bundles)
        parts: list[Part] = [None] if bundles is None else [(), *bundles]
        self._bounds = dict.fromkeys(parts, math.inf)
        for part in parts:
            self._tighten(part, self._presolve.rough_bound(part))

    def _is_open(self, part: Part) -> bool:
        return self._bounds[part] > self._planner.best.objective + self._planner.tolerance

    def is_complete(self) -> bool:
        return not any(map(self._is_open, self._bounds))

    def _tighten(self, part: Part, bound: float) -> None:
        self._bounds[part] = min(self._bounds[part], bound)
        if part:
            self._planner.caps[part] = self._bounds[part]

    def advance(self, steps: int, max_variables: float) -> None:
        """Closes the open parts, the most promising first, until the steps are spent."""
        planner, presolve = self._planner, self._presolve
        until = planner.effort.steps + steps
        parts = sorted(self._bounds, key=lambda part: -self._bounds[part])
        for part in parts:
            if part is not None and self._is_open(part) and planner.effort.steps < until:
                self._tighten(part, presolve.bound(part))
        for part in parts:
            if self._is_open(part) and planner.effort.steps < until:
                scopes = presolve.scopes(part, planner.best.objective, max_variables)
                if scopes is not None and count_variables(planner.base, scopes) <= max_variables:
                    self._tighten(part, self._solve(scopes, until))

    def _solve(self, scopes: list[Scope], until: int) -> float:
        """An upper bound on the plans within these scopes, and on the best one known."""
        # Loading SCIP takes longer than most decisions, and many runs never need it.
        from pycontroller.controllers.exact.branch_and_cut import branch_and_cut

        planner = self._planner
        formulation = Formulation(planner.base, scopes)
        layout, bound = branch_and_cut(formulation, planner.best.objective, until, planner.effort)
        planner.offer(layout or planner.best)
        return bound

    def plan(self) -> Plan:
        plan = self._planner.best.plan()
        if self.is_complete():
            return replace(plan, bound=plan.objective, status="optimal")
        return replace(plan, bound=max(self._bounds.values()))
