"""The least cost within limits against a flow in OR-Tools, and an LP in HiGHS and Clarabel.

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

The car park is also a min-cost flow in whole milliwatts, which OR-Tools solves in a process of its
own. Its time is a median, and its schedules give the optimum. It runs first, so the LP solvers are
stopped at its time. The largest car park runs once.
"""

import math
from dataclasses import replace

from suite import audit, operators
from suite.audit import if_sound
from suite.bench import Bench
from suite.cost_table import Case, CostTable
from suite.peers.flow import MIN_COST_FLOW
from suite.peers.solvers import FOR_BATTERIES, FOR_CARS, FOR_FEW, SOLVERS
from suite.published import Sources
from suite.result import Result, Target, figure


def _growth(bench: Bench, sources: Sources, table: CostTable) -> None:
    many, most = bench.sized((100_000, 1_000_000), (300, 3000))
    small, large = (
        table.add(
            f"{cars:,} cars, two threads", audit.plan(own, operators.car_park(sources, cars), 2)
        )
        for own, cars in ((bench, many), (replace(bench, runs=1), most))
    )
    growth = if_sound(large.plan.wall_s / small.plan.wall_s, large, small)
    what = f"whole process of {most:,} over {many:,} cars (aim: 10 s in all)"
    table.result.targets += [
        Target(what, growth, "at most", 13),
        Target(f"peak of {most:,} cars, MiB (aim: 2,048)", large.plan.peak_mib, "at most", 4096),
    ]


def measure(bench: Bench) -> Result:
    sources, table = Sources(bench.data), CostTable(bench, (MIN_COST_FLOW, *SOLVERS))
    table.result.notes.append(sources.note("sessions", "prices", "grid"))
    cars, batteries, streets = bench.sized((10_000, 3000, None), (300, 90, 4))

    park = operators.car_park(sources, cars)
    table.compare(Case(f"{cars:,} cars", park, FOR_CARS, 0.05, (2.5, 10), is_flow=True))
    for heat_pumps, percent in ((False, 0.1), (True, 1)):
        district = operators.district(sources, streets, heat_pumps)
        name = f"a district of {district.units:,} units" + " with heat pumps" * heat_pumps
        table.compare(Case(name, district, FOR_BATTERIES, percent, (3, 20)))

    name = f"{batteries:,} batteries in a merit order"
    costed, counts = table.compare(Case(name, operators.merit_order(batteries), FOR_FEW, 0.1))
    free = audit.plan(bench, operators.merit_order(batteries, with_costs=False))
    table.add("the same without costs", free)
    longer = costed.plan.wall_s / free.plan.wall_s if counts else math.inf
    negotiation = figure(costed.plan.negotiation_s / free.plan.negotiation_s)
    what = f"whole process with costs over that without (aim: 2; negotiation: {negotiation})"
    table.result.targets.append(Target(what, longer, "at most", 10))

    _growth(bench, sources, table)
    return table.result
