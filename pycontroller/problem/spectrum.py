"""Finds RBs for the senders of one half-duplex set. The two sets never disturb each other.

Two senders are rivals if one alone breaks a link of the other. `fit` colours the graph of rivals
with intervals, by backtracking with forward checking, and also checks sums of interferers. `fill`
is first fit. Unlike the kernel's search for RBs, both keep present grants where they can, and take
any number of senders.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pycontroller.problem.bitsets import bitset, members
from pycontroller.problem.channel import Channel

Span = tuple[int, int]
"""A grant's first RB and its width."""


class Sender(NamedTuple):
    ue: int
    widths: tuple[int, ...]
    """What it may get, widest first."""
    children: tuple[int, ...]
    jammers: int
    """The UEs that break one of its links all alone."""


@functools.lru_cache(maxsize=4096)
def useful_starts(widths: frozenset[int], width: int, rbs: int) -> tuple[int, ...]:
    """The sums of `widths` at which a grant of `width` fits.

    No other start is needed. A grant that begins where none ends can move down by one RB,
    since whoever is on that RB is also on the RB above it.
    """
    starts = {0}
    for start in range(rbs - width + 1):
        if start in starts:
            starts.update(start + other for other in widths)
    return tuple(sorted(start for start in starts if start + width <= rbs))


def _rb_range(start: int, end: int) -> int:
    """A bit for each RB from `start` to just below `end`."""
    return (1 << end) - (1 << start)


class Spectrum:
    """A search over one set's senders, which it knows by their place in `senders`."""

    def __init__(self, channel: Channel, rbs: int, senders: Sequence[Sender]) -> None:
        self._channel, self._rbs, self._senders = channel, rbs, senders
        self._rivals: list[list[int]] = [[] for _ in senders]
        for a, (ue, _, _, jammers) in enumerate(senders):
            for b in range(a):
                if jammers >> senders[b].ue & 1 or senders[b].jammers >> ue & 1:
                    self._rivals[a].append(b)
                    self._rivals[b].append(a)
        self._verdicts: dict[int, bool] = {}

    def _can_share(self, group: int) -> bool:
        """Whether every link survives if these senders are on one RB."""
        verdict = self._verdicts.get(group)
        if verdict is None:
            verdict = self._verdicts[group] = self._survive(
                [self._senders[n] for n in members(group)]
            )
        return verdict

    def _survive(self, senders: list[Sender]) -> bool:
        heard, least_sinr = self._channel.heard, self._channel.least_sinr
        for ue, _, children, _ in senders:
            others = [other.ue for other in senders if other.ue != ue]
            for child in children:
                power, noise = heard[child], 1.0
                for other in others:
                    noise += power[other]
                if power[ue] < least_sinr * noise:
                    return False
        return True

    def fit(self, current: Mapping[int, Span], max_steps: int) -> dict[int, Span] | None:
        """Each sender's widest grant, by backtracking. The `current` ones are tried first.

        None means that there is no such assignment, or that `max_steps` starts were tried in vain.
        """
        senders = self._senders
        widths = [sender.widths[0] for sender in senders]
        kinds = frozenset(widths) - {0}
        useful = {width: bitset(useful_starts(kinds, width, self._rbs)) for width in kinds}
        options = {n: useful[width] for n, width in enumerate(widths) if width}
        urgency = [width * (1 + len(r)) for width, r in zip(widths, self._rivals, strict=True)]
        stack: list[tuple[int, list[int], dict[int, int], list[int]]] = []
        starts: dict[int, int] = {}
        on_rb = [0] * self._rbs
        steps = 0
        while options:
            n = min(options, key=lambda m: options[m].bit_count() / urgency[m])
            untried = members(options.pop(n))
            usual = current.get(senders[n].ue, (None,))[0]
            if usual in untried:
                untried.remove(usual)
                untried.append(usual)
            if len(kinds) == 1:
                # Empty channels are interchangeable, so one of them stands for all.
                spare = [start for start in untried if not on_rb[start]][:-1]
                untried = [start for start in untried if start not in spare]
            stack.append((n, untried, options, on_rb))
            while True:
                while stack and not stack[-1][1]:
                    urgency[stack.pop()[0]] += 1
                steps += 1
                if not stack or steps > max_steps:
                    return None
                n, untried, options, on_rb = stack[-1]
                start = starts[n] = untried.pop()
                end = start + widths[n]
                groups = [group | 1 << n for group in on_rb[start:end]]
                if not all(map(self._can_share, set(groups))):
                    continue
                options = options.copy()
                for rival in self._rivals[n]:
                    if rival in options:
                        options[rival] &= ~_rb_range(max(start - widths[rival] + 1, 0), end)
                        if not options[rival]:
                            urgency[rival] += widths[rival]
                            break
                else:
                    on_rb = [*on_rb[:start], *groups, *on_rb[end:]]
                    break
        return {senders[n].ue: (start, widths[n]) for n, start in starts.items()}

    def fill(self, current: Mapping[int, Span]) -> dict[int, Span]:
        """As many RBs as a greedy search finds, where grants may be narrow or missing."""
        order = sorted(range(len(self._senders)), key=lambda n: len(self._rivals[n]))
        widest_first = sorted(order, key=lambda n: -self._senders[n].widths[0])
        tries = [self._fill(order, current), self._fill(order, {}), self._fill(widest_first, {})]
        return max(tries, key=lambda spans: sum(width for _, width in spans.values()))

    def _fill(self, order: list[int], current: Mapping[int, Span]) -> dict[int, Span]:
        on_rb = [0] * self._rbs
        spans: dict[int, Span] = {}
        keeping = [(n, current[ue]) for n in order if (ue := self._senders[n].ue) in current]
        for n, kept in [*keeping, *((n, None) for n in order)]:
            ue, widths, _, _ = self._senders[n]
            on_rb = [group & ~(1 << n) for group in on_rb]
            free = sum(self._can_share(group | 1 << n) << rb for rb, group in enumerate(on_rb))
            for start, width in [kept] if kept else self._spans(widths, spans.pop(ue, (0, 0))):
                if width in widths and not _rb_range(start, start + width) & ~free:
                    spans[ue] = start, width
                    for rb in range(start, start + width):
                        on_rb[rb] |= 1 << n
                    break
        return spans

    def _spans(self, widths: tuple[int, ...], held: Span) -> list[Span]:
        """Those wider than the one held, widest first, and then that one."""
        wider = [(s, w) for w in widths if w > held[1] for s in range(self._rbs - w + 1)]
        return [*wider, held] if held[1] else wider
