"""Agents against a central loop.

Table units with 200 schedules each, on five blocks of three hours. The loop has no actors: it lets
the units take turns at their best response, on the same kernel, until a lap gains nothing. Both
times run on one thread until the loop's final value is first reached, with indexing and without
loading. Cohort goes on improving for at most a sixth of the cap.
"""

from suite import fleets
from suite.bench import Bench
from suite.result import Result, Target


def measure(bench: Bench) -> Result:
    units = bench.sized(1000, 50)
    tables = fleets.switching_tables(units, schedules=200)
    scenario = fleets.write_tables(bench.scratch, tables, fleets.blocks(units, 5, 3))
    loop = bench.median(lambda: bench.race("central", scenario), lambda r: r.seconds_to(r.value))
    ours = bench.median(
        lambda: bench.race("negotiate", scenario, threads=1, time_limit=bench.cap_s / 6),
        by=lambda run: run.seconds_to(loop.value),
    )
    ratio = ours.seconds_to(loop.value) / loop.seconds_to(loop.value)
    return Result(
        rows=[
            {
                f"{units:,} units": name,
                "to the loop's value, s": run.seconds_to(loop.value),
                "final value, kW": run.value,
                "end, s": run.seconds,
            }
            for name, run in (("central loop", loop), ("Cohort", ours))
        ],
        targets=[Target("Cohort's time over the loop's", ratio, "at most", 3)],
        raw={"central": loop, "cohort": ours},
    )
