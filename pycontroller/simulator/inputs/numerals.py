"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pycontroller.problem import InputError
from pycontroller.problem.values import show

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# The mark in 250,125 is a decimal one, unless the file also has numbers like 5,334,000.
_AMBIGUOUS = re.compile(r"[+-]?(?:[1-9]\d?[.,]\d{3}|100[.,]000)")
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 64


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that are beyond doubt decimal ones somewhere among `texts`."""
    marks = set()
    for text in texts:
        mark = "," if text.rfind(",") > text.rfind(".") else "."
        if mark in marks or mark not in text or len(text) > _LONGEST or _AMBIGUOUS.fullmatch(text):
            continue
        grouped = _GROUPED.fullmatch(text)
        if _PLAIN.fullmatch(text) or (grouped and grouped[1] != mark):
            marks.add(mark)
    return marks


def grouping_marks(texts: Iterable[str]) -> set[str]:
    """The marks that stand twice in a number among `texts`, and so separate thousands."""
    return {
        found[1]
        for text in texts
        if len(text) > 8 and (found := _GROUPED.fullmatch(text)) and text.count(found[1]) > 1
    }


def read_number(name: str, text: str, marks: set[str], grouping: set[str]) -> float:
    """The value of `text`, in a file with these decimal marks and thousands separators."""
    large = grouping and _ONE_GROUP.fullmatch(text) and text[-4] in grouping
    if large or (_AMBIGUOUS.fullmatch(text) and marks != {text[-4]}):
        raise InputError(
            f"{name} {text!r} may be a decimal or have a thousands separator; "
            f"write {text}0 for the one, or {text[:-4]}{text[-3:]} for the other"
        )
    if len(text) <= _LONGEST:
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
    if not text:
        raise InputError(f"{name} is empty; fill it in or delete the row")
    raise InputError(f"{name} must be a finite number without a unit, not {show(text)}")
