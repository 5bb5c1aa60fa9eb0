"""Column generation, with rows added as they are violated. It gives the master and a bound.

1. Solve the master's LP, and add the rows of UEs and cliques that it violates, until there is none.
2. Price each flow's trees at the duals. That gives a Lagrangian bound, and new columns.
3. With no new column, add the spectrum's rows for pairs of flows, then triples, and so on.
"""

from __future__ import annotations

from pycontroller.controllers.columns.budget import Budget
from pycontroller.controllers.columns.least_costs import LeastCosts
from pycontroller.controllers.columns.master import Column, Master, Row
from pycontroller.controllers.columns.pricing import Pricing
from pycontroller.controllers.columns.separation import Separation

_BUNDLE_SHARE = 0.01
"""Of the budget, the most that one row of step 3 takes."""
_LARGEST_BUNDLE = 6


class Generation:
    def __init__(self, costs: LeastCosts, budget: Budget) -> None:
        """There must be a worthwhile flow."""
        self._costs, self._budget = costs, budget
        self._bundle_steps = int(_BUNDLE_SHARE * budget.left)
        self.master = Master(costs, budget)
        self._pricing = Pricing(self.master, costs.routings, budget)
        self._separation = Separation(self.master, costs, budget)

    def run(self, enough: float) -> float:
        """A bound on the objective. It stops at `enough` or below, or when the budget is spent."""
        master, ceiling = self.master, self._costs.routings.ceiling
        bound = self._costs.bound
        while True:
            while self._costs.found:
                master.add_column(Column(*self._costs.found.pop()))
            admitted, chosen, duals = master.solve()
            rows = self._separation.clique_rows(admitted)
            rows += self._separation.ue_rows(admitted, chosen)
            if not rows or self._budget.is_spent:
                least_prices, columns = self._pricing.price(duals)
                bound = min(bound, ceiling + master.bound(duals, least_prices))
                if bound <= enough or self._budget.is_spent:
                    return bound
                if not sum(map(master.add_column, columns)):
                    rows = self._spectrum_rows(admitted)
                    if not rows:
                        return bound
            for row in rows:
                master.add_row(row)

    def _spectrum_rows(self, admitted: list[float]) -> list[Row]:
        for size in range(2, _LARGEST_BUNDLE + 1):
            if rows := self._separation.spectrum_rows(admitted, size, self._bundle_steps):
                return rows
        return []
