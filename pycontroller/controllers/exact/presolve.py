"""Bounds what a bundle of flows can earn, and finds the UEs that a better plan could use."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from pycontroller.controllers.bounds.arcs import Arcs, Flags, usable_arcs
from pycontroller.controllers.bounds.probing import links_with_room
from pycontroller.controllers.bounds.steiner import MAX_UES, UNREACHABLE, SteinerBound
from pycontroller.controllers.exact.formulation import Scope
from pycontroller.controllers.search.bundles import Bundle, end_points
from pycontroller.controllers.search.planner import Planner
from pycontroller.problem import Flow
from pycontroller.problem.bitsets import bitset, members, rings
from pycontroller.problem.scoring import Prices

_QUICK_GROUPS = 7
_MOST_GROUPS = 11
_MOST_GROUPS_FOR_RELAYS = 9


class Region:
    """A flow, and the UEs that its tree may hold."""

    def __init__(
        self, planner: Planner, flow: Flow, allowed: int, room: Callable[[Flow], list[Flags]]
    ) -> None:
        self._room = room
        self._planner, self._flow, self._allowed = planner, flow, allowed
        self._is_small = allowed.bit_count() <= MAX_UES

    @cached_property
    def _arcs(self) -> Arcs:
        return usable_arcs(
            self._planner.base,
            self._flow,
            self._allowed,
            self._room(self._flow),
            self._planner.effort,
        )

    @cached_property
    def _steiner(self) -> SteinerBound:
        return SteinerBound(self._flow, self._arcs, self._planner.effort)

    @cached_property
    def fewest_senders(self) -> int | None:
        """A lower bound; None if there is no tree."""
        router = self._planner.routers[self._flow.id]
        if end_points(self._flow) & ~self._allowed:
            return None
        if not self._is_small:
            return router.least
        fewest = max(router.least, self._steiner.fewest_senders(_QUICK_GROUPS))
        if fewest < router.fewest and not self._steiner.is_exact(_QUICK_GROUPS):
            fewest = max(fewest, self._steiner.fewest_senders(_MOST_GROUPS))
        return None if self._allowed.bit_count() < fewest else fewest

    @cached_property
    def _fewest_with(self) -> dict[int, int]:
        return self._steiner.fewest_senders_with(_MOST_GROUPS_FOR_RELAYS)

    def _relays(self, most_senders: float) -> int:
        """The UEs that can send in a tree of at most that many senders."""
        most_senders = min(most_senders, self._allowed.bit_count())
        if not self._is_small or most_senders >= UNREACHABLE:
            return self._allowed
        return bitset(ue for ue, senders in self._fewest_with.items() if senders <= most_senders)

    def scope(self, most_senders: float, max_arcs: float, *, required: bool) -> Scope | None:
        links = self._planner.base.frame.channel.links
        if (
            not self._is_small
            and sum(links[ue].bit_count() for ue in members(self._allowed)) > max_arcs
        ):
            return None
        flow, (ues, to_sender, to_leaf) = self._flow, self._arcs
        relays = self._relays(most_senders) | 1 << flow.source
        sends = np.array([bool(relays >> ue & 1) for ue in ues])
        usable = sends[:, None] & (to_sender & sends | to_leaf & np.isin(ues, flow.destinations))
        usable[:, :, ues.index(flow.source)] = False
        if np.count_nonzero(usable) > max_arcs:
            return None
        arcs = [(ues[i], ues[j], half) for half, i, j in np.argwhere(usable).tolist()]
        return Scope(flow, relays, arcs, self.fewest_senders or 1, required)


class Presolve:
    def __init__(self, planner: Planner) -> None:
        self._planner, base = planner, planner.base
        senders = base.senders(0) + base.senders(1)
        rbs = sum(sender.widths[0] for sender in senders)
        self._ceiling = Prices.of(base.frame).total(rbs, 0, len(senders))
        """The most that the ongoing flows can earn."""
        self._regions: dict[tuple[int, int], Region] = {}
        self._rooms: dict[int, list[Flags]] = {}

    def _region(self, flow: Flow, bundle: Bundle = ()) -> Region:
        """The idle UEs that the source reaches without touching another flow's end points."""
        base = self._planner.base
        free = base.idle & ~sum(end_points(other) for other in bundle if other is not flow)
        allowed = sum(rings(base.frame.channel.links, 1 << flow.source, free))
        if (flow.id, allowed) not in self._regions:
            self._regions[flow.id, allowed] = Region(self._planner, flow, allowed, self._room)
        return self._regions[flow.id, allowed]

    def _room(self, flow: Flow) -> list[Flags]:
        base, effort = self._planner.base, self._planner.effort
        if not base.trees or base.frame.rb_floor == "none":
            return [base.frame.channel.linked] * 2
        if flow.rbs not in self._rooms:
            self._rooms[flow.rbs] = [links_with_room(base, flow.rbs, h, effort) for h in (0, 1)]
        return self._rooms[flow.rbs]

    def _best_worth(self, flow: Flow, fewest: int | None) -> float:
        """Some weights make a sender earn more than it costs; then the largest tree is best."""
        most = self._planner.base.idle.bit_count()
        if fewest is None or fewest > most:
            return -math.inf
        return max(map(self._planner.routers[flow.id].worth, (fewest, most)))

    def rough_bound(self, bundle: Bundle | None) -> float:
        """Like `bound`, but from what the search already knows. None stands for any bundle."""
        flows = self._planner.flows if bundle is None else bundle
        worths = [self._best_worth(flow, self._planner.routers[flow.id].least) for flow in flows]
        return self._ceiling + sum(max(w, 0) if bundle is None else w for w in worths)

    def bound(self, bundle: Bundle) -> float:
        """On the objective of any plan that admits exactly these flows."""
        if any(self._region(flow).fewest_senders is None for flow in bundle):
            return -math.inf
        worths = (self._best_worth(f, self._region(f, bundle).fewest_senders) for f in bundle)
        return self._ceiling + sum(worths)

    def scopes(
        self, bundle: Bundle | None, incumbent: float, max_arcs: float
    ) -> list[Scope] | None:
        """For the plans that admit exactly these flows (None: any) and beat the incumbent.

        Gives up, with None, once it is clear that there are more than `max_arcs` arcs.
        """
        planner, scopes = self._planner, []
        needed = incumbent + planner.tolerance
        lead = math.inf if bundle is None else max(self.bound(bundle) - needed, 0)
        for flow in planner.flows if bundle is None else bundle:
            region, router = self._region(flow, bundle or ()), planner.routers[flow.id]
            cost = router.worth(0) - router.worth(1)
            most = (region.fewest_senders or 1) + (lead / cost if cost > 0 else math.inf)
            scope = region.scope(most, max_arcs, required=bundle is not None)
            if scope is None:
                return None
            scopes.append(scope)
            max_arcs -= len(scope.arcs)
        return scopes
