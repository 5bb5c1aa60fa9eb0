"""Local search for a flow's fewest senders, with interference left aside."""

from __future__ import annotations

from random import Random

from pycontroller.problem import Flow
from pycontroller.problem.bitsets import around, bitset, members, rings
from pycontroller.problem.flows import Edge
from pycontroller.problem.frame_data import FrameData
from pycontroller.problem.layout import Effort, Tree


class RelayWalk:
    """A random walk over sets of senders that connect a flow.

    One transmission reaches all neighbours, so the senders matter and the edges follow from them.
    """

    def __init__(
        self, frame: FrameData, flow: Flow, allowed: int, start: int, rng: Random, effort: Effort
    ) -> None:
        """`allowed` are the UEs that may send, and `start` those to begin with."""
        self._frame, self._flow, self._rng, self._effort = frame, flow, rng, effort
        self._links = frame.channel.links
        self._source = 1 << flow.source
        self._destinations = bitset(flow.destinations)
        self._allowed = allowed
        self._step_cost = 12 + len(self._links) // 25 + len(flow.destinations) // 3
        self.senders = self._complete(start & allowed, len(self._links))
        """Empty if the allowed UEs cannot connect the flow."""

    def step(self, most: int = 0) -> bool:
        """Replaces a few senders, growing to `most` at most. True if the set has changed."""
        relays = members(self.senders & ~self._source)
        if not relays:
            return False
        rng = self._rng
        dropped = 1 << rng.choice(relays)
        for _ in range(rng.choice((0, 1, 1, 2, 2, 3, 5))):
            near = members(around(self._links, dropped) & self.senders & ~dropped & ~self._source)
            dropped |= 1 << rng.choice(near if near and rng.random() < 0.7 else relays)
        size = max(most, self.senders.bit_count())
        found = self._complete(self.senders & ~dropped, size + 1)
        if not found or found == self.senders or found.bit_count() > size:
            return False
        self.senders = found
        return True

    def _complete(self, senders: int, most: int) -> int:
        """Joins the senders to the source and to the destinations, by short paths."""
        links = self._links
        core, reached = self._source, links[self._flow.source]
        self._effort.steps += 5 + senders.bit_count()
        while True:
            self._effort.steps += self._step_cost
            while joined := reached & senders & ~core:
                core |= joined
                reached |= around(links, joined)
            missing = self._destinations & ~reached
            if not missing:
                return self._pruned(core)
            loose = bitset(ue for ue in members(senders & ~core) if links[ue] & (missing | senders))
            goals = missing & ~around(links, loose) | loose
            path = self._path(reached & ~core, core, goals)
            senders = core | loose | path
            if not path and loose:
                senders = core
            elif not path or core.bit_count() >= most:
                return 0

    def _path(self, start: int, core: int, goals: int) -> int:
        """The senders on a shortest way from `start` to the neighbourhood of a goal."""
        links, random = self._links, self._rng.random
        near = around(links, goals) & self._allowed & ~core
        crossed = []
        for ring in rings(links, start & self._allowed, self._allowed & ~core):
            self._effort.steps += self._step_cost // 3
            if ring & near:
                break
            crossed.append(ring)
        else:
            return 0
        path, choices = 0, ring & near
        while True:
            self._effort.steps += choices.bit_count()
            # Serving goals counts first, then leading towards further ones.
            scale = 2 / (1 + near.bit_count())
            ue = max(
                members(choices),
                key=lambda n: (
                    ((links[n] & goals).bit_count() + scale * (links[n] & near).bit_count())
                    * (1 + random())
                    + 0.3 * random()
                ),
            )
            path |= 1 << ue
            if not crossed:
                return path
            choices = crossed.pop() & links[ue]

    def _pruned(self, senders: int) -> int:
        links = self._links
        relays = members(senders & ~self._source)
        once, twice = links[self._flow.source], 0
        for ue in relays:
            twice |= once & links[ue]
            once |= links[ue]
        served_once = self._destinations & ~twice
        spare = [ue for ue in relays if not links[ue] & served_once]
        self._rng.shuffle(spare)
        for ue in spare:
            self._effort.steps += 2 + len(relays) // 2
            core, reached = self._source, links[self._flow.source]
            while joined := reached & senders & ~core & ~(1 << ue):
                core |= joined
                reached |= around(links, joined)
            if not self._destinations & ~reached:
                senders = core
        return senders

    def tree(self) -> Tree | None:
        """Each UE gets its strongest parent. None if the tree is too tall."""
        heard, links = self._frame.channel.heard, self._links
        self._effort.steps += 30 + 6 * (self.senders | self._destinations).bit_count()
        parents: dict[int, int] = {}
        above = usable = 0
        levels = rings(links, self._source, self.senders)
        for _, ring in zip(range(self._frame.max_hops), levels, strict=False):
            for ue in members(ring & ~self._source):
                parents[ue] = max(members(links[ue] & above), key=heard[ue].__getitem__)
            above = ring
            usable |= ring
        for ue in members(self._destinations & ~usable):
            if not links[ue] & usable:
                return None
            parents[ue] = max(members(links[ue] & usable), key=heard[ue].__getitem__)
        return Tree(self._frame, self._flow, edges_to_destinations(self._flow, parents))


def edges_to_destinations(flow: Flow, parents: dict[int, int]) -> list[Edge]:
    """The edges on the paths from the source to the destinations, parents first."""
    edges: list[Edge] = []
    joined = {flow.source}
    for ue in flow.destinations:
        path = []
        while ue not in joined:
            joined.add(ue)
            path.append((parents[ue], ue))
            ue = parents[ue]
        edges += reversed(path)
    return edges
