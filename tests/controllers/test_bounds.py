"""The Steiner bounds against an enumeration of every set of senders."""

import random
from itertools import combinations

import networkx as nx
import pytest

from pycontroller.controllers.base import starting_layout
from pycontroller.controllers.bounds.arcs import usable_arcs
from pycontroller.controllers.bounds.steiner import SteinerBound
from pycontroller.problem import Flow, Frame, Radio
from pycontroller.problem.bitsets import members
from pycontroller.problem.layout import Effort
from support.frames import gains

UES = 11


@pytest.mark.parametrize("seed", range(15))
def test_bounds_are_exact_with_every_destination_and_valid_with_fewer(seed):
    rng = random.Random(seed)
    graph = nx.Graph([(ue, rng.randrange(max(ue - 3, 0), ue)) for ue in range(1, UES)])
    graph.add_edges_from(rng.sample(list(combinations(range(UES), 2)), 3))
    flow = Flow(0, 0, rng.sample(range(1, UES), 5), 1)
    frame = Frame(0, Radio(), gains(UES, dict.fromkeys(graph.edges, 20)), waiting=[flow])
    connecting = [
        senders
        for size in range(UES)
        for relays in combinations(range(1, UES), size)
        if all((senders := {0, *relays}) & set(graph[ue]) for ue in flow.destinations)
        and nx.is_connected(graph.subgraph(senders))
    ]
    anywhere = [frame.channel.linked] * 2
    arcs = usable_arcs(starting_layout(frame), flow, 2**UES - 1, anywhere, Effort())
    bound = SteinerBound(flow, arcs, Effort())
    assert bound.fewest_senders(2) <= bound.fewest_senders(5) == len(connecting[0])
    skeleton = set(members(bound.skeleton(rng)))
    assert skeleton in connecting
    assert len(skeleton) == len(connecting[0])
    expected = {ue: min(len(s) for s in connecting if ue in s) for ue in range(UES)}
    assert bound.fewest_senders_with(5) == expected
