"""What one simulation produced. Times count from the start of traffic."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from pycontroller.problem.values import check_format
from pycontroller.simulator.inputs import Scenario

FORMAT = 2

LOSS_CAUSES = (
    "buffer_full",
    "sci_missed",
    "half_duplex",
    "uplink_busy",
    "interference",
    "weak_signal",
    "reassembly_timeout",
    "released",
    "cell_uplink",
    "cell_downlink",
    "rerouted",
    "absent",
    "out_of_coverage",
)
"""Every way to lose a packet copy. A `lost` mapping holds only the causes that occurred."""


Trees = tuple[tuple[float, tuple[tuple[int, int], ...]], ...]


def read_trees(data: Any) -> Trees:
    return tuple((float(time_s), tuple((p, c) for p, c in edges)) for time_s, edges in data)


def _as_format_1(kind: type, data: dict[str, Any]) -> dict[str, Any]:
    """The keyword-only fields came with format 2. They are None in what was stored before."""
    later = {each.name for each in fields(kind) if each.kw_only}
    return {key: value for key, value in data.items() if key not in later}


@dataclass(frozen=True)
class DestinationRecord:
    """One destination of a flow: the flow's `sent` = delivered + lost + queued."""

    ue: int
    delivered: int
    lost: dict[str, int]
    queued: int
    mean_delay_ms: float | None


@dataclass(frozen=True)
class HopRecord:
    """One edge of a tree. Its delay runs from the parent's buffer to reassembly at the child."""

    parent: int
    child: int
    delivered: int
    lost: dict[str, int]
    mean_delay_ms: float | None
    mean_sinr_db: float | None


@dataclass(frozen=True)
class FlowRecord:
    """One flow's story."""

    id: int
    source: int
    destinations: tuple[int, ...]
    kbps: float
    start_s: float
    duration_s: float
    demand_rbs: int | None
    """None where no grant can carry the rate, and in mode `lte`."""
    states: tuple[tuple[str, float], ...]
    """(state, time in s) at the eNB: arriving, non_routable, waiting, candidate, scheduled,
    leaving, finished. Empty in mode `lte`."""
    offloaded: bool
    """Admitted to the sidelink, even if released later."""
    reason: str | None
    """Why the flow left for the cell: non_routable, rate_too_high, expired, released or to_cell.
    A schedule may have taken it up again. Or what befell its source: absent, out_of_coverage."""
    detail: str | None
    """For `expired`, what stood in its way in most frames: source_busy, destination_busy,
    no_idle_route, not_admitted or no_frame. For `released`, a plan's own words."""
    wait_ms: float | None
    """From `start_s` to the first packet; None if the flow was only counted."""
    source_set: int | None
    """That of its first tree, if the paper's half-duplex sets describe it."""
    height: int | None
    """The most sidelink hops from the source, or from a UE that the cell fed."""
    hops: tuple[HopRecord, ...]
    """Every edge that its trees had; empty unless offloaded."""
    sent_sidelink: int
    """Packets that the source sent on the sidelink, whether or not uplink too."""
    sent_cell: int
    """Packets that it sent only uplink."""
    per_destination: tuple[DestinationRecord, ...]
    mean_delay_ms: float | None
    """To the last destination, over the packets that reached every destination."""
    trees: Trees | None = field(default=None, kw_only=True)
    """(time in s, edges) whenever its links changed. With no edges, it left the sidelink."""
    kept: bool | None = field(default=None, kw_only=True)
    """Whether it had sidelink transmissions in every frame from its admission to its end."""
    delivered_sidelink: int | None = field(default=None, kw_only=True)
    """Packet copies whose last hop was on the sidelink."""

    @property
    def sent(self) -> int:
        """Packets that left the source's socket."""
        return self.sent_sidelink + self.sent_cell

    @property
    def delivered(self) -> int:
        """Packet copies received, out of `sent * len(destinations)`."""
        return sum(d.delivered for d in self.per_destination)

    @property
    def queued(self) -> int:
        """Packet copies still in a sidelink buffer at the drain limit."""
        return sum(d.queued for d in self.per_destination)

    @property
    def lost(self) -> dict[str, int]:
        """Packet copies lost, by cause."""
        totals = {c: sum(d.lost.get(c, 0) for d in self.per_destination) for c in LOSS_CAUSES}
        return {cause: count for cause, count in totals.items() if count}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> FlowRecord:
        nested: dict[str, Any] = {
            "destinations": tuple(data["destinations"]),
            "states": tuple((state, time_s) for state, time_s in data["states"]),
            "hops": tuple(HopRecord(**hop) for hop in data["hops"]),
            "per_destination": tuple(DestinationRecord(**d) for d in data["per_destination"]),
        }
        if data.get("trees") is not None:
            nested["trees"] = read_trees(data["trees"])
        return cls(**{**data, **nested})


@dataclass(frozen=True)
class Result:
    """The figures of one run. A mean over nothing is None.

    Packet figures cover the flows that were carried: the offloaded ones in mode `d2d`, and all
    of them in `lte` and `hybrid`. Everything but `timing` repeats exactly for a seed.
    """

    ues: int
    flows: int
    offloaded_flows: int
    released_flows: int
    carried_flows: int
    offload_ratio: float | None
    """The paper's S: offloaded flows / all flows. A flow counts even if it is released at once."""
    kept_ratio: float | None = field(default=None, kw_only=True)
    """Flows that had sidelink transmissions from their admission to their end / all flows."""
    sidelink_share: float | None = field(default=None, kw_only=True)
    """Payload that reached a destination over a sidelink hop / all that all flows asked for."""
    max_concurrent: int
    """The paper's A: most flows scheduled at once."""
    mean_height: float | None
    """The paper's H: mean tree height in hops."""
    mean_delay_ms: float | None
    """The paper's D: delay to the last destination, over packets that reached all of them."""
    complete_ratio: float | None = field(default=None, kw_only=True)
    """The share of the sent packets that `mean_delay_ms` covers."""
    mean_wait_ms: float | None
    delivery_ratio: float | None
    on_time_ratio: float | None = field(default=None, kw_only=True)
    """Copies delivered within the scenario's `deadline_ms` / copies expected."""
    copies_expected: int
    copies_delivered: int
    copies_queued: int
    copies_lost: dict[str, int]
    copy_delay_mean_ms: float | None
    copy_delay_p95_ms: float | None
    goodput_kbps: float
    """Payload of the copies delivered within the first `scenario.duration`, over that time."""
    uplink_rbs: int
    """Like the next two: RBs times subframes, as transmitted. Zero where there is no cell."""
    downlink_rbs: int
    sidelink_rbs: int
    uplink_bytes: int
    """Like the next: what the cell's RBs held, without the padding that fills most of them."""
    downlink_bytes: int
    signalling_bytes: int
    """The eNB's and the UEs' messages, as serialised, with those before traffic starts."""
    signalling_overhead_bytes: int
    """What the LTE control plane adds to them: headers, acknowledgements and repeats."""
    grants: int
    late_grants: int
    """Grants that were lost or came too late for their period."""
    decisions: int | None = field(default=None, kw_only=True)
    """Distinct problems: frames with a flow to decide on that differ from the one before."""
    unproven_decisions: int | None = field(default=None, kw_only=True)
    """Those whose answer was not proven optimal."""
    simulated_s: float
    timing: dict[str, float | None]
    """wall_s, and decide_ms_p50 and decide_ms_p99 over the `decisions`."""

    scenario: Scenario
    versions: dict[str, str]
    positions: tuple[tuple[float, float], ...]
    """Where the UEs start, in metres from the eNB."""
    flow_records: tuple[FlowRecord, ...]
    names: tuple[str, ...] | None = field(default=None, kw_only=True)
    """Each UE's id in its file; None if UEs go by their numbers alone."""
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """What may have been misread, or makes the figures mean less than they seem to."""

    def summary(self) -> dict[str, Any]:
        """The figures alone, as `d2d run --json` prints them."""
        bulk = ("scenario", "versions", "positions", "flow_records", "names", "warnings")
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in bulk}

    def to_json(self) -> dict[str, Any]:
        """The whole result in its stored form."""
        version, summary, flows = FORMAT, self.summary(), list(map(asdict, self.flow_records))
        if self.decisions is None:  # It was read from format 1.
            version, summary = 1, _as_format_1(Result, summary)
            flows = [_as_format_1(FlowRecord, flow) for flow in flows]
        return {
            "format": version,
            "summary": summary,
            "scenario": self.scenario.to_json(),
            "versions": self.versions,
            "positions": self.positions,
            "flows": flows,
            **({"names": self.names, "warnings": self.warnings} if version > 1 else {}),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Result:
        """Read what `to_json` wrote."""
        check_format(data, "the result", FORMAT)
        return cls(
            **data["summary"],
            scenario=Scenario.from_json(data["scenario"]),
            versions=data["versions"],
            positions=tuple((x, y) for x, y in data["positions"]),
            flow_records=tuple(FlowRecord.from_json(flow) for flow in data["flows"]),
            names=tuple(data["names"]) if data.get("names") else None,
            warnings=tuple(data.get("warnings", ())),
        )

    def __repr__(self) -> str:
        return f"Result({', '.join(f'{key}={value!r}' for key, value in self.summary().items())})"
