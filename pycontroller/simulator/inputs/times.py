"""Times as traces and logs write them: seconds, readings of a clock, or dates."""

from __future__ import annotations

import re
from datetime import UTC, datetime

from pycontroller.problem import InputError
from pycontroller.problem.values import show
from pycontroller.simulator.inputs.limits import MAX_TRACE_TIME_S
from pycontroller.simulator.inputs.rules import Number

TRACE_TIME = Number(-MAX_TRACE_TIME_S, MAX_TRACE_TIME_S)

_CLOCK = re.compile(r"(?:(\d{1,5}):)?(\d{1,5}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_DATE = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})[T, ]+(\d\d?)(:.+?) ?([AP]M)?(?: ?UTC)?")


def clock_seconds(text: str) -> float | None:
    """The seconds in `[days:]hours:minutes:seconds`; None for any other text."""
    found = _CLOCK.fullmatch(text)
    if found is None:
        return None
    minutes = (int(found[1] or 0) * 24 + int(found[2])) * 60 + int(found[3])
    return minutes * 60 + float(found[4].replace(",", "."))


def date_seconds(text: str, day_first: bool) -> float:
    """The seconds since 1970 of a date and a time, which are in UTC unless they say otherwise."""
    iso = ""
    if found := _DATE.fullmatch(text):
        year, mark, month, day, hour, rest, half = found.groups()
        if len(day) == 4:
            year, day = day, year
            day, month = (day, month) if day_first or mark == "." else (month, day)
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        iso = f"{year}-{month:0>2}-{day:0>2}T{hours:02}{rest}"
    try:
        moment = datetime.fromisoformat(iso)
    except ValueError:
        raise InputError(
            f"cannot read the time {show(text)}; write seconds, 14:05:30 or 2024-03-01 14:05:30"
        ) from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
