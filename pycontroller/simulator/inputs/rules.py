"""Kinds of setting. Each gives a value's one canonical form, and reads one from text."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

import numpy as np

from pycontroller.problem import InputError
from pycontroller.problem.values import is_number, items, number, show, whole


class Rule(Protocol):
    def check(self, name: str, value: object) -> Any:
        """The canonical form of `value`, or an InputError that names it."""

    def parse(self, text: str) -> object:
        """What `text` stands for. Text that stands for nothing is left for `check` to refuse."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: object, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(str(word).lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _number(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


@dataclass(frozen=True)
class Number:
    low: float
    high: float

    def check(self, name: str, value: Any) -> float:
        return number(value, name, self.low, self.high)

    def parse(self, text: str) -> object:
        return _number(text)


@dataclass(frozen=True)
class Whole:
    low: int
    high: int

    def check(self, name: str, value: Any) -> int:
        # A table's 3.0 is a whole number too.
        is_round = is_number(value) and abs(value) < 2**63 and value == int(value)
        return whole(int(value) if is_round else value, name, self.low, self.high)

    def parse(self, text: str) -> object:
        return _number(text)


@dataclass(frozen=True)
class Choice:
    options: Collection[str] | Collection[int]

    def check(self, name: str, value: Any) -> str | int:
        word = value.lower() if isinstance(value, str) else value
        for option in self.options:
            if isinstance(word, str | Real) and word == option:
                return option
        listed = " or ".join(repr(option) for option in self.options)
        raise InputError(f"{name} must be {listed}, not {show(value)}")

    def parse(self, text: str) -> object:
        return _number(text)


@dataclass(frozen=True)
class Switch:
    def check(self, name: str, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be true or false, not {show(value)}")
        return bool(value)

    def parse(self, text: str) -> object:
        word = text.lower()
        if word in ("true", "yes", "on", "1"):
            return True
        return False if word in ("false", "no", "off", "0") else text


@dataclass(frozen=True)
class NoneOr:
    rule: Rule

    def check(self, name: str, value: object) -> Any:
        return None if value is None else self.rule.check(name, value)

    def parse(self, text: str) -> object:
        return None if text.lower() == "none" else self.rule.parse(text)


@dataclass(frozen=True)
class OneOrMore:
    rule: Number

    def check(self, name: str, value: object) -> tuple[float, ...]:
        values = (value,) if isinstance(value, Real) else items(value, name, "a list of numbers")
        if not values:
            raise InputError(f"{name} must hold at least one number")
        return tuple(self.rule.check(f"each of {name}", item) for item in values)

    def parse(self, text: str) -> object:
        return [self.rule.parse(word) for word in re.findall(r"[^\s,]+", text.strip("[]()"))]


@dataclass(frozen=True)
class OneOrRange(OneOrMore):
    """A number, or the pair of the least and the greatest."""

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str | Real):
            return self.rule.check(name, value)
        ends = super().check(name, value)
        if len(ends) > 2 or ends[0] > ends[-1]:
            raise InputError(f"{name} must be one number, or [least, greatest], not {show(value)}")
        return ends[0] if ends[0] == ends[-1] else ends

    def parse(self, text: str) -> object:
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d*)?", text):
            least, greatest = map(float, text.split(","))
            as_range = f", or [{text}] if it is a range" if least < greatest else ""
            raise InputError(
                f"{text} looks like a number with a thousands separator; "
                f"write {text.replace(',', '')}{as_range}"
            )
        return super().parse(text)
