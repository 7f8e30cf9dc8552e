"""A fleet that is run interval by interval: what it is told, and when it plans."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cohort._errors import InputError
from cohort._fleet import Fleet
from cohort._forecasts import Forecast
from cohort._plan import Plan
from cohort._states import number

STATES = ["soc", "initial_kw"]
FORECASTS = {
    "Unit": ["available_kw", "heat_demand_kw", "charge_kw", "discharge_kw"],
    "Product": ["power_kw"],
    "Connection": ["load_kw", "generation_kw", "base_kw", "import_kw", "export_kw"],
    "Market": ["price_eur_mwh"],
}
_LISTS = {"Unit": "units", "Product": "products", "Connection": "connections"}
_ROUNDING = 1e-6  # by which a simulated store may pass its ends


class Operation:
    """In each interval, `take` what has come in, `advance`, and read what is `planned`.

    Intervals count from the time 0.
    """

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
        for key in _LISTS.values():
            entries = scenario.get(key, [])
            if not isinstance(entries, Sequence) or not all(
                isinstance(e, Mapping) for e in entries
            ):
                raise InputError(f"scenario: {key} must be a list of dicts")
        self._scenario = {**scenario, "units": list(scenario.get("units", []))}
        # The whole scenario can be read only once the first inputs have filled it in.
        self._fleet = Fleet({"horizon": scenario.get("horizon"), "market": {"price_eur_mwh": 0}})
        times = self._fleet.times
        if not isinstance(times, pd.DatetimeIndex):
            raise InputError("scenario: horizon needs a day or a start, which is the time 0")
        self._zero, self.step, self._length = times[0], pd.Timedelta(times.freq), len(times)
        if plan_every is not None and plan_every not in range(1, self._length + 1):
            raise InputError(
                f"plan_every is {plan_every!r}, but must be a number of intervals from 1 to the "
                f"horizon's {self._length}"
            )
        self._plan_every = plan_every or self._length
        self._tolerance_kw = number(tolerance_kw, "tolerance_kw")
        self._options = options
        self._forecasts: dict[tuple[str, str, str], Forecast] = {}  # by model, name and key
        self._last_states: dict[tuple[str, str], float] = {}  # by unit and key
        self._failed: set[str] = set()  # as the inputs say
        self._stopped: set[str] = set()  # as the fleet knows
        self._now = 0  # the interval that begins next
        self._planned_at = 0
        self._forget_news()
        self.plans: list[Plan] = []

    def add_unit(self, name: str, keys: Mapping[str, Any]) -> None:
        if several := {"name", "count", "list"} & keys.keys():
            raise InputError(f"unit '{name}': '{min(several)}' cannot be among an entity's keys")
        self._scenario["units"].append({"name": name, **keys})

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
            self._take_state(name, key, number(value, place))
        else:
            forecast = self._forecasts.setdefault((model, name, key), Forecast(key, place))
            if (changed := forecast.take(value, self._now, self._time(), self.step)) is not None:
                self._keys[model][name][key] = forecast.as_series()
                self._is_stale |= changed < self._now - self._now % self._plan_every + self._length

    def advance(self) -> None:
        """Begins the next interval."""
        is_fresh = self._is_fresh()
        failing = self._failed - self._stopped
        restored = self._stopped - self._failed if is_fresh else set()
        if self._now == 0:
            self._fleet.close()
            self._fleet = Fleet(self._first_scenario(), values_what_is_left=False, **self._options)
            self._fleet.take(failed=sorted(failing))
        else:
            self._fleet.take(
                time=self._time(),
                keep_end=not is_fresh,
                states=self._states,
                scenario=self._changes(),
                failed=sorted(failing),
                restored=sorted(restored),
            )
        self._stopped = (self._stopped | failing) - restored
        if is_fresh or failing or self._is_stale:
            self._plan(is_fresh)
        self._forget_news()
        self._now += 1

    def planned(self, name: str, key: str) -> Any:
        """For the interval that has begun last."""
        made, at = self.plans[-1], self._now - 1 - self._planned_at
        if key == "product":
            return self._assignment[name]
        if key == "setpoint_kw":
            return float(self._schedules[name][at])
        if key == "schedule_kw":
            return self._schedules[name][at:].tolist()
        if key == "flow_kw":
            return float(made.flow_kw[name].iloc[at])
        return float(made.supplied_kw.fillna(0).iloc[at].get(name, 0))

    def close(self) -> None:
        self._fleet.close()

    def _forget_news(self) -> None:
        self._states: dict[str, dict[str, float]] = defaultdict(dict)
        # New keys of the scenario, by model and name.
        self._keys: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._is_stale = False

    def _time(self) -> pd.Timestamp:
        return self._zero + self._now * self.step

    def _is_fresh(self) -> bool:
        return self._now % self._plan_every == 0

    def _take_measurement(self, name: str, power_kw: float) -> None:
        if self._now > 0:
            self._states[name]["measured_kw"] = power_kw
            self._is_stale |= abs(power_kw - self.planned(name, "setpoint_kw")) > self._tolerance_kw

    def _take_state(self, name: str, key: str, state: float) -> None:
        """mosaik repeats a slower simulator's state, which must not undo what has been run."""
        if key == "soc" and -_ROUNDING <= state <= 1 + _ROUNDING:
            state = min(max(state, 0), 1)
        if self._now == 0:
            self._keys["Unit"][name][key] = state
        elif self._is_fresh() or self._last_states.get((name, key)) != state:
            self._states[name][key] = state
        self._last_states[name, key] = state

    def _first_scenario(self) -> dict[str, Any]:
        scenario = dict(self._scenario)
        for model, fed in self._keys.items():
            if model == "Market":
                scenario["market"] = fed["market"]
            else:
                entries = scenario[_LISTS[model]]
                scenario[_LISTS[model]] = [{**e, **fed.get(e.get("name"), {})} for e in entries]
        return scenario

    def _changes(self) -> dict[str, Any] | None:
        changes: dict[str, Any] = {}
        for model, fed in self._keys.items():
            if model == "Market":
                changes["market"] = fed["market"]
            else:
                changes[_LISTS[model]] = [{"name": name, **keys} for name, keys in fed.items()]
        return changes or None

    def _plan(self, is_fresh: bool) -> None:
        made = self._fleet.plan()
        if not is_fresh:
            self.plans.pop()
        self.plans.append(made)
        self._planned_at = self._now
        self._schedules = dict(zip(made.units, made.power_kw, strict=True))
        self._assignment = made.assignment
