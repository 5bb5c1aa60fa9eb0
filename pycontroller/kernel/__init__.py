"""The native search kernel, which the built-in controllers share. It needs no ns-3.

`_native.pyi` describes it, and `src/` holds its C++. It is not part of the stable interface.
"""

import importlib.util
import os
from pathlib import Path

# An installed package holds the module itself. In a checkout, build.sh puts it into build/kernel.
__path__.append(str(Path(__file__).resolve().parents[2] / "build" / "kernel"))
if folder := os.environ.get("D2D_KERNEL_DIR"):
    __path__.insert(0, folder)
if importlib.util.find_spec(f"{__name__}._native") is None:
    raise ImportError("the search kernel is not built: run ./build.sh in the ns3-d2d checkout")

from pycontroller.kernel._native import (  # noqa: E402
    MAX_REGION_UES,
    MAX_SET_SENDERS,
    Air,
    BranchAndBound,
    Channel,
    Demand,
    LiveFlow,
    Ongoing,
    PackingRules,
    PricedTree,
    Prices,
    Request,
    Routing,
    RoutingProblem,
    Shape,
    Transmission,
    UsableLinks,
    best_cluster,
    cheapest_tree,
    grow_tree,
    presolve,
    repack,
    ruin_and_recreate,
)

__all__ = [
    "MAX_REGION_UES",
    "MAX_SET_SENDERS",
    "Air",
    "BranchAndBound",
    "Channel",
    "Demand",
    "LiveFlow",
    "Ongoing",
    "PackingRules",
    "PricedTree",
    "Prices",
    "Request",
    "Routing",
    "RoutingProblem",
    "Shape",
    "Transmission",
    "UsableLinks",
    "best_cluster",
    "cheapest_tree",
    "grow_tree",
    "presolve",
    "repack",
    "ruin_and_recreate",
]
