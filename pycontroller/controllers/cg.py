"""Column generation, for crowded places. docs/column-generation.md has the model and its bound.

1. `fast` gives a first plan.
2. Each flow's cost is bounded alone (columns/least_costs.py). In a small frame that may be a proof.
3. Column generation lowers the bound (columns/generation.py).
4. Rounds of the integer step improve the plan (columns/integer_step.py), until it meets the bound.
"""

from __future__ import annotations

from dataclasses import replace

from pycontroller.controllers.base import BuiltIn, starting_layout
from pycontroller.controllers.columns.budget import Budget
from pycontroller.controllers.columns.least_costs import LeastCosts
from pycontroller.controllers.fast import quick_search
from pycontroller.problem import Frame, Plan
from pycontroller.problem.layout import Layout
from pycontroller.problem.values import number

# The kernel's steps, of a few nanoseconds. They grow with the candidates, up to a limit.
_BOUND_STEPS_PER_FLOW = 12_000_000
_MOST_BOUND_STEPS = 300_000_000
_ROUND_STEPS_PER_FLOW = 3_000_000
_MOST_ROUND_STEPS = 55_000_000
_MOST_ROUNDS = 16


class Cg(BuiltIn):
    """Solves the paper's problem by column generation, for frames with many candidates.

    The plan is valid, no worse than that of `Fast`, and has a proven bound. It is "optimal" if it
    meets that bound. `effort` scales the budget, which counts work so that results repeat.
    """

    def __init__(self, *, effort: float = 1.0) -> None:
        self._effort = number(effort, "effort", 0, 1e6)

    def _decide(self, frame: Frame) -> Plan:
        base, flows = starting_layout(frame), len(frame.candidates)
        budget = Budget(self._effort * min(flows * _BOUND_STEPS_PER_FLOW, _MOST_BOUND_STEPS))
        costs = LeastCosts(base, budget)
        costs.search_alone()
        best, bound = quick_search(base), costs.bound
        if costs.worthwhile and bound > best.objective + costs.tolerance:
            best, bound = self._improve(best, costs, budget)
        if bound > best.objective + costs.tolerance:
            return replace(best.plan(), bound=bound)
        return replace(best.plan(), bound=best.objective, status="optimal")

    def _improve(self, best: Layout, costs: LeastCosts, budget: Budget) -> tuple[Layout, float]:
        # Loading SCIP takes longer than most decisions, and many runs never need it.
        from pycontroller.controllers.columns.generation import Generation
        from pycontroller.controllers.columns.integer_step import IntegerStep

        generation = Generation(costs, budget)
        generation.master.add_trees(best)
        bound = generation.run(best.objective + costs.tolerance)
        flows = len(costs.worthwhile)
        integer_step = IntegerStep(generation.master, costs.routings)
        for _ in range(round(self._effort * min(flows, _MOST_ROUNDS))):
            if bound <= best.objective + costs.tolerance:
                break
            layout = integer_step.round(min(flows * _ROUND_STEPS_PER_FLOW, _MOST_ROUND_STEPS))
            if layout.objective > best.objective + costs.tolerance / 8:
                best = layout
        return best, bound
