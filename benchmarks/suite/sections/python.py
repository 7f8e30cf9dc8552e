"""The Python package against the command line, and a unit model in Python.

Python's time is from a DataFrame of units to a DataFrame of schedules, in a running interpreter.
The command line's is the whole process, from a CSV list of the same units to its files. Both give
the same schedules. The model is a lossless battery on a product of two hours, against the built-in
battery under the same decoder, `nearest`, and under its own.
"""

import importlib
import json
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from suite import fleets
from suite.bench import Bench
from suite.result import Result, Target

HORIZON = {"day": "2027-01-15", "zone": "Europe/Berlin"}


def measure(bench: Bench) -> Result:
    sys.path.insert(0, str(bench.build / "python"))
    try:
        cohort = importlib.import_module("cohort")
    except ImportError as error:
        raise RuntimeError(f"the package is not built: {error}") from error
    result = Result()
    units = bench.sized(10_000, 100)
    for name, (kind, fleet, products) in _fleets(units).items():
        python_s, command_s = _against_command_line(bench, cohort, kind, fleet, products)
        result.rows.append(_row(f"{units:,} {name}", "the command line", python_s, command_s))
        ratio = python_s / command_s
        result.targets.append(Target(f"of the command line's time, {name}", ratio, "at most", 1.2))
    result.rows += _model_rows(bench, cohort)
    return result


def _row(what: str, against: str, python_s: float, other_s: float) -> dict[str, str | float]:
    times = {"Python, s": python_s, "the other, s": other_s, "ratio": python_s / other_s}
    return {"fleet": what, "against": against, **times}


def _seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def _fleets(units: int) -> dict[str, tuple[str, pd.DataFrame, list[dict[str, Any]]]]:
    names = [f"unit-{k}" for k in range(units)]
    profile = fleets.car_profile(units)
    cars = pd.DataFrame({"name": names, **vars(profile.groups[0]), "final_soc": 0.7})
    store_kwh, soc = np.random.default_rng(1).uniform((25, 0.3), (45, 0.7), (units, 2)).T
    houses = pd.DataFrame({"name": names, "store_kwh": store_kwh, "soc": soc})
    blocks = [
        {"name": f"block-{k}", "from": first, "to": first + 12, "power_kw": units / 2}
        for k, first in enumerate(range(24, 84, 12))
    ]
    day = [{"name": "day", "power_kw": profile.power_kw.tolist()}]
    return {
        "cars on a profile": ("ev", cars, day),
        "CHP units on five blocks": ("chp", houses, blocks),
    }


def _against_command_line(
    bench: Bench, cohort: Any, kind: str, fleet: pd.DataFrame, products: list[dict[str, Any]]
) -> tuple[float, float]:
    def scenario(listed: object) -> dict[str, object]:
        return {"horizon": HORIZON, "products": products, "units": [{"type": kind, "list": listed}]}

    def in_python() -> pd.DataFrame:
        return cohort.plan(scenario(fleet)).schedules

    fleet.to_csv(bench.scratch / "fleet.csv", index=False)
    file = bench.scratch / "scenario.json"
    file.write_text(json.dumps(scenario("fleet.csv")))
    pairs = [(_seconds(in_python), bench.plan(file).wall_s) for _ in range(bench.runs)]
    if not in_python().equals(cohort.read_plan(file, bench.plan_folder).schedules):
        raise RuntimeError("Python and the command line have different schedules")
    python_s, command_s = map(statistics.median, zip(*pairs, strict=True))
    return python_s, command_s


def _model_rows(bench: Bench, cohort: Any) -> list[dict[str, str | float]]:
    class Battery(cohort.UnitModel):  # type: ignore[misc]
        def initial(self) -> tuple[float]:
            return (5,)

        def limits(self, interval: int, state: Sequence[float]) -> tuple[float, float]:
            return max(-4, (state[0] - 10) * 4), min(4, state[0] * 4)

        def step(self, interval: int, power_kw: float, state: Sequence[float]) -> tuple[float]:
            return (state[0] - power_kw / 4,)

    units = bench.sized(10, 2)
    built_in = {"type": "battery", "capacity_kwh": 10, "efficiency": 1}
    built_in |= {"charge_kw": 4, "discharge_kw": 4}

    def seconds(keys: dict[str, Any], **options: object) -> float:
        scenario = {
            "horizon": HORIZON,
            "products": [{"name": "peak", "from": "18:00", "to": "20:00", "power_kw": units}],
            "units": [{"name": f"unit-{k}", **keys} for k in range(units)],
        }
        plan = partial(cohort.plan, scenario, **options)
        return statistics.median(_seconds(plan) for _ in range(bench.runs))

    what = f"{units} models on one thread"
    one_s, two_s = (seconds({"model": Battery()}, threads=threads) for threads in (1, 2))
    return [
        _row(what, "built in, `nearest`", one_s, seconds(built_in, threads=1, decoder="nearest")),
        _row(what, "built in", one_s, seconds(built_in, threads=1)),
        _row(f"{units} models on two threads", "one thread", two_s, one_s),
    ]
