"""How a flow's trees changed, in a result of any format."""

from __future__ import annotations

from pycontroller.simulator.result import FlowRecord, Trees


def trees_of(flow: FlowRecord) -> Trees:
    """`FlowRecord.trees`. In format 1, a flow had one tree from its admission until it left."""
    if flow.trees is not None:
        return flow.trees
    edges = tuple((hop.parent, hop.child) for hop in flow.hops)
    after = {"scheduled": edges, "leaving": ()}
    return tuple((t, after[state]) for state, t in flow.states if edges and state in after)


def cell_fed(flow: FlowRecord) -> list[int]:
    """The UEs that at some time needed the flow and had no parent, while it was on the sidelink."""
    fed: set[int] = set()
    for _, edges in trees_of(flow):
        if edges:
            parents, children = zip(*edges, strict=True)
            fed |= {*flow.destinations, *parents} - {flow.source, *children}
    return sorted(fed)
