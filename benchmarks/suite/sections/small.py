"""Small mixed fleets, with and without probes, against one MILP in HiGHS.

The seeded fleets have 1 to 30 units of eight types and 6 to 24 intervals at a market. Most stand
behind nested connections, and about half sell blocks. The MILP keeps the limits, and lowers first
the miss and then the cost, for at most 1.5 s each. Its plan counts only if its schedules keep every
rule. Both sides have one thread, and building the model or loading the scenario is not counted.

Plans are compared where the MILP found one. A miss is needless if it is over 5 % above the MILP's.
A gap is the cost above the MILP's in percent of its turnover, for a plan that misses no more.
"""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from suite.bench import OVERLOADED, Bench, Plan
from suite.peers import small_milp, solvers
from suite.result import Result, Target
from suite.small_accounts import MARGIN, Account, account
from suite.small_fleets import Fleet, draw

CAP_S = 1.5
SETTINGS = {"Cohort": "none", "without probes": "probes"}  # what each skips


@dataclass(frozen=True)
class Finding:
    plan: Plan
    account: Account
    bound_eur: float | None
    best: Account | None  # of the MILP's plan, if that counts

    @property
    def misses_needlessly(self) -> bool:
        if not self.best or self.plan.status == OVERLOADED:
            return False
        return self.plan.value > 1.05 * sum(self.best.misses_kw) + MARGIN

    @property
    def gap(self) -> float | None:
        best = self.best
        if not best or self.plan.status or self.plan.value > sum(best.misses_kw) + MARGIN:
            return None
        return 100 * (self.account.cost_eur - best.cost_eur) / max(best.turnover_eur, 0.01)

    @property
    def has_false_bound(self) -> bool:
        """A bound holds for the plans that follow each product as closely."""
        if not self.best or self.bound_eur is None or self.plan.status == OVERLOADED:
            return False
        as_close = np.subtract(self.best.misses_kw, self.account.misses_kw) <= MARGIN / 5
        return bool(as_close.all()) and self.bound_eur > self.best.cost_eur + MARGIN


def _plan(bench: Bench, fleet: Fleet, scenario: Path, skip: str, best: Account | None) -> Finding:
    plan = bench.plan(scenario, threads=1, time_limit=bench.cap_s, skip=skip)
    with (bench.plan_folder / "schedules.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    joined = [row[1] for row in rows]
    members = [
        [u for u, p in enumerate(joined) if p == f"p{j}"] for j in range(len(fleet.products))
    ]
    found = account(fleet, np.array([row[2:] for row in rows], dtype=np.float64), members)
    bound_eur = json.loads((bench.plan_folder / "plan.json").read_text())["cost_bound_eur"]
    return Finding(plan, found, bound_eur, best)


def _quality(found: list[Finding]) -> dict[str, str | float]:
    gaps = [f.gap for f in found if f.gap is not None]
    return {
        "exit status 4": sum(f.plan.status == OVERLOADED for f in found if f.best),
        "needless misses": sum(f.misses_needlessly for f in found),
        "costs compared": len(gaps),
        "gaps over 2 %": sum(gap > 2 for gap in gaps),
        "over 0.1 %": sum(gap > 0.1 for gap in gaps),
        "90th percentile, %": round(float(np.percentile(gaps or [np.nan], 90)), 4),
    }


def _times(seconds: list[float], capped: int) -> dict[str, str | float]:
    return {"median, s": float(np.median(seconds)), "sum, s": sum(seconds), "at its cap": capped}


def measure(bench: Bench) -> Result:
    peers: list[small_milp.Outcome] = []
    findings: dict[str, list[Finding]] = {name: [] for name in SETTINGS}
    for seed in range(bench.sized(400, 8)):
        fleet = draw(seed)
        scenario = fleet.write(bench.scratch)
        peers.append(peer := small_milp.solve(fleet, CAP_S))
        best = peer.account if peer.account and peer.account.keeps_all else None
        try:
            for name, skip in SETTINGS.items():
                findings[name].append(_plan(bench, fleet, scenario, skip, best))
        except RuntimeError as failure:
            raise RuntimeError(f"seed {seed}: {failure}") from failure

    result = Result(raw={"versions": solvers.versions(), "MILP": peers, **findings})
    for name, found in findings.items():
        stopped = sum(f.plan.stop_reason == "time_limit" for f in found)
        times = _times([f.plan.negotiation_s for f in found], stopped)
        result.rows.append({"planner": name, **_quality(found), **times})
    times = _times([peer.seconds for peer in peers], sum(peer.capped for peer in peers))
    result.rows.append(dict.fromkeys(result.rows[0], "") | {"planner": "MILP", **times})
    kept = [peer.account.keeps_all for peer in peers if peer.account]
    result.notes.append(
        f"The MILP found a plan for {len(kept)} of {len(peers)} fleets, and {sum(kept)} count."
    )
    every = [f for found in findings.values() for f in found]
    broken = sum(not (f.plan.status or f.account.keeps_all) for f in every)
    false_bounds = sum(f.has_false_bound for f in every)
    result.targets.append(Target("plans of exit status 0 that break a rule", broken, "at most", 0))
    result.targets.append(Target("bounds above the MILP's cost", false_bounds, "at most", 0))
    return result
