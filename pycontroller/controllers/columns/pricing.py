"""The pricing problem: a flow's cheapest tree at the master's duals, and a bound on its price.

A sender's price is its share of the cost, plus the dual of its UE's row if it is only a relay. The
kernel solves this Steiner problem exactly, but without interference or the hop limit, and for the
farthest few destinations. Each real tree holds such a tree, so none has a lower price.
"""

from __future__ import annotations

from pycontroller import kernel
from pycontroller.controllers.columns.budget import Budget
from pycontroller.controllers.columns.master import Column, Duals, Master
from pycontroller.controllers.exact.routing import Routings
from pycontroller.controllers.translation import kernel_channel
from pycontroller.problem.bitsets import bitset, members, rings

_MAX_TERMINALS = 6
_LEAST_GAIN = 1e-9


class Pricing:
    def __init__(self, master: Master, routings: Routings, budget: Budget) -> None:
        self._master, self._routings, self._budget = master, routings, budget
        self._terminals: dict[int, list[int]] = {}
        self._last: dict[int, tuple[object, kernel.PricedTree]] = {}
        """By flow. Most duals stay as they are from one LP to the next."""

    def price(self, duals: Duals) -> tuple[list[float], list[Column]]:
        """For each flow, a price that none of its trees is below; and the columns that help."""
        master = self._master
        rows = zip(master.rows, duals.rows, strict=True)
        by_ue = {row.ue: dual for row, dual in rows if dual and row.ue is not None}
        least_prices, columns = [], []
        for place, (share, worth) in enumerate(zip(duals.cost, duals.tree, strict=True)):
            least = share * master.least_costs[place]
            if master.profits[place] and least < worth and not self._budget.is_spent:
                tree = self._cheapest(place, share * master.sender_costs[place], by_ue)
                least = max(least, tree.price)
                if tree.price < worth - _LEAST_GAIN:
                    columns.append(Column(place, bitset(tree.senders)))
            least_prices.append(least)
        return least_prices, columns

    def _cheapest(self, place: int, each: float, by_ue: dict[int, float]) -> kernel.PricedTree:
        region = self._routings.region(place)
        relays = region & ~self._master.ends[place]
        extra = {ue: dual for ue, dual in by_ue.items() if relays >> ue & 1}
        if place not in self._last or self._last[place][0] != (each, extra):
            ues = members(region)
            tree = kernel.cheapest_tree(
                kernel_channel(self._routings.base.frame),
                self._routings.flows[place].source,
                self._terminals_of(place),
                ues,
                [each + extra.get(ue, 0.0) for ue in ues],
            )
            self._budget.count_search(tree.steps)
            self._last[place] = (each, extra), tree
        return self._last[place][1]

    def _terminals_of(self, place: int) -> list[int]:
        """Each is the destination that is farthest from the source and the earlier ones."""
        flow = self._routings.flows[place]
        if len(flow.destinations) <= _MAX_TERMINALS:
            return list(flow.destinations)
        terminals = self._terminals.setdefault(place, [])
        links, region = self._routings.base.frame.channel.links, self._routings.region(place)
        destinations = bitset(flow.destinations)
        while len(terminals) < _MAX_TERMINALS:
            around = rings(links, bitset([flow.source, *terminals]), region)
            *_, farthest = (ring & destinations for ring in around if ring & destinations)
            terminals.append(members(farthest)[0])
        return terminals
