"""A scenario's entries as they stand in a horizon that has moved on from the time 0.

Clock times and blocks come again each day. Indices and lists do so after the length of the first
horizon. A time with a date comes once.
"""

import datetime as dt
import functools
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from cohort._errors import InputError
from cohort._optional import is_pandas
from cohort._planning import plan

Keys = Mapping[str, Any]

_NO_SERIES = ("profile_kw", "costs", "products", "stays", "schedules")
_ROUNDING_KWH = 1e-9


def times_of(horizon: Keys) -> pd.DatetimeIndex:
    return _idle_plan(horizon, market={"price_eur_mwh": 0}).times


@dataclass(frozen=True)
class MovedHorizon:
    """A window is a range of intervals that counts from now. It may reach out at either end."""

    times: pd.DatetimeIndex
    elapsed: int  # intervals since the time 0
    period: int  # after which indices and lists come again
    offset: int  # into that period
    plan_every: int | None  # None where horizons follow each other whole

    def with_lists(self, entry: Keys) -> dict[str, Any]:
        """Lets each list of the first horizon go on from now."""
        if self.plan_every is None:
            return dict(entry)
        ahead = (self.offset + np.arange(len(self.times))) % self.period
        return _picked(entry, self.period, ahead)

    def at_rest(self) -> dict[str, Any]:
        return {"type": "table", "schedules": [[0] * len(self.times)]}

    def product(self, entry: Keys) -> dict[str, Any] | None:
        """None if no part of it lies in this horizon."""
        place = f"product '{entry.get('name')}'"
        if (block := entry.get("block")) is not None:
            if self.plan_every and any(_is_list(*each) for each in entry.items()):
                raise InputError(
                    f"{place}: a list cannot follow a block through a moving horizon; give one "
                    "number, or a Series with times"
                )
            return dict(entry) if self.times.hour.isin(_hours_of(str(block))).any() else None
        if entry.get("from") is None and entry.get("to") is None:
            return self.with_lists(entry)
        window = self.window(entry, "from", "to", place)
        if window is None:
            return dict(entry)
        if not (inside := self._inside(window)):
            return None
        own = _picked(entry, len(window), np.asarray(inside) - window.start)
        return own | {"from": inside.start, "to": inside.stop}

    def placeholder(self, product: Keys) -> dict[str, Any]:
        """Asks for nothing, but keeps the name that units may refer to."""
        last = len(self.times) - 1
        return {"name": product.get("name"), "from": last, "power_kw": 0, "weights": 0}

    def stay(self, car: Keys, place: str) -> range | None:
        """None if the car's keys are to stay as they are."""
        is_always_there = all(car.get(key) is None for key in ("arrive", "depart", "energy_kwh"))
        return None if is_always_there else self.window(car, "arrive", "depart", place)

    def car(self, keys: Keys, past_kw: Sequence[float], place: str) -> dict[str, Any]:
        """Of a stay that goes on after the horizon, it charges the share that its time within has.

        `past_kw` counts from the time 0.
        """
        stay = self.stay(keys, place)
        if stay is None:
            return dict(keys)
        if not (inside := self._inside(stay)):
            return self.at_rest()
        own = {**keys, "arrive": inside.start, "depart": inside.stop}
        if inside == stay:
            return own
        own.setdefault("unreachable", "closest")
        share = len(inside) / (stay.stop - inside.start)
        if "energy_kwh" in own:
            if not _is_number(own["energy_kwh"]):
                raise InputError(
                    f"{place}: energy_kwh must be a number, as a horizon cuts its stay"
                )
            so_far_kw = past_kw[self.elapsed + stay.start : self.elapsed]
            left_kwh = own["energy_kwh"] + sum(so_far_kw) * (self._step / pd.Timedelta(hours=1))
            if left_kwh < _ROUNDING_KWH:
                return self.at_rest()
            own["energy_kwh"] = share * left_kwh
        elif _is_number(soc := own.get("soc")) and _is_number(final := own.get("final_soc")):
            own["final_soc"] = min(final, soc + share * (final - soc))
        return own

    def window(self, entry: Keys, start_key: str, end_key: str, place: str) -> range | None:
        """The first that has not ended. None if only the library can read its times, or refuse."""
        windows = self._windows(entry.get(start_key), entry.get(end_key))
        try:
            found = next((each for each in windows if each.stop > 0), range(0))
            following = next(windows, None)
        except _UnreadableError as error:
            if self.plan_every is None:
                return None
            raise InputError(
                f"{place}: {error} cannot be followed through a moving horizon; give the start of "
                "an interval as a clock time, a date and time, or an index"
            ) from None
        next_plan = self.plan_every or len(self.times)
        if found.start < 0 and following and following.start < next_plan:
            raise InputError(
                f"{place}: its {start_key} comes again before the next fresh plan; shorten "
                "plan_every, or let the horizon start outside its times"
            )
        return found

    @property
    def _step(self) -> pd.Timedelta:
        return pd.Timedelta(self.times.freq)

    def _inside(self, window: range) -> range:
        return range(max(window.start, 0), min(window.stop, len(self.times)))

    def _windows(self, given_start: object, given_end: object) -> Iterator[range]:
        start, end = self._moment(given_start), self._moment(given_end)
        if start is None and isinstance(end, dt.timedelta | pd.Timestamp):
            zero = self._time(-self.elapsed)
            start = zero if isinstance(end, pd.Timestamp) else _clock_of(zero)
        if isinstance(start, dt.timedelta):
            firsts = [first for first in self._daily(start, 0) if first >= -self.elapsed]
        elif isinstance(start, pd.Timestamp):
            firsts = [self._interval(start)]
        else:
            firsts = [(start or 0) - self.offset + k * self.period for k in range(2)]
        for first in firsts:
            if isinstance(end, dt.timedelta):
                last = next(last for last in self._daily(end, first) if last > first)
            elif isinstance(end, pd.Timestamp):
                last = self._interval(end)
            else:
                last = first - (first + self.offset) % self.period
                last += self.period if end is None else end
            if first < last and first >= -self.elapsed:
                yield range(first, last)
            elif self.elapsed == 0 and first == firsts[0]:
                raise _UnreadableError(f"the time from {given_start} to {given_end}")

    def _moment(self, given: Any) -> int | dt.timedelta | pd.Timestamp | None:
        """An index, a clock time since midnight, or a date and time."""
        if given is None:
            return None
        if _is_number(given) and given in range(self.period + 1):
            return int(given)
        if isinstance(given, dt.time) and given.tzinfo is None:
            return _clock_of(given)
        text = given.strip() if isinstance(given, str) else ""
        if clock := re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?", text):
            return dt.timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        try:
            if isinstance(given, dt.datetime | np.datetime64) or re.match(r"\d{4}-.+:", text):
                time = pd.Timestamp(given)
                placed = time if time.tz else time.tz_localize(self.times.tz, "NaT", "NaT")
                if placed is not pd.NaT:
                    return placed
        except ValueError:
            pass
        raise _UnreadableError(f"{given!r:.60}")

    def _daily(self, clock: dt.timedelta, near: int) -> list[int]:
        """On the days around an interval. A doubled time is the first, a skipped one the next."""
        midnight = self._time(near).tz_localize(None).normalize()
        local = (midnight + dt.timedelta(days=day) + clock for day in range(-2, 3))
        return [
            self._interval(each.tz_localize(self.times.tz, True, "shift_forward")) for each in local
        ]

    def _time(self, interval: int) -> pd.Timestamp:
        return self.times[0] + interval * self._step

    def _interval(self, time: pd.Timestamp) -> int:
        steps, rest = divmod(time - self.times[0], self._step)
        if rest:
            raise _UnreadableError(f"{time:%H:%M}")
        return int(steps)


class _UnreadableError(Exception):
    pass


def _idle_plan(horizon: Keys, **keys: object) -> Any:
    """Only the library reads horizons and blocks, so it is asked for a plan of next to nothing."""
    idle = {"name": "idle", "type": "wind", "available_kw": 0}
    return plan({"horizon": horizon, "units": [idle], **keys}, threads=1)


@functools.cache
def _hours_of(block: str) -> list[int]:
    product = {"name": block, "block": block, "power_kw": 0}
    supplied_kw = _idle_plan({"intervals": 24, "step_minutes": 60}, products=[product]).supplied_kw
    return [int(hour) for hour in np.flatnonzero(supplied_kw.iloc[:, 0].notna())]


def _clock_of(time: dt.time | pd.Timestamp) -> dt.timedelta:
    return dt.timedelta(hours=time.hour, minutes=time.minute, seconds=time.second)


def _is_number(given: object) -> TypeGuard[float]:
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


def _is_list(key: str, given: Any) -> bool:
    if key in _NO_SERIES:
        return False
    if is_pandas(given, "Series"):
        return given.index.dtype.kind in "iu"
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim == 1)


def _picked(entry: Keys, length: int, positions: Any) -> dict[str, Any]:
    """A list of another length is left for the library to refuse."""
    own = dict(entry)
    for key, given in entry.items():
        if _is_list(key, given) and len(given) == length:
            is_series = is_pandas(given, "Series")  # whose name may state its unit
            own[key] = (
                given.iloc[positions].reset_index(drop=True)
                if is_series
                else [given[k] for k in positions]
            )
    return own
