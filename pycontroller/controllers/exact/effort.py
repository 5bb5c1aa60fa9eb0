"""The work that branch-and-cut takes. It is counted, so that a budget repeats on any machine."""

from __future__ import annotations

_PRESOLVE_STEPS = 5_000
_MODEL_STEPS = 8_000
_STEPS_PER_COLUMN = 25
_STEPS_PER_ROW = 20
_SEPARATION_STEPS = 200
_COLUMNS_PER_SEPARATION_STEP = 2
_ITERATION_STEPS = 10
_COLUMNS_PER_ITERATION_STEP = 40
_ITERATIONS_PER_CALLBACK = 4


class Effort:
    """A budget in steps of about a microsecond."""

    def __init__(self, steps: int) -> None:
        self._left = steps

    @property
    def is_spent(self) -> bool:
        return self._left <= 0

    def count_presolve(self) -> None:
        self._left -= _PRESOLVE_STEPS

    def count_model(self, columns: int) -> None:
        self._left -= _MODEL_STEPS + _STEPS_PER_COLUMN * columns

    def count_row(self) -> None:
        self._left -= _STEPS_PER_ROW

    def count_separation(self, columns: int) -> None:
        self._left -= _SEPARATION_STEPS + columns // _COLUMNS_PER_SEPARATION_STEP

    def count_callback(self, iterations: int, columns: int) -> None:
        """A call from SCIP, and the simplex iterations since the last one."""
        each = _ITERATION_STEPS + columns // _COLUMNS_PER_ITERATION_STEP
        self._left -= (iterations + _ITERATIONS_PER_CALLBACK) * each
