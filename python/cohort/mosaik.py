"""Cohort as a time-based simulator for mosaik 3.

Other simulators feed it states and forecasts. It plans or re-plans, and hands set-points back.
Its entry in a world's configuration is `{"python": "cohort.mosaik:Simulator"}`, or for a process
of its own `{"cmd": "%(python)s -m cohort.mosaik %(addr)s"}`.
"""

import sys
from collections.abc import Mapping
from typing import Any

try:
    import mosaik_api_v3
    from mosaik_api_v3.types import CreateResult, InputData, Meta, OutputData, OutputRequest
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("cohort.mosaik needs Cohort's extra [mosaik]") from error

from cohort._errors import InputError
from cohort._operation import FORECASTS, STATES, Operation
from cohort._plan import Plan

__all__ = ["Simulator"]

_INPUTS = {
    "Unit": [*STATES, "measured_kw", "failed", *FORECASTS["Unit"]],
    "Product": FORECASTS["Product"],
    "Connection": FORECASTS["Connection"],
    "Market": FORECASTS["Market"],
}
_OUTPUTS = {
    "Unit": ["setpoint_kw", "schedule_kw", "product"],
    "Product": ["supplied_kw"],
    "Connection": ["flow_kw"],
    "Market": [],
}
_PARAMS = {
    "Unit": ["name", "type", "keys"],
    "Product": ["name"],
    "Connection": ["name"],
    "Market": [],
}


class Simulator(mosaik_api_v3.Simulator):
    """Steps once in each interval of its scenario. mosaik's time 0 is the horizon's start."""

    def __init__(self) -> None:
        models = {
            model: {"public": True, "params": params, "attrs": _INPUTS[model] + _OUTPUTS[model]}
            for model, params in _PARAMS.items()
        }
        meta = {"type": "time-based", "models": models, "extra_methods": ["plans"]}
        super().__init__(meta)  # type: ignore[no-untyped-call]
        self._entities: dict[str, tuple[str, str]] = {}  # the model and the name, by id

    def init(  # type: ignore[override]
        self,
        sid: str,
        time_resolution: float = 1.0,
        *,
        scenario: Mapping[str, Any],
        plan_every: int | None = None,
        tolerance_kw: float = 0.001,
        options: Mapping[str, Any] | None = None,
    ) -> Meta:
        """Takes the arguments of `world.start`.

        Args:
            scenario: A dict as for `cohort.plan`, whose horizon has a date. It needs no `units`.
            plan_every: After so many intervals the horizon moves on, and is planned afresh. By
                default that is at its end.
            tolerance_kw: A unit that misses its set-point by more brings about a re-plan.
            options: For `cohort.Fleet`, such as `{"threads": 1}`.
        """
        self._sid = sid
        self._operation = Operation(scenario, plan_every, tolerance_kw, options or {})
        step_s = self._operation.step.total_seconds()
        self._step_size: int = round(step_s / time_resolution)
        if abs(self._step_size * time_resolution - step_s) > 1e-6:
            raise InputError(
                f"{sid}: an interval lasts {step_s:g} s, but must be a multiple of the world's "
                f"time_resolution of {time_resolution:g} s"
            )
        return self.meta

    def create(self, num: int, model: str, **params: Any) -> list[CreateResult]:
        """Adds units, or gives the entity of the market or of a scenario's product or connection.

        Several units are called NAME-1 to NAME-num.
        """
        name = "market" if model == "Market" else params.get("name")
        if name is None:
            raise InputError(f"{self._sid}: a {model} needs a name")
        if num > 1 and model != "Unit":
            raise InputError(f"{self._sid}: there is only one {model} '{name}'")
        created: list[CreateResult] = []
        for own in [str(name)] if num == 1 else [f"{name}-{k + 1}" for k in range(num)]:
            eid = f"{model}:{own}"
            if eid in self._entities:
                raise InputError(f"{self._sid}: there is a {model} '{own}' already")
            if model == "Unit":
                self._operation.add_unit(
                    own, {"type": params.get("type"), **params.get("keys", {})}
                )
            else:
                self._operation.require(model, own)
            self._entities[eid] = (model, own)
            created.append({"eid": eid, "type": model, "extra_info": {"name": own}})
        return created

    def step(self, time: int, inputs: InputData, max_advance: int) -> int:
        """Takes the inputs, and plans or re-plans where they call for it."""
        try:
            for eid, attributes in inputs.items():
                for attribute, sources in attributes.items():
                    self._take(*self._entities[eid], attribute, sources)
            self._operation.advance()
        except InputError as error:
            error.args = (f"{self._sid} at time {time}: {error}",)
            raise
        return time + self._step_size

    def get_data(self, outputs: OutputRequest) -> OutputData:
        """The planned values of the interval that has just begun."""
        return {
            eid: {each: self._output(*self._entities[eid], each) for each in attributes}
            for eid, attributes in outputs.items()
        }

    def finalize(self) -> None:
        """Ends the agents."""
        if hasattr(self, "_operation"):  # mosaik also calls this where `init` has failed.
            self._operation.close()

    def plans(self) -> list[Plan]:
        """The last plan of each horizon so far. It needs the simulator in the world's process."""
        return list(self._operation.plans)

    def _take(self, model: str, name: str, attribute: str, sources: dict[str, Any]) -> None:
        if attribute not in _INPUTS[model]:
            raise InputError(f"{model.lower()} '{name}': {attribute} is an output, not an input")
        given = {source: value for source, value in sources.items() if value is not None}
        if len(given) > 1:
            raise InputError(
                f"{model.lower()} '{name}': {attribute} comes from {' and '.join(given)}, but can "
                "have only one source"
            )
        for value in given.values():
            self._operation.take(model, name, attribute, value)

    def _output(self, model: str, name: str, attribute: str) -> object:
        if attribute not in _OUTPUTS[model]:
            raise InputError(f"{model.lower()} '{name}': {attribute} is an input, not an output")
        return self._operation.planned(name, attribute)


if __name__ == "__main__":
    sys.exit(mosaik_api_v3.start_simulation(Simulator(), "Cohort as a simulator for mosaik"))
