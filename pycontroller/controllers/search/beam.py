"""Beam search for a tree and its RBs together, for flows that interference makes hard.

A tree grows by one sender at a time, on a lane that breaks no link. A destination is tied to no
parent until the end: it counts as served while it can decode some sender. Several beams run side
by side, each with its own backdrop and its own idea of which destinations matter most.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

import numpy as np
from numpy.random import default_rng
from numpy.typing import NDArray

from pycontroller.controllers.search.backdrop import draw_backdrop
from pycontroller.controllers.search.relays import edges_to_destinations
from pycontroller.problem import Flow
from pycontroller.problem.bitsets import bitset, members, rings
from pycontroller.problem.layout import Effort, Layout, Tree
from pycontroller.problem.scoring import widths_for

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

_FAR = 1e3
_TOO_DEEP = 10.0
_PATIENCE = 3
"""The most senders in a row that may bring no tree nearer to its destinations."""


@dataclass
class _States:
    """Partial trees, one per row. The arrays of three dimensions go by state, lane and UE."""

    beam: Ints
    total: Floats
    room: Floats
    banned: Flags
    """UEs known to break a link if they send on the lane."""
    signal: Floats
    """The power of the tree's strongest sender that has a link to the UE."""
    speaker: NDArray[np.int16]
    """That sender."""
    depth: NDArray[np.int16]
    """By state and UE: a sender's hops from the source, and -1 for other UEs."""
    parent: NDArray[np.int16]
    lane: NDArray[np.int16]
    distance: Floats
    """By state and destination: the estimated cost from the nearest sender."""
    luck: Floats
    """A sum over the senders. It breaks ties, and is equal for equal trees."""

    def take(self, rows: Ints) -> _States:
        return _States(*(array[rows] for array in vars(self).values()))


class BeamSearch:
    def __init__(
        self, layout: Layout, flow: Flow, relays: int, beams: int, rng: Random, effort: Effort
    ) -> None:
        frame, channel = layout.frame, layout.frame.channel
        self._frame, self._flow, self._effort = frame, flow, effort
        self._width = widths_for(frame, flow)[0]
        # The columns: destinations, the source, other relays, then the other trees' receivers.
        ends = [*flow.destinations, flow.source]
        self._ues = ends + members(relays & ~bitset(ends))
        self._targets, self._own = len(flow.destinations), len(self._ues)
        self._ues += [child for tree, _ in layout.trees for _, child in tree.edges]
        self._backdrops = [
            draw_backdrop(layout, self._width, self._ues, rng, effort) for _ in range(beams)
        ]
        self._lanes = len(self._backdrops[0].starts) // 2
        own = self._ues[: self._own]
        self._power = np.ascontiguousarray(channel.power[np.ix_(self._ues, own)].T)
        self._linked_power = self._power[:, : self._own] * channel.linked[np.ix_(own, own)]
        # The total that a signal can be decoded in, a little short so that rounding is safe.
        self._bears = (1 + 1 / channel.least_sinr) * (1 - 1e-12)
        self._random = default_rng(rng.getrandbits(32))
        self._start = self._empty_states()
        self._distances = self._estimate_distances()
        self._deepest = self._depth_limits()
        crowd = np.exp(-self._distances[: self._targets]).sum(axis=0)
        self._weights = self._random.uniform(0.5, 1.5, (beams, self._targets)) / crowd
        self._luck = self._random.uniform(0, 0.25, (beams, 2 * self._lanes, self._own))

    def _empty_states(self) -> _States:
        count, others = len(self._backdrops), slice(self._own, None)
        room = np.array([backdrop.room for backdrop in self._backdrops])
        banned = np.asarray((self._power[:, others] > room[:, :, None, others]).any(axis=3))
        depth, parent, lane = np.full((3, count, self._own), -1, np.int16)
        return _States(
            np.arange(count),
            np.array([backdrop.total[:, : self._own] for backdrop in self._backdrops]),
            room,
            banned,
            np.zeros(banned.shape),
            np.zeros(banned.shape, np.int16),
            depth,
            parent,
            lane,
            np.full((count, self._targets), _FAR),
            np.zeros(count),
        )

    def _estimate_distances(self) -> Floats:
        """From each UE to each destination. Long links and links that seldom work cost more."""
        i, j = np.nonzero(self._linked_power)
        power = self._power[i, j]
        works = (power * (self._bears - 1) >= self._start.total[:, :, j]) & ~self._start.banned[
            :, :, i
        ]
        share = works.mean(axis=(0, 1))
        length = (power.min(initial=np.inf) / power) ** 0.25
        cost = np.where(share > 0, 1.5 + 0.5 * length - share, _FAR)
        distances = np.full((self._targets, self._own), _FAR)
        np.fill_diagonal(distances, 0)
        first = np.flatnonzero(np.diff(i, prepend=-1))
        senders = i[first]
        self._effort.steps += 450 + works.size // 120
        while len(i):
            self._effort.steps += 20 + len(i) * self._targets // 250
            through = np.minimum.reduceat(distances[:, j] + cost, first, axis=1)
            if not (through < distances[:, senders]).any():
                break
            distances[:, senders] = np.minimum(through, distances[:, senders])
        return np.ascontiguousarray(distances.T)

    def _depth_limits(self) -> Ints:
        """By UE and destination: how deep the UE may be and still lead there within the limit."""
        own, links = self._ues[: self._own], self._frame.channel.links
        within, limits = bitset(own), []
        for ue in own[: self._targets]:
            found = rings(links, 1 << ue, within)
            hops = {n: distance for distance, ring in enumerate(found) for n in members(ring)}
            limits.append([self._frame.max_hops - hops.get(n, 0) for n in own])
        self._effort.steps += self._own * self._targets // 2
        return np.array(limits).T.copy()

    def _distances_from(self, ue: Ints, depth: Ints) -> Floats:
        return self._distances[ue] + _TOO_DEEP * (depth[:, None] > self._deepest[ue])

    def run(self, width: int, max_senders: int, until: int) -> Layout | None:
        """The first whole tree, with `width` partial ones kept in each beam."""
        source, states = self._targets, self._start
        if self._distances[source].max() >= _FAR:
            return None
        row, lane = np.nonzero(~states.banned[:, :, source])
        ue, depth, heard_on = np.full_like(row, source), np.zeros_like(row), None
        record, stale = np.inf, 0
        for _ in range(max_senders):
            self._effort.steps += 330 + len(row) * (self._targets + 12) // 60
            self._effort.steps += states.total.size // 70
            distance = np.minimum(states.distance[row], self._distances_from(ue, depth))
            chosen, cost = self._choose(states, row, lane, ue, distance, width)
            done, least = cost == 0, cost.min(initial=np.inf)
            record, stale = (least, 0) if least < record else (record, stale + 1)
            if least > 0 and (least == np.inf or stale >= _PATIENCE or self._effort.steps > until):
                return None
            row, lane, ue = row[chosen], lane[chosen], ue[chosen]
            heard_on = None if heard_on is None else heard_on[chosen]
            states = self._grow(states.take(row), lane, ue, heard_on)
            states.distance = distance[chosen]
            if done.any():
                finished: list[int] = np.flatnonzero(done)[:3].tolist()
                layouts = [self._finish(states, n) for n in finished]
                return max(layouts, key=lambda layout: layout.objective)
            row, lane, ue, heard_on = self._moves(states)
            depth = states.depth[row, states.speaker[row, heard_on, ue]].astype(np.intp) + 1
        return None

    def _moves(self, states: _States) -> tuple[Ints, Ints, Ints, Ints]:
        """Each state, lane and UE that could send next, and the lane on which it hears best."""
        count, lanes = len(states.beam), self._lanes
        slack = states.signal * self._bears - states.total
        if states.depth.max() + 1 >= self._frame.max_hops:
            depth = states.depth[np.arange(count)[:, None, None], states.speaker]
            slack[depth + 1 >= self._frame.max_hops] = -1
        slack = slack.reshape(count, 2, lanes, -1)
        best, via = slack[:, :, 0], np.zeros((count, 2, self._own), np.intp)
        for n in range(1, lanes):
            via[slack[:, :, n] > best] = n
            best = np.maximum(best, slack[:, :, n])
        via[:, 1] += lanes
        hears = (best >= 0) & (states.depth < 0)[:, None]
        free = ~states.banned.reshape(slack.shape) & hears[:, ::-1, None]
        if lanes > 1:
            # Trees that differ only in their lanes would fill the beam: take the quietest lane.
            noise = states.total * (1 + 4 * self._luck[states.beam])
            noise = np.where(free, noise.reshape(slack.shape), np.inf)
            free &= noise == noise.min(axis=2, keepdims=True)
        row, lane, ue = np.nonzero(free.reshape(states.banned.shape))
        return row, lane, ue, via[row, 1 - lane // lanes, ue]

    def _choose(
        self, states: _States, row: Ints, lane: Ints, ue: Ints, distance: Floats, width: int
    ) -> tuple[Ints, Floats]:
        """The best moves of each beam that break no link, and the cost that each leaves."""
        targets = slice(self._targets)
        signal, total = states.signal[:, :, targets], states.total[:, :, targets]
        decodes = signal * self._bears >= total
        elsewhere = decodes.sum(axis=1, keepdims=True) > decodes
        strongest = np.maximum(signal[row, lane], self._linked_power[ue, targets])
        served = strongest * self._bears >= total[row, lane] + self._power[ue, targets]
        served |= elsewhere[row, lane]
        beam = states.beam[row]
        left = np.maximum(distance - 0.4, 0.7)
        remaining = np.einsum("ij,ij->i", left * ~served, self._weights[beam])
        cost = remaining + states.luck[row] + self._luck[beam, lane, ue] - _FAR * (remaining == 0)
        order = np.argsort(np.round(cost + 100 * _FAR * beam, 7), kind="stable")
        order = order[np.abs(np.diff(cost[order], prepend=np.inf)) > 1e-9]
        order = order[_rank(beam[order]) < 3 * width]
        order = order[(self._power[ue[order]] <= states.room[row[order], lane[order]]).all(axis=1)]
        order = order[_rank(beam[order]) < width]
        return order, remaining[order]

    def _grow(self, states: _States, lane: Ints, ue: Ints, heard_on: Ints | None) -> _States:
        """Changes `states`: in each, `ue` sends on `lane`, fed by the speaker on `heard_on`."""
        row = np.arange(len(ue))
        states.total[row, lane] += self._power[ue, : self._own]
        states.room[row, lane] -= self._power[ue]
        old, new = states.signal[row, lane], self._linked_power[ue]
        states.signal[row, lane] = np.maximum(old, new)
        states.speaker[row, lane] = np.where(new > old, ue[:, None], states.speaker[row, lane])
        states.lane[row, ue] = lane
        states.luck += self._luck[states.beam, lane, ue]
        states.depth[row, ue] = 0
        if heard_on is not None:
            link = row, heard_on, ue
            parent = states.parent[row, ue] = states.speaker[link]
            states.depth[row, ue] = states.depth[row, parent] + 1
            room = states.room[link] = states.signal[link] * self._bears - states.total[link]
            states.banned[row, heard_on] |= self._power.T[ue] > room[:, None]
        return states

    def _finish(self, states: _States, n: int) -> Layout:
        ues, backdrop = self._ues, self._backdrops[int(states.beam[n])]
        best_lane = (states.signal[n] * self._bears - states.total[n]).argmax(axis=0)
        parents = {ues[d]: ues[states.speaker[n, best_lane[d], d]] for d in range(self._targets)}
        senders = np.flatnonzero(states.depth[n] >= 0)
        parents |= {ues[s]: ues[states.parent[n, s]] for s in senders if states.depth[n, s]}
        tree = Tree(self._frame, self._flow, edges_to_destinations(self._flow, parents))
        self._effort.steps += 60 + 6 * len(tree.edges)
        sending = {parent for parent, _ in tree.edges}
        spans = {
            ues[s]: (backdrop.starts[states.lane[n, s]], self._width)
            for s in senders
            if ues[s] in sending
        }
        source_set = int(states.lane[n, self._targets]) // self._lanes
        layout = backdrop.layout
        trees = (*layout.trees, (tree, source_set))
        return replace(layout, trees=trees, spans={**layout.spans, **spans})


def _rank(groups: Ints) -> Ints:
    """Each entry's place among its equals, in a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)
