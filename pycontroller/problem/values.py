"""Reads single values that come from users, as Python objects or from JSON."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from pycontroller.problem.errors import InputError

_SHORT = reprlib.Repr()
_SHORT.maxstring = 80


def show(value: object) -> str:
    """A value as an error message quotes it: short, and on one line."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return " ".join(_SHORT.repr(value).split())


def is_whole(value: object) -> bool:
    return type(value) is int or isinstance(value, np.integer)


def is_number(value: object) -> bool:
    plain = type(value) in (int, float)  # Far quicker than the test against Real.
    return plain or (isinstance(value, Real) and not isinstance(value, bool))


def whole(value: Any, name: str, least: int = 0, most: int = 2**63) -> int:
    if not is_whole(value) or not least <= value <= most:
        span = f"of at least {least}" if most == 2**63 else f"from {least} to {most}"
        given = float(value) if isinstance(value, float) else show(value)
        raise InputError(f"{name} must be a whole number {span}, not {given}")
    return int(value)


def number(value: Any, name: str, least: float, most: float) -> float:
    if not is_number(value) or not least <= value <= most:
        raise InputError(
            f"{name} must be a number from {show(least)} to {show(most)}, not {show(value)}"
        )
    return float(value)


def as_tuple(value: Any) -> Any:
    """A tuple if the value is a collection. Anything else is left for a check to name."""
    if type(value) is tuple or isinstance(value, str | bytes | Mapping):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return value
    return tuple(value) if isinstance(value, Iterable) else value


def items(value: Any, name: str, expected: str = "a list") -> tuple[Any, ...]:
    found = as_tuple(value)
    if not isinstance(found, tuple):
        raise InputError(f"{name} must be {expected}, not {show(value)}")
    return found


def fields(data: Any, name: str, *keys: str) -> list[Any]:
    """The values of a JSON object's required keys."""
    if not isinstance(data, Mapping):
        raise InputError(f"{name} must be a JSON object, not {show(data)}")
    for key in keys:
        if key not in data:
            raise InputError(f'{name} lacks the key "{key}"')
    return [data[key] for key in keys]


def check_format(data: Any, name: str, newest: int) -> int:
    """The version of a stored object, unless it is newer than `newest`. Without one, it is 1."""
    fields(data, name)
    version = whole(data.get("format", 1), f"{name}'s format", 1)
    if version > newest:
        raise InputError(
            f"{name} has format {version}, but this release reads up to format {newest}; "
            "upgrade ns3-d2d"
        )
    return version


def store(instance: object, **values: object) -> None:
    """Sets fields of a frozen dataclass, from its __post_init__."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
