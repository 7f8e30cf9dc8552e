"""Lets Cohort plan a portfolio, and holds what it states against the schedules that it wrote."""

import json
import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from suite.accounts import LIMIT_MARGIN_KW, Account, account
from suite.bench import OVERLOADED, Bench, Plan
from suite.fleets import Floats
from suite.portfolio import Portfolio

ROUNDING_PERCENT = 1e-4  # of the turnover. The solvers' optimum is no more exact.


@dataclass(frozen=True)
class Audit:
    plan: Plan
    account: Account
    bound_eur: float | None
    misstated: list[str]  # where plan.json or the exit status differs from the schedules
    intervals_at_limit: int  # of the first connection

    @property
    def faults(self) -> list[str]:
        faults = [f"misstated {what}" for what in self.misstated]
        return faults if self.account.keeps_all else [*faults, "a limit or a product not kept"]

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


def listed(faults: list[str]) -> str:
    return f"**{', '.join(faults)}**" if faults else "none"


def if_sound(figure: float, *audits: Audit) -> float:
    """A time says nothing about a plan that has a fault, or that the cap has cut short."""
    is_sound = all(not run.faults and run.plan.stop_reason != "time_limit" for run in audits)
    return figure if is_sound else math.inf


def plan(bench: Bench, portfolio: Portfolio, threads: int = 1) -> Audit:
    return written(bench, portfolio, portfolio.write(bench.scratch), threads=threads)


def written(bench: Bench, portfolio: Portfolio, scenario: Path, *nodes: str, threads: int) -> Audit:
    """The median run. Each run writes the same plan, unless the cap cuts it short."""
    run = partial(bench.plan, scenario, *nodes, threads=threads, time_limit=bench.cap_s)
    timed = bench.median(run, by=lambda run: run.negotiation_s)
    if timed.status != OVERLOADED:
        bench.check(scenario, bench.plan_folder, *nodes)

    stated = json.loads((bench.plan_folder / "plan.json").read_text())
    members, power_kw = _schedules(bench.plan_folder / "schedules.csv")
    found = account(portfolio, power_kw, members)

    flows, points = portfolio.flows_kw(power_kw), stated.get("connections", [])
    # In a large grid most connections have checksums in their place, which `cohort check` tests.
    in_full = [point for point in points if "checksums" not in point]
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
        and all(np.allclose(p["flow_kw"], flows[p["name"]], atol=LIMIT_MARGIN_KW) for p in in_full),
        "exit status": status_is_right,
    }
    misstated = [what for what, is_right in right.items() if not is_right]
    at_limit = _intervals_at_limit(portfolio, flows)
    return Audit(timed, found, stated.get("cost_bound_eur"), misstated, at_limit)


def _schedules(path: Path) -> tuple[NDArray[np.bool_], Floats]:
    """Whether each unit is in a product, and its power in each interval."""
    with path.open() as file:
        columns = range(1, file.readline().count(",") + 1)
        table = np.loadtxt(file, delimiter=",", usecols=columns, converters={1: bool}, ndmin=2)
    return table[:, 0] > 0, table[:, 1:]


def _intervals_at_limit(portfolio: Portfolio, flows: dict[str, Floats]) -> int:
    """Those in which the first connection carries at least 99 % of what it may."""
    if not portfolio.connections:
        return 0
    point = portfolio.connections[0]
    flow_kw = flows[point.name] / 0.99
    return int(((-flow_kw >= point.import_kw) | (flow_kw >= point.export_kw)).sum())
