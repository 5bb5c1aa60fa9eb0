"""Finds the rows that the master's LP solution violates, of the three kinds that join flows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pycontroller.controllers.columns.budget import Budget
from pycontroller.controllers.columns.least_costs import LeastCosts
from pycontroller.controllers.columns.master import Master, Row
from pycontroller.controllers.exact.bundles import Bundle
from pycontroller.problem.bitsets import around, bitset, members

_LEAST_VIOLATION = 1e-6
_FEW_FLOWS = 8
"""Among so few, all count as neighbours. Otherwise their end points must be within two hops."""


class Separation:
    def __init__(self, master: Master, costs: LeastCosts, budget: Budget) -> None:
        self._master, self._costs, self._budget = master, costs, budget
        self._flows_at: dict[int, int] = defaultdict(int)
        """By UE, the flows that have it as an end point."""
        for place, ends in enumerate(master.ends):
            for ue in members(ends):
                self._flows_at[ue] |= 1 << place
        self._rivals = [0] * len(master.ends)
        """By flow, the others that no plan needs beside it."""
        for flows in self._flows_at.values():
            self._note_rivals(flows)
        links = costs.routings.base.frame.channel.links
        self._surroundings = [ends | around(links, ends) for ends in master.ends]
        self._ues_done: set[int] = set()
        self._cliques_done: set[Bundle] = set()
        self._excesses: dict[Bundle, float] = {}

    def _note_rivals(self, flows: Bundle) -> None:
        for place in members(flows):
            self._rivals[place] |= flows ^ 1 << place

    def ue_rows(self, admitted: Sequence[float], chosen: Sequence[float]) -> list[Row]:
        """A UE serves one flow, as an end point or as a relay."""
        master = self._master
        loads: dict[int, float] = defaultdict(float)
        uses = [
            *zip(master.ends, admitted, strict=True),
            *zip(map(master.relays, master.columns), chosen, strict=True),
        ]
        for ues, value in uses:
            for ue in members(ues) if value > 0 else ():
                loads[ue] += value
        overused = {ue for ue, load in loads.items() if load > 1 + _LEAST_VIOLATION}
        overused -= self._ues_done
        self._ues_done |= overused
        return [
            Row(dict.fromkeys(members(self._flows_at[ue]), 1.0), 1, ue=ue)
            for ue in sorted(overused)
        ]

    def clique_rows(self, admitted: Sequence[float]) -> list[Row]:
        """Of flows that are all rivals, one is admitted. Each clique is grown greedily."""
        rows = []
        for first in (place for place, value in enumerate(admitted) if value > 0):
            clique, others = [first], self._rivals[first]
            for place in sorted(members(others), key=lambda place: -admitted[place]):
                if others >> place & 1:
                    clique.append(place)
                    others &= self._rivals[place]
            is_violated = sum(admitted[place] for place in clique) > 1 + _LEAST_VIOLATION
            if is_violated and bitset(clique) not in self._cliques_done:
                self._cliques_done.add(bitset(clique))
                rows.append(Row(dict.fromkeys(clique, 1.0), 1))
        return rows

    def spectrum_rows(self, admitted: Sequence[float], size: int, steps: int) -> list[Row]:
        """Neighbouring flows, `size` of them, need more senders together, or do not fit at all."""
        rows = []
        for bundle in self._neighbourhoods(admitted, size):
            places = members(bundle)
            if self._budget.is_spent:
                break
            if bundle in self._excesses or sum(admitted[p] for p in places) <= size - 1:
                continue
            excess = self._excesses[bundle] = self._costs.excess(bundle, steps)
            parts = (self._excesses.get(bundle ^ 1 << place, 0.0) for place in places)
            if excess == math.inf:
                rows.append(Row(dict.fromkeys(places, 1.0), size - 1))
                if size == 2:
                    self._note_rivals(bundle)
            elif excess > max(parts) + self._costs.tolerance:
                weight = excess / self._master.unit
                rows.append(Row(dict.fromkeys(places, weight), weight * (size - 1), places))
        return rows

    def _neighbourhoods(self, admitted: Sequence[float], size: int) -> Iterator[Bundle]:
        """Each admitted flow with its nearest ones, or with each near one if `size` is 2."""
        used = [place for place, value in enumerate(admitted) if value > _LEAST_VIOLATION]
        for centre in used:
            self._budget.count_pass(len(used) // 10)
            own = self._surroundings[centre]
            shared = {place: (own & self._surroundings[place]).bit_count() for place in used}
            near = [p for p in used if p != centre and (shared[p] or len(used) <= _FEW_FLOWS)]
            near.sort(key=lambda place: -shared[place])
            bundle = 1 << centre
            for place in near:
                if not self._rivals[place] & bundle:
                    grown = bundle | 1 << place
                    if grown.bit_count() < size:
                        bundle = grown
                        continue
                    yield grown
                    if size > 2:
                        break
