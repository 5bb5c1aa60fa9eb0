"""Small hand-made networks, and a controller that does as it is told."""

from pycontroller import FlowSpec, Plan, Scenario, Schedule
from pycontroller.problem import Grant, Route


def row(count, spacing_m=300):
    """UEs on a line. At 300 m the SNR is 16.1 dB; at 600 m it is 4.1 dB, which is no link."""
    return [(spacing_m * ue, 0) for ue in range(count)]


def flow(source, destinations, *, start=0.0, duration=1.0, kbps=100):
    return FlowSpec(start, duration, source, tuple(destinations), kbps)


def chain(hops, **settings):
    """One flow from end to end of a row."""
    return Scenario(**{"ues": row(hops + 1), "flows": [flow(0, [hops])], **settings})


def route(flow_id, edges, grants, source_set=1):
    """`grants` maps a sender to its (start, count)."""
    return Route(flow_id, source_set, tuple(edges), tuple(Grant(u, *g) for u, g in grants.items()))


def fixed(*routes):
    """A controller that gives each flow its route for as long as the flow lives."""

    def decide(frame):
        alive = {f.id for f in frame.ongoing + frame.waiting}
        return Plan(flows=tuple(r for r in routes if r.id in alive))

    return decide


def scheduled(transmissions):
    """A controller that lists what `transmissions` is or gives, for as long as each flow lives."""

    def decide(frame):
        alive = {f.id for f in frame.flows}
        listed = transmissions(frame) if callable(transmissions) else transmissions
        return Schedule([each for each in listed if each.flow in alive])

    return decide


def repeatable(result):
    """All of a result that must repeat for a seed."""
    data = result.to_json()
    del data["summary"]["timing"]
    return data


def assert_balanced(result):
    """Each packet sent meets exactly one fate at each destination."""
    for record in result.flow_records:
        assert [d.ue for d in record.per_destination] == sorted(record.destinations)
        for d in record.per_destination:
            assert record.sent == d.delivered + sum(d.lost.values()) + d.queued
