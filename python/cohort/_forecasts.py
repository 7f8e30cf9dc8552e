"""The latest forecast of each series that other simulators feed."""

import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohort._errors import InputError
from cohort._optional import has_times, is_pandas
from cohort._states import number

Values: TypeAlias = NDArray[np.float64]


class Forecast:
    """Intervals count from the time 0. The last value holds from there on."""

    def __init__(self, key: str, place: str) -> None:
        self._key = key
        self._place = place
        self._values: Values = np.array([np.nan])
        self._since = 0  # when those begin
        self._list: Values = np.array([])  # the last one without times
        self._list_since = 0
        self._has_shown_sign = False

    def take(self, given: Any, now: int, time: pd.Timestamp, step: pd.Timedelta) -> int | None:
        """Gives the first interval that it changes, if there is one."""
        if is_pandas(given, "Series"):
            _refuse_other_unit(str(given.name), self._key, self._place)
        if is_pandas(given, "Series") and has_times(given):
            values = _numbers(_from_now(given, time, step, self._place), self._place)
        elif not self._is_news(values := _numbers(given, self._place), now):
            return None
        self._has_shown_sign |= bool(values.min() <= 0)
        if self._key == "base_kw" and not self._has_shown_sign:
            raise InputError(
                f"{self._place} is above 0 throughout, which would be generation; feed load_kw if "
                "it is consumed, or generation_kw if it is fed in"
            )
        ahead = np.arange(max(len(values), len(self._values)))
        known = self._values.take(now - self._since + ahead, mode="clip")
        changed = np.flatnonzero(known != values.take(ahead, mode="clip"))
        self._values, self._since = values, now
        return now + int(changed[0]) if changed.size else None

    def as_series(self) -> object:
        """What it has just taken, as a scenario spells it."""
        if (self._values == self._values[0]).all():
            return self._values[0]
        return {"values": self._values, "after": "last"}

    def _is_news(self, values: Values, now: int) -> bool:
        """mosaik repeats a slower simulator's list at each step. It counts from its first."""
        if now - self._list_since < len(self._list) and np.array_equal(self._list, values):
            return False
        self._list, self._list_since = values, now
        return True


def _from_now(dated: pd.Series, now: pd.Timestamp, step: pd.Timedelta, place: str) -> pd.Series:
    """Times without a zone are in the horizon's."""
    if isinstance(dated.index, pd.DatetimeIndex):
        times = dated.index if dated.index.tz else dated.index.tz_localize(now.tz)
        ahead = times[times >= now]
        if len(ahead) and (ahead == pd.date_range(now, periods=len(ahead), freq=step)).all():
            return dated[times >= now]
    raise InputError(f"{place} has times, so it must have one for each interval from {now} on")


def _refuse_other_unit(name: str, key: str, place: str) -> None:
    """In a scenario such a Series would be converted, so it must not pass as it is."""
    own = "kW" if key.endswith("_kw") else "EUR/MWh"
    plain = re.sub(r"[\W_]+", " ", name.lower().replace("€", " eur ")).split()
    states_one = re.fullmatch(r"[kmg]?wh?", plain[-1] if plain else "")
    wanted = own.lower().split("/")
    if states_one and plain[-len(wanted) :] != wanted:
        raise InputError(f"{place} is called '{name}', but a forecast is in {own}; convert it")


def _numbers(given: Any, place: str) -> Values:
    values = np.atleast_1d(np.asarray(given, object))
    if values.ndim != 1 or not values.size:
        raise InputError(f"{place} is {given!r:.60}, but must be a number or a list of numbers")
    return np.array([number(each, f"{place}[{k}]") for k, each in enumerate(values)])
