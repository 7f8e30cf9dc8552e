"""Small and large fleets under loose, tight and impossible limits against an LP's optimum.

The seeded fleets are cars, batteries, or both with PV that may be curtailed. They stand behind one
connection or five nested ones, with and without fees and fixed loads. Tight limits lie 2 % above
flows that are enough, such as those of cars that charge evenly, and are flat or follow the day.
Loose ones are three times as high. Impossible ones let less energy in than is needed, though PV
alone may serve a small fleet.

The LP finds the least overload, summed over the connections, and then the least cost. Its batteries
could charge and discharge at once, but that never pays here: prices stay above the export fees, and
only fleets without batteries have generation that cannot be curtailed. The batteries of a fleet are
copies of up to 40 models at different scales, so that the LP needs only one for each model.

A gap is the cost above the optimum, in percent of the turnover. The excess is the overload above
the least. Both are worked out from the schedules, and each is the worst of its row. A plan is
misstated if its costs, flows, overloads or exit status differ from what its schedules give.
Under impossible limits Cohort keeps the targets, and unlike the LP pays for a flat overload.
"""

from dataclasses import dataclass, replace

from suite import audit
from suite.accounts import Account, account
from suite.audit import Audit
from suite.bench import Bench
from suite.peers import cost_lp, solvers
from suite.result import Result, Target
from suite.trials import LAYOUTS, LIMITS, trial

# How many fleets of each size meet each kind of limit.
FLEETS = {1: 24, 3: 24, 10: 24, 30: 24, 100: 12, 300: 12, 1000: 6, 3000: 6}
QUICK_FLEETS = {1: 3, 10: 3, 100: 1}


@dataclass(frozen=True)
class Finding:
    seed: int
    optimum: Account
    cohort: Audit

    @property
    def gap(self) -> float:
        return self.cohort.account.gap_to(self.optimum)

    @property
    def excess_kwh(self) -> float:
        return round(max(0, self.cohort.account.overload_kwh - self.optimum.overload_kwh), 4)

    @property
    def has_false_bound(self) -> bool:
        return self.cohort.bound_lies_above(self.optimum)


def _examine(bench: Bench, units: int, limits: str, seed: int) -> Finding:
    made = trial(units, limits, seed)
    best = account(made.pooled, cost_lp.optimum(made.pooled))
    try:
        return Finding(seed, best, audit.plan(bench, made.portfolio))
    except RuntimeError as failure:
        raise RuntimeError(f"{units} units, {limits} limits, seed {seed}: {failure}") from failure


def _row(found: list[Finding]) -> dict[str, str | float]:
    worst, most = max(found, key=lambda f: f.gap), max(found, key=lambda f: f.excess_kwh)
    return {
        "fleets": len(found),
        "that must overload": sum(not f.optimum.keeps_all for f in found),
        "gap, %": worst.gap,
        "its seed": worst.seed,
        "excess, kWh": most.excess_kwh,
        "above a least of, kWh": round(most.optimum.overload_kwh, 4),
        "bounds above the optimum": sum(f.has_false_bound for f in found),
        "without a bound": sum(f.cohort.bound_eur is None for f in found),
        "misstated": sum(bool(f.cohort.misstated) for f in found),
        "longest, s": max(f.cohort.plan.negotiation_s for f in found),
    }


def measure(bench: Bench) -> Result:
    result = Result(raw={"versions": solvers.versions(), "layouts, by seed": LAYOUTS})
    # No time is judged here, and a few plans that stall must not hold up all the others.
    once = replace(bench, runs=1, cap_s=bench.cap_s / 6)
    first_seed, everything = 0, []
    for units, fleets in bench.sized(FLEETS, QUICK_FLEETS).items():
        seeds = range(first_seed, first_seed + fleets)
        first_seed += fleets
        for limits in LIMITS:
            found = [_examine(once, units, limits, seed) for seed in seeds]
            result.rows.append({"units": f"{units:,}", "limits": limits, **_row(found)})
            result.raw[f"{units} units, {limits}"] = found
            everything += found

    possible = [f for f in everything if f.optimum.keeps_all]
    counts = {
        "plans that overload needlessly": sum(not f.cohort.account.keeps_all for f in possible),
        "bounds above the optimum": sum(f.has_false_bound for f in everything),
        "misstated plans": sum(bool(f.cohort.misstated) for f in everything),
    }
    worst = max(f.gap for f in possible)
    result.targets.append(Target("worst gap in % where the limits can hold", worst, "at most", 0.1))
    result.targets += [Target(what, count, "at most", 0) for what, count in counts.items()]
    return result
