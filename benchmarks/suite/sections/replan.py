"""A re-plan against a fresh plan.

At noon six members of products that are still to end fail. The fresh plan is of the whole day and
fleet. Both run on one thread. The re-plan's process also reads the earlier plan.
"""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from suite import fleets
from suite.bench import Bench
from suite.result import Result, Target

NOON = 48
FAILURES = 6


def measure(bench: Bench) -> Result:
    result = Result()
    units = bench.sized(10_000, 120)
    scenarios = {
        "CHP units on five blocks": fleets.write_chp_blocks(bench.scratch, units, 5, 3),
        "mixed units on four products": fleets.write_mixed(bench.scratch, units),
    }
    later = replace(bench, scratch=bench.scratch / "later")
    later.scratch.mkdir()
    for name, scenario in scenarios.items():
        fresh = bench.median(partial(bench.plan, scenario, threads=1), by=lambda run: run.wall_s)
        flags = [f"--from={NOON}", *(f"--failed={unit}" for unit in _failing(bench.plan_folder))]
        replan = partial(later.plan, scenario, *flags, earlier=bench.plan_folder, threads=1)
        again = bench.median(replan, by=lambda run: run.wall_s)
        changes = json.loads((later.plan_folder / "plan.json").read_text())["replan"]["changes"]
        result.rows.append(
            {
                f"{units:,}": name,
                "fresh negotiation, s": fresh.negotiation_s,
                "fresh process, s": fresh.wall_s,
                "re-planning, s": again.negotiation_s,
                "its process, s": again.wall_s,
                "others that changed": len(changes) - FAILURES,
                "worst MAPE, %": again.worst_mape,
            }
        )
        for what, ratio in (
            ("negotiation", again.negotiation_s / fresh.negotiation_s),
            ("whole process", again.wall_s / fresh.wall_s),
        ):
            result.targets.append(
                Target(f"of a fresh plan's {what}, {name}", ratio, "at most", 0.2)
            )
    return result


def _failing(folder: Path) -> list[str]:
    products = json.loads((folder / "plan.json").read_text())["products"]
    members = [name for sold in products if sold["end"] > NOON for name in sold["members"]]
    return members[:: len(members) // FAILURES][:FAILURES]
