"""Growth with units and threads.

The wall time and peak memory of the whole process, reading and writing included, with default
options. The CHP units come from a list and serve five blocks of three hours. The mixed fleet has
CHP units, heat pumps, boilers, batteries, cars and PV in equal numbers, on four products.
`cohort check` loads a list and plans nothing.
"""

from functools import partial
from itertools import pairwise
from operator import attrgetter

from suite import fleets
from suite.bench import Bench, Plan, Usage
from suite.result import Result, Target

WALL = attrgetter("wall_s")


def measure(bench: Bench) -> Result:
    sizes = bench.sized((1000, 10_000, 100_000), (20, 200, 2000))
    lists = {units: fleets.write_chp_blocks(bench.scratch, units, 5, 3) for units in sizes}
    plans = {units: bench.median(partial(bench.plan, lists[units]), WALL) for units in sizes}
    loads = {units: bench.median(partial(bench.check, lists[units]), WALL) for units in sizes[1:]}
    mixed_units = bench.sized(6000, 120)
    mixed = fleets.write_mixed(bench.scratch, mixed_units)
    threaded = {n: bench.median(partial(bench.plan, mixed, threads=n), WALL) for n in (1, 2)}

    runs: dict[str, Usage] = {
        **{f"plan, {units:,} CHP units": run for units, run in plans.items()},
        **{f"plan, {mixed_units:,} mixed, `--threads {n}`": run for n, run in threaded.items()},
        **{f"check, {units:,} CHP units": run for units, run in loads.items()},
    }
    targets = [
        Target(f"time to {verb} {b:,} units over {a:,}", of[b].wall_s / of[a].wall_s, "at most", 11)
        for verb, of in (("plan", plans), ("load", loads))
        for a, b in pairwise(of)
    ]
    share = threaded[2].wall_s / threaded[1].wall_s
    targets.append(Target("time on two threads over one", share, "at most", 0.6))
    for units, limit_gib in zip(sizes[1:], (1, 8), strict=True):
        plan = plans[units]
        targets += [
            Target(f"peak GiB at {units:,} units", plan.peak_mib / 1024, "at most", limit_gib),
            Target(f"MAPE at {units:,} units, %", plan.worst_mape, "at most", fleets.MAPE_GOAL),
        ]
    return Result([_row(name, run) for name, run in runs.items()], targets, raw=dict(runs))


def _row(name: str, run: Usage) -> dict[str, str | float]:
    return {
        "run": name,
        "wall time, s": run.wall_s,
        "peak memory, MiB": run.peak_mib,
        "negotiation, s": run.negotiation_s if isinstance(run, Plan) else "",
        "messages": run.messages if isinstance(run, Plan) else "",
        "worst MAPE, %": run.worst_mape if isinstance(run, Plan) else "",
    }
