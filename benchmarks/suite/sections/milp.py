"""CHP units on blocks against one MILP in HiGHS.

The time to a MAPE of 0.01 %, on one thread each. The MILP has the convex hull of minimum runs and
rests, a binary for each unit and product, and the products' mean MAPE as its objective. It stops as
soon as that mean is reached, while Cohort must reach it in every product. Building the model and
loading the scenario are not counted, and the MILP's schedules are checked against the units' rules.
"""

from functools import partial
from importlib.metadata import version

from suite import fleets
from suite.bench import Bench
from suite.peers import highs_milp
from suite.result import Result, Target, figure


def measure(bench: Bench) -> Result:
    result = Result()
    for units, count, hours in bench.sized([(50, 3, 2), (200, 5, 3)], [(6, 2, 1)]):
        fleet, products = fleets.chps(units), fleets.blocks(units, count, hours)
        scenario = fleets.write_chps(bench.scratch, fleet, products)
        peer = highs_milp.solve(fleet, products, bench.cap_s)
        race = partial(bench.race, "negotiate", scenario, threads=1, tolerance=fleets.TOLERANCE)
        ours = bench.median(race, by=lambda run: run.seconds)
        result.rows.append(
            {
                "units": units,
                "blocks": f"{count} of {hours} h",
                "HiGHS, s": f"more than {figure(bench.cap_s)}" if peer.capped else peer.seconds,
                "its mean MAPE, %": "no feasible plan" if peer.mape is None else peer.mape,
                "Cohort, s": ours.seconds,
                "its worst MAPE, %": ours.worst_mape,
            }
        )
        # HiGHS can overrun its limit, which is no credit to Cohort.
        peer_s = min(peer.seconds, bench.cap_s)
        ratio = peer_s / ours.seconds if ours.worst_mape <= fleets.MAPE_GOAL else 0
        what = f"times faster than HiGHS {version('highspy')}, {units} units"
        result.targets.append(Target(what, ratio, "at least", 1000, peer.capped))
        result.raw[f"{units} units"] = {"peer": peer, "cohort": ours}
    return result
