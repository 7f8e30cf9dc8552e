"""The latest forecast of each series that other simulators feed."""

import math
import numbers
import re
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohort._errors import InputError
from cohort._optional import has_times, is_pandas
from cohort._windows import Calendar

Of: TypeAlias = tuple[str, str, str]  # the model, the name and the key
Values: TypeAlias = NDArray[np.float64]

_ZERO_BY_DEFAULT = ("base_kw", "load_kw", "generation_kw")


class Forecasts:
    """Intervals count from the time 0."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._first = 0  # the horizon's first interval
        self._known: dict[Of, Values] = {}  # from there on. The last value holds.
        self._lists: dict[Of, tuple[int, Values]] = {}  # as they came, and when
        self.signed: set[Of] = set()  # those that have not always been above 0

    def take(self, of: Of, given: Any, now: int, length: int, place: str) -> bool:
        """Says whether that changes anything in a horizon of this length."""
        if is_pandas(given, "Series"):
            _refuse_other_unit(str(given.name), of[2], place)
        if is_pandas(given, "Series") and has_times(given):
            values = _numbers(self._from_now(given, now, place), place)
        elif not self._is_news(of, values := _numbers(given, place), now):
            return False
        if values.min() <= 0:
            self.signed.add(of)
        known = self._known.get(of)
        past = _held(np.array([np.nan]) if known is None else known, now - self._first)
        self._known[of] = whole = np.concatenate([past, values])
        return known is None or not np.array_equal(
            _held(known, length), _held(whole, length), equal_nan=True
        )

    def move_to(self, first: int) -> None:
        for of, values in self._known.items():
            self._known[of] = values[min(first - self._first, len(values) - 1) :]
        self._first = first

    def over(self, length: int) -> Iterator[tuple[Of, Values]]:
        """Each is NaN before it first came."""
        return ((of, _held(values, length)) for of, values in self._known.items())

    def _is_news(self, of: Of, values: Values, now: int) -> bool:
        """mosaik repeats a slower simulator's list at each step. It counts from its first."""
        since, known = self._lists.get(of, (0, values[:0]))
        if now - since < len(known) and np.array_equal(known, values):
            return False
        self._lists[of] = (now, values)
        return True

    def _from_now(self, dated: pd.Series, interval: int, place: str) -> pd.Series:
        """Times without a zone are in the horizon's."""
        now = pd.Timestamp(self._calendar.local(interval))
        if isinstance(dated.index, pd.DatetimeIndex):
            times = dated.index if dated.index.tz else dated.index.tz_localize(now.tz)
            ahead = times[times >= now]
            wanted = pd.date_range(now, periods=len(ahead), freq=self._calendar.step)
            if len(ahead) and (ahead == wanted).all():
                return dated[times >= now]
        raise InputError(f"{place} has times, so it must have one for each interval from {now} on")


def with_past(values: Values, key: str, own: Any, place: str, has_peaks: bool) -> Values:
    """Before a forecast first came, the scenario's `own` value of its key has held."""
    unknown = np.isnan(values)
    if not unknown.any():
        return values
    if own is None and key in _ZERO_BY_DEFAULT:
        own = 0
    if isinstance(own, int | float | np.number | list | tuple | np.ndarray) and np.size(own) in (
        1,
        len(values),
    ):
        return np.where(unknown, own, values)
    if key == "heat_demand_kw":
        raise InputError(
            f"{place} comes only now, but the store's level follows from the demand so far; feed "
            "it from the time 0 on, or give the entity a number or a list for it"
        )
    if has_peaks and key in _ZERO_BY_DEFAULT:
        raise InputError(
            f"{place} comes only now, but the peak so far follows from it; feed it from the time 0 "
            "on, or give the connection a number or a list for it"
        )
    return np.where(unknown, values[~unknown][0], values)  # No set-point depends on this past.


def number(given: Any, place: str) -> float:
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise InputError(f"{place} is {given!r:.60}, but must be a number")
    return float(given)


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


def _held(values: Values, length: int) -> Values:
    return np.pad(values, (0, max(length - len(values), 0)), mode="edge")[:length]
