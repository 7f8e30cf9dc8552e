"""Cars and batteries on a profile against a flow in OR-Tools, and an LP in HiGHS and Clarabel.

One product spans the horizon and has every unit as a member. It is the sum of hidden feasible
schedules, so it can be met exactly. At the edge, the cars' hidden schedules nearly agree on the
best intervals. The time is that to a miss of a millionth of the product's Euclidean size, on one
thread each. Building the model and loading the scenario are not counted.

The LP minimises the summed miss, and lets a battery charge and discharge at once. HiGHS's interior
point method runs without crossover, and both it and Clarabel may stop at a duality gap of half the
allowed miss. The fastest solver counts whose solution has that miss and keeps the stores' limits.
Each runs once, the likely fastest first, and is stopped at the best time so far.

Cars alone are also a maximum flow in whole milliwatts, which OR-Tools solves in a process of its
own. **The flow has the easier job:** it is told each car's energy, and takes any schedules that
fit. Its time is a median. It runs first, so the LP solvers are stopped at its time.

The rows without solvers compare Cohort with itself: fleets by the whole process, horizons and
threads by the negotiation. The answers for each unit are the decodes over the units. They are no
whole number, as many price rounds ask only a sample of the agents.
"""

import math
from functools import partial

from suite import fleets
from suite.bench import Bench, Plan
from suite.fleets import Cars, Profile
from suite.peers import flow, profile_lp, solvers
from suite.peers.profile_lp import MISS_GOAL
from suite.peers.solvers import FOR_BATTERIES, FOR_CARS, FOR_FEW, SOLVERS
from suite.result import Result, Target, figure

COLUMNS = (
    "fleet",
    *(f"{peer}, s" for peer in (flow.MAXIMUM_FLOW, *SOLVERS)),
    "fastest peer",
    "Cohort, s",
    "times as fast",
    "its miss",
    "answers for each unit",
    "whole process, s",
    "peak, MiB",
)


def _add_row(result: Result, cells: dict[str, str | float]) -> None:
    result.rows.append({column: cells.get(column, "") for column in COLUMNS})


def _against_solvers(
    bench: Bench,
    result: Result,
    name: str,
    profile: Profile,
    order: tuple[str, ...],
    least_and_aim: tuple[float, float] | None = None,
) -> None:
    is_flow = all(isinstance(group, Cars) for group in profile.groups)
    earlier = {flow.MAXIMUM_FLOW: flow.follow(bench, profile)} if is_flow else {}
    peers = profile_lp.race(profile, order, bench.cap_s, earlier)
    scenario = fleets.write_profile(bench.scratch, profile)
    race = partial(bench.race, "negotiate", scenario, threads=1, time_limit=bench.cap_s)
    ours = bench.median(race, by=lambda run: run.seconds)
    miss = ours.value / profile.size_kw
    ratio = peers.best_s / ours.seconds if miss <= MISS_GOAL else 0
    cells = peers.cells_at(ratio)
    cells |= {"fleet": name, "Cohort, s": ours.seconds, "its miss": miss}
    _add_row(result, cells | {"answers for each unit": ours.decodes / profile.units})
    if least_and_aim:
        result.targets.append(peers.target(name, ratio, *least_and_aim))
    result.raw[name] = {"peers": peers.outcomes, "cohort": ours}


def _alone(bench: Bench, result: Result, name: str, profile: Profile, threads: int = 1) -> Plan:
    scenario = fleets.write_profile(bench.scratch, profile)
    run = partial(bench.plan, scenario, threads=threads, time_limit=bench.cap_s)
    plan = bench.median(run, by=lambda run: run.negotiation_s)
    name += ", one thread" if threads == 1 else f", {threads} threads"
    cells: dict[str, str | float] = {
        "fleet": name,
        "Cohort, s": plan.negotiation_s,
        "its miss": "met" if plan.stop_reason == "tolerance" else "**not met**",
        "answers for each unit": plan.decodes / profile.units,
        "whole process, s": plan.wall_s,
        "peak, MiB": plan.peak_mib,
    }
    _add_row(result, cells)
    result.raw[name] = plan
    return plan


def _if_met(ratio: float, *plans: Plan) -> float:
    """A time says nothing about a plan that has missed its profile."""
    return ratio if all(plan.stop_reason == "tolerance" for plan in plans) else math.inf


def measure(bench: Bench) -> Result:
    result = Result(raw={"versions": solvers.versions()})
    some = bench.sized(1000, 50)
    many, most = 10 * some, 100 * some
    cars, batteries = fleets.car_profile(many), fleets.battery_profile(some)
    edge, both = fleets.car_profile(some, at_edge=True), fleets.car_profile(some) + batteries

    compare = partial(_against_solvers, bench, result)
    compare("10 cars", fleets.car_profile(10), FOR_FEW)
    compare(f"{many:,} cars", cars, FOR_CARS, (1 / 3.5, 1))
    compare(f"{some:,} cars at the edge", edge, FOR_CARS)
    compare(f"{some:,} batteries", batteries, FOR_BATTERIES, (20, 100))
    compare(f"{some:,} cars and {some:,} batteries", both, FOR_BATTERIES, (15, 100))

    alone = partial(_alone, bench, result)
    small = alone(f"{many:,} cars", cars)
    all_cars = fleets.car_profile(most)
    large, shared = (alone(f"{most:,} cars", all_cars, threads) for threads in (1, 2))
    day = alone(f"{some:,} batteries for a day", batteries)
    week = alone(f"{some:,} batteries for a week", fleets.battery_profile(some, days=7))
    growth = _if_met(large.wall_s / small.wall_s, large, small)
    longer = _if_met(week.negotiation_s / day.negotiation_s, week, day)
    parallel = _if_met(shared.negotiation_s / large.negotiation_s, shared, large)
    whole = f"whole process: {figure(shared.wall_s / large.wall_s)}"
    result.targets += [
        Target(f"time of {most:,} over {many:,} cars (aim: 10)", growth, "at most", 13),
        Target(
            f"peak of {most:,} cars, MiB", max(large.peak_mib, shared.peak_mib), "at most", 1024
        ),
        Target("time of a week over a day (aim: 8)", longer, "at most", 20),
        Target(f"time on two threads over one (aim: 0.55; {whole})", parallel, "at most", 0.6),
    ]
    return result
