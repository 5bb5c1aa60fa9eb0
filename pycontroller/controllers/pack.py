"""The schedule controller that takes as many bytes off the cell as it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from pycontroller import kernel
from pycontroller.controllers.shapes import Load, blocks_of, mcs_for, shape_at, shapes_for
from pycontroller.controllers.translation import kernel_channel
from pycontroller.problem import EnergyObjective, Flow, Frame, InputError, Schedule, Transmission
from pycontroller.problem.bitsets import bitset, members
from pycontroller.problem.energy import charge_shares, draw_of, watt_prices
from pycontroller.problem.prefilter import search_height
from pycontroller.problem.schedule import HALF, SLOTS
from pycontroller.problem.values import number, show, whole

_STEPS = 1_000_000
_LEAST_KBPS = 0.001

_HOPS_WITH_CELL = 4
"""At a frame a hop, these take about 200 ms. Beyond them the cell is the better way."""
_DETOUR_HOPS = 1
"""Without a cell: how much taller than a breadth-first tree a tree may be."""

_BLOCK_PRICE = 0.12
"""As a share of what a block earns with one destination. It falls to 0 with the load."""
_PRICE_SLOPE = 0.2
"""Later slots and higher RBs cost up to this much more, so that free room stays in one piece."""


@dataclass(frozen=True, kw_only=True)
class Pack:
    """Packs the live flows' transmissions so that the sidelink delivers as many bytes as it can.

    In each frame it improves the schedule in force by a large neighbourhood search. With a cell,
    a flow gets clusters or a whole tree, and never waits; without one, it gets a whole tree. The
    schedule depends on the frame alone. Each flag below is one freedom, which can be turned off.
    """

    adapt_mcs: bool = True
    """Choose each transmission's MCS. Otherwise all have the scenario's."""
    share_ues: bool = True
    """Let a UE send or receive for several flows."""
    split_slots: bool = True
    """Use 1, 2 or 4 slots too, and not only a whole half of the cycle."""
    feed_clusters: bool = True
    """Let the cell feed part of a flow."""
    repack: bool = True
    """Change running flows, and take up those on the cell. Broken ones are mended in any case."""
    avoid_uplink: bool = True
    """Leave out the UEs that send to the cell, which cannot use the sidelink meanwhile."""
    margin_db: float = 1.0
    """What a new link has beyond its SINR, in dB, so that it can be mended before it breaks."""
    max_hops: int | None = None
    """Sidelink hops. None means 4 with a cell, and else one more than the flow needs."""
    energy_weight: float = 0.0
    """What a watt from a full battery costs, in mean flows. A dearer flow is not offloaded."""
    steepness: float = EnergyObjective.steepness
    """How fast a UE grows dearer as its battery empties. See `EnergyObjective`."""
    effort: float = 1.0
    """Scales the budget of work."""

    def __post_init__(self) -> None:
        for each in fields(self):
            if each.type == "bool" and not isinstance(value := getattr(self, each.name), bool):
                raise InputError(f"{each.name} must be true or false, not {show(value)}")
        if self.max_hops is not None:
            whole(self.max_hops, "max_hops", 1, 1000)
        number(self.margin_db, "margin_db", 0, 30)
        EnergyObjective(self.energy_weight, self.steepness)
        number(self.effort, "effort", 0, 1e6)

    def __call__(self, frame: Frame) -> Schedule:
        flows = [flow for flow in frame.flows if shapes_for(self._load(frame, flow))]
        forests = self._search(frame, flows) if flows else []
        sent = [
            self._transmission(frame, flow, each)
            for flow, forest in zip(flows, forests, strict=True)
            for each in sorted(forest, key=lambda each: each.sender)
        ]
        listed = {each.flow for each in sent}
        left = [flow.id for flow in frame.waiting if flow.id not in listed]
        return Schedule(tuple(sent), tuple(left) if frame.has_cell else ())

    def _search(self, frame: Frame, flows: list[Flow]) -> list[list[kernel.Transmission]]:
        in_force = defaultdict(list)
        for each in frame.schedule.transmissions:
            in_force[each.flow].append(each)
        unstarted = {flow.id for flow in (*frame.waiting, *frame.refused)}
        live = [self._live(frame, f, in_force[f.id], f.id not in unstarted) for f in flows]
        channel, masks = kernel_channel(frame), [1 << slot for slot in range(SLOTS)]
        air = kernel.Air(channel, frame.radio.rbs, masks, exclusive=not self.share_ues)
        too_fast = {flow.id for flow in frame.on_cell} - {flow.id for flow in flows}
        for flow_id in too_fast if self.avoid_uplink else ():
            air.reserve(frame.flow(flow_id).source)
        rules = kernel.PackingRules(
            cell_feeds=frame.has_cell and self.feed_clusters,
            avoid_uplink=frame.has_cell and self.avoid_uplink,
            repack=self.repack,
            headroom=10 ** (self.margin_db / 10),
        )
        prices, steps = self._prices(frame, flows), int(self.effort * _STEPS)
        return kernel.repack(air, live, prices, rules, steps, seed=frame.index)

    def _prices(self, frame: Frame, flows: list[Flow]) -> kernel.Prices:
        """In kbit/s, like the rewards. The load is that of one transmission per destination."""
        rbs, loads = frame.radio.rbs, [self._load(frame, flow) for flow in flows]
        blocks = [blocks_of(shapes_for(load)[0]) for load in loads]
        wanted = sum(n * len(flow.destinations) for n, flow in zip(blocks, flows, strict=True))
        block_kbps = sum(load.kbps for load in loads) / sum(blocks)
        price = _BLOCK_PRICE * block_kbps * min(wanted / (SLOTS * rbs), 1)
        by_slot = [
            [price * (1 + _PRICE_SLOPE * (slot % HALF / HALF + rb / rbs)) for rb in range(rbs)]
            for slot in range(SLOTS)
        ]
        by_sender, per_slot = self._energy_prices(frame, flows)
        return kernel.Prices(by_sender, by_slot, per_slot)

    def _energy_prices(self, frame: Frame, flows: list[Flow]) -> tuple[list[float], float]:
        """In kbit/s: by UE, for sending a mean flow; and for a slot that keeps a child awake."""
        if not self.energy_weight:
            return [0.0] * len(frame.gain_db), 0.0
        by_flow = []
        for flow in flows:
            load = self._load(frame, flow)
            shape = shapes_for(load)[0]
            slots, mcs = members(shape.slots), mcs_for(load, shape.slots, shape.width) or 0
            draw = draw_of(frame.radio, flow, slots, shape.width, mcs)
            reward = load.kbps * len(flow.destinations)
            by_flow.append((draw.sender_w, draw.child_w / len(slots), reward))
        sender_w, slot_w, reward = np.mean(by_flow, axis=0)
        left = charge_shares(frame)
        # In halvings, or each percent of a low battery would pay for a change of relays.
        left = np.where(left < 0.5, np.exp2(np.ceil(np.log2(left))), left)
        prices = reward * watt_prices(left, EnergyObjective(self.energy_weight, self.steepness))
        # An empty UE hears no one, and would make every slot dear.
        power = frame.channel.power
        listening = [prices[ue] for flow in flows for ue in flow.destinations if power[ue].any()]
        return (prices * sender_w).tolist(), float(np.median(listening or [0]) * slot_w)

    def _load(self, frame: Frame, flow: Flow) -> Load:
        kbps = max(flow.kbps or 0, _LEAST_KBPS)
        return Load(frame.radio, kbps, flow.packet_bytes, self.adapt_mcs, self.split_slots)

    def _live(
        self, frame: Frame, flow: Flow, in_force: Iterable[Transmission], has_started: bool
    ) -> kernel.LiveFlow:
        load = self._load(frame, flow)
        reward = load.kbps * len(flow.destinations)
        hops = self._hop_limit(frame, flow)
        demand = kernel.Demand(flow.source, flow.destinations, shapes_for(load), hops, reward)
        sent = []
        for each in in_force:
            slots = bitset(each.slots)
            if (mcs := mcs_for(load, slots, each.count)) is not None:
                shape = shape_at(frame.radio, slots, each.count, mcs)
                sent.append(kernel.Transmission(each.sender, each.children, shape, each.start))
        return kernel.LiveFlow(demand, sent, has_started, flow.ended)

    def _hop_limit(self, frame: Frame, flow: Flow) -> int:
        if self.max_hops or frame.has_cell:
            return int(self.max_hops or _HOPS_WITH_CELL)
        ues = len(frame.gain_db)
        height = search_height(flow, frame.channel.links, (1 << ues) - 1)
        return height + _DETOUR_HOPS if isinstance(height, int) else ues

    def _transmission(self, frame: Frame, flow: Flow, sent: kernel.Transmission) -> Transmission:
        shape = sent.shape
        mcs = mcs_for(self._load(frame, flow), shape.slots, shape.width)
        children, slots = tuple(sorted(sent.children)), tuple(reversed(members(shape.slots)))
        return Transmission(flow.id, sent.sender, children, slots, sent.start, shape.width, mcs)
