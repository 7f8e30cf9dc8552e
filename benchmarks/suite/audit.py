"""Lets Cohort plan a portfolio, and holds what it states against the schedules that it wrote."""

import csv
import json
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from suite.accounts import LIMIT_MARGIN_KW, Account, account
from suite.bench import OVERLOADED, Bench, Plan
from suite.portfolio import Portfolio

ROUNDING_PERCENT = 1e-4  # of the turnover. The solvers' optimum is no more exact.


@dataclass(frozen=True)
class Audit:
    plan: Plan
    account: Account
    bound_eur: float | None
    misstated: list[str]  # where plan.json or the exit status differs from the schedules

    @property
    def gap_to_bound(self) -> float:
        if self.bound_eur is None:
            return math.inf
        return self.account.percent(self.account.cost_eur - self.bound_eur)

    def bound_lies_above(self, best: Account) -> bool:
        # The bound of a flat overload says nothing of a plan that overloads at other times.
        if self.bound_eur is None or not best.keeps_all:
            return False
        return best.percent(self.bound_eur - best.cost_eur) > ROUNDING_PERCENT


def plan(bench: Bench, portfolio: Portfolio) -> Audit:
    """The median run on one thread. Each run writes the same plan, unless the cap cuts it short."""
    scenario = portfolio.write(bench.scratch)
    run = partial(bench.plan, scenario, threads=1, time_limit=bench.cap_s)
    timed = bench.median(run, by=lambda run: run.negotiation_s)
    if timed.status != OVERLOADED:
        bench.check(scenario, bench.plan_folder)

    stated = json.loads((bench.plan_folder / "plan.json").read_text())
    with (bench.plan_folder / "schedules.csv").open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        read = [(bool(row[1]), np.array(row[2:], dtype=np.float64)) for row in rows]
    members, power_kw = (np.array(column) for column in zip(*read, strict=True))
    found = account(portfolio, power_kw, members)

    flows, points = portfolio.flows_kw(power_kw), stated.get("connections", [])
    cost_eur = sum(stated.get(key, 0) for key in ("cost_eur", "energy_cost_eur", "fees_eur"))
    overload_kwh = sum(point["overload_kwh"] for point in points)
    if timed.status == OVERLOADED:
        status_is_right = found.worst_overload_kw > 0
    else:
        status_is_right = found.worst_overload_kw <= LIMIT_MARGIN_KW
    right = {
        "cost": abs(found.percent(cost_eur - found.cost_eur)) <= ROUNDING_PERCENT,
        "overload": math.isclose(overload_kwh, found.overload_kwh, rel_tol=1e-6, abs_tol=1e-3),
        "flows": len(points) == len(flows)
        and all(np.allclose(p["flow_kw"], flows[p["name"]], atol=LIMIT_MARGIN_KW) for p in points),
        "exit status": status_is_right,
    }
    misstated = [what for what, is_right in right.items() if not is_right]
    return Audit(timed, found, stated.get("cost_bound_eur"), misstated)
