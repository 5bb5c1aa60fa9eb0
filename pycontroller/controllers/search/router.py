"""Finds trees for one candidate, and remembers what it has learnt about it."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

from pycontroller.controllers.bounds.arcs import usable_arcs
from pycontroller.controllers.bounds.steiner import MAX_UES, UNREACHABLE, SteinerBound
from pycontroller.controllers.search.beam import BeamSearch
from pycontroller.controllers.search.relays import RelayWalk
from pycontroller.problem import Flow
from pycontroller.problem.bitsets import bitset, members, rings
from pycontroller.problem.layout import Effort, Layout
from pycontroller.problem.prefilter import search_height
from pycontroller.problem.scoring import Prices, widths_for

GAIN = 1e-9
"""The least rise of the objective that counts."""

_MAX_BEAM_RELAYS = 150
_RB_STEPS = 12
_GRACE_STEPS = 5_000
"""How far a beam search that has begun may overrun the budget."""


class Tactic(NamedTuple):
    """How hard one insertion tries: first trees from the walk, then a beam search."""

    trees: int
    beams: int
    beam_width: int
    considerate: bool = False
    """Whether to look on for a tree of less strain, which leaves more room for other flows."""


class Router:
    def __init__(self, base: Layout, flow: Flow, rng: Random, effort: Effort) -> None:
        """`base` holds the ongoing flows."""
        self._base, self._frame, self._rng, self._effort = base, base.frame, rng, effort
        self._links = base.frame.channel.links
        self._prices = Prices.of(base.frame)
        self._steiner: SteinerBound | None = None
        self.flow = flow
        self.width = widths_for(base.frame, flow)[0]
        self.least = int(search_height(flow, self._links, base.idle))
        """No tree has fewer senders."""
        self._senders = self.walk(base.idle, 0).senders
        self.placed = False
        self.failures = 0

    @property
    def fewest(self) -> int:
        """The fewest senders found to connect the flow, interference aside."""
        return self._senders.bit_count()

    def worth(self, senders: int) -> float:
        """What admitting the flow earns if each sender gets its widest grant."""
        return self._prices.total(senders * self.width, 1, senders)

    def walk(self, allowed: int, start: int) -> RelayWalk:
        """With no senders to start from, it starts from a random tree that meets the bound."""
        if not start and self._steiner:
            start = self._steiner.skeleton(self._rng)
        return RelayWalk(self._frame, self.flow, allowed, start, self._rng, self._effort)

    def _bound(self, groups: int) -> None:
        allowed = sum(rings(self._links, 1 << self.flow.source, self._base.idle))
        if self.fewest <= 2 or allowed.bit_count() > MAX_UES:
            return
        if self._steiner is None:
            anywhere = [self._frame.channel.linked] * 2
            arcs = usable_arcs(self._base, self.flow, allowed, anywhere, self._effort)
            self._steiner = SteinerBound(self.flow, arcs, self._effort)
        self.least = max(self.least, self._steiner.fewest_senders(groups))
        if self.least > UNREACHABLE:
            self._steiner = None

    def shrink(self, groups: int, until: int) -> None:
        """Brings `least` and `fewest` together, bounding with that many destinations."""
        self._bound(groups)
        while self.fewest > self.least:
            walk = self.walk(self._base.idle, 0)
            for _ in range(walk.senders.bit_count()):
                if walk.senders.bit_count() <= self.least or self._effort.steps >= until:
                    break
                walk.step()
            self._senders = min(self._senders, walk.senders, key=int.bit_count)
            if self._effort.steps >= until:
                return

    def sketch(self, allowed: int, start: int, until: int) -> int:
        """A small set of senders among the allowed, interference aside; empty if there is none."""
        if not start and (not (self.placed or self.failures) or self._rng.random() < 0.4):
            start = self._senders
        walk = self.walk(allowed, start)
        for _ in range(walk.senders.bit_count()):
            if walk.senders.bit_count() <= self.fewest or self._effort.steps >= until:
                break
            walk.step()
        return walk.senders

    def insert(
        self, layout: Layout, allowed: int, sketch: int, needed: float, tactic: Tactic, until: int
    ) -> Layout | None:
        """The layout with a tree for the flow, if one brings the objective above `needed`."""
        if not self._pays(layout, self.fewest, needed):
            return None
        walk = self.walk(allowed, sketch)
        found, size = self._try_walk(layout, walk, needed, tactic, until)
        needed = found.objective + GAIN if found else needed
        # The beam search is for interference; the walk is better at finding few senders.
        sizes = [n for n in range(size, 2 * size + 5) if self._pays(layout, n, needed)]
        if tactic.beams and self.width and sizes and self._effort.steps < until:
            relays = self._near(walk.senders, allowed)
            search = BeamSearch(layout, self.flow, relays, tactic.beams, self._rng, self._effort)
            grown = search.run(tactic.beam_width, sizes[-1], until + _GRACE_STEPS)
            if grown and grown.objective > needed:
                found = grown
        if found is None:
            self.failures += 1
            return None
        self.placed = True
        senders = bitset(parent for parent, _ in found.admitted[-1].edges)
        self._senders = min(senders, self._senders, key=int.bit_count)
        return found

    def _pays(self, layout: Layout, senders: int, needed: float) -> bool:
        return layout.objective + self.worth(senders) > needed

    def _try_walk(
        self, layout: Layout, walk: RelayWalk, needed: float, tactic: Tactic, until: int
    ) -> tuple[Layout | None, int]:
        """Walks towards trees of less strain. The best that fits, and the fewest senders seen."""
        found, size = None, walk.senders.bit_count()
        tries, fresh, kept, lowest = tactic.trees, True, walk.senders, math.inf
        for _ in range(tactic.trees * self.fewest * 2 // 3 + 1):
            if walk.senders.bit_count() < size:
                size, lowest = walk.senders.bit_count(), math.inf
            if fresh and self._pays(layout, walk.senders.bit_count(), needed):
                tries -= 1
                tree = walk.tree()
                strain = layout.strain(tree, self._effort) if tree else math.inf
                if tree and strain < lowest:
                    lowest = strain
                    grown = layout.with_tree(tree, _RB_STEPS, self._effort)
                    if grown and grown.objective > needed:
                        found = grown
                        needed = grown.objective + (-GAIN if tactic.considerate else GAIN)
                kept = walk.senders = walk.senders if strain <= 1.05 * lowest else kept
            if (
                not tries
                or not self._pays(layout, self.fewest, needed)
                or self._effort.steps >= until
            ):
                break
            fresh = walk.step(size + (not found and self._pays(layout, size + 1, needed)))
        return found, size

    def _near(self, senders: int, allowed: int) -> int:
        """The allowed UEs, or in a large cell a sample of those nearest to the senders."""
        near = 0
        for ring in rings(self._links, senders, allowed):
            room = _MAX_BEAM_RELAYS + senders.bit_count() - near.bit_count()
            if ring.bit_count() > room:
                return near | bitset(self._rng.sample(members(ring), room))
            near |= ring
        return near
