"""What column generation needs of the kernel: cheapest trees, and a search from given trees."""

import math
from itertools import combinations

import networkx as nx
import pytest

from pycontroller import kernel
from support.air import MASKS, RBS, Cell, channel_of, flat_prices, height

LOW, HIGH = kernel.Shape(0x00FF, 3, 4), kernel.Shape(0xFF00, 3, 4)


def serves(graph, senders, terminals):
    return nx.is_connected(graph.subgraph(senders)) and all(
        set(graph[ue]) & set(senders) for ue in terminals
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_cheapest_tree_agrees_with_trying_every_set_of_senders(seed):
    cell = Cell(seed, ues=12, side=2.2)
    graph = nx.from_numpy_array(cell.linked)
    source, terminals = cell.group(5)
    others = [ue for ue in range(cell.ues) if ue != source][seed % 3 :]
    prices = {ue: float(cell.rng.choice([0, 0, 1, 2, 3, 7])) for ue in (*others, source)}
    sets = ((source, *some) for size in range(12) for some in combinations(others, size))
    costs = [(sum(map(prices.get, s)), len(s)) for s in sets if serves(graph, s, terminals)]
    tree = kernel.cheapest_tree(cell.channel, source, terminals, [*prices], [*prices.values()])
    assert (tree.price, len(tree.senders)) == min(costs, default=(math.inf, 0))
    if costs:
        assert serves(graph, tree.senders, terminals)
        assert sum(map(prices.get, tree.senders)) == tree.price


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, [], [0], [1]), "a source a destination"),
        ((0, [12], [0], [1]), "no such UE"),
        ((0, [1], [0, -1], [1, 1]), "no such UE"),
        ((0, [1], [0, 0], [1, 1]), "listed twice"),
        ((0, [1], [], []), "the source must be one"),
        ((0, [1], [0, 1], [1]), "each UE needs a price"),
        ((0, [1], [0], [-1]), "not negative"),
        ((0, [1], [0], [math.nan]), "must be finite"),
        ((0, range(1, 12), [0], [1]), "10 terminals at most"),
    ],
)
def test_a_bad_pricing_problem_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel.cheapest_tree(channel_of(12, [(0, 1)]), *arguments)


def begin_with(*first):
    """Two flows on a ring of 0-1-2-3-4, with 5-6 in the range of UE 4. There is no search."""
    channel = channel_of(7, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (5, 6), (5, 4)])
    demands = [
        kernel.Demand(0, [2], [LOW, HIGH], 3, 9),
        kernel.Demand(5, [6], [LOW], 1, 9),
    ]
    air = kernel.Air(channel, RBS, MASKS, exclusive=True)
    trees = [[kernel.Transmission(*each) for each in tree] for tree in first]
    return kernel.ruin_and_recreate(air, [], demands, flat_prices(7), 0, 0, trees)


DETOUR = [(0, [4], LOW, 3), (4, [3], HIGH, 2), (3, [2], LOW, 0)]


def test_a_first_tree_that_fits_stays_as_it_is():
    tree, _ = begin_with(DETOUR)
    assert [(each.sender, each.start) for each in tree] == [(0, 3), (4, 2), (3, 0)]
    assert [each.sender for each in begin_with()[0]] == [0, 1]


def test_a_first_tree_gets_other_slots_and_rbs_where_its_own_do_not_fit():
    all_alike = [(sender, children, LOW, 0) for sender, children, _, _ in DETOUR]
    tree, other = begin_with(all_alike, [(5, [6], LOW, 0)])
    assert height(tree, 0, [2]) == 3
    assert [each.shape.slots for each in tree] == [0x00FF, 0xFF00, 0x00FF]
    assert (tree[0].start, other[0].start) == (0, 3)


def test_a_first_tree_that_cannot_fit_is_grown_anew():
    # UE 4 hears both 0 and 3, and RBs 1 to 3 leave no three others side by side.
    tree, _ = begin_with([(0, [4], LOW, 1), *DETOUR[1:]])
    assert [each.sender for each in tree] == [0, 1]


@pytest.mark.parametrize(
    ("first", "message"),
    [
        ([DETOUR[::-1]], "after its parent"),
        ([DETOUR[:2]], "reach each destination"),
        ([[(0, [2], LOW, 0)]], "made of links"),
        ([[(0, [1], LOW, 0), (1, [0, 2], HIGH, 0)]], "listed twice"),
        ([[(0, [1], LOW, 0), (0, [4], HIGH, 0)]], "listed twice"),
        ([[*DETOUR, (2, [1], HIGH, 0)]], "within max_hops"),
        ([[(0, [7], LOW, 0)]], "no such UE"),
        ([[(0, [1], LOW, 4)]], "within the band"),
        ([[], [], []], "more first trees than demands"),
    ],
)
def test_a_bad_first_tree_is_refused(first, message):
    with pytest.raises(ValueError, match=message):
        begin_with(*first)
