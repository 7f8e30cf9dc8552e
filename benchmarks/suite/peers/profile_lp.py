"""Cars and batteries on a profile as one linear program, for HiGHS and Clarabel.

The objective is the summed miss. A battery may charge and discharge at once here, which makes the
solvers' problem easier than Cohort's.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import clarabel
import highspy
import numpy as np
from scipy import sparse

from suite.fleets import STEP_HOURS, Batteries, Cars, Floats, Profile

MISS_GOAL = 1e-6  # the Euclidean deviation's share of the profile's size
RULE_MARGIN_KWH = 1e-4


@dataclass(frozen=True)
class Outcome:
    seconds: float
    capped: bool
    miss: float
    breach_kwh: float  # the worst of any store's rules

    @property
    def reached(self) -> bool:
        return self.miss <= MISS_GOAL and self.breach_kwh <= RULE_MARGIN_KWH


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x`, with `matrix @ x == sides` and `lower <= x <= upper`."""

    cost: Floats
    matrix: Any
    sides: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class _Part:
    """A group's columns: their rules, and the power that they supply in each interval."""

    rules: Any
    sides: Floats
    lower: Floats
    upper: Floats
    supply: Any


def build(profile: Profile) -> Program:
    """The last rows are the profile's, and the last columns its shortfall and its excess."""
    intervals = len(profile.power_kw)
    parts = [
        _cars(group) if isinstance(group, Cars) else _batteries(group, intervals)
        for group in profile.groups
    ]
    rules = sparse.block_diag([part.rules for part in parts])
    supply = sparse.hstack([part.supply for part in parts])
    slack = sparse.eye_array(intervals)
    return Program(
        cost=np.repeat([0.0, 1.0], [rules.shape[1], 2 * intervals]),
        matrix=sparse.block_array([[rules, None, None], [supply, slack, -slack]], format="csc"),
        sides=np.concatenate([*(part.sides for part in parts), profile.power_kw]),
        lower=np.concatenate([*(part.lower for part in parts), np.zeros(2 * intervals)]),
        upper=np.concatenate([*(part.upper for part in parts), np.full(2 * intervals, np.inf)]),
    )


def solve(solver: str, profile: Profile, program: Program, cap_s: float) -> Outcome:
    """A solver may stop at a duality gap of half the allowed miss.

    If its solution is then not good enough, a second run at its own default counts instead.
    """
    for gap_kw in (MISS_GOAL * profile.size_kw / 2, None):
        found, seconds, capped = SOLVERS[solver](program, cap_s, gap_kw)
        outcome = Outcome(seconds, capped, *_checked(profile, program, found))
        if outcome.reached or capped:
            break
    return outcome


def _checked(profile: Profile, program: Program, found: Floats) -> tuple[float, float]:
    """The miss and the worst breach, from the units' columns alone and within their limits."""
    if len(found) != len(program.cost):
        return np.inf, np.inf
    own = np.where(program.cost > 0, 0, found.clip(program.lower, program.upper))
    breaches, gaps_kw = np.split(program.matrix @ own - program.sides, [-len(profile.power_kw)])
    return float(np.linalg.norm(gaps_kw)) / profile.size_kw, float(np.abs(breaches).max())


def _cars(cars: Cars) -> _Part:
    """The charging power in each interval of a stay, then each car's last level."""
    plugged_in = cars.plugged_in()
    owners, times = plugged_in.nonzero()
    charging, units = len(owners), len(cars)
    ones, columns = np.ones(charging), np.arange(charging)
    stored = sparse.coo_array((cars.efficiency * STEP_HOURS * ones, (owners, columns)))
    return _Part(
        rules=sparse.hstack([-stored, sparse.eye_array(units)]),
        sides=cars.soc * cars.capacity_kwh,
        lower=np.concatenate([np.zeros(charging), cars.final_soc * cars.capacity_kwh]),
        upper=np.concatenate([cars.charge_kw * ones, cars.capacity_kwh]),
        supply=sparse.coo_array((-ones, (times, columns)), (plugged_in.shape[1], charging + units)),
    )


def _batteries(fleet: Batteries, intervals: int) -> _Part:
    """Charging, discharging and the level, each by unit and interval."""
    count = len(fleet) * intervals
    columns = np.arange(count)
    times = columns % intervals
    same, later = sparse.eye_array(count), columns[times > 0]
    before = sparse.coo_array((np.ones(len(later)), (later, later - 1)), (count, count))
    summed = sparse.coo_array((np.ones(count), (times, columns)))
    capacity_kwh = fleet.capacity_kwh.repeat(intervals)
    rise, fall = STEP_HOURS * fleet.efficiency, STEP_HOURS / fleet.efficiency
    floor_kwh = np.where(times == intervals - 1, fleet.final_soc * capacity_kwh, 0)
    most_kw = np.repeat([fleet.charge_kw, fleet.discharge_kw], count)
    return _Part(
        rules=sparse.hstack([-rise * same, fall * same, same - before]),
        sides=np.where(times == 0, fleet.soc.repeat(intervals) * capacity_kwh, 0),
        lower=np.concatenate([np.zeros(2 * count), floor_kwh]),
        upper=np.concatenate([most_kw, capacity_kwh]),
        supply=sparse.hstack([-summed, summed, sparse.coo_array(summed.shape)]),
    )


def _run_highs(
    method: str, program: Program, cap_s: float, gap_kw: float | None
) -> tuple[Floats, float, bool]:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", float(cap_s))
    model.setOptionValue("solver", method)
    model.setOptionValue("run_crossover", "off")
    if gap_kw:
        model.setOptionValue("ipm_optimality_tolerance", gap_kw)
    matrix, sides = program.matrix, program.sides
    model.addRows(len(sides), sides, sides, 0, [], [], [])
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    model.addCols(len(program.cost), program.cost, program.lower, program.upper, *entries)
    started = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - started
    capped = model.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    return np.array(model.getSolution().col_value), seconds, capped


def _run_clarabel(
    program: Program, cap_s: float, gap_kw: float | None
) -> tuple[Floats, float, bool]:
    """Its set-up orders and scales the matrix, so it counts as solving."""
    columns, limited = len(program.cost), np.isfinite(program.upper)
    each = sparse.eye_array(columns, format="csr")
    matrix = sparse.vstack([program.matrix, -each, each[limited]], format="csc")
    sides = np.concatenate([program.sides, -program.lower, program.upper[limited]])
    equations = len(program.sides)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(sides) - equations)]
    quadratic = sparse.csc_array((columns, columns))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.time_limit = cap_s
    if gap_kw:
        settings.tol_gap_abs = gap_kw
    solver = clarabel.DefaultSolver(quadratic, program.cost, matrix, sides, cones, settings)
    found = solver.solve()
    return np.array(found.x), found.solve_time, found.status == clarabel.SolverStatus.MaxTime


SIMPLEX, INTERIOR, CLARABEL = "HiGHS simplex", "HiGHS interior point", "Clarabel"
SOLVERS: dict[str, Callable[[Program, float, float | None], tuple[Floats, float, bool]]] = {
    SIMPLEX: partial(_run_highs, "simplex"),
    INTERIOR: partial(_run_highs, "ipm"),
    CLARABEL: _run_clarabel,
}
