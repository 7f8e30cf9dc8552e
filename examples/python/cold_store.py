from collections.abc import Sequence

import cohort


class ColdStore(cohort.UnitModel):
    """It warms by 0.2 K in an interval, and each kW cools it by 0.02 K."""

    def initial(self) -> list[float]:
        return [-21]

    def limits(self, interval: int, state: Sequence[float]) -> tuple[float, float]:
        return -30, 0

    def step(self, interval: int, power_kw: float, state: Sequence[float]) -> list[float] | None:
        celsius = state[0] + 0.2 + 0.02 * power_kw
        return [celsius] if -24 <= celsius <= -18 else None


scenario = {
    "horizon": {"intervals": 24},
    "products": [{"name": "night", "from": "02:00", "to": "03:00", "power_kw": -32}],
    "units": [{"name": "dairy", "model": ColdStore()}, {"name": "store", "type": "battery"}],
}
print(cohort.plan(scenario))
