"""Plain COHDA against mango-library.

Both sides get the same tables of uniform schedules over 96 intervals and the same target, and lower
the Euclidean error on one thread. mango-library does not format its disabled log lines. Each time
runs until that side first has the peer's final error, without loading or the detection of the end.
A capped peer's final error is that of its best complete candidate. Where it has none, the race
is to a first complete plan. Cohort goes on improving for at most a sixth of the cap. Its published
protocol is the peer's method; the scalable one is another method for the same job.
"""

import math
from functools import partial
from importlib.metadata import version

from suite import fleets
from suite.bench import Bench, Race
from suite.peers import mango_cohda
from suite.result import Result, Target, figure


def measure(bench: Bench) -> Result:
    result = Result()
    schedules = bench.sized(2000, 100)
    for units, speed_up in zip(bench.sized((30, 100), (5, 10)), (300, 1000), strict=True):
        tables, target = fleets.uniform_tables(units, schedules)
        scenario = fleets.write_tables(bench.scratch, tables, [target], membership="required")
        peer = mango_cohda.negotiate(tables, target.power_kw, bench.cap_s)
        has_plan, beyond_cap = math.isfinite(peer.error_kw), f"more than {figure(bench.cap_s)}"
        result.raw[f"{units} units, peer"] = peer
        for protocol in ("published", "scalable"):
            keys = {"protocol": protocol, "threads": 1, "time_limit": bench.cap_s / 6}
            race = partial(bench.race, "negotiate", scenario, **keys)
            ours = bench.median(race, by=partial(Race.seconds_to, value=peer.error_kw))
            ours_s = ours.seconds_to(peer.error_kw)
            result.rows.append(
                {
                    "units": units,
                    "protocol": protocol,
                    "peer's error, kW": peer.error_kw if has_plan else "no complete plan",
                    "peer to it, s": peer.found_s if has_plan else beyond_cap,
                    "peer's end, s": beyond_cap if peer.capped else peer.ended_s,
                    "Cohort to it, s": ours_s,
                    "Cohort's error, kW": ours.value,
                    "Cohort's end, s": ours.seconds,
                }
            )
            what = f"times faster than mango-library {version('mango-library')}"
            what += f", {units} units, {protocol}"
            what += "" if has_plan else ", to a first complete plan"
            ratio = peer.found_s / ours_s
            result.targets.append(Target(what, ratio, "at least", speed_up, peer.capped))
            result.raw[f"{units} units, {protocol}"] = ours
    return result
