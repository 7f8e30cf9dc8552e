"""Calls FlexMeasures' scheduler on car parks. It runs in FlexMeasures' own environment.

The arguments are the cap in seconds, the relative gap at which HiGHS may stop, and a file for each
car park. Each answer is saved beside its file. A call that reaches the cap ends the process.
"""

import signal
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from flask import Flask
from flexmeasures.data.models.planning import FlowCommitment
from flexmeasures.data.models.planning.linear_optimization import device_scheduler
from flexmeasures.data.models.planning.storage import StorageScheduler


def arguments_for(park: Any) -> dict[str, Any]:
    """Consumption is positive there, and a stock is a sum of powers."""
    step_hours, prices = float(park["step_hours"]), park["price_eur_kwh"]
    step = pd.Timedelta(hours=step_hours)
    index = pd.date_range("2024-01-18 12:00", periods=len(prices), freq=step, tz="UTC")

    def frame(columns: dict[str, Any]) -> Any:
        return pd.DataFrame(dict.fromkeys(StorageScheduler.COLUMNS, np.nan) | columns, index=index)

    cars = []
    for most_kw, energy_kwh in zip(park["most_kw"], park["energy_kwh"], strict=True):
        stock, target = energy_kwh / step_hours, np.full(len(index), np.nan)
        target[most_kw.nonzero()[0][-1]] = stock
        powers = {"derivative min": 0.0, "derivative max": most_kw}
        cars.append(frame({"min": 0.0, "max": stock, "equals": target} | powers))
    price = pd.Series(prices * step_hours, index)
    energy = FlowCommitment(
        name="energy",
        index=index,
        quantity=0,
        upwards_deviation_price=price,
        downwards_deviation_price=price,
    )
    site = frame({"derivative min": 0.0, "derivative max": park["import_kw"]})
    return {"device_constraints": cars, "ems_constraints": site, "commitments": [energy]}


def answer(path: Path, cap_s: float) -> None:
    arguments = arguments_for(np.load(path))
    # The signal's default action also ends a process that is inside the solver.
    signal.setitimer(signal.ITIMER_REAL, cap_s)
    started = time.perf_counter()
    loads, _, results, _ = device_scheduler(**arguments)
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    np.savez(
        path.with_suffix(".answer.npz"),
        power_kw=-np.array(loads),
        seconds=seconds,
        ending=str(results.solver.termination_condition),
        version=version("flexmeasures"),
    )


def main() -> None:
    cap_s, gap, *paths = sys.argv[1:]
    # The scheduler reads its settings from an application, but uses no database.
    application = Flask(__name__)
    application.config.update(
        LOGGING_LEVEL="INFO",
        FLEXMEASURES_LP_SOLVER="highspy",
        FLEXMEASURES_LP_SOLVER_OPTIONS={"threads": 1, "mip_rel_gap": float(gap)},
    )
    with application.app_context():
        # The first call also imports modules, so it is not timed.
        device_scheduler(**arguments_for(np.load(paths[0])))
        for path in paths:
            answer(Path(path), float(cap_s))


if __name__ == "__main__":
    main()
