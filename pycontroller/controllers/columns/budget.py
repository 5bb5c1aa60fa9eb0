"""The work that the bound takes. It is counted, so that a budget repeats on any machine."""

from __future__ import annotations

_CALL_STEPS = 60_000
_STEPS_PER_FLOW = 2_000
_ITERATION_STEPS = 2_000
_ITERATION_STEPS_PER_ENTRY = 10


class Budget:
    """In the kernel's steps, of a few nanoseconds."""

    def __init__(self, steps: float) -> None:
        self.left = int(steps)

    @property
    def is_spent(self) -> bool:
        return self.left <= 0

    def count_search(self, steps: int) -> None:
        """A call of the kernel, with the Python around it."""
        self.left -= _CALL_STEPS + steps

    def count_pass(self, flows: int) -> None:
        """A loop in Python over flows, columns or rows."""
        self.left -= _STEPS_PER_FLOW * flows

    def count_simplex(self, iterations: int, rows_and_columns: int) -> None:
        self.left -= iterations * (_ITERATION_STEPS + _ITERATION_STEPS_PER_ENTRY * rows_and_columns)
