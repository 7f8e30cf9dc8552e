"""What each stage of the search is worth.

Each fleet runs once with every stage, and once with each stage switched off by `--skip`, on one
thread and for at most 3 s. The miss is the plan's value as a share of the products' size. The gap
is the share of that value that lies above the run's own lower bound, and is left out where the run
proved none.
"""

import math
from pathlib import Path

from suite import fleets
from suite.bench import Bench
from suite.result import Result

STAGES = ("relays", "prices", "offers", "bound", "probes")


def _scenarios(bench: Bench) -> dict[str, Path]:
    units, mixed, listed = bench.sized((1000, 1200, 200), (50, 60, 20))
    folder, edge = bench.scratch, fleets.car_profile(units, at_edge=True)
    tables = fleets.switching_tables(listed, schedules=200)
    return {
        f"{units:,} cars at the edge, free to join": fleets.write_profile(folder, edge, "optional"),
        f"{mixed:,} mixed units on blocks": fleets.write_mixed(folder, mixed),
        f"{units:,} CHP units on blocks": fleets.write_chp_blocks(folder, units, 5, 3),
        f"{listed:,} tables on blocks": fleets.write_tables(
            folder, tables, fleets.blocks(listed, 5, 3)
        ),
        f"{units:,} oversold CHP units": fleets.write_oversold_chps(folder, units),
    }


def measure(bench: Bench) -> Result:
    result = Result()
    for name, scenario in _scenarios(bench).items():
        size_kw = fleets.products_size_kw(scenario)
        for stage in (None, *STAGES):
            skip = {"skip": stage} if stage else {}
            run = bench.race(
                "negotiate", scenario, threads=1, time_limit=bench.sized(3, 0.3), **skip
            )
            gap = 1 - run.lower_bound / run.value if run.lower_bound > 0 else math.nan
            result.rows.append(
                {
                    "fleet": "" if stage else name,
                    "stages": f"without {stage}" if stage else "all",
                    "time, s": run.seconds,
                    "miss, %": 100 * run.value / size_kw,
                    "gap, %": 100 * gap,
                    "stop reason": f"`{run.stop_reason}`",
                }
            )
            result.raw[f"{name}, without {stage}" if stage else name] = run
    return result
