"""Cars that only charge as a network flow in OR-Tools, whose schedules are checked here.

Each car supplies its energy, and has an arc to each interval of its stay. Each interval has an arc
to the sink, which carries what the connection or the profile allows.
"""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from suite.accounts import LIMIT_MARGIN_KW, Account, account
from suite.bench import Bench
from suite.fleets import STEP_HOURS, Cars, Floats, Profile
from suite.peers.profile_lp import MISS_GOAL
from suite.peers.solvers import Outcome
from suite.peers.unit_lp import RULE_MARGIN_KWH
from suite.portfolio import Portfolio
from suite.units import Sessions, spread

MIN_COST_FLOW, MAXIMUM_FLOW = "OR-Tools min-cost flow", "OR-Tools maximum flow"

# Flows and costs are whole numbers: of milliwatts, and of cents a MWh.
STEPS_PER_KW = 1e6
STEPS_PER_EUR_MWH = 100


@dataclass(frozen=True)
class _Answer:
    power_kw: Floats  # by car and interval
    seconds: float
    version: str


def least_cost(bench: Bench, park: Portfolio) -> tuple[Outcome, Account]:
    """For cars behind one connection. The flow is exact, so its account is the optimum's."""
    (cars,), (grid,) = park.groups, park.connections
    assert isinstance(cars, Sessions)
    answer = _charge(bench, cars, spread(grid.import_kw, park.intervals), park.price_eur_mwh)
    best = account(park, answer.power_kw)
    return Outcome(answer.seconds, False, best.keeps_all, vars(best), answer.version), best


def follow(bench: Bench, profile: Profile) -> Outcome:
    """The flow is told the energy that each car has in the profile's hidden schedules."""
    (fleet,) = profile.groups
    assert isinstance(fleet, Cars)
    cars = Sessions(
        arrive=fleet.arrive,
        depart=fleet.depart,
        energy_kwh=fleet.drawn_kwh(),
        charge_kw=fleet.charge_kw,
    )
    answer = _charge(bench, cars, -profile.power_kw, None)
    miss = float(np.linalg.norm(answer.power_kw.sum(axis=0) - profile.power_kw)) / profile.size_kw
    return Outcome(answer.seconds, False, miss <= MISS_GOAL, {"miss": miss}, answer.version)


def _charge(
    bench: Bench, cars: Sessions, limit_kw: Floats, price_eur_mwh: Floats | None
) -> _Answer:
    count, intervals = len(cars), len(limit_kw)
    owners, times = cars.plugged_in(intervals).nonzero()
    most_kw = spread(cars.charge_kw, count)[owners]
    # Supplies are rounded down and capacities up, so that rounding leaves a feasible flow.
    network = {
        "supplies": np.floor(cars.energy_kwh / STEP_HOURS * STEPS_PER_KW),
        "tails": np.append(owners, count + np.arange(intervals)),
        "heads": np.append(count + times, np.full(intervals, count + intervals)),
        "capacities": np.ceil(np.append(most_kw, limit_kw) * STEPS_PER_KW),
    }
    if price_eur_mwh is not None:
        network["costs"] = np.pad(price_eur_mwh * STEPS_PER_EUR_MWH, (len(owners), 0)).round()
    flows, seconds, version = _call(bench, network)

    load_kw = flows[: len(owners)] / STEPS_PER_KW
    beyond_kw = np.abs(load_kw - load_kw.clip(0, most_kw)).max()
    short_kwh = np.abs(np.bincount(owners, load_kw, count) * STEP_HOURS - cars.energy_kwh).max()
    if not (beyond_kw <= LIMIT_MARGIN_KW and short_kwh <= RULE_MARGIN_KWH):
        raise RuntimeError(f"the flow of OR-Tools does not charge all {count} cars")
    power_kw = np.zeros((count, intervals))
    power_kw[owners, times] = -load_kw
    return _Answer(power_kw, seconds, version)


def _call(bench: Bench, network: dict[str, Floats]) -> tuple[Floats, float, str]:
    """Each arc's flow, the median seconds, and the version of OR-Tools."""
    asked, answered = bench.scratch / "network.npz", bench.scratch / "flows.npz"
    whole = {key: numbers.astype(np.int64) for key, numbers in network.items()}
    np.savez(asked, allow_pickle=False, **whole)
    python, script = bench.ortools / "bin/python", Path(__file__).with_name("flow_call.py")
    command: list[str | Path] = [python, "-I", script, asked, answered, str(bench.runs)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"OR-Tools ended with {done.returncode}: {done.stderr.strip()}")
    with np.load(answered) as answer:
        return answer["flows"], float(answer["seconds"]), str(answer["version"])
