"""The exact solver's stages, each left alone with a frame."""

import math

from pycontroller.controllers.base import starting_layout
from pycontroller.controllers.exact.proof import Proof
from pycontroller.controllers.search.planner import Planner


def without_heuristic(frame, max_bundles=255):
    """Branch-and-cut must find the plan itself, so a good start cannot hide a wrong cut."""
    proof = Proof(Planner(starting_layout(frame)), max_bundles)
    proof.advance(10**9, math.inf)
    return proof.plan()


def in_one_model(frame):
    return without_heuristic(frame, max_bundles=0)
