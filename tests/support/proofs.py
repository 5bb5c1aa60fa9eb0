"""The exact solver's stages, each left alone with a frame.

A good start would hide a wrong bound or cut, so each must find the plan itself.
"""

import math

from pycontroller.controllers.base import starting_layout
from pycontroller.controllers.exact.bundle_search import BundleSearch
from pycontroller.controllers.exact.proof import Proof
from pycontroller.controllers.exact.routing import Routings


def unstarted(frame, max_bundles=256):
    base = starting_layout(frame)
    return BundleSearch(Routings(base, interference=frame.rb_floor == "demand"), base, max_bundles)


def by_kernel(frame):
    """Under rb_floor "none" it gives a bound, but seldom a proof."""
    search = unstarted(frame)
    search.advance(10**10)
    return Proof(search).plan()


def by_scip(frame, max_bundles=256):
    proof = Proof(unstarted(frame, max_bundles))
    proof.advance(10**9, math.inf)
    return proof.plan()


def in_one_model(frame):
    return by_scip(frame, max_bundles=0)
