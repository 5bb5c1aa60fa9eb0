"""Decides which candidates to try together, and shares a budget of work among the tries."""

from __future__ import annotations

import math
from collections.abc import Iterable
from random import Random

from pycontroller.controllers.precision import tolerance
from pycontroller.controllers.search.bundles import Bundle, end_points, list_bundles
from pycontroller.controllers.search.router import Router, Tactic
from pycontroller.problem import Flow
from pycontroller.problem.layout import Effort, Layout
from pycontroller.problem.scoring import widths_for

_MAX_BUNDLES = 63


class Planner:
    def __init__(self, base: Layout) -> None:
        """`base` holds the ongoing flows."""
        self.base = self.best = base
        self.effort = Effort()
        self.tolerance = tolerance(base.frame)
        self._rng = Random(0)
        flows = [flow for flow in base.frame.candidates if widths_for(base.frame, flow)]
        self.routers = {flow.id: Router(base, flow, self._rng, self.effort) for flow in flows}
        self.flows = sorted(flows, key=lambda flow: -self._hope([flow]))
        self._bundles = list_bundles(self.flows, _MAX_BUNDLES)
        self._tries = dict.fromkeys(self._bundles or (), 0.0)
        self.caps: dict[Bundle, float] = {}
        """The highest objective that a bundle can reach, where that is proven."""

    def offer(self, layout: Layout) -> None:
        if layout.objective > self.best.objective + self.tolerance / 2:
            self.best = layout

    def _hope(self, flows: Iterable[Flow]) -> float:
        routers = (self.routers[flow.id] for flow in flows)
        return sum(r.worth(max(r.fewest, r.least)) for r in routers)

    def shrink(self, steps: int, groups: int) -> None:
        """Looks for fewer senders for each flow, interference aside."""
        until = self.effort.steps + steps
        routers = [r for flow in self.flows if (r := self.routers[flow.id]).fewest > r.least]
        for place, router in enumerate(routers):
            if (left := until - self.effort.steps) > 0:
                router.shrink(groups, self.effort.steps + left // (len(routers) - place))

    def search(self, steps: int, tactic: Tactic) -> None:
        """Improves `best` until the steps are spent, or nothing promises more."""
        until = self.effort.steps + steps
        while self.effort.steps < until:
            self.effort.steps += 20 + 4 * len(self._tries)
            if self._bundles is None:
                self._regrow(tactic, until)
                continue
            hopes = {b: self.base.objective + self._hope(b) for b in self._bundles}
            floor = self.best.objective + self.tolerance / 2
            promising = [b for b in hopes if min(hopes[b], self.caps.get(b, math.inf)) > floor]
            if not promising:
                return
            self._attempt(min(promising, key=lambda b: (self._doubt(b), -hopes[b])), tactic, until)

    def _doubt(self, bundle: Bundle) -> float:
        """Grows with the tries, and faster where a flow has not yet fitted anywhere."""
        routers = [self.routers[flow.id] for flow in bundle]
        failures = sum(router.failures for router in routers if not router.placed)
        return self._tries[bundle] + len(bundle) * failures

    def _attempt(self, bundle: Bundle, tactic: Tactic, until: int) -> None:
        rng, layout = self._rng, self.base
        if self._tries[bundle] and len(bundle) > 1 and rng.random() < 0.3:
            layout = self._best_without(rng.choice(bundle), bundle)
        todo = [f for f in bundle if all(tree.flow is not f for tree in layout.admitted)]
        sketches = self._sketch(todo, layout.idle, until)
        # A sketch is cheap, so a failed one counts for less.
        self._tries[bundle] += 1 if sketches else 0.4
        if not sketches:
            return
        todo.sort(key=lambda flow: self.routers[flow.id].width * rng.uniform(1, 2))
        while todo:
            flow, allowed = todo.pop(), layout.idle
            for other in todo:
                allowed &= ~(end_points(other) | sketches[other.id])
            needed = self.best.objective - self._hope(todo) + self.tolerance / 2
            router = self.routers[flow.id]
            # Room for others matters only if some follow, and the plain way has failed.
            how = tactic._replace(considerate=bool(todo) and self._tries[bundle] > 1)
            if grown := router.insert(layout, allowed, sketches[flow.id], needed, how, until):
                layout = grown
                self.offer(layout)

    def _sketch(self, flows: list[Flow], idle: int, until: int) -> dict[int, int] | None:
        """Disjoint sets of senders, interference aside, so that no flow walls another in."""
        ends = sum(map(end_points, flows))
        sketches = {flow.id: 0 for flow in flows}
        # The second round lets each flow shrink into the room that the others have left.
        for flow in self._rng.sample(flows, len(flows)) * min(len(flows), 2):
            own = sketches[flow.id]
            allowed = idle & ~(sum(sketches.values()) ^ own) & ~(ends ^ end_points(flow))
            sketches[flow.id] = self.routers[flow.id].sketch(allowed, own, until)
            if not sketches[flow.id]:
                return None
        return sketches

    def _best_without(self, flow: Flow, bundle: Bundle) -> Layout:
        """The best layout's trees that can stay while `flow` is routed anew."""
        layout = self.best
        for tree in layout.admitted:
            in_way = any(tree.ues & end_points(f) for f in bundle if f is not tree.flow)
            if tree.flow is flow or tree.flow not in bundle or in_way:
                layout = layout.without(tree)
        return layout

    def _regrow(self, tactic: Tactic, until: int) -> None:
        """For many candidates: drops a tree or two, then adds what fits, the easiest first."""
        rng, layout = self._rng, self.best
        for tree in rng.sample(layout.admitted, min(len(layout.admitted), rng.randrange(3))):
            layout = layout.without(tree)
        if not all(
            router.placed or router.failures
            for router in self.routers.values()
            if router.worth(router.fewest) > 0
        ):
            # Beam searches can wait until each flow has had a cheap chance.
            tactic = Tactic(2, 0, 0)
        self.effort.steps += 3 * len(self.flows)
        for router in sorted(
            self.routers.values(), key=lambda r: r.width * r.fewest * rng.uniform(1, 2)
        ):
            if self.effort.steps < until and not end_points(router.flow) & ~layout.idle:
                layout = self._add(layout, router, tactic, until) or layout
        self.offer(layout)

    def _add(self, layout: Layout, router: Router, tactic: Tactic, until: int) -> Layout | None:
        if router.worth(router.fewest) <= 0:
            return None
        if sketch := router.sketch(layout.idle, 0, until):
            return router.insert(
                layout, layout.idle, sketch, layout.objective + self.tolerance / 2, tactic, until
            )
        router.failures += 1
        return None

    def admit_something(self, steps: int, tactic: Tactic) -> None:
        """If the budget went on flows that did not fit, tries those that never had a turn."""
        until = self.effort.steps + steps
        for router in sorted(self.routers.values(), key=lambda router: router.width):
            if not self.best.admitted and not router.failures and self.effort.steps < until:
                self.offer(self._add(self.base, router, tactic, until) or self.base)
