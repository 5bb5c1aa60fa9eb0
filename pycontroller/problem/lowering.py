"""Turns a tree of the paper's kind into transmissions."""

from __future__ import annotations

from collections.abc import Mapping

from pycontroller.problem.flows import OngoingFlow
from pycontroller.problem.plan import Route
from pycontroller.problem.schedule import HALF, Transmission
from pycontroller.problem.settings import Radio
from pycontroller.problem.trees import children_of


def lower_tree(
    radio: Radio, tree: Route | OngoingFlow, depths: Mapping[int, int]
) -> list[Transmission]:
    """One for each sender, in the slots of its half-duplex set. Without a grant, it has no RBs."""
    sets = radio.plan_slots, tuple(slot + HALF for slot in radio.plan_slots)
    spans = {grant.ue: (grant.start, grant.count) for grant in tree.grants}
    return [
        Transmission(
            tree.id,
            ue,
            tuple(children),
            sets[(tree.source_set + depths[ue]) % 2],
            *spans.get(ue, (0, 0)),
            radio.mcs,
        )
        for ue, children in children_of(tree.edges).items()
    ]
