"""The text that names a chain of ns-3 loss models. The module checks the names and the values."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from pycontroller.problem import InputError
from pycontroller.problem.values import show

_RAYLEIGH = re.compile(r"\brayleigh\b", re.IGNORECASE)
# A plus belongs to a number only in front of it, or in its exponent.
_TOKEN = re.compile(r"[\w.:-]+(?:(?<=\d[eE])\+\d+)?|\S", re.ASCII)
_CLOSING = {"(": ")", "[": "]"}
_LONGEST = 1_000
_DEEPEST = 4


class Spec(NamedTuple):
    """An ns-3 object with its attributes, or an attribute's plain value."""

    text: str
    attributes: tuple[tuple[str, Spec], ...] = ()

    def __str__(self) -> str:
        inner = ", ".join(f"{name}={value}" for name, value in self.attributes)
        return f"{self.text}({inner})" if inner else self.text


@dataclass(frozen=True)
class Chain:
    """The rule of a setting such as "LogDistance(Exponent=3.5) + Range(MaxRange=300)"."""

    def check(self, name: str, value: object) -> str:
        try:
            if not isinstance(value, str) or len(value) > _LONGEST:
                raise ValueError
            return " + ".join(map(str, parse_chain(value)))
        except ValueError as error:
            raise InputError(
                f"{name} must be an ns-3 loss model, as in 'Nakagami(m0=1, m1=1, m2=1)', not "
                f"{show(value)}{error}"
            ) from None

    def parse(self, text: str) -> object:
        return text


def parse_chain(text: str) -> list[Spec]:
    """Also reads ns-3's own notation, `ns3::Type[Name=1|Other=2]`."""
    unquoted = re.sub("['\"]", "", _RAYLEIGH.sub("Nakagami(m0=1, m1=1, m2=1)", text))
    tokens = ["", *reversed(_TOKEN.findall(unquoted))]
    chain = [_spec(tokens, 0)]
    while (token := tokens.pop()) == "+":
        chain.append(_spec(tokens, 0))
    if token:
        raise ValueError
    return chain


def _word(tokens: list[str]) -> str:
    if not re.match(r"[\w.-]", tokens[-1], re.ASCII):
        raise ValueError
    return tokens.pop()


def _spec(tokens: list[str], depth: int) -> Spec:
    text = _word(tokens).removeprefix("ns3::")
    if tokens[-1] not in _CLOSING or depth == _DEEPEST:
        return Spec(text)
    closing = _CLOSING[tokens.pop()]
    attributes: dict[str, Spec] = {}
    while tokens[-1] != closing:
        name = _word(tokens)
        if name in attributes:
            raise ValueError(f": {name} is given twice")
        if tokens.pop() != "=":
            raise ValueError
        if tokens[-1] == "+":
            tokens.pop()
        attributes[name] = _spec(tokens, depth + 1)
        if tokens[-1] in (",", "|"):
            tokens.pop()
    tokens.pop()
    return Spec(text, tuple(sorted(attributes.items())))


def doubts_about(loss_model: str | None, fading: str | None, moving: bool) -> list[str]:
    """Warnings about a model that does less than it seems to, or stands in the other's place."""
    found = []
    if (
        loss_model
        and moving
        and "threegpp" in loss_model.lower()
        and "UpdatePeriod" not in loss_model
    ):
        found.append(
            "a 3GPP loss model decides on line of sight once for each pair, however they move; to "
            "have it decide anew, give it ChannelConditionModel=NAME(UpdatePeriod=1s)"
        )
    if loss_model and "matrix" in loss_model.lower():
        found.append("a scenario cannot fill the Matrix loss model, so all pairs get DefaultLoss")
    if loss_model and all(map(_fades, parse_chain(loss_model))):
        found.append(
            f"loss_model = {loss_model!r} has no path loss, so every UE hears every other; "
            "to add it to a path loss, give it as fading"
        )
    if fading and not all(map(_fades, parse_chain(fading))):
        found.append(
            f"fading = {fading!r} adds its loss to the path loss; to replace that, give it as "
            "loss_model"
        )
    return found


def _fades(model: Spec) -> bool:
    return model.text.lower().startswith(("nakagami", "jakes", "random"))
