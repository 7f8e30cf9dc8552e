"""Batteries for mosaik. Each follows its set-point as far as it can, and may break down."""

from dataclasses import dataclass
from typing import Any

import mosaik_api_v3
from mosaik_api_v3.types import CreateResult, InputData, Meta, OutputData, OutputRequest

META = {
    "type": "time-based",
    "models": {
        "Battery": {
            "public": True,
            "params": ["capacity_kwh", "max_kw", "efficiency", "soc", "fails_at_hour"],
            "attrs": ["setpoint_kw", "power_kw", "soc", "failed"],
        }
    },
}


@dataclass
class Battery:
    capacity_kwh: float
    max_kw: float
    efficiency: float
    soc: float
    fails_at_hour: float | None = None
    power_kw: float = 0  # the mean over the last step; discharging is positive
    failed: bool = False

    def run(self, setpoint_kw: float, hour: float, hours: float) -> None:
        self.failed = self.fails_at_hour is not None and hour >= self.fails_at_hour
        max_kw = 0 if self.failed else self.max_kw
        stored_kwh = self.soc * self.capacity_kwh
        most_kw = min(max_kw, stored_kwh * self.efficiency / hours)
        least_kw = -min(max_kw, (self.capacity_kwh - stored_kwh) / self.efficiency / hours)
        self.power_kw = min(max(setpoint_kw, least_kw), most_kw)
        factor = 1 / self.efficiency if self.power_kw > 0 else self.efficiency
        self.soc -= self.power_kw * factor * hours / self.capacity_kwh


class BatterySimulator(mosaik_api_v3.Simulator):
    """A step's outputs are the mean power during it, and the state at its end."""

    def __init__(self) -> None:
        super().__init__(META)  # type: ignore[no-untyped-call]
        self.batteries: dict[str, Battery] = {}

    def init(self, sid: str, time_resolution: float = 1.0, **params: Any) -> Meta:
        self.step_size: int = params["step_size"]
        self.hours_per_tick = time_resolution / 3600
        return self.meta

    def create(self, num: int, model: str, **params: Any) -> list[CreateResult]:
        eids = [f"battery-{len(self.batteries) + k + 1}" for k in range(num)]
        self.batteries |= {eid: Battery(**params) for eid in eids}
        return [{"eid": eid, "type": model} for eid in eids]

    def step(self, time: int, inputs: InputData, max_advance: int) -> int:
        for eid, battery in self.batteries.items():
            setpoint_kw = sum(inputs.get(eid, {}).get("setpoint_kw", {}).values())
            hour, hours = time * self.hours_per_tick, self.step_size * self.hours_per_tick
            battery.run(setpoint_kw, hour, hours)
        return time + self.step_size

    def get_data(self, outputs: OutputRequest) -> OutputData:
        return {
            eid: {name: getattr(self.batteries[eid], name) for name in names}
            for eid, names in outputs.items()
        }
