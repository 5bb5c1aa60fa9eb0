"""What derives from the gains alone, computed once for each gain array."""

from __future__ import annotations

import math
import weakref
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from pycontroller.problem.bitsets import from_flags
from pycontroller.problem.errors import InputError
from pycontroller.problem.settings import Radio

SINR_TOLERANCE_DB = 1e-7
"""Reports come in steps, so a link can sit exactly on the threshold; rounding must not fail it."""

_MAX_GAIN_DB = 300
_MAX_CACHED_LINKS = 50_000


def least_ratio(threshold_db: float) -> float:
    """The least ratio of powers that meets a threshold."""
    return 10 ** ((threshold_db - SINR_TOLERANCE_DB) / 10)


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio else -math.inf


class Channel:
    """Links and received powers. Powers are multiples of the noise, so they are far from zero."""

    def __init__(self, gain_db: NDArray[np.float64], radio: Radio) -> None:
        wrong = ~(gain_db <= _MAX_GAIN_DB)
        if wrong.any():
            i, j = np.argwhere(wrong)[0]
            raise InputError(
                f"gain_db[{i}][{j}] is {gain_db[i, j]}; it must be a gain in dB, "
                "or -inf (null in JSON) where nothing is heard"
            )
        heard = gain_db >= radio.link_snr_db + radio.noise_dbm_per_rb - radio.tx_dbm_per_rb
        self.linked: NDArray[np.bool_] = heard & heard.T
        np.fill_diagonal(self.linked, False)
        self.links = [from_flags(row) for row in self.linked]
        """Each UE's neighbours."""
        snr_db = np.ascontiguousarray(gain_db.T) + (radio.tx_dbm_per_rb - radio.noise_dbm_per_rb)
        self.power: NDArray[np.float64] = np.power(10.0, snr_db / 10)
        """Indexed by receiver, then sender."""
        np.fill_diagonal(self.power, 0.0)
        self.linked.flags.writeable = self.power.flags.writeable = False
        self.least_sinr: float = least_ratio(radio.sinr_db)
        self.last_clear: object = None
        """The last transmissions found to have no weak link. Most frames repeat them."""
        self._jammers: dict[tuple[int, int], int] = {}

    @cached_property
    def heard(self) -> list[Any]:
        """The rows of `power`, in a form that plain Python indexes quickly."""
        return [row.data for row in self.power]

    def budget(self, sender: int, receiver: int) -> float:
        """The most interference that a link bears. Negative if the noise alone breaks it."""
        power: float = self.heard[receiver][sender]
        return power / self.least_sinr - 1

    def jammers(self, sender: int, receiver: int) -> int:
        """The UEs that break a link all alone. The sender is among them if the noise does."""
        found = self._jammers.get((sender, receiver))
        if found is None:
            if len(self._jammers) >= _MAX_CACHED_LINKS:
                self._jammers.clear()
            budget = self.budget(sender, receiver)
            found = from_flags(self.power[receiver] > budget)
            if budget >= 0:
                found &= ~(1 << sender)
            self._jammers[sender, receiver] = found
        return found


_channels: dict[int, tuple[Radio, Channel]] = {}


def channel_of(gain_db: NDArray[np.float64], radio: Radio) -> Channel:
    """The entry lives as long as the array does, which is why a Channel must not refer to it."""
    known = _channels.get(id(gain_db))
    if known is not None and known[0] == radio:
        return known[1]
    channel = Channel(gain_db, radio)
    if known is None:
        weakref.finalize(gain_db, _channels.pop, id(gain_db), None)
    _channels[id(gain_db)] = radio, channel
    return channel


class _Frozen(bytes):
    """The memory of a frame's gains. A read-only flag would leave earlier views free to write."""


def frozen_gains(given: Any) -> NDArray[np.float64]:
    """The array itself if it came from here, else a copy that nobody can write to."""
    if type(given) is np.ndarray and isinstance(cast(object, given.base), _Frozen):
        return given
    try:
        gain_db = np.asarray(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError("gain_db must be a square table of numbers") from None
    shape = (0, 0) if gain_db.shape == (0,) else gain_db.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"gain_db must be a square table, not one of shape {shape}")
    return np.ndarray(shape, np.float64, _Frozen(gain_db.reshape(-1).data))
