"""A fleet that is run interval by interval: when it is planned afresh, and when re-planned."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohort._errors import InputError
from cohort._forecasts import Forecasts, number, with_past
from cohort._moved_horizon import MovedHorizon
from cohort._optional import is_gap, is_pandas
from cohort._options import ReplanOptions
from cohort._peaks import PaidPeaks
from cohort._plan import Plan
from cohort._planning import plan, replan
from cohort._times import horizon_of_index, with_zone
from cohort._windows import is_number

STATES = ["soc", "initial_kw"]
FORECASTS = {
    "Unit": ["available_kw", "heat_demand_kw", "charge_kw", "discharge_kw"],
    "Product": ["power_kw"],
    "Connection": ["load_kw", "generation_kw", "base_kw", "import_kw", "export_kw"],
    "Market": ["price_eur_mwh"],
}
_LISTS = {"Product": "products", "Connection": "connections"}
_HEAT_UNITS = ("chp", "heat_pump", "boiler")
_STORES = ("battery", *_HEAT_UNITS)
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
            raise InputError(
                "scenario must be a dict. If you load one with PyYAML, first put the file's clock "
                "times in quotes, as it turns 18:00 into 1080"
            )
        for key in ("units", *_LISTS.values()):
            entries = scenario.get(key, [])
            if not isinstance(entries, Sequence) or not all(
                isinstance(e, Mapping) for e in entries
            ):
                raise InputError(f"scenario: {key} must be a list of dicts")
        self._scenario = scenario
        self._now = MovedHorizon.first(_dated(scenario.get("horizon")))
        self.step = self._now.calendar.step
        length = len(self._now.times)
        if plan_every is not None and plan_every not in range(1, length + 1):
            raise InputError(
                f"plan_every is {plan_every!r}, but must be a number of intervals from 1 to the "
                f"horizon's {length}"
            )
        self._plan_every = plan_every if plan_every != length else None
        self._now = dataclasses.replace(self._now, is_whole=self._plan_every is None)
        self._tolerance_kw = number(tolerance_kw, "tolerance_kw")
        self._options = options
        self._units: dict[str, dict[str, Any]] = {}
        self._states: dict[str, dict[str, float]] = {}
        self._failed: set[str] = set()
        self._forecasts = Forecasts(self._now.calendar)
        self._peaks = PaidPeaks(scenario.get("connections", []))
        self._measured_kw: dict[str, dict[int, float]] = {}  # by unit and interval
        self._sessions_kw: dict[str, list[float]] = {}  # of cars with energy_kwh, since the time 0
        self._begun = 0  # intervals of this horizon
        self._lasts = 0  # of them, until the next fresh plan
        self._is_stale = False
        self.plans: list[Plan] = []

    def add_unit(self, name: str, keys: Mapping[str, Any]) -> None:
        if several := {"name", "count", "list"} & keys.keys():
            raise InputError(f"unit '{name}': '{min(several)}' cannot be among an entity's keys")
        own = {key: value for key, value in keys.items() if value is not None and not is_gap(value)}
        self._units[name] = {"name": name, "unreachable": "closest"} | own
        self._refuse_if_cut(self._units[name])
        if "energy_kwh" in own:
            self._sessions_kw[name] = []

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
            self._take_measurement(name, number(value, place))
        elif key in STATES:
            state = number(value, place)
            if key == "soc" and -_ROUNDING <= state <= 1 + _ROUNDING:
                state = min(max(state, 0), 1)
            self._states.setdefault(name, {})[key] = state
        else:
            now, length = self._now.elapsed + self._begun, len(self._now.times)
            self._is_stale |= self._forecasts.take((model, name, key), value, now, length, place)

    def advance(self) -> None:
        """Begins the next interval."""
        if not self.plans:
            self._refuse_bare_hours()
            self._plan_afresh({})
        elif self._begun == self._lasts:
            self._move_horizon()
        elif self._is_stale or self._failed - self._stopped:
            self._replan()
        for name, past_kw in self._sessions_kw.items():
            past_kw.append(self._schedules[name][self._begun])
        self._is_stale = False
        self._begun += 1

    def planned(self, name: str, key: str) -> object:
        now = self._begun - 1
        if key == "product":
            return None if self._assignment[name] in self._placeholders else self._assignment[name]
        if key == "setpoint_kw":
            return float(self._schedules[name][now])
        if key == "schedule_kw":
            return self._schedules[name][now:].tolist()
        if key == "flow_kw":
            return float(self.plans[-1].flow_kw[name].iloc[now])
        if name in self._placeholders:
            return 0.0
        return float(self.plans[-1].supplied_kw[name].fillna(0).iloc[now])

    def _take_measurement(self, name: str, power_kw: float) -> None:
        if self._begun > 0:
            self._measured_kw.setdefault(name, {})[self._begun - 1] = power_kw
            missed_kw = power_kw - self._schedules[name][self._begun - 1]
            self._is_stale |= bool(abs(missed_kw) > self._tolerance_kw)
            if name in self._sessions_kw:
                self._sessions_kw[name][-1] = power_kw

    def _move_horizon(self) -> None:
        last = self._begun - 1
        before, self._now = self._now, self._now.after(self._begun)
        self._peaks.carry(self.plans[-1], self._past_kw(), before, self._now)
        self._forecasts.move_to(self._now.elapsed)
        self._measured_kw.clear()
        self._begun = 0
        self._require_states()
        products = self._scenario.get("products", [])
        under_way = {str(each.get("name")) for each in products if self._now.is_under_way(each)}
        under_way -= self._placeholders
        carried: dict[str, dict[str, Any]] = {name: {} for name in self._units}
        for name, keys in self._units.items():
            if keys.get("type") in _HEAT_UNITS:
                carried[name]["initial_kw"] = abs(self._schedules[name][last])
            if self._assignment[name] in under_way:
                carried[name]["products"] = [self._assignment[name]]
        self._plan_afresh(carried)

    def _refuse_bare_hours(self) -> None:
        """The library sees these times only with dates, so it cannot ask what they mean."""
        entries = [("product", each) for each in self._scenario.get("products", [])]
        entries += [("unit", each) for each in self._units.values()]
        bare = {
            f"{kind} '{each.get('name')}': {key}": each[key]
            for kind, each in entries
            for key in ("from", "to", "arrive", "depart", "earliest", "latest")
            if is_number(each.get(key))
        }
        if "times" in self._scenario or any(time not in range(25) for time in bare.values()):
            return
        for place, time in bare.items():
            if not self._now.calendar.is_hour(hour := int(time)):
                raise InputError(
                    f"{place} is {hour}, which may mean {hour:02}:00 or interval {hour}; write "
                    f'"{hour:02}:00", or put `times: index` at the top level of the scenario'
                )

    def _refuse_if_cut(self, unit: Mapping[str, Any]) -> None:
        once = {"stays"} & unit.keys() | {"shiftable", "table"} & {unit.get("type")}
        if once and not self._now.is_whole:
            raise InputError(
                f"unit '{unit['name']}': a fresh plan cannot carry '{min(once)}' on from the "
                "middle of a horizon; leave plan_every out, and let a horizon hold each stay and "
                "product once and whole"
            )

    def _require_states(self) -> None:
        """Without its state a store would start anew. A car may, once its stay has ended."""
        for k, keys in enumerate(self._scenario.get("units", [])):
            kind = keys.get("type")
            if kind in _STORES or (not self._now.is_whole and kind not in ("pv", "wind")):
                raise InputError(
                    f"scenario: units[{k}]: a further plan needs its state; make it an entity"
                )
        for name, keys in self._units.items():
            self._refuse_if_cut(keys)
            if "soc" in self._states.get(name, {}) or name in self._failed:
                continue
            goes_on = keys.get("type") in _STORES
            if keys.get("type") == "ev" and "energy_kwh" not in keys:
                stays = self._now.stays(keys)
                is_there = any(stay.start < 0 for stay in stays or [])
                goes_on = is_there or (stays is None and not self._now.is_whole)
            if goes_on:
                raise InputError(f"unit '{name}': a further plan needs its soc; connect that")

    def _plan_afresh(self, carried: Mapping[str, dict[str, Any]]) -> None:
        """`carried` has the keys that follow from the plan before."""
        self._first_states = {
            name: carried.get(name, {}) | self._states.get(name, {}) for name in self._units
        }
        self._absent = set(self._failed)
        self._stopped = set(self._failed)
        self.plans.append(self._adopt(plan(self._as_it_stands(), **self._options)))
        length = len(self._now.times)
        cars = [keys for keys in self._units.values() if keys.get("type") == "ev"]
        at_most = min(self._plan_every or length, length)
        self._lasts = self._now.lasts(at_most, self._scenario.get("products", []), cars)

    def _past_kw(self) -> NDArray[np.float64]:
        """What each unit has run in this horizon: as it was measured, or else as planned."""
        earlier = self.plans[-1]
        past_kw = earlier.power_kw[:, : self._begun].copy()
        for row, name in zip(past_kw, earlier.units, strict=True):
            for interval, power_kw in self._measured_kw.get(name, {}).items():
                row[interval] = power_kw
        return past_kw

    def _replan(self) -> None:
        known = ReplanOptions.__annotations__
        revised = replan(
            self._as_it_stands(),
            self.plans[-1],
            self._now.calendar.local(self._now.elapsed + self._begun),
            failed=sorted(self._failed - self._stopped),
            delivered=self._past_kw() if self._measured_kw else None,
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
        now = self._now
        has_peaks = bool(self.plans and self.plans[-1]._core.peaks())
        for (model, name, key), values in self._forecasts.over(len(now.times)):
            own = self._own_value(model, name, key)
            whole = with_past(values, key, own, f"{model.lower()} '{name}': {key}", has_peaks)
            if key == "base_kw" and (model, name, key) in self._forecasts.signed:
                whole = now.signed(whole)
            # With its times, a product's series is cut to its window.
            dated = pd.Series(whole, now.times) if model == "Product" else whole
            fed.setdefault((model, name), {})[key] = dated
        scenario = {**self._scenario, "horizon": self._now.keys}
        if now.elapsed > 0:  # The first horizon has settled what whole numbers mean.
            scenario.setdefault("times", "index")
        if isinstance(market := scenario.get("market"), Mapping):
            scenario["market"] = now.with_lists(market)
        if prices := fed.get(("Market", "market")):
            scenario["market"] = prices
        scenario["connections"] = [
            now.connection(self._peaks.with_floors(each))
            | fed.get(("Connection", each.get("name")), {})
            for each in scenario.get("connections", [])
        ]
        scenario["products"] = []
        self._placeholders = set()
        for each in self._scenario.get("products", []):
            sold = now.product({**each, **fed.get(("Product", each.get("name")), {})})
            if entry := sold or now.placeholder(each):
                scenario["products"].append(entry)
            if sold is None:
                self._placeholders.add(each.get("name"))
        scenario["units"] = [now.with_lists(each) for each in scenario.get("units", [])]
        for name in self._units:
            scenario["units"].append(self._unit(name, fed.get(("Unit", name), {})))
        return scenario

    def _own_value(self, model: str, name: str, key: str) -> Any:
        if model == "Unit":
            entry = self._units[name]
        elif model == "Market":
            entry = self._scenario.get("market", {})
        else:
            entry = next(each for each in self._scenario[_LISTS[model]] if each.get("name") == name)
        return self._now.with_lists({key: entry.get(key)})[key]

    def _unit(self, name: str, fed: Mapping[str, Any]) -> dict[str, Any]:
        keys = self._now.with_lists(self._units[name]) | self._first_states[name] | dict(fed)
        if name in self._absent:
            keys = self._now.at_rest()
        elif keys.get("type") == "ev":
            keys = self._now.car(keys, self._sessions_kw.get(name, []))
        return {"name": name} | keys


def _dated(horizon: Any) -> dict[str, Any]:
    if is_pandas(horizon, "DatetimeIndex"):
        return horizon_of_index(horizon)
    if not isinstance(horizon, Mapping) or not {"day", "start"} & horizon.keys():
        raise InputError("scenario: horizon needs a day or a start, which is the time 0")
    return with_zone(horizon)
