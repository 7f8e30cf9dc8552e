"""A scenario's entries as they stand in a horizon that has moved on from the time 0."""

import datetime as dt
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from cohort._errors import InputError
from cohort._optional import has_times, is_pandas
from cohort._plan import Plan
from cohort._planning import plan
from cohort._windows import Calendar, UnreadableTimeError, is_number

Keys = Mapping[str, Any]

_NO_SERIES = ("profile_kw", "costs", "products", "stays", "schedules", "peak_charges")
_PRODUCT_TERMS = (
    "to",
    "block",
    "fleet_share",
    "planted",
    "price_eur_mwh",
    "imbalance_eur_mwh",
    "imbalance_price_eur_mwh",
)
_ROUNDING_KWH = 1e-9


@dataclass(frozen=True)
class MovedHorizon:
    """Windows count from its start, and may reach out of it at either end."""

    keys: Keys
    times: pd.DatetimeIndex
    calendar: Calendar
    elapsed: int  # intervals since the time 0
    is_whole: bool  # No horizon is left before its end, so an entry may start anew with each.

    @classmethod
    def first(cls, keys: Keys) -> Self:
        times = _times_of(keys)
        zero, step = times[0].tz_convert("UTC").to_pydatetime(), pd.Timedelta(times.freq)
        calendar = Calendar(zero, step.to_pytimedelta(), ZoneInfo(str(times.tz)), len(times))
        return cls(keys, times, calendar, 0, is_whole=True)

    def after(self, intervals: int) -> Self:
        keys = {**self.keys, "day": None, "start": self.calendar.local(self.elapsed + intervals)}
        is_whole = self.is_whole and intervals == len(self.times)
        return type(self)(keys, _times_of(keys), self.calendar, self.elapsed + intervals, is_whole)

    def lasts(self, at_most: int, products: Iterable[Keys], cars: Iterable[Keys]) -> int:
        """A plan holds one window of each, so it has to make way before the next one begins."""
        coming = [*map(self._product_windows, products), *map(self.stays, cars)]
        repeated = [windows for windows in coming if windows and len(windows) > 1]
        due = min((windows[1].start for windows in repeated), default=at_most)
        if due >= at_most:
            return at_most
        return max(windows[0].stop for windows in repeated if windows[0].stop <= due)

    def with_lists(self, entry: Keys) -> dict[str, Any]:
        """Each list goes on from now, and begins again at its end."""
        ahead = self.elapsed + np.arange(len(self.times))
        return {
            key: _picked(given, ahead % len(given))
            if _is_list(key, given) and len(given) >= self.calendar.period
            else given
            for key, given in entry.items()
        }

    def connection(self, entry: Keys) -> dict[str, Any]:
        moved = self.with_lists(entry)
        base_kw = entry.get("base_kw", ())
        if base_kw is not moved.get("base_kw", base_kw) and any(
            is_number(kw) and kw <= 0 for kw in base_kw
        ):
            moved["base_kw"] = self.signed(moved["base_kw"])
        return moved

    def signed(self, base_kw: Any) -> Any:
        """A base_kw that is above 0 throughout is refused, so this part of one ends with a 0."""
        if not all(is_number(kw) and kw > 0 for kw in base_kw):
            return base_kw
        times = pd.date_range(self.times[0], periods=len(self.times) + 1, freq=self.calendar.step)
        return pd.Series([*base_kw, 0], times, name=getattr(base_kw, "name", None))

    def at_rest(self) -> dict[str, Any]:
        return {"type": "table", "schedules": [[0] * len(self.times)]}

    def product(self, entry: Keys) -> dict[str, Any] | None:
        """None if no part of it lies in this horizon."""
        if (block := entry.get("block")) is not None:
            if not self.is_whole and any(_is_list(*each) for each in entry.items()):
                raise InputError(
                    f"product '{entry.get('name')}': a list cannot follow a block through a moving "
                    "horizon; give one number, or a Series with times"
                )
            return dict(entry) if self.times.hour.isin(_hours_of(str(block))).any() else None
        if entry.get("from") is None and entry.get("to") is None:
            return self.with_lists(entry)
        if (windows := self._product_windows(entry)) is None:
            return dict(entry)
        if not windows or not (inside := self._inside(windows[0])):
            return None
        own = {**entry, "from": self._time(inside.start), "to": self._time(inside.stop)}
        for key, given in entry.items():
            if _is_list(key, given) and len(given) == len(windows[0]):
                own[key] = _picked(given, np.asarray(inside) - windows[0].start)
        return own

    def placeholder(self, product: Keys) -> dict[str, Any] | None:
        """Asks for nothing, but keeps the name that units may refer to, and any wrong key."""
        if product.get("at") not in (None, "units"):  # No unit refers to one at a connection.
            return None
        kept = {key: given for key, given in product.items() if key not in _PRODUCT_TERMS}
        return kept | {"from": self._time(len(self.times) - 1), "power_kw": 0, "weights": 0}

    def is_under_way(self, product: Keys) -> bool:
        """Whether a delivery has begun, and has an end ahead."""
        if (block := product.get("block")) is not None:
            hours = _hours_of(str(block))
            around = (self.calendar.local(self.elapsed - k).hour for k in (0, 1))
            return len(hours) < 24 and all(hour in hours for hour in around)
        windows = self._product_windows(product)
        return windows[0].start < 0 if windows else False

    def stays(self, car: Keys) -> list[range] | None:
        """None if the car's times are to stay as they are."""
        if all(car.get(key) is None for key in ("arrive", "depart", "energy_kwh")):
            return None
        return self._windows(car.get("arrive"), car.get("depart"), f"unit '{car.get('name')}'")

    def car(self, keys: Keys, past_kw: Sequence[float]) -> dict[str, Any]:
        """`past_kw` counts from the time 0."""
        if (stays := self.stays(keys)) is None:
            return dict(keys)
        if not stays or not (inside := self._inside(stay := stays[0])):
            return self.at_rest()
        own = {**keys, "arrive": self._time(inside.start), "depart": self._time(inside.stop)}
        if inside == stay:
            return own
        # A car may leave part of its charging to the time after the horizon, if it surely can.
        is_steady = not own.get("min_charge_kw") and is_number(own.get("charge_kw", 0))
        share = len(inside) / (stay.stop - inside.start) if is_steady else 1
        if "energy_kwh" in own:
            if not is_number(wanted_kwh := own["energy_kwh"]):
                raise InputError(
                    f"unit '{own['name']}': energy_kwh must be a number, as a horizon cuts its stay"
                )
            so_far_kw = past_kw[self.elapsed + stay.start : self.elapsed]
            left_kwh = wanted_kwh + sum(so_far_kw) * (self.calendar.step / dt.timedelta(hours=1))
            if left_kwh < _ROUNDING_KWH:
                return self.at_rest()
            own["energy_kwh"] = share * left_kwh
        elif is_number(soc := own.get("soc")) and is_number(final := own.get("final_soc")):
            own["final_soc"] = min(final, soc + share * (final - soc))
        return own

    def _product_windows(self, entry: Keys) -> list[range] | None:
        if entry.get("from") is None and entry.get("to") is None:
            return None
        return self._windows(entry.get("from"), entry.get("to"), f"product '{entry.get('name')}'")

    def _windows(self, start: object, end: object, place: str) -> list[range] | None:
        """None where the times are left to the library, to read or to refuse."""
        try:
            found = self.calendar.windows(start, end, self.elapsed)
        except UnreadableTimeError as error:
            if self.is_whole:
                return None
            raise InputError(
                f"{place}: {error} cannot be followed through a moving horizon; give clock times, "
                "indices, or dates from the time 0 on, each at the start of an interval"
            ) from None
        return [range(each.start - self.elapsed, each.stop - self.elapsed) for each in found]

    def _time(self, interval: int) -> str:
        return self.calendar.local(self.elapsed + interval).isoformat()

    def _inside(self, window: range) -> range:
        return range(max(window.start, 0), min(window.stop, len(self.times)))


def _times_of(horizon: Keys) -> pd.DatetimeIndex:
    return idle_plan(horizon, market={"price_eur_mwh": 0}).times


def idle_plan(horizon: Keys, **keys: object) -> Plan:
    """Only the library reads horizons and windows, so it is asked to plan next to nothing."""
    idle = {"name": "idle", "type": "wind", "available_kw": 0}
    return plan({"horizon": horizon, "units": [idle], **keys}, threads=1)


@functools.cache
def _hours_of(block: str) -> list[int]:
    product = {"name": block, "block": block, "power_kw": 0}
    supplied_kw = idle_plan({"intervals": 24, "step_minutes": 60}, products=[product]).supplied_kw
    return [int(hour) for hour in np.flatnonzero(supplied_kw.iloc[:, 0].notna())]


def _is_list(key: str, given: Any) -> bool:
    if key in _NO_SERIES:
        return False
    if is_pandas(given, "Series"):
        return not has_times(given)
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim == 1)


def _picked(values: Any, positions: Any) -> Any:
    if is_pandas(values, "Series"):  # It keeps its name, which may state its unit.
        return values.iloc[positions].reset_index(drop=True)
    return [values[k] for k in positions]
