"""A fleet that is run interval by interval: when it is planned afresh, and when re-planned."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohort._errors import InputError
from cohort._optional import is_pandas
from cohort._options import ReplanOptions
from cohort._plan import Plan
from cohort._planning import plan, replan
from cohort._times import horizon_of_index, with_zone

STATES = ["soc", "initial_kw"]
FORECASTS = {
    "Unit": ["available_kw", "heat_demand_kw", "charge_kw", "discharge_kw"],
    "Product": ["power_kw"],
    "Connection": ["base_kw", "import_kw", "export_kw"],
    "Market": ["price_eur_mwh"],
}
_LISTS = {"Product": "products", "Connection": "connections"}
_STORES = {"battery", "chp", "heat_pump", "boiler"}
_ROUNDING = 1e-6  # by which a simulated store may pass its ends


class Operation:
    """In each interval, `take` what has come in, `advance`, and read what is `planned`."""

    def __init__(
        self,
        scenario: Mapping[str, Any],
        plan_every: int | None,
        tolerance_kw: float,
        options: Mapping[str, Any],
    ) -> None:
        if not isinstance(scenario, Mapping):
            raise InputError("scenario must be a dict; yaml.safe_load() makes one of a file")
        for key in ("units", *_LISTS.values()):
            entries = scenario.get(key, [])
            if not isinstance(entries, Sequence) or not all(
                isinstance(e, Mapping) for e in entries
            ):
                raise InputError(f"scenario: {key} must be a list of dicts")
        self._scenario = scenario
        self._horizon = _dated(scenario.get("horizon"))
        self._times = _times_of(self._horizon)
        self.step = pd.Timedelta(self._times.freq)
        if plan_every is not None and plan_every not in range(1, len(self._times) + 1):
            raise InputError(
                f"plan_every is {plan_every!r}, but must be a number of intervals from 1 to the "
                f"horizon's {len(self._times)}"
            )
        self._plan_every = plan_every
        self._tolerance_kw = _number(tolerance_kw, "tolerance_kw")
        self._options = options
        self._units: dict[str, dict[str, Any]] = {}
        self._states: dict[str, dict[str, float]] = {}
        self._failed: set[str] = set()
        # From the horizon's start on, by model, name and key. The last value holds.
        self._forecasts: dict[tuple[str, str, str], NDArray[np.float64]] = {}
        self._measured_kw: dict[str, dict[int, float]] = {}  # by unit and interval
        self._begun = 0  # intervals of this horizon
        self._elapsed = 0  # and of all
        self._lists: dict[tuple[str, str, str], tuple[int, NDArray[np.float64]]] = {}  # since when
        self._is_stale = False
        self.plans: list[Plan] = []

    def add_unit(self, name: str, keys: Mapping[str, Any]) -> None:
        if several := {"name", "count", "list"} & keys.keys():
            raise InputError(f"unit '{name}': '{min(several)}' cannot be among an entity's keys")
        own = {key: value for key, value in keys.items() if value is not None}
        once = {"arrive", "energy_kwh", "stays"} & own.keys() | {"shiftable"} & {own.get("type")}
        if once and self._cuts_horizons():
            raise InputError(
                f"unit '{name}': a fresh plan cannot carry '{min(once)}' on from the middle of a "
                "horizon; leave plan_every out, so that re-plans follow the unit"
            )
        self._units[name] = own

    def require(self, model: str, name: str) -> None:
        if model in _LISTS and all(
            each.get("name") != name for each in self._scenario.get(_LISTS[model], [])
        ):
            raise InputError(f"the scenario has no {model.lower()} '{name}'")

    def take(self, model: str, name: str, key: str, value: Any) -> None:
        place = f"{model.lower()} '{name}': {key}"
        if key == "failed":
            if value not in (True, False):
                raise InputError(f"{place} is {value!r:.60}, but must be True or False")
            (self._failed.add if value else self._failed.discard)(name)
        elif key == "measured_kw":
            self._take_measurement(name, _number(value, place))
        elif key in STATES:
            number = _number(value, place)
            if key == "soc" and -_ROUNDING <= number <= 1 + _ROUNDING:
                number = min(max(number, 0), 1)
            self._states.setdefault(name, {})[key] = number
        elif is_pandas(value, "Series") and value.index.dtype.kind not in "iu":
            self._take_forecast((model, name, key), _forecast(self._from_now(value, place), place))
        else:
            values = _forecast(value, place)
            if self._is_news((model, name, key), values):
                self._take_forecast((model, name, key), values)

    def advance(self) -> None:
        """Begins the next interval."""
        if self._begun == min(self._plan_every or len(self._times), len(self._times)):
            self._move_horizon()
        if self._begun == 0:
            self._plan_afresh()
        elif self._is_stale or self._failed - self._stopped:
            self._replan()
        self._is_stale = False
        self._begun += 1
        self._elapsed += 1

    def planned(self, name: str, key: str) -> object:
        now = self._begun - 1
        if key == "product":
            return self._assignment[name]
        if key == "setpoint_kw":
            return float(self._schedules[name][now])
        if key == "schedule_kw":
            return self._schedules[name][now:].tolist()
        table = self.plans[-1].flow_kw if key == "flow_kw" else self.plans[-1].supplied_kw.fillna(0)
        return float(table[name].iloc[now])

    def _cuts_horizons(self) -> bool:
        return self._plan_every not in (None, len(self._times))

    def _require_states(self) -> None:
        """Without its state a store would start anew. A car may, once its horizon has ended."""
        stores = {*_STORES, "ev"} if self._cuts_horizons() else _STORES
        for name, keys in self._units.items():
            is_known = "soc" in self._states.get(name, {}) or name in self._failed
            if keys.get("type") in stores and not is_known:
                raise InputError(f"unit '{name}': a further plan needs its soc; connect that")

    def _take_measurement(self, name: str, power_kw: float) -> None:
        if self._begun > 0:
            self._measured_kw.setdefault(name, {})[self._begun - 1] = power_kw
            missed_kw = power_kw - self._schedules[name][self._begun - 1]
            self._is_stale |= bool(abs(missed_kw) > self._tolerance_kw)

    def _is_news(self, of: tuple[str, str, str], values: NDArray[np.float64]) -> bool:
        """mosaik repeats a slower simulator's list at each step. It counts from its first."""
        since, known = self._lists.get(of, (0, values[:0]))
        if self._elapsed - since < len(known) and np.array_equal(known, values):
            return False
        self._lists[of] = (self._elapsed, values)
        return True

    def _from_now(self, dated: pd.Series, place: str) -> pd.Series:
        """Times without a zone are in the horizon's."""
        now = self._times[0] + self._begun * self.step
        if isinstance(dated.index, pd.DatetimeIndex):
            times = dated.index if dated.index.tz else dated.index.tz_localize(now.tz)
            ahead = times[times >= now]
            if (
                len(ahead)
                and (ahead == pd.date_range(now, periods=len(ahead), freq=self.step)).all()
            ):
                return dated[times >= now]
        raise InputError(f"{place} has times, so it must have one for each interval from {now} on")

    def _take_forecast(self, of: tuple[str, str, str], values: NDArray[np.float64]) -> None:
        known = self._forecasts.get(of)
        past = _held(values[:1] if known is None else known, self._begun)
        self._forecasts[of] = whole = np.concatenate([past, values])
        length = len(self._times)
        if known is None or not np.array_equal(_held(known, length), _held(whole, length)):
            self._is_stale = True

    def _move_horizon(self) -> None:
        self._require_states()
        start = self._times[self._begun - 1] + self.step
        self._horizon = {**self._horizon, "day": None, "start": start}
        self._times = _times_of(self._horizon)
        for of, values in self._forecasts.items():
            self._forecasts[of] = values[min(self._begun, len(values) - 1) :]
        self._measured_kw.clear()
        self._begun = 0

    def _plan_afresh(self) -> None:
        self._first_states = {name: dict(state) for name, state in self._states.items()}
        self._absent = set(self._failed)
        self._stopped = set(self._failed)
        self.plans.append(self._adopt(plan(self._as_it_stands(), **self._options)))

    def _replan(self) -> None:
        earlier = self.plans[-1]
        past_kw = earlier.power_kw[:, : self._begun].copy()
        for row, name in zip(past_kw, earlier.units, strict=True):
            for interval, power_kw in self._measured_kw.get(name, {}).items():
                row[interval] = power_kw
        known = ReplanOptions.__annotations__
        revised = replan(
            self._as_it_stands(),
            earlier,
            self._begun,
            failed=sorted(self._failed - self._stopped),
            delivered=past_kw if self._measured_kw else None,
            **{key: value for key, value in self._options.items() if key in known},
        )
        self._stopped |= self._failed
        self._measured_kw.clear()
        self.plans[-1] = self._adopt(revised)

    def _adopt(self, made: Plan) -> Plan:
        self._schedules = dict(zip(made.units, made.power_kw, strict=True))
        self._assignment = made.assignment
        return made

    def _as_it_stands(self) -> dict[str, Any]:
        """The scenario, with the states of the horizon's start and the latest forecasts."""
        fed: dict[tuple[str, str], dict[str, Any]] = {}
        for (model, name, key), values in self._forecasts.items():
            series = _held(values, len(self._times))
            # With its times, a product's series is cut to its window.
            dated = pd.Series(series, self._times) if model == "Product" else series
            fed.setdefault((model, name), {})[key] = dated
        scenario = {**self._scenario, "horizon": self._horizon}
        for model, key in _LISTS.items():
            if key in scenario:
                scenario[key] = [
                    {**each, **fed.get((model, each.get("name")), {})} for each in scenario[key]
                ]
        if prices := fed.get(("Market", "market")):
            scenario["market"] = prices
        at_rest = {"type": "table", "schedules": [[0] * len(self._times)]}
        scenario["units"] = [*scenario.get("units", [])]
        for name, keys in self._units.items():
            own = keys | self._first_states.get(name, {}) | fed.get(("Unit", name), {})
            scenario["units"].append({"name": name} | (at_rest if name in self._absent else own))
        return scenario


def _dated(horizon: Any) -> dict[str, Any]:
    if is_pandas(horizon, "DatetimeIndex"):
        return horizon_of_index(horizon)
    if not isinstance(horizon, Mapping) or not {"day", "start"} & horizon.keys():
        raise InputError("scenario: horizon needs a day or a start, which is the time 0")
    return with_zone(horizon)


def _times_of(horizon: Mapping[str, Any]) -> pd.DatetimeIndex:
    """Only the library reads a horizon, so it is asked for a plan of next to nothing."""
    idle = {"name": "idle", "type": "wind", "available_kw": 0}
    keys = {"horizon": horizon, "market": {"price_eur_mwh": 0}, "units": [idle]}
    return plan(keys, threads=1).times


def _held(values: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    return np.pad(values, (0, max(length - len(values), 0)), mode="edge")[:length]


def _number(value: Any, place: str) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{place} is {value!r:.60}, but must be a number")
    return float(value)


def _forecast(value: Any, place: str) -> NDArray[np.float64]:
    values = np.atleast_1d(np.asarray(value, object))
    if values.ndim != 1 or not values.size:
        raise InputError(f"{place} is {value!r:.60}, but must be a number or a list of numbers")
    return np.array([_number(each, f"{place}[{k}]") for k, each in enumerate(values)])
