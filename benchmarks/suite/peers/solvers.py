"""HiGHS and Clarabel on one thread, and their race for the best time on a linear program."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Any

import clarabel
import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from suite.fleets import Floats
from suite.result import Target, figure


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x`, with `matrix @ x == sides` and `lower <= x <= upper`."""

    cost: Floats
    matrix: Any
    sides: Floats
    lower: Floats
    upper: Floats
    inequalities: int = 0  # So many of the last rows may also lie below their sides.

    @property
    def equations(self) -> int:
        return len(self.sides) - self.inequalities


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
    version: str = ""  # of a peer in another environment


@dataclass(frozen=True)
class Standings:
    best_s: float
    fastest: str  # It is empty if no peer got there within the cap.
    outcomes: dict[str, Outcome]
    cells: dict[str, str | float]  # by column heading

    @property
    def capped(self) -> bool:
        return not self.fastest

    def cells_at(self, ratio: float) -> dict[str, str | float]:
        """With Cohort so many times as fast, which is 0 if its plan does not count."""
        wins = ", **which wins**" if ratio < 1 else ""
        return self.cells | {
            "fastest peer": "none within the cap" if self.capped else self.fastest + wins,
            "times as fast": f"more than {figure(ratio)}" if self.capped and ratio else ratio,
        }

    def target(self, case: str, ratio: float, least: float, aim: float) -> Target:
        what = f"times as fast as {self.fastest or 'the fastest peer'}, {case} (aim: {aim})"
        return Target(what, ratio, "at least", least, self.capped)


Judge = Callable[[Floats], tuple[bool, dict[str, float]]]
Solver = Callable[[Program, float, Gap | None], Run]


def versions() -> dict[str, str]:
    return {peer: version(peer) for peer in ("highspy", "clarabel")}


def race(
    program: Program,
    order: Sequence[str],
    cap_s: float,
    gap: Gap,
    judge: Judge,
    earlier: Mapping[str, Outcome],
) -> Standings:
    """Each solver runs once, and is stopped at the best time so far, also of the earlier peers."""
    best_s, fastest = cap_s, ""
    outcomes: dict[str, Outcome] = {}
    cells: dict[str, str | float] = {}
    for name in (*earlier, *order):
        outcomes[name] = peer = earlier.get(name) or _attempt(name, program, best_s, gap, judge)
        if peer.reached:
            cells[f"{name}, s"] = peer.seconds
            if peer.seconds < best_s:
                best_s, fastest = peer.seconds, name
        else:
            cells[f"{name}, s"] = f"more than {figure(best_s)}" if peer.capped else "inexact"
    if not any(peer.capped or peer.reached for peer in outcomes.values()):
        raise RuntimeError(f"no solver's solution was good enough: {outcomes}")
    return Standings(best_s, fastest, outcomes, cells)


def solve(solver: str, program: Program, cap_s: float = np.inf, gap: Gap | None = None) -> Run:
    return (SOLVERS | LOOPS)[solver](program, cap_s, gap)


def _attempt(solver: str, program: Program, cap_s: float, gap: Gap, judge: Judge) -> Outcome:
    """If the solution at that gap is not good enough, a second run at the default counts."""
    for allowed in (gap, None):
        run = solve(solver, program, cap_s, allowed)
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
    least = np.append(sides[: program.equations], np.full(program.inequalities, -np.inf))
    model.addRows(len(sides), least, sides, 0, [], [], [])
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
    equations = program.equations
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


def _run_loop(solver: Solver, program: Program, cap_s: float, gap: Gap | None) -> Run:
    """Solves each independent part on its own, to an equal share of the gap."""
    parts = list(_independent_parts(program))
    share = gap and Gap(gap.absolute / len(parts), gap.optimum / len(parts))
    found, seconds, solved = np.zeros(len(program.cost)), 0.0, True
    for columns, part in parts:
        run = solver(part, cap_s - seconds, share)
        seconds, solved = seconds + run.seconds, solved and run.solved
        if run.capped or seconds >= cap_s:
            return Run(np.zeros(0), seconds, capped=True, solved=False)
        found[columns] = run.found
    return Run(found, seconds, capped=False, solved=solved)


def _independent_parts(program: Program) -> Iterator[tuple[NDArray[np.int64], Program]]:
    """The smallest programs that share no row, each with its columns in the whole."""
    matrix, height = program.matrix, len(program.sides)
    links = sparse.block_array([[None, matrix], [matrix.T, None]])
    count, labels = connected_components(links, directed=False)

    def by_part(own: NDArray[np.int64]) -> list[NDArray[np.int64]]:
        return np.split(own.argsort(kind="stable"), np.bincount(own, minlength=count).cumsum()[:-1])

    for rows, columns in zip(by_part(labels[:height]), by_part(labels[height:]), strict=True):
        cost, lower, upper = (v[columns] for v in (program.cost, program.lower, program.upper))
        own, inequalities = matrix[:, columns][rows], int((rows >= program.equations).sum())
        yield columns, Program(cost, own, program.sides[rows], lower, upper, inequalities)


SIMPLEX, INTERIOR, CLARABEL = "HiGHS simplex", "HiGHS interior point", "Clarabel"
SOLVERS: dict[str, Solver] = {
    SIMPLEX: partial(_run_highs, "simplex"),
    INTERIOR: partial(_run_highs, "ipm"),
    CLARABEL: _run_clarabel,
}
LOOPS: dict[str, Solver] = {
    f"a loop of {name}": partial(_run_loop, SOLVERS[name]) for name in (SIMPLEX, CLARABEL)
}

# The likely fastest comes first, so that the others are stopped early.
FOR_FEW = (SIMPLEX, INTERIOR, CLARABEL)
FOR_CARS = (INTERIOR, CLARABEL, SIMPLEX)
FOR_BATTERIES = (CLARABEL, INTERIOR, SIMPLEX)
