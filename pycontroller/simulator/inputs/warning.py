"""The one way in which doubts about an input reach the user."""

from __future__ import annotations

import warnings
from collections.abc import Iterable


class InputWarning(UserWarning):
    """An input is taken, but may not be what it is read as. The Result keeps the text."""


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, InputWarning, stacklevel=3)
