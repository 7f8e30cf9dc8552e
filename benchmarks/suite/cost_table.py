"""The table of a section that plans portfolios for the least cost, against peers or alone."""

import math
from dataclasses import dataclass

from suite import audit
from suite.accounts import account
from suite.audit import Audit
from suite.bench import Bench
from suite.peers import cost_lp, flow, solvers
from suite.portfolio import Portfolio
from suite.result import Result, Target

OWN_COLUMNS = (
    "fastest peer",
    "Cohort, s",
    "times as fast",
    "its gap, %",
    "to its own bound, %",
    "overload, kWh",
    "whole process, s",
    "peak, MiB",
    "faults",
)


@dataclass(frozen=True)
class Case:
    name: str
    portfolio: Portfolio
    order: tuple[str, ...]  # of the LP solvers
    percent: float  # the wanted gap
    least_and_aim: tuple[float, float] | None = None  # times as fast
    is_flow: bool = False  # A min-cost flow can plan it, and runs before the LP solvers.


class CostTable:
    def __init__(self, bench: Bench, peers: tuple[str, ...]) -> None:
        self.result = Result(raw={"versions": solvers.versions()})
        self._bench = bench
        self._columns = ("case", *(f"{peer}, s" for peer in peers), *OWN_COLUMNS)

    def compare(self, case: Case) -> tuple[Audit, bool]:
        """Also tells whether Cohort's plan is good enough for its time to count."""
        bench, portfolio, earlier = self._bench, case.portfolio, {}
        if case.is_flow:
            earlier[flow.MIN_COST_FLOW], best = flow.least_cost(bench, portfolio)
        else:
            best = account(portfolio, cost_lp.optimum(portfolio, case.order[0]))
        if not best.keeps_all:
            raise RuntimeError(f"no plan keeps the limits of {case.name}")
        peers = cost_lp.race(portfolio, case.order, bench.cap_s, best, case.percent, earlier)
        ours = audit.plan(bench, portfolio)

        gap = ours.account.gap_to(best) if ours.account.keeps_all else math.inf
        ratio = peers.best_s / ours.plan.negotiation_s if gap <= case.percent else 0
        # With units that switch, a true bound may lie above the relaxation's optimum.
        is_exact = not any(group.switches() for group in portfolio.groups)
        faults = ["bound above the optimum"] if is_exact and ours.bound_lies_above(best) else []
        self._add_row(case.name, ours, peers.cells_at(ratio) | {"its gap, %": gap}, faults)
        self.result.targets.append(Target(f"gap in %, {case.name}", gap, "at most", case.percent))
        if case.least_and_aim:
            self.result.targets.append(peers.target(case.name, ratio, *case.least_and_aim))
        self.result.raw[case.name] = {"optimum": best, "peers": peers.outcomes, "cohort": ours}
        return ours, gap <= case.percent

    def add(self, name: str, ours: Audit) -> Audit:
        """A row without peers."""
        self.result.raw[name] = ours
        self._add_row(name, ours, {}, [])
        return ours

    def _add_row(
        self, name: str, ours: Audit, cells: dict[str, str | float], faults: list[str]
    ) -> None:
        cells = cells | {
            "case": name,
            "Cohort, s": ours.plan.negotiation_s,
            "to its own bound, %": ours.gap_to_bound,
            "overload, kWh": round(ours.account.overload_kwh, 6),
            "whole process, s": ours.plan.wall_s,
            "peak, MiB": ours.plan.peak_mib,
            "faults": audit.listed(faults + ours.faults),
        }
        self.result.rows.append({column: cells.get(column, "") for column in self._columns})
