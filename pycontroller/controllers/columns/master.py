"""The master problem over the columns and rows so far. docs/column-generation.md states it.

Each flow has an admission x, an excess z of its tree's cost over the least, and a variable for each
of its columns. It has two rows of its own: its columns add up to x, and their cost sets z.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyscipopt

from pycontroller.controllers.columns.budget import Budget
from pycontroller.controllers.columns.least_costs import LeastCosts
from pycontroller.controllers.exact.bundles import end_points
from pycontroller.controllers.scip import Solve
from pycontroller.problem.bitsets import bitset, members
from pycontroller.problem.layout import Layout

_ITERATIONS_PER_CALL = 300
"""Ctrl-C waits for a call of the simplex method to end."""
_INTEGER_NODES = 20

Entries = list[tuple[int, float]]


class Column(NamedTuple):
    """A flow's tree, which the master knows by its senders."""

    place: int
    senders: int


class Row(NamedTuple):
    """Σ weight · x, less the z of some flows, plus the columns that relay through a UE, ≤ limit."""

    weights: Mapping[int, float]
    limit: float
    excesses: Sequence[int] = ()
    ue: int | None = None


class Duals(NamedTuple):
    """Prices that give a bound: none is negative, and no flow's z could earn by growing."""

    tree: list[float]
    """By flow: a new column helps if its price is below this."""
    cost: list[float]
    """By flow: the share of a tree's cost that counts in its price."""
    rows: list[float]


class Master:
    """Values are in units of the largest profit, so that the LP's tolerances suit any weights."""

    def __init__(self, costs: LeastCosts, budget: Budget) -> None:
        self._budget = budget
        self.unit = max(costs.admission, costs.admission - min(costs.alone))
        self.places = {flow.id: place for place, flow in enumerate(costs.routings.flows)}
        self.ends = [end_points(flow) for flow in costs.routings.flows]
        self.profits = [(costs.admission - least) / self.unit for least in costs.alone]
        # A flow whose senders earn has no least tree, and its profit is that of its largest.
        self.least_costs = [max(least, 0) / self.unit for least in costs.alone]
        self.sender_costs = [
            max(cost, 0) / self.unit if profit else 0.0
            for cost, profit in zip(costs.routings.sender_costs, self.profits, strict=True)
        ]
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self._known: set[Column] = set()
        self._rows_by_ue: dict[int, int] = {}
        self._flows = flows = len(self.ends)
        self._entries: list[Entries] = []
        """By row of the LP."""
        self._limits: list[float] = []
        self._lp: Any = pyscipopt.LP("master", sense="maximize")
        self._lp.setIntParam(pyscipopt.SCIP_LPPARAM.LPITLIM, _ITERATIONS_PER_CALL)
        for profit in self.profits:
            self._lp.addCol([], obj=profit, ub=1)
        for _ in range(flows):
            self._lp.addCol([], obj=-1)
        for place in range(flows):
            self._add_entries([(place, 1)], 0)
        for place, least in enumerate(self.least_costs):
            self._add_entries([(place, -least), (flows + place, -1)], 0)

    def _add_entries(self, entries: Entries, limit: float) -> None:
        self._entries.append(entries)
        self._limits.append(limit)
        self._lp.addRow([each for each in entries if each[1]], lhs=-self._lp.infinity(), rhs=limit)

    def relays(self, column: Column) -> int:
        return column.senders & ~self.ends[column.place]

    def add_column(self, column: Column) -> bool:
        """False if it is there already, or its flow earns nothing."""
        place, senders = column
        if column in self._known or not self.profits[place]:
            return False
        cost = self.sender_costs[place] * senders.bit_count()
        entries = [(place, -1.0), (self._flows + place, cost)]
        rows = (self._rows_by_ue.get(ue) for ue in members(self.relays(column)))
        entries += [(row, 1) for row in rows if row is not None]
        for row, weight in entries:
            self._entries[row].append((2 * self._flows + len(self.columns), weight))
        self._lp.addCol([each for each in entries if each[1]])
        self.columns.append(column)
        self._known.add(column)
        return True

    def add_trees(self, layout: Layout) -> None:
        for tree in layout.admitted:
            senders = bitset(parent for parent, _ in tree.edges)
            self.add_column(Column(self.places[tree.flow.id], senders))

    def add_row(self, row: Row) -> None:
        entries = [*row.weights.items(), *((self._flows + place, -1.0) for place in row.excesses)]
        if row.ue is not None:
            self._rows_by_ue[row.ue] = len(self._entries)
            for n, column in enumerate(self.columns, 2 * self._flows):
                if self.relays(column) >> row.ue & 1:
                    entries.append((n, 1))
        self._add_entries(entries, row.limit)
        self.rows.append(row)

    def _simplex(self) -> tuple[list[float], list[float]]:
        """The LP's values and duals. They are all 0 if the solver fails, which ends the generation.

        It can fail where the weights lie about as far apart as its tolerance.
        """
        lp = self._lp
        size = lp.nrows() + lp.ncols()
        self._budget.count_pass(size)
        while True:
            try:
                lp.solve()
            except Exception as error:
                # PySCIPOpt has no class of its own for this.
                if "error in LP solver" not in str(error):
                    raise
                return [0.0] * lp.ncols(), [0.0] * lp.nrows()
            self._budget.count_simplex(lp.getNIterations(), size)
            if lp.getNIterations() < _ITERATIONS_PER_CALL or self._budget.is_spent:
                return lp.getPrimal(), lp.getDual()

    def solve(self) -> tuple[list[float], list[float], Duals]:
        """The LP's x, the values of its columns, and its duals, optimal while the budget lasts."""
        flows = self._flows
        values, duals = self._simplex()
        duals = [dual if 0 < dual < self._lp.infinity() else 0.0 for dual in duals]
        earnings = duals[flows : 2 * flows]
        for row, dual in zip(self.rows, duals[2 * flows :], strict=True):
            for place in row.excesses:
                earnings[place] += dual
        scale = max(1.0, *earnings)
        duals = [dual / scale for dual in duals]
        prices = Duals(duals[:flows], duals[flows : 2 * flows], duals[2 * flows :])
        return values[:flows], values[2 * flows :], prices

    def bound(self, duals: Duals, least_prices: Sequence[float]) -> float:
        """The Lagrangian bound on what new flows add to the objective, in the objective's units.

        No tree of a flow may have a price below its entry in `least_prices`.
        """
        reduced = [
            profit + share * least - price
            for profit, share, least, price in zip(
                self.profits, duals.cost, self.least_costs, least_prices, strict=True
            )
        ]
        bound = 0.0
        for row, dual in zip(self.rows, duals.rows, strict=True):
            bound += dual * row.limit
            for place, weight in row.weights.items():
                reduced[place] -= dual * weight
        return self.unit * (bound + sum(max(profit, 0) for profit in reduced))

    def choose(self, profits: Sequence[float]) -> list[Column]:
        """The columns of a good solution in integers, if the flows had these profits."""
        with Solve("cg") as solve:
            model = solve.model
            model.setMaximize()
            model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
            model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
            model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
            model.setParams({"limits/nodes": _INTEGER_NODES, "branching/pscost/priority": 100_000})
            admitted = [model.addVar(vtype="B", obj=profit) for profit in profits]
            excesses = [model.addVar(obj=-1) for _ in profits]
            chosen = [model.addVar(vtype="B") for _ in self.columns]
            variables = admitted + excesses + chosen
            for n, (entries, limit) in enumerate(zip(self._entries, self._limits, strict=True)):
                total = pyscipopt.quicksum(weight * variables[at] for at, weight in entries)
                model.addCons(total == limit if n < self._flows else total <= limit)

            def read() -> list[Column]:
                pairs = zip(self.columns, chosen, strict=True) if model.getNSols() else ()
                return [column for column, variable in pairs if model.getVal(variable) > 0.5]

            return solve.run(read)
