"""Cover cuts on sets of interferers. They replace the SINR rows [14] and hold no power."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pycontroller.controllers.exact.formulation import Formulation, Link, Row, usage, variables

_VIOLATION = 0.3

Cover = tuple[int, int, tuple[int, ...]]
"""A link's parent and child, and a minimal set of UEs that break it."""


class SinrCuts:
    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        self._channel = formulation.frame.channel
        self._checkpoints = sorted(formulation.checkpoints)
        self._twins: dict[tuple[int, int], list[Link]] = defaultdict(list)
        for link in formulation.links:
            self._twins[link.parent, link.child].append(link)

    def violated(self, values: Sequence[float]) -> list[Cover]:
        """For integral values, it is empty only if every link meets the threshold."""
        on_air: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        for (ue, half), options in self._formulation.options.items():
            for variable, rbs in options:
                if values[variable] > 1e-6:
                    for rb in self._checkpoints:
                        if rbs >> rb & 1:
                            shares = on_air[half, rb]
                            shares[ue] = shares.get(ue, 0) + values[variable]
        found: dict[Cover, None] = {}
        for link in self._formulation.links:
            if (used := usage(link, values)) <= _VIOLATION:
                continue
            sends = sum(values[option.variable] for option in link.options)
            heard = self._channel.heard[link.child]
            budget = self._channel.budget(link.parent, link.child)
            for rb in self._checkpoints:
                shares = on_air[link.half, rb]
                spare = used - max(sends - shares.get(link.parent, 0), 0) - _VIOLATION
                if spare <= 0:
                    continue
                others = [
                    n for n, share in shares.items() if 1 - share < spare and n != link.parent
                ]
                for cover in _covers(sorted(others, key=heard.__getitem__), heard, budget):
                    if sum(1 - shares[n] for n in cover) < spare:
                        found[link.parent, link.child, cover] = None
        return list(found)

    def rows(self, parent: int, child: int, cover: tuple[int, ...]) -> Iterator[Row]:
        """On every RB and in both sets: if the whole cover sends, the link is not there."""
        options = self._formulation.options
        for link in self._twins[parent, child]:
            if not all(options.get((n, link.half)) for n in cover):
                continue
            seen = set()
            for rb in self._checkpoints:
                here = [[o for o in options[n, link.half] if o.rbs >> rb & 1] for n in cover]
                escapes = [o for o in link.options if not o.rbs >> rb & 1]
                if len(cover) == 1:
                    escapes = [o for o in escapes if any(not o.rbs & h.rbs for h in here[0])]
                    # So may the interferer's other grants, if they leave no more ways out.
                    trapped = [o.rbs for o in link.options if o not in escapes]
                    rivals = options[cover[0], link.half]
                    here = [[o for o in rivals if all(o.rbs & rbs for rbs in trapped)]]
                plus = [option.variable for own in here for option in own]
                key = tuple(plus), tuple(escapes)
                if all(here) and len(escapes) < len(link.options) and key not in seen:
                    seen.add(key)
                    if link.variable is None:
                        yield Row(plus, variables(escapes), len(cover) - 1)
                    else:
                        yield Row([link.variable, *plus], variables(escapes), len(cover))


def _covers(others: list[int], heard: Sequence[float], budget: float) -> Iterator[tuple[int, ...]]:
    """Each UE that exceeds the budget alone, then the loudest of the rest that do so together."""
    if budget < 0:
        yield ()
        return
    while others and heard[others[-1]] > budget:
        yield (others.pop(),)
    cover = []
    while others and budget >= 0:
        cover.append(others.pop())
        budget -= heard[cover[-1]]
    if budget < 0:
        yield tuple(cover)
