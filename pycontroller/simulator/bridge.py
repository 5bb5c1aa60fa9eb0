"""Carries one decision between the eNB, in C++, and a Python controller."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem import Flow, Frame, Grant, OngoingFlow, Plan, Radio, Weights
from pycontroller.problem.channel import frozen_gains
from pycontroller.simulator import native


@dataclass
class FrameReader:
    """Copies what the eNB knows into a Frame, and adds the terms that only controllers need."""

    sinr_db: float
    beta: float
    rb_floor: str
    weights: Weights
    first_index: int = 0
    """The eNB's number for the frame that controllers see as 0."""

    _gain_version: int = field(default=-1, init=False)
    _gain_db: NDArray[np.float64] = field(init=False)

    def read(self, source: Any) -> Frame:
        radio = Radio(
            rbs=source.rbs,
            tx_dbm_per_rb=source.txDbmPerRb,
            noise_dbm_per_rb=source.noiseDbmPerRb,
            link_snr_db=source.linkSnrDb,
            sinr_db=self.sinr_db,
            widths=tuple(w for w in range(1, source.rbs + 1) if source.widthMask >> w & 1),
        )
        return Frame(
            index=source.index - self.first_index,
            radio=radio,
            gain_db=self._gains(source),
            ongoing=tuple(_ongoing(flow) for flow in source.ongoing),
            waiting=tuple(Flow(*_demand(flow)) for flow in source.waiting),
            beta=self.beta,
            rb_floor=self.rb_floor,
            weights=self.weights,
        )

    def _gains(self, source: Any) -> NDArray[np.float64]:
        """The same array until a report changes it, so that what derives from it stays cached."""
        if source.gainVersion != self._gain_version:
            gain_db = np.empty((source.ues, source.ues))
            # Not through `source.gainDb`: cppyy caches that view, and hands out an earlier run's.
            if source.ues:
                source.CopyGains(gain_db.reshape(-1))
            self._gain_db = frozen_gains(gain_db)
            self._gain_version = source.gainVersion
        return self._gain_db


def _demand(flow: Any) -> tuple[int, int, tuple[int, ...], int]:
    return flow.id, flow.source, tuple(flow.destinations), flow.demandRbs


def _ongoing(flow: Any) -> OngoingFlow:
    route = flow.route
    return OngoingFlow(
        *_demand(flow),
        source_set=route.sourceSet,
        edges=tuple((edge.parent, edge.child) for edge in route.edges),
        grants=tuple(Grant(grant.ue, grant.start, grant.count) for grant in route.grants),
    )


def _write(frame: Frame, plan: Plan, target: Any) -> None:
    for flow in frame.candidates:
        target.AddCandidate(flow.id)
    for route in plan.flows:
        added = target.AddRoute(int(route.id), int(route.source_set))
        for parent, child in route.edges:
            added.AddEdge(int(parent), int(child))
        for grant in route.grants:
            added.AddGrant(int(grant.ue), int(grant.start), int(grant.count))


@functools.cache
def _adapter_class() -> Any:
    class Adapter(native.load().gbl.ns3.d2d.Controller):  # type: ignore[misc]
        def Decide(self, source: Any, target: Any) -> None:
            try:
                frame = self.reader.read(source)
                _write(frame, self.decide(frame), target)
            except BaseException as error:
                self.error = error
                raise

    return Adapter


def adapt(decide: Callable[[Frame], Plan], reader: FrameReader) -> Any:
    """A C++ controller that calls `decide`, which must check its plans.

    C++ does not own it, so the caller keeps it alive. Its `error` is what `decide` last raised.
    """
    adapter = _adapter_class()()
    adapter.decide, adapter.reader, adapter.error = decide, reader, None
    return adapter
