"""Checks a peer's CHP schedules by simulating them."""

import numpy as np

from suite.fleets import STEP_HOURS, Chps, Floats

SLACK = 1e-4  # kW or kWh. `cohort check` allows less than a solver's own tolerance.


def broken_rules(fleet: Chps, load_kw: Floats) -> list[str]:
    """The rules that some unit breaks. `load_kw` has a row for each unit."""
    on = load_kw > SLACK
    switches = np.diff(on, axis=1, prepend=False)

    def cut_short(began: np.ndarray, intervals: int) -> bool:
        return any((began[:, :-k] & switches[:, k:]).any() for k in range(1, intervals))

    heat_kw = fleet.heat_per_kw * load_kw + fleet.heat_offset_kw * on
    gained_kwh = (heat_kw - np.outer(fleet.demand_scale, fleet.heat_demand_kw)) * STEP_HOURS
    levels = [fleet.soc * fleet.store_kwh]
    for gained in gained_kwh.T:
        levels.append(levels[-1] * (1 - fleet.loss_per_hour * STEP_HOURS) + gained)
    stored_kwh = np.array(levels)
    steps_kw = np.abs(np.diff(load_kw, axis=1)) * (on[:, 1:] & on[:, :-1])

    broken = {
        "min_kw": (load_kw < fleet.min_kw * on - SLACK).any(),
        "max_kw": (load_kw > fleet.max_kw + SLACK).any(),
        "ramp_kw": (steps_kw.max(axis=1) > fleet.ramp_kw + SLACK).any(),
        "min_on_minutes": cut_short(switches & on, fleet.min_on_intervals),
        "min_off_minutes": cut_short(switches & ~on, fleet.min_off_intervals),
        "store_kwh": ((stored_kwh < -SLACK) | (stored_kwh > fleet.store_kwh + SLACK)).any(),
        "final_soc": (stored_kwh[-1] < fleet.final_soc * fleet.store_kwh - SLACK).any(),
    }
    return [rule for rule, is_broken in broken.items() if is_broken]
