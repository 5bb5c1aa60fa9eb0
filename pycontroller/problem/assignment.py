"""Turns trees into a layout: the ongoing ones, and those that a user's routing proposes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pycontroller.problem.errors import InputError
from pycontroller.problem.flows import Edge, OngoingFlow, read_edges
from pycontroller.problem.frame_data import FrameData
from pycontroller.problem.layout import Layout, Tree
from pycontroller.problem.lowering import lower_tree
from pycontroller.problem.plan import Release
from pycontroller.problem.rules import check_links, routable_flow
from pycontroller.problem.scoring import widths_for
from pycontroller.problem.sinr import weak_link
from pycontroller.problem.trees import check_tree, depths_of, point_away
from pycontroller.problem.values import show

# Finding RBs is as hard as colouring a graph. Losing an ongoing flow is worth a long search.
_STEPS_TO_KEEP = 200_000
_STEPS_TO_ADMIT = 1_000


def keep_ongoing(frame: FrameData) -> Layout:
    links = frame.channel.links
    trees, released = [], []
    for flow in frame.ongoing:
        if not all(links[parent] >> child & 1 for parent, child in flow.edges):
            released.append(Release(flow.id, "link_lost"))
        elif not widths_for(frame, flow):
            released.append(Release(flow.id, "illegal_width"))
        else:
            trees.append((Tree(frame, flow, flow.edges), flow.source_set))
    kept = {tree.flow.id for tree, _ in trees}
    flows = [flow for flow in frame.ongoing if flow.id in kept]
    spans = {grant.ue: (grant.start, grant.count) for flow in flows for grant in flow.grants}
    layout = Layout(frame, tuple(trees), spans, tuple(released))
    if _grants_work(layout, flows):
        return layout
    if frame.rb_floor == "none":
        narrowed = layout.reassigned(_STEPS_TO_ADMIT)
        assert narrowed is not None
        return narrowed
    layout = Layout(frame)
    for tree, _ in trees:
        if grown := replace(layout, spans=spans).with_tree(tree, _STEPS_TO_KEEP):
            layout = grown
        else:
            released.append(Release(tree.flow.id, "interference"))
    return replace(layout, released=tuple(released))


def _grants_work(layout: Layout, flows: list[OngoingFlow]) -> bool:
    for sender in layout.senders(0) + layout.senders(1):
        if layout.spans.get(sender.ue, (0, 0))[1] not in sender.widths:
            return False
    radio = layout.frame.radio
    sent = [t for f in flows for t in lower_tree(radio, f, depths_of(f.source, f.edges))]
    return weak_link(layout.frame.channel, radio, sent) is None


def assign_rbs(frame: FrameData, trees: Mapping[int, Iterable[Edge]]) -> Layout:
    if not isinstance(trees, Mapping):
        raise InputError(f"assign_rbs takes a dict from flow id to edges, not {show(trees)}")
    layout = keep_ongoing(frame)
    for flow_id, given in trees.items():
        flow = routable_flow(frame, flow_id)
        if isinstance(flow, OngoingFlow):
            raise InputError(f"flow {flow.id} is ongoing; assign_rbs takes only new trees")
        edges = point_away(flow.source, read_edges(given, f"flow {flow.id}"))
        check_tree(flow, edges, len(frame.gain_db))
        check_links(flow, edges, frame.channel)
        tree = Tree(frame, flow, edges)
        if tree.height <= frame.max_hops and not tree.ues & ~layout.idle:
            layout = layout.with_tree(tree, _STEPS_TO_ADMIT) or layout
    return layout
