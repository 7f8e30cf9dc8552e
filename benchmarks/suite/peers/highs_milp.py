"""A fleet of CHP units and its products as one mixed-integer linear program in HiGHS."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from suite.fleets import INTERVALS, MAPE_GOAL, STEP_HOURS, Chps, Floats, Product
from suite.peers.chp_rules import broken_rules


@dataclass(frozen=True)
class Outcome:
    seconds: float
    capped: bool
    mape: float | None  # the mean over the products; None without a feasible plan
    variables: int
    constraints: int


def solve(fleet: Chps, products: Sequence[Product], cap_s: float) -> Outcome:
    model = highspy.Highs()
    model.silent()
    loads = [_add_unit(model, fleet, u) for u in range(len(fleet))]
    joins = [model.addBinaries(len(products)) for _ in loads]
    for joined in joins:
        model.addConstr(joined.sum() <= 1)
    for j, product in enumerate(products):
        shares = [
            _add_share(model, load[product.window], joined[j])
            for load, joined in zip(loads, joins, strict=True)
        ]
        _add_balance(model, product, shares, weight=1 / len(products))

    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", float(cap_s))
    model.setOptionValue("objective_target", MAPE_GOAL)
    started = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - started

    status, known = model.getModelStatus(), highspy.HighsModelStatus
    if status not in (known.kOptimal, known.kObjectiveTarget, known.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with '{model.modelStatusToString(status)}'")
    mape = None
    if model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        load_kw, member = (np.array([model.vals(v) for v in each]) for each in (loads, joins))
        mape = _checked_mape(fleet, products, load_kw, member.round())
    return Outcome(seconds, status == known.kTimeLimit, mape, model.getNumCol(), model.getNumRow())


def _add_unit(model: Any, fleet: Chps, u: int) -> Any:
    """Adds a unit's rules, and returns its load in each interval."""
    on = model.addBinaries(INTERVALS)
    start, stop = (model.addVariables(INTERVALS, ub=1) for _ in range(2))
    load = model.addVariables(INTERVALS, ub=fleet.max_kw)
    stored = model.addVariables(INTERVALS, ub=fleet.store_kwh[u])
    band_kw = fleet.max_kw - fleet.min_kw
    ramp_kw = float(fleet.ramp_kw[u])
    kept = 1 - fleet.loss_per_hour * STEP_HOURS

    was_on, was_above, was_stored = 0, 0, float(fleet.soc[u] * fleet.store_kwh[u])
    for t, demand_kw in enumerate((fleet.demand_scale[u] * fleet.heat_demand_kw).tolist()):
        above = load[t] - fleet.min_kw * on[t]
        heat = fleet.heat_per_kw * load[t] + fleet.heat_offset_kw * on[t]
        model.addConstrs(
            above >= 0,
            above <= band_kw * on[t],
            on[t] - was_on == start[t] - stop[t],
            # Rajan and Takriti's inequalities: the convex hull of minimum runs and rests.
            start[max(0, t + 1 - fleet.min_on_intervals) : t + 1].sum() <= on[t],
            stop[max(0, t + 1 - fleet.min_off_intervals) : t + 1].sum() <= 1 - on[t],
            # A start or a stop may jump over the whole band.
            above - was_above <= ramp_kw * on[t] + (band_kw - ramp_kw) * start[t],
            was_above - above <= ramp_kw * was_on + (band_kw - ramp_kw) * stop[t],
            stored[t] == kept * was_stored + STEP_HOURS * (heat - demand_kw),
        )
        was_on, was_above, was_stored = on[t], above, stored[t]
    model.addConstr(stored[-1] >= float(fleet.final_soc * fleet.store_kwh[u]))
    return load


def _add_share(model: Any, load: Any, joined: Any) -> Any:
    """What a unit gives a product: its load times whether it has joined, made linear."""
    share = model.addVariables(len(load), ub=Chps.max_kw)
    for given, made in zip(share, load, strict=True):
        model.addConstrs(
            given <= made,
            given <= Chps.max_kw * joined,
            made - given <= Chps.max_kw * (1 - joined),
        )
    return share


def _add_balance(model: Any, product: Product, shares: list[Any], weight: float) -> None:
    """The slacks are priced so that the objective is the MAPE."""
    for t, wanted_kw in enumerate(product.power_kw.tolist()):
        price = weight * 100 / (wanted_kw * len(product.power_kw))
        short, over = model.addVariable(obj=price), model.addVariable(obj=price)
        model.addConstr(model.qsum(share[t] for share in shares) + short - over == wanted_kw)


def _checked_mape(
    fleet: Chps, products: Sequence[Product], load_kw: Floats, member: Floats
) -> float:
    """From the schedules alone, so that a mistake in the formulation cannot hide."""
    if broken := broken_rules(fleet, load_kw):
        raise RuntimeError(f"the MILP's plan breaks these rules: {', '.join(broken)}")
    if (member.sum(axis=1) > 1).any():
        raise RuntimeError("the MILP's plan puts a unit into two products")
    misses = [
        np.abs(1 - member[:, j] @ load_kw[:, product.window] / product.power_kw).mean()
        for j, product in enumerate(products)
    ]
    return 100 * float(np.mean(misses))
