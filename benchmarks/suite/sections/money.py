"""The least cost within the grid's limits against one LP in HiGHS and Clarabel.

The car park has one connection of 1.5 times its cars' mean power. The district has stores, chargers
and fixed loads behind transformers that may carry 40 % of their rating, and a substation for three
quarters of that. In the merit order, a third of the batteries can supply a product of one hour.

The charging sessions were measured in Norway (A. L. Sorensen et al., SINTEF,
doi:10.5281/zenodo.13896176), and are drawn at random onto one day from noon to noon. The prices are
the German day-ahead prices of a day of 2024 with none below 5 EUR/MWh (Bundesnetzagentur,
SMARD.de). The district is SimBench's MV1.101 in scenario 2. `--data` names their folder.

A gap is the cost above the LP's optimum, in percent of the turnover: all purchases, sales, fees and
own costs without their signs. Costs and overloads are worked out from the schedules. The LP gives a
heat pump no least load, run or rest, so there its optimum is only a lower bound.

Times are on one thread each, without building the model or loading the scenario. HiGHS's interior
point method runs without crossover, and both it and Clarabel may stop at a duality gap as large as
the wanted one, at their default feasibility tolerances. The fastest solver counts whose solution
has that gap and keeps the limits. Each runs once, and is stopped at the best time so far. The
optimum comes from a further run that is not timed. Cohort runs to its own default gap.
"""

import math
from dataclasses import dataclass
from functools import partial

from suite import audit, operators
from suite.accounts import account
from suite.audit import Audit
from suite.bench import Bench
from suite.peers import cost_lp, solvers
from suite.peers.solvers import FOR_BATTERIES, FOR_CARS, FOR_FEW, SOLVERS
from suite.portfolio import Portfolio
from suite.published import Sources
from suite.result import Result, Target, figure
from suite.units import HeatPumps

COLUMNS = (
    "case",
    *(f"{solver}, s" for solver in SOLVERS),
    "Cohort, s",
    "times as fast",
    "its gap, %",
    "to its own bound, %",
    "overload, kWh",
    "whole process, s",
    "peak, MiB",
    "faults",
)


@dataclass(frozen=True)
class Case:
    name: str
    portfolio: Portfolio
    order: tuple[str, ...]
    percent: float  # the wanted gap
    least_and_aim: tuple[int, int] | None = None  # times as fast


def _add_row(
    result: Result, name: str, ours: Audit, cells: dict[str, str | float], faults: list[str]
) -> None:
    faults = faults + [f"misstated {what}" for what in ours.misstated]
    faults += [] if ours.account.keeps_all else ["a limit or the product not kept"]
    cells = cells | {
        "case": name,
        "Cohort, s": ours.plan.negotiation_s,
        "to its own bound, %": ours.gap_to_bound,
        "overload, kWh": round(ours.account.overload_kwh, 6),
        "whole process, s": ours.plan.wall_s,
        "peak, MiB": ours.plan.peak_mib,
        "faults": f"**{', '.join(faults)}**" if faults else "none",
    }
    result.rows.append({column: cells.get(column, "") for column in COLUMNS})


def _against_solvers(bench: Bench, result: Result, case: Case) -> tuple[Audit, bool]:
    """Also tells whether Cohort's plan is good enough for its time to count."""
    best = account(case.portfolio, cost_lp.optimum(case.portfolio, case.order[0]))
    if not best.keeps_all:
        raise RuntimeError(f"no plan keeps the limits of {case.name}")
    peers = cost_lp.race(case.portfolio, case.order, bench.cap_s, best, case.percent)
    ours = audit.plan(bench, case.portfolio)

    gap = ours.account.gap_to(best) if ours.account.keeps_all else math.inf
    ratio = peers.best_s / ours.plan.negotiation_s if gap <= case.percent else 0
    times = f"more than {figure(ratio)}" if peers.capped and ratio else ratio
    # With heat pumps, a true bound may lie above the relaxation's optimum.
    is_exact = not any(isinstance(group, HeatPumps) for group in case.portfolio.groups)
    faults = ["bound above the optimum"] if is_exact and ours.bound_lies_above(best) else []
    cells = peers.cells | {"times as fast": times, "its gap, %": gap}
    _add_row(result, case.name, ours, cells, faults)
    result.targets.append(Target(f"gap in %, {case.name}", gap, "at most", case.percent))
    if case.least_and_aim:
        least, aim = case.least_and_aim
        what = f"times as fast as the fastest solver, {case.name} (aim: {aim})"
        result.targets.append(Target(what, ratio, "at least", least, peers.capped))
    result.raw[case.name] = {"optimum": best, "peers": peers.outcomes, "cohort": ours}
    return ours, gap <= case.percent


def _alone(bench: Bench, result: Result, name: str, portfolio: Portfolio) -> Audit:
    result.raw[name] = ours = audit.plan(bench, portfolio)
    _add_row(result, name, ours, {}, [])
    return ours


def measure(bench: Bench) -> Result:
    sources = Sources(bench.data)
    result = Result(raw={"versions": solvers.versions()})
    result.notes.append(sources.note("sessions", "prices", "grid"))
    cars, batteries, streets = bench.sized((10_000, 3000, None), (300, 90, 4))
    compare, alone = partial(_against_solvers, bench, result), partial(_alone, bench, result)

    compare(Case(f"{cars:,} cars", operators.car_park(sources, cars), FOR_CARS, 0.05, (10, 50)))
    for heat_pumps, percent in ((False, 0.1), (True, 1)):
        district = operators.district(sources, streets, heat_pumps)
        name = f"a district of {district.units:,} units" + " with heat pumps" * heat_pumps
        compare(Case(name, district, FOR_BATTERIES, percent, (3, 20)))

    name = f"{batteries:,} batteries in a merit order"
    costed, counts = compare(Case(name, operators.merit_order(batteries), FOR_FEW, 0.1))
    free = alone("the same without costs", operators.merit_order(batteries, with_costs=False))
    longer = costed.plan.wall_s / free.plan.wall_s if counts else math.inf
    negotiation = figure(costed.plan.negotiation_s / free.plan.negotiation_s)
    what = f"whole process with costs over that without (aim: 2; negotiation: {negotiation})"
    result.targets.append(Target(what, longer, "at most", 10))

    alone(f"{10 * cars:,} cars", operators.car_park(sources, 10 * cars))
    return result
