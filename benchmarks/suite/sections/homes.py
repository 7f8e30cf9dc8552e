"""Homes with their own meters against LP solvers, and their growth.

Each home has a load, a roof and a battery behind a meter of 17 kW with an import fee of 180
EUR/MWh. All share a substation of 0.9 kW a home for import and 2.5 kW for export. In the full
homes the PV may be curtailed, half have a car and a quarter a heat pump, and the substation lets
1.8 kW a home in. Cohort reads the meters from a list, and their loads from a column each. The block
is 1.2 kW a home from 18:00 to 20:00, which any battery may join. No LP states that choice, so this
plan is held against its own bound. Prices and charging sessions are those of the section `money`.

Gaps and times are as in `money`, on one thread unless a row says otherwise. Homes without a
substation also meet a loop of one small LP for each home, whose time is the sum of the solver's
times without building the models. Each peer is stopped at the best time so far. Every plan has
passed `cohort check`, and its cost and overload are worked out from its schedules. The largest
fleet runs once on each number of threads.
"""

from dataclasses import replace

from suite import audit, operators
from suite.audit import Audit, if_sound
from suite.bench import Bench
from suite.cost_table import Case, CostTable
from suite.peers.solvers import FOR_BATTERIES, LOOPS, SOLVERS
from suite.published import Sources
from suite.result import Result, Target

GAP_PERCENT = 0.05


def _against_peers(bench: Bench, sources: Sources, table: CostTable) -> None:
    count, few = bench.sized((1000, 500), (40, 20))
    homes, name = operators.homes(sources, count), f"{count:,} homes with a battery"
    free, _ = table.compare(Case(name, homes, FOR_BATTERIES, GAP_PERCENT, (15, 100)))

    sold = audit.plan(bench, operators.with_evening_block(homes))
    table.add("the same with a block sold", sold)
    longer = if_sound(sold.plan.negotiation_s / free.plan.negotiation_s, sold, free)
    table.result.targets += [
        Target("time with the block over that without (aim: 1.5)", longer, "at most", 3),
        Target("% to its own bound with the block", sold.gap_to_bound, "at most", 0.5),
    ]

    apart = operators.without_substation(homes)
    order = (*LOOPS, *FOR_BATTERIES)
    table.compare(Case(f"{count:,} homes that share no limit", apart, order, GAP_PERCENT))

    name = f"{few:,} homes with PV, batteries, cars and heat pumps"
    full, _ = table.compare(
        Case(name, operators.full_homes(sources, few), FOR_BATTERIES, 1, (6, 50))
    )
    table.result.notes.append(
        f"The substation is at a limit in {free.intervals_at_limit} intervals of the plan for the"
        f" homes with a battery, and in {full.intervals_at_limit} of that for the full homes."
    )


def _on_one_and_two_threads(
    bench: Bench, sources: Sources, table: CostTable, count: int
) -> list[Audit]:
    homes = operators.homes(sources, count)
    scenario = homes.write(bench.scratch)
    return [
        table.add(
            f"{count:,} homes, {name}", audit.written(bench, homes, scenario, threads=threads)
        )
        for threads, name in ((1, "one thread"), (2, "two threads"))
    ]


def _growth(bench: Bench, sources: Sources, table: CostTable) -> None:
    some, many, most = bench.sized((3000, 30_000, 100_000), (30, 300, 1000))
    small, _ = _on_one_and_two_threads(bench, sources, table, some)
    large, shared = _on_one_and_two_threads(bench, sources, table, many)
    largest = _on_one_and_two_threads(replace(bench, runs=1), sources, table, most)

    growth = if_sound(large.plan.wall_s / small.plan.wall_s, large, small)
    parallel = if_sound(shared.plan.negotiation_s / large.plan.negotiation_s, shared, large)
    peak_mib = max(large.plan.peak_mib, shared.plan.peak_mib)
    seconds = if_sound(largest[1].plan.wall_s, largest[1])
    gap = max(run.gap_to_bound for run in (small, large, shared, *largest))
    table.result.targets += [
        Target(f"whole process of {many:,} over {some:,} homes", growth, "at most", 13),
        Target(f"peak of {many:,} homes, MiB", peak_mib, "at most", 1024),
        Target("their negotiation on two threads over one", parallel, "at most", 0.65),
        Target(f"the aim for {most:,} homes: whole process, s", seconds, "at most", 10),
        Target("worst % to their own bounds", gap, "at most", GAP_PERCENT),
    ]


def measure(bench: Bench) -> Result:
    sources, table = Sources(bench.data), CostTable(bench, (*SOLVERS, *LOOPS))
    table.result.notes.append(sources.note("sessions", "prices"))
    _against_peers(bench, sources, table)
    _growth(bench, sources, table)
    return table.result
