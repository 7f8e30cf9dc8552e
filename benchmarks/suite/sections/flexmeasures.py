"""A car park against the scheduler of FlexMeasures.

The car park is that of the section `money`, at growing sizes up to the first that FlexMeasures does
not finish within the cap. Below 100 cars, the connection is at least what even charging needs.
FlexMeasures' `device_scheduler` gets each car as a device, the connection as the site's limit and
the prices as one commitment. It uses its default backend, which hands a mixed-integer program
straight to HiGHS, here on one thread and with a gap of 0.05 % allowed.

Its time is that of the one call: preparing the tables, building the model, solving it and reading
the schedules. Importing it and making its input tables are not counted, and it uses no database.
So its time is held against Cohort's whole process on one thread, with reading and writing all
files. A gap is the cost above an LP's optimum, in percent of the turnover, from the schedules.
"""

import math

from suite import audit, operators
from suite.accounts import Account, account
from suite.bench import Bench
from suite.peers import cost_lp, flexmeasures_scheduler
from suite.published import Sources
from suite.result import Result, figure

GAP_PERCENT = 0.05


def _gap(found: Account, best: Account) -> float:
    return found.gap_to(best) if found.keeps_all else math.inf


def measure(bench: Bench) -> Result:
    python = bench.flexmeasures / "bin/python"
    if not python.exists():
        missing = "**Skipped:** FlexMeasures is not installed."
        how = (
            "`benchmarks/run flexmeasures` installs it, or `--flexmeasures` names its environment."
        )
        return Result(notes=[f"{missing} {how}"])

    sources = Sources(bench.data)
    result = Result(notes=[sources.note("sessions", "prices")])
    sizes = bench.sized((10, 30, 100, 300, 1000, 3000, 10_000), (10, 30))
    parks = [operators.car_park(sources, cars) for cars in sizes]
    peers = flexmeasures_scheduler.schedule(python, parks, bench.scratch, bench.cap_s, GAP_PERCENT)
    if peers:
        result.notes.append(f"FlexMeasures has the version {peers[0].version}.")
    for park, peer in zip(parks, [*peers, None], strict=False):
        best = account(park, cost_lp.optimum(park))
        if not best.keeps_all:
            raise RuntimeError(f"no plan keeps the limit of {park.units} cars")
        ours = audit.plan(bench, park)
        gap = _gap(ours.account, best)
        ratio = (peer.seconds if peer else bench.cap_s) / ours.plan.wall_s * (gap <= GAP_PERCENT)
        result.rows.append(
            {
                "cars": f"{park.units:,}",
                "FlexMeasures, s": peer.seconds if peer else f"more than {figure(bench.cap_s)}",
                "its gap, %": _gap(peer.account, best) if peer else "",
                "Cohort's whole process, s": ours.plan.wall_s,
                "its negotiation, s": ours.plan.negotiation_s,
                "Cohort's gap, %": gap,
                "times as fast": f"more than {figure(ratio)}" if ratio and not peer else ratio,
            }
        )
        result.raw[f"{park.units} cars"] = {"optimum": best, "peer": peer, "cohort": ours}
    return result
