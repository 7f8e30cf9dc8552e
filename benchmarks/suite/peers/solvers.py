"""HiGHS and Clarabel on one thread, and their race for the best time on a linear program."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Any

import clarabel
import highspy
import numpy as np
from scipy import sparse

from suite.fleets import Floats
from suite.result import figure


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x`, with `matrix @ x == sides` and `lower <= x <= upper`."""

    cost: Floats
    matrix: Any
    sides: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Gap:
    """The duality gap at which a solver may stop. HiGHS wants it relative to the optimum."""

    absolute: float
    optimum: float = 0


@dataclass(frozen=True)
class Run:
    found: Floats
    seconds: float
    capped: bool
    solved: bool


@dataclass(frozen=True)
class Outcome:
    seconds: float
    capped: bool
    reached: bool
    figures: dict[str, float]  # by which its solution was judged


@dataclass(frozen=True)
class Standings:
    best_s: float
    capped: bool  # no solver got there within the cap
    outcomes: dict[str, Outcome]
    cells: dict[str, str | float]  # by column heading


Judge = Callable[[Floats], tuple[bool, dict[str, float]]]


def versions() -> dict[str, str]:
    return {peer: version(peer) for peer in ("highspy", "clarabel")}


def race(program: Program, order: Sequence[str], cap_s: float, gap: Gap, judge: Judge) -> Standings:
    """Each solver runs once, and is stopped at the best time so far."""
    best_s, capped = cap_s, True
    outcomes: dict[str, Outcome] = {}
    cells: dict[str, str | float] = {}
    for solver in order:
        outcomes[solver] = peer = _attempt(solver, program, best_s, gap, judge)
        if peer.reached:
            cells[f"{solver}, s"] = peer.seconds
            if peer.seconds < best_s:
                best_s, capped = peer.seconds, False
        else:
            cells[f"{solver}, s"] = f"more than {figure(best_s)}" if peer.capped else "inexact"
    if not any(peer.capped or peer.reached for peer in outcomes.values()):
        raise RuntimeError(f"no solver's solution was good enough: {outcomes}")
    return Standings(best_s, capped, outcomes, cells)


def _attempt(solver: str, program: Program, cap_s: float, gap: Gap, judge: Judge) -> Outcome:
    """If the solution at that gap is not good enough, a second run at the default counts."""
    for allowed in (gap, None):
        run = SOLVERS[solver](program, cap_s, allowed)
        verdict = judge(run.found) if len(run.found) == len(program.cost) else (False, {})
        outcome = Outcome(run.seconds, run.capped, *verdict)
        if outcome.reached or outcome.capped:
            break
    return outcome


def _run_highs(method: str, program: Program, cap_s: float, gap: Gap | None) -> Run:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", float(cap_s))
    model.setOptionValue("solver", method)
    model.setOptionValue("run_crossover", "off")
    if gap:
        model.setOptionValue("ipm_optimality_tolerance", gap.absolute / (1 + abs(gap.optimum)))
    matrix, sides = program.matrix, program.sides
    model.addRows(len(sides), sides, sides, 0, [], [], [])
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    model.addCols(len(program.cost), program.cost, program.lower, program.upper, *entries)
    started = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - started
    status, statuses = model.getModelStatus(), highspy.HighsModelStatus
    found = np.array(model.getSolution().col_value)
    return Run(found, seconds, status == statuses.kTimeLimit, status == statuses.kOptimal)


def _run_clarabel(program: Program, cap_s: float, gap: Gap | None) -> Run:
    """Its set-up orders and scales the matrix, so it counts as solving."""
    columns = len(program.cost)
    floored, limited = np.isfinite(program.lower), np.isfinite(program.upper)
    each = sparse.eye_array(columns, format="csr")
    matrix = sparse.vstack([program.matrix, -each[floored], each[limited]], format="csc")
    sides = np.concatenate([program.sides, -program.lower[floored], program.upper[limited]])
    equations = len(program.sides)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(sides) - equations)]
    quadratic = sparse.csc_array((columns, columns))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.time_limit = cap_s
    if gap:
        settings.tol_gap_abs = gap.absolute
    solver = clarabel.DefaultSolver(quadratic, program.cost, matrix, sides, cones, settings)
    found, statuses = solver.solve(), clarabel.SolverStatus
    capped, solved = found.status == statuses.MaxTime, found.status == statuses.Solved
    return Run(np.array(found.x), found.solve_time, capped, solved)


SIMPLEX, INTERIOR, CLARABEL = "HiGHS simplex", "HiGHS interior point", "Clarabel"
SOLVERS: dict[str, Callable[[Program, float, Gap | None], Run]] = {
    SIMPLEX: partial(_run_highs, "simplex"),
    INTERIOR: partial(_run_highs, "ipm"),
    CLARABEL: _run_clarabel,
}

# The likely fastest comes first, so that the others are stopped early.
FOR_FEW = (SIMPLEX, INTERIOR, CLARABEL)
FOR_CARS = (INTERIOR, CLARABEL, SIMPLEX)
FOR_BATTERIES = (CLARABEL, INTERIOR, SIMPLEX)
