"""The exact search's bounds and its search for RBs, against enumeration."""

import math
import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from pycontroller import kernel
from support.air import RBS, Cell, channel_of, height

UES = 13


@pytest.mark.parametrize("seed", range(25))
def test_presolve_leaves_exactly_the_senders_of_the_smallest_trees(seed):
    rng = random.Random(seed)
    graph = nx.Graph([(ue, rng.randrange(max(ue - 4, 0), ue)) for ue in range(1, UES)])
    graph.add_edges_from(rng.sample(list(combinations(range(UES), 2)), 6))
    destinations = rng.sample(range(1, UES), 7)
    for size in range(UES):
        smallest = [
            senders
            for relays in combinations(range(1, UES), size)
            if all((senders := {0, *relays}) & set(graph[ue]) for ue in destinations)
            and nx.is_connected(graph.subgraph(senders))
        ]
        if smallest:
            break
    fewest = len(smallest[0])
    request = kernel.Request(0, destinations, 0, 1, 1)
    channel = channel_of(UES, graph.edges)
    problem = kernel.RoutingProblem(channel, 1, 4, UES, [], range(UES), [request])
    assert kernel.presolve(problem, fewest) is None
    (links,) = kernel.presolve(problem, fewest + 0.5)
    assert links.least_senders == fewest
    assert {parent for parent, _, _ in links.arcs} == set().union(*smallest)
    routing = kernel.BranchAndBound(problem, 1e-9, seed).advance(math.inf, 10**9)
    assert (routing.is_finished, routing.least_cost) == (True, fewest)
    assert {each.sender for each in routing.trees[1]} in smallest
    height(routing.trees[1], 0, destinations)


def crowded_links(seed, pairs=5):
    """Links 2n -> 2n + 1 in one set, of which some are rivals and others add up to one."""
    cell, rng = Cell(seed, ues=2 * pairs + 2), np.random.default_rng(seed)
    cell.power = rng.choice([0, 1.5, 2.5, 9], cell.power.shape, p=[0.2, 0.3, 0.3, 0.2])
    cell.power[-2:] = cell.power[:, -2:] = 0
    for ue in range(0, cell.ues, 2):
        cell.power[ue, ue + 1] = cell.power[ue + 1, ue] = 17
    cell.linked = cell.power == 17
    return cell, rng.integers(2, 4, pairs).tolist()


def test_rbs_are_found_exactly_if_some_exist():
    verdicts = []
    for seed in range(40):
        cell, widths = crowded_links(seed)
        options = [
            [
                kernel.Transmission(2 * n, [2 * n + 1], kernel.Shape(0x00FF, width, 4), start)
                for start in range(RBS - width + 1)
            ]
            for n, width in enumerate(widths)
        ]
        partial = [()]
        for own in options:
            partial = [(*p, t) for p, t in product(partial, own) if cell.fits([*p, t], slots=1)]
        apart = [cell.ues - 2, cell.ues - 1]
        problem = kernel.RoutingProblem(
            kernel.Channel(cell.power, cell.linked),
            RBS,
            4,
            1,
            [own[0] for own in options],
            apart,
            [kernel.Request(apart[0], apart[1:], 1, 1, 1)],
        )
        routing = kernel.BranchAndBound(problem, 1e-9, 0).advance(math.inf, 10**9)
        assert routing.least_cost == (1 if partial else math.inf)
        assert not partial or cell.fits(routing.trees[0])
        verdicts.append(bool(partial))
    assert 10 <= sum(verdicts) <= 30


@pytest.mark.parametrize("interferers", [0, 1, 2])
@pytest.mark.parametrize(("excess", "least_cost"), [(0, 1), (1e-9, math.inf)])
def test_a_link_exactly_on_its_threshold_is_usable(interferers, excess, least_cost):
    # Each link has an SINR of 16 / (1 + 3) on the only RB, whichever set the new one takes.
    links = 1 + 2 * interferers
    power = np.zeros((2 * links, 2 * links))
    power[1::2, ::2] = 3 / max(interferers, 1)
    for ue in range(0, len(power), 2):
        power[ue, ue + 1] = power[ue + 1, ue] = 16 if interferers else 4
    ongoing = [
        kernel.Transmission(2 * n, [2 * n + 1], kernel.Shape(0x00FF << n % 2 * 8, 1, 4), 0)
        for n in range(1, links)
    ]
    channel, request = kernel.Channel(power, power >= 4), kernel.Request(0, [1], 1, 1, 1)
    problem = kernel.RoutingProblem(channel, 1, 4 + excess, 1, ongoing, [0, 1], [request])
    routing = kernel.BranchAndBound(problem, 1e-9, 0).advance(math.inf, 10**9)
    assert routing.least_cost == least_cost


def test_a_cutoff_below_the_best_tree_leaves_the_bound_below_it():
    carried = 0
    for seed in range(300):
        cell = Cell(seed)
        source, destinations = cell.group(8)
        request = kernel.Request(source, destinations, 3, 1, 1)
        problem = kernel.RoutingProblem(cell.channel, RBS, 4, 9, [], range(cell.ues), [request])
        if trees := kernel.BranchAndBound(problem, 1e-9, 0).advance(math.inf, 10**6).trees:
            assert cell.fits(trees[1]) and height(trees[1], source, destinations) <= 9
            for cutoff in range(len(trees[1]) + 1):
                routing = kernel.BranchAndBound(problem, 1e-9, 1).advance(cutoff, 10**6)
                assert routing.least_cost <= len(trees[1]), seed
            carried += 1
    assert carried > 100


def test_a_set_that_is_full_leaves_the_problem_open_and_not_infeasible():
    ues = 2 * kernel.MAX_SET_SENDERS + 3
    channel = channel_of(ues, [(ue, ue + 1) for ue in range(ues - 1)])
    request = kernel.Request(0, [ues - 1], 1, 1, 1)
    problem = kernel.RoutingProblem(channel, 4, 4, ues, [], range(ues), [request])
    routing = kernel.BranchAndBound(problem, 1e-9, 0).advance(math.inf, 10**9)
    assert (routing.trees, routing.is_finished, routing.least_cost) == (None, True, ues - 1)


def test_a_search_for_rbs_that_runs_out_of_tries_proves_nothing():
    # Link n would fit on RB n mod 11, but the graph of rivals hides that well.
    pairs, rbs = 63, 11
    rivals = np.random.default_rng(0).random((pairs, pairs)) < 0.38
    rivals &= np.subtract.outer(range(pairs), range(pairs)) % rbs != 0
    power = np.zeros((2 * pairs + 2, 2 * pairs + 2))
    power[1:-2:2, :-2:2] = 9 * rivals
    for ue in range(0, len(power), 2):
        power[ue, ue + 1] = power[ue + 1, ue] = 17
    shape = kernel.Shape(0x00FF, 1, 4)
    ongoing = [kernel.Transmission(2 * n, [2 * n + 1], shape, 0) for n in range(pairs)]
    apart = [2 * pairs, 2 * pairs + 1]
    request = kernel.Request(apart[0], apart[1:], 1, 1, 1)
    channel = kernel.Channel(power, power == 17)
    problem = kernel.RoutingProblem(channel, rbs, 4, 1, ongoing, apart, [request])
    assert kernel.presolve(problem, math.inf)
    routing = kernel.BranchAndBound(problem, 1e-9, 0).advance(math.inf, 10**10)
    assert (routing.trees, routing.is_finished, routing.least_cost) == (None, True, 1)
