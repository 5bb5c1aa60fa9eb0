"""The shape of a flow's trees and grants."""

from __future__ import annotations

from collections.abc import Iterable

from pycontroller.problem.errors import InputError
from pycontroller.problem.flows import Edge, Flow, OngoingFlow
from pycontroller.problem.plan import Route
from pycontroller.problem.schedule import Transmission


def children_of(edges: Iterable[Edge]) -> dict[int, list[int]]:
    children: dict[int, list[int]] = {}
    for parent, child in edges:
        children.setdefault(parent, []).append(child)
    return children


def depths_of(source: int, edges: Iterable[Edge]) -> dict[int, int]:
    """The hops from the source to each UE that it reaches, in breadth-first order."""
    children = children_of(edges)
    depths, order = {source: 0}, [source]
    for ue in order:
        for child in children.get(ue, ()):
            if child not in depths:
                depths[child] = depths[ue] + 1
                order.append(child)
    return depths


def parents_of(flow: Flow, edges: Iterable[Edge], ues: int) -> dict[int, int]:
    """By child, if each is a UE of the cell that has one, and none is the source."""
    name = f"flow {flow.id}"
    parents: dict[int, int] = {}
    for parent, child in edges:
        if max(parent, child) >= ues:
            raise InputError(f"{name}: there is no UE {max(parent, child)} among {ues} UEs")
        if child == flow.source:
            raise InputError(f"{name}: the edge {parent}->{child} makes a cycle at the source")
        if child in parents:
            raise InputError(
                f"{name}: UE {child} has two parents, {parents[child]} and {parent}; "
                "a tree has no cycle or repeated edge"
            )
        parents[child] = parent
    return parents


def check_forest(flow: Flow, transmissions: Iterable[Transmission], ues: int) -> list[int]:
    """The UEs that need the flow and have no parent, if the transmissions form no cycle."""
    edges = [(each.sender, child) for each in transmissions for child in each.children]
    parents = parents_of(flow, edges, ues)
    roots = {flow.source, *flow.destinations, *parents.values()} - parents.keys()
    above_all = -1
    reached = depths_of(above_all, [*edges, *((above_all, root) for root in roots)])
    if unreached := parents.keys() - reached.keys():
        raise InputError(f"flow {flow.id}: UE {min(unreached)} is on a cycle, or below one")
    return sorted(roots - {flow.source})


def check_tree(flow: Flow, edges: tuple[Edge, ...], ues: int) -> dict[int, int]:
    """The depths, if the edges form a tree from the source whose leaves are all destinations."""
    name = f"flow {flow.id}"
    parents = parents_of(flow, edges, ues)
    depths = depths_of(flow.source, edges)
    for child, parent in parents.items():
        if child not in depths:
            raise InputError(
                f"{name}: the source, UE {flow.source}, does not reach the edge "
                f"{parent}->{child}, which is part of a cycle or of a loose branch"
            )
    for ue in flow.destinations:
        if ue not in depths:
            raise InputError(f"{name}: the tree misses the destination UE {ue}")
    if idle := parents.keys() - parents.values() - set(flow.destinations):
        raise InputError(f"{name}: UE {min(idle)} is a leaf but not a destination")
    return depths


def check_grant_shapes(route: Route | OngoingFlow, rbs: int) -> None:
    senders = {parent for parent, _ in route.edges}
    granted = set()
    for grant in route.grants:
        if grant.ue not in senders:
            raise InputError(f"flow {route.id}: UE {grant.ue} has a grant but no child")
        if grant.ue in granted:
            raise InputError(f"flow {route.id}: UE {grant.ue} has two grants")
        check_band(route.id, grant.ue, grant.start, grant.count, rbs)
        granted.add(grant.ue)


def check_band(flow_id: int, ue: int, start: int, count: int, rbs: int) -> None:
    if start + count > rbs:
        raise InputError(
            f"flow {flow_id}: UE {ue} gets RBs {start} to {start + count - 1}, "
            f"outside the band of RBs 0 to {rbs - 1}"
        )


def point_away(source: int, edges: tuple[Edge, ...]) -> tuple[Edge, ...]:
    """Turns each edge so that its first UE is the one nearer to the source."""
    depths = depths_of(source, [*edges, *((b, a) for a, b in edges)])
    return tuple((b, a) if depths.get(a, 0) > depths.get(b, 0) else (a, b) for a, b in edges)
