"""The paper's cell under JRW-D2D-MC, and what became of its flows."""

from collections import Counter

from pycontroller import Scenario, simulate
from pycontroller.controllers import Jrw

result = simulate(Scenario(density=20, flow_rate=10, duration=3, seed=1), Jrw())

print(f"offloaded {result.offloaded_flows} of {result.flows} flows")
print(f"delivered {result.copies_delivered} of {result.copies_expected} packet copies")
print(f"sidelink share {result.sidelink_share:.3f}, kept ratio {result.kept_ratio:.3f}")
print(f"complete ratio {result.complete_ratio:.3f}, {result.released_flows} flows released")
print(
    "not offloaded:", dict(Counter(f.detail or f.reason for f in result.flow_records if f.reason))
)
for flow in result.flow_records:
    if flow.offloaded:
        print(f"flow {flow.id}: {flow.height} hops, {flow.mean_delay_ms:.0f} ms")
