"""The scalable protocol against the published one.

CHP units on three blocks of two hours, on one thread. Both times run until the worse of the two
final values is first reached. The published protocol runs once, for at most half the cap.
"""

from suite import fleets
from suite.bench import Bench
from suite.result import Result, Target


def measure(bench: Bench) -> Result:
    units = bench.sized(50, 8)
    scenario = fleets.write_chp_blocks(bench.scratch, units, 3, 2)
    keys = {"threads": 1, "time_limit": bench.cap_s / 2}
    published = bench.race("negotiate", scenario, protocol="published", **keys)
    scalable = bench.median(
        lambda: bench.race("negotiate", scenario, protocol="scalable", **keys),
        by=lambda run: run.seconds_to(max(published.value, run.value)),
    )
    value = max(published.value, scalable.value)
    ratio = published.seconds_to(value) / scalable.seconds_to(value)
    runs = {"published": published, "scalable": scalable}
    return Result(
        rows=[
            {
                f"{units} units": name,
                "to the same value, s": run.seconds_to(value),
                "final value, kW": run.value,
                "end, s": run.seconds,
                "messages": run.messages,
                "stopped by": str(run.stop_reason),
            }
            for name, run in runs.items()
        ],
        targets=[Target("times faster than the published protocol", ratio, "at least", 100)],
        raw=dict(runs),
    )
