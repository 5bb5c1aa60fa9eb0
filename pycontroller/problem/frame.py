"""What the eNB knows when it decides, and what a controller can ask of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem import assignment, rules
from pycontroller.problem.bitsets import bitset, members
from pycontroller.problem.channel import Channel, channel_of, frozen_gains
from pycontroller.problem.errors import InputError, PlanError
from pycontroller.problem.flows import Edge, Flow, OngoingFlow
from pycontroller.problem.frame_json import frame_arguments, frame_to_json
from pycontroller.problem.plan import Plan
from pycontroller.problem.prefilter import Prefiltered, prefilter, search_height
from pycontroller.problem.scoring import Prices
from pycontroller.problem.settings import Radio, Weights
from pycontroller.problem.sinr import link_sinrs
from pycontroller.problem.trees import check_tree
from pycontroller.problem.values import items, number, show, store, whole

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False)
class Frame:
    """One decision's input. It is immutable, and stays valid after the controller returns."""

    index: int
    """The sidelink frame that the plan is for. Half-duplex set `index` mod 2 sends in it."""
    radio: Radio
    gain_db: NDArray[np.float64] = field(repr=False)
    """Read-only, of shape (UEs, UEs): the reported gain from i to j, or -inf if not heard."""
    ongoing: tuple[OngoingFlow, ...] = ()
    waiting: tuple[Flow, ...] = ()
    beta: float = 1.5
    """How much taller than a shortest-path tree a new tree may be: β of [22]."""
    rb_floor: str = "demand"
    """Under "demand" each sender gets its flow's `rbs`; under "none", that many at most."""
    weights: Weights = field(default_factory=Weights)

    if TYPE_CHECKING:
        _idle: int = field(init=False)
        _tallest: int = field(init=False)

    def __post_init__(self) -> None:
        store(
            self,
            index=whole(self.index, "the frame's index"),
            gain_db=frozen_gains(self.gain_db),
            ongoing=items(self.ongoing, "ongoing"),
            waiting=items(self.waiting, "waiting"),
            beta=number(self.beta, "beta", 0, 1e9),
        )
        if self.rb_floor not in ("demand", "none"):
            raise InputError(f"rb_floor must be demand or none, not {show(self.rb_floor)}")
        expected: list[tuple[object, type]] = [(self.radio, Radio), (self.weights, Weights)]
        expected += [(flow, OngoingFlow) for flow in self.ongoing]
        expected += [(flow, Flow) for flow in self.waiting]
        for value, kind in expected:
            if type(value) is not kind:
                raise InputError(f"the frame expects a {kind.__name__}, not {show(value)}")
        self._check_flows(len(self.channel.links))

    def _check_flows(self, ues: int) -> None:
        ids = set()
        for flow in (*self.ongoing, *self.waiting):
            if flow.id in ids:
                raise InputError(f"two flows have the id {flow.id}")
            ids.add(flow.id)
            if (last := max(flow.source, *flow.destinations)) >= ues:
                raise InputError(f"flow {flow.id}: there is no UE {last} among {ues} UEs")
        idle, tallest = (1 << ues) - 1, 0
        for flow in self.ongoing:
            depths = check_tree(flow, flow.edges, ues)
            rules.check_grant_shapes(flow, self.radio.rbs)
            tree = bitset(depths)
            if tree & ~idle:
                raise InputError(f"flow {flow.id}: UE {members(tree & ~idle)[0]} is in two trees")
            idle, tallest = idle ^ tree, max(tallest, *depths.values())
        store(self, _idle=idle, _tallest=tallest)

    def __reduce__(self) -> tuple[Any, ...]:
        """Leaves the caches behind."""
        return Frame, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def channel(self) -> Channel:
        """The links and received powers that the gains stand for."""
        return channel_of(self.gain_db, self.radio)

    @cached_property
    def _prefiltered(self) -> Prefiltered:
        return prefilter(self.waiting, self.channel.links, self._idle, self._tallest, self.beta)

    @property
    def candidates(self) -> tuple[Flow, ...]:
        """The waiting flows that pass PREFILT, the only ones that a plan may admit."""
        return self._prefiltered.candidates

    @property
    def max_hops(self) -> int:
        """The most hops from a source to a destination: floor(h_max) + 1, by [22]."""
        return self._prefiltered.max_hops

    @property
    def idle_ues(self) -> tuple[int, ...]:
        """The UEs that are in no ongoing tree, the only ones that a new tree may use."""
        return tuple(reversed(members(self._idle)))

    @cached_property
    def graph(self) -> networkx.Graph:
        """Every UE and link, frozen. A link's `gain_db` is that of its weaker direction."""
        import networkx

        i, j = np.nonzero(np.triu(self.channel.linked))
        weaker = np.minimum(self.gain_db[i, j], self.gain_db[j, i])
        graph = networkx.empty_graph(len(self.gain_db))
        links = zip(i.tolist(), j.tolist(), weaker.tolist(), strict=True)
        graph.add_weighted_edges_from(links, weight="gain_db")
        return networkx.freeze(graph)

    def why_not_candidate(self, flow: Flow) -> str | None:
        """One of "source_busy", "destination_busy" and "no_idle_route"; None for a candidate."""
        if flow in self.candidates:
            return None
        height = search_height(flow, self.channel.links, self._idle)
        return height if isinstance(height, str) else None

    def same_problem(self, other: Frame) -> bool:
        """Whether both frames pose one problem under the paper's rules, as most in a row do."""
        terms = {each.name for each in fields(self)} - {"index", "gain_db", "waiting"}
        return self.gain_db is other.gain_db and all(
            getattr(self, name) == getattr(other, name) for name in (*terms, "candidates")
        )

    def check(self, plan: object, *, sinr: bool = True) -> None:
        """Raises PlanError for the first rule that `plan` breaks."""
        with self._blaming_plan():
            routes = rules.read_routes(self, plan)
            assert isinstance(plan, Plan)
            rules.check_rules(self, self.channel, plan, routes)
            if sinr:
                rules.check_sinr(self, self.channel, routes)
            rules.check_claims(plan, self._objective(routes))

    def sinr_db(self, plan: Plan) -> dict[Edge, float]:
        """The SINR of each (parent, child) on its worst RB, if the parent has a grant."""
        with self._blaming_plan():
            sinrs = link_sinrs(self.channel, self.radio.rbs, rules.read_routes(self, plan))
        return {edge: 10 * math.log10(s) if s else -math.inf for edge, s in sinrs.items()}

    def objective(self, plan: Plan) -> float:
        """The paper's [23], with the frame's weights. Only new flows count as admissions."""
        with self._blaming_plan():
            return self._objective(rules.read_routes(self, plan))

    def _objective(self, routes: rules.Routes) -> float:
        ongoing = {flow.id for flow in self.ongoing}
        return Prices.of(self).total(
            sum(grant.count for route, _ in routes for grant in route.grants),
            sum(route.id not in ongoing for route, _ in routes),
            sum(len({parent for parent, _ in route.edges}) for route, _ in routes),
        )

    def keep_ongoing(self) -> Plan:
        """A valid plan that admits nothing.

        Grants stay as they are while they work. If changed gains have broken them, RBs are
        reassigned, and a flow that still cannot be served is released with the reason
        "link_lost", "interference" or "illegal_width". Earlier flows have priority.
        """
        return assignment.keep_ongoing(self).plan()

    def assign_rbs(self, trees: Mapping[int, Iterable[Edge]]) -> Plan:
        """`keep_ongoing()`, plus each of the given trees that fits, with its sets and RBs.

        `trees` maps a candidate's id to its edges, which may point either way. They are tried in
        order. A tree is left out, and its flow waits, if it has more than `max_hops` hops, needs
        a UE that is taken, or no RBs are found for it. A malformed tree raises PlanError.
        """
        with self._blaming_plan():
            return assignment.assign_rbs(self, trees).plan()

    @contextmanager
    def _blaming_plan(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise PlanError(f"frame {self.index}: {error}") from None

    def to_json(self) -> dict[str, Any]:
        return frame_to_json(self)

    @classmethod
    def from_json(cls, data: Any) -> Frame:
        """Raises InputError unless `data` is a well-formed frame. Unknown keys are ignored."""
        return cls(**frame_arguments(data))
