"""States the paper's problem in the kernel's terms, and reads the kernel's answers as layouts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from pycontroller import kernel
from pycontroller.problem import Flow
from pycontroller.problem.channel import Channel
from pycontroller.problem.frame_data import FrameData
from pycontroller.problem.layout import Layout, Tree

HALF_SLOTS = (0x00FF, 0xFF00)
"""The slots of the two half-duplex sets."""

Transmissions = Sequence[kernel.Transmission]

_channels: WeakKeyDictionary[Channel, kernel.Channel] = WeakKeyDictionary()


def kernel_channel(frame: FrameData) -> kernel.Channel:
    """Frames with the same gains share it."""
    channel = frame.channel
    if channel not in _channels:
        _channels[channel] = kernel.Channel(channel.power, channel.linked)
    return _channels[channel]


def shape_of(frame: FrameData, half: int, width: int) -> kernel.Shape:
    return kernel.Shape(HALF_SLOTS[half], width, frame.channel.least_sinr)


def transmissions_of(layout: Layout, *, widest: bool = False) -> list[Transmissions]:
    """For each tree. With `widest`, all senders get their widest grant, which need not fit."""
    found: list[Transmissions] = []
    for tree, source_set in layout.trees:
        sent = []
        for parity, senders in enumerate(tree.senders):
            for ue, widths, children, _ in senders:
                start, width = (0, widths[0]) if widest else layout.spans.get(ue, (0, 0))
                shape = shape_of(layout.frame, parity ^ source_set, width)
                sent.append(kernel.Transmission(ue, children, shape, start))
        found.append(sent)
    return found


def layout_of(
    base: Layout, ongoing: Iterable[Transmissions], new: Iterable[tuple[Flow, Transmissions]]
) -> Layout:
    """The base's trees with the grants of `ongoing`, and the new flows that have transmissions."""
    trees, everything = list(base.trees), [each for sent in ongoing for each in sent]
    for flow, sent in new:
        if sent:
            edges = [(each.sender, child) for each in sent for child in each.children]
            trees.append((Tree(base.frame, flow, edges), HALF_SLOTS.index(sent[0].shape.slots)))
            everything += sent
    spans = {each.sender: (each.start, each.shape.width) for each in everything if each.shape.width}
    return replace(base, trees=tuple(trees), spans=spans)
