"""The names that files give to UEs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pycontroller.problem import InputError
from pycontroller.problem.values import items, show
from pycontroller.simulator.inputs.limits import MAX_UES
from pycontroller.simulator.inputs.rules import Whole, suggestion

Names = tuple[str, ...] | None
"""By UE; None if UEs go by their numbers alone."""

UE_NUMBER = Whole(0, MAX_UES - 1)
_NUMERAL = re.compile(r"[+-]?\d{1,15}([.,]\d*)?([eE][+-]?\d+)?")


def kept_names(labels: Iterable[str]) -> Names:
    """None for labels that only repeat the UEs' numbers."""
    names = tuple(labels)
    plain = all((name.lstrip("0") or "0") == str(ue) for ue, name in enumerate(names))
    return None if plain else names


def as_names(value: object, count: int) -> Names:
    """Checked names, from their stored form."""
    if value is None:
        return None
    names = items(value, "names", "a list")
    if (
        not all(isinstance(name, str) for name in names)
        or not len(set(names)) == len(names) == count
    ):
        raise InputError(f"expected {count} distinct names, not {show(names)}")
    return names


@dataclass(frozen=True)
class Roster:
    """Finds the UE that a flow means."""

    names: Names
    remark: str = ""
    """Why a name may be missing."""

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {_plain(name): ue for ue, name in enumerate(self.names or ())}

    @cached_property
    def renumbers(self) -> bool:
        """Whether a name is a numeral, so that "3" is a name too, and no UE's number."""
        return any(_NUMERAL.fullmatch(name) for name in self.numbers)

    def doubts(self) -> list[str]:
        """Cyrillic or Chinese read as Windows-1252 is mostly accents and signs. No real name is."""
        for name in self.names or ():
            if len(re.findall("[\x80-\xff]", name)) > max(2, len(name) / 4):
                return [f"the name {show(name)} looks garbled; save the file as UTF-8"]
        return []

    def find(self, role: str, given: object) -> int:
        """A number is a UE's number. Text is its name, or else its number if none is a name."""
        if not isinstance(given, str):
            return UE_NUMBER.check(role, given)
        word = _plain(given)
        if word in self.numbers:
            return self.numbers[word]
        if _NUMERAL.fullmatch(word):
            number = float(word.replace(",", "."))
            if not self.renumbers:
                return UE_NUMBER.check(role, number)
            # A spreadsheet writes the id 2 as 2.0, but SUMO names a flow's first car so.
            if f"{number:.15g}" in self.numbers and all(map(str.isdecimal, self.numbers)):
                return self.numbers[f"{number:.15g}"]
        if not word:
            raise InputError(f"{role} is empty; fill it in or delete the row")
        if self.names is None:
            raise InputError(f"{role} must be a UE's number, not {show(given)}: no file names UEs")
        hint = "" if word.isdecimal() else suggestion(word, self.numbers)
        hint = hint or f"; the UEs are named {show(list(self.names))}"
        raise InputError(f"unknown UE {show(given)}{self.remark}{hint}")

    def split(self, text: str) -> list[str]:
        """The UEs in a cell. A name that holds a space needs a comma or a semicolon after it."""
        if _plain(text) in self.numbers:
            return [text]
        pieces = (piece.strip(" '\"") for piece in re.split("[,;|]", text.strip("[](){}")))
        return [
            word
            for piece in pieces
            for word in ([piece] if _plain(piece) in self.numbers else piece.split())
        ]


def _plain(name: str) -> str:
    """Tables are read in this form, so names from other files must be compared in it too."""
    return unicodedata.normalize("NFKC", name).strip()
