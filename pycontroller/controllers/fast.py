"""The real-time controller."""

from __future__ import annotations

from pycontroller import kernel
from pycontroller.controllers.annealing import anneal
from pycontroller.controllers.base import BuiltIn, starting_layout
from pycontroller.controllers.exact.bundle_search import BundleSearch
from pycontroller.controllers.exact.bundles import list_bundles
from pycontroller.controllers.exact.routing import Routings
from pycontroller.problem import Frame, Plan
from pycontroller.problem.layout import Layout

# The kernel's steps, for the paper's cells and for larger ones.
_SMALL_CELL_UES = 200
_SMALL_CELL_STEPS = 1_200_000
_LARGE_CELL_STEPS = 4_500_000

_MAX_BUNDLES = 32
_ANNEALING_SHARE = 0.15


class Fast(BuiltIn):
    """Ruin and recreate, then a short branch and bound, within a fixed amount of work.

    It proves nothing.
    """

    def _decide(self, frame: Frame) -> Plan:
        return quick_search(starting_layout(frame)).plan()


def quick_search(base: Layout) -> Layout:
    """`base` holds the ongoing flows."""
    is_small = len(base.frame.gain_db) <= _SMALL_CELL_UES
    steps = _SMALL_CELL_STEPS if is_small else _LARGE_CELL_STEPS
    routings = Routings(base, interference=True)
    if (
        not routings.flows
        or base.idle.bit_count() > kernel.MAX_REGION_UES
        or list_bundles(routings.flows, _MAX_BUNDLES) is None
    ):
        return anneal(base, steps)
    search = BundleSearch(routings, anneal(base, int(_ANNEALING_SHARE * steps)), _MAX_BUNDLES)
    search.advance((1 - _ANNEALING_SHARE) * steps)
    return search.best
