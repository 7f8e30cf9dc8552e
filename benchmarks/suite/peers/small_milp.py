"""A small mixed fleet as one MILP in HiGHS: hard limits, then the least miss, then least cost."""

import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from suite.small_accounts import Account, account
from suite.small_fleets import HEAT_SIGNS, Fleet, Keys, listed_schedules, stay


@dataclass(frozen=True)
class Outcome:
    seconds: float
    capped: bool
    account: Account | None  # None without a plan


def solve(fleet: Fleet, cap_s: float) -> Outcome:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", cap_s)
    power = [_add_unit(model, unit, len(fleet.price_eur_mwh), fleet.hours) for unit in fleet.units]
    cost = _add_cost(model, fleet, power)
    joins = [model.addBinaries(len(power)) for _ in fleet.products]
    objectives = [_add_miss(model, fleet, power, joins), cost] if joins else [cost]

    seconds, capped, found, start = 0.0, False, None, None
    for objective in objectives:
        model.setObjective(objective)
        if start:
            model.setSolution(start)
        started = time.perf_counter()
        model.run()
        seconds += time.perf_counter() - started
        capped |= model.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        if model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            break
        start = model.getSolution()
        values = np.array(start.col_value)
        power_kw = np.array([[kw.evaluate(values) for kw in unit] for unit in power])
        members = [[u for u, j in enumerate(joined) if values[j.index] > 0.5] for joined in joins]
        found = account(fleet, power_kw, members)
        # With no more slack than its own tolerance, HiGHS can presolve the cheapest plan away.
        model.addConstr(objective <= objective.evaluate(values) + 1e-5)
    return Outcome(seconds, capped, found)


def _add_unit(model: Any, unit: Keys, n: int, hours: float) -> list[Any]:
    """Adds a unit's rules, and returns its power in each interval."""
    if unit["type"] == "pv":
        return [1.0 * model.addVariable(ub=kw) for kw in unit["available_kw"]]
    if unit["type"] in ("table", "shiftable"):
        schedules = listed_schedules(unit, n)
        chosen = model.addBinaries(len(schedules))
        model.addConstr(chosen.sum() == 1)
        return [(chosen * column).sum() for column in schedules.T]
    heats = unit["type"] in HEAT_SIGNS
    power, gain = _add_heater(model, unit, n, hours) if heats else _add_store(model, unit, n)
    size = unit["store_kwh" if heats else "capacity_kwh"]
    stored = [unit["soc"] * size, *model.addVariables(n, ub=size)]
    model.addConstrs(stored[t + 1] == stored[t] + hours * gain[t] for t in range(n))
    model.addConstr(stored[-1] >= unit["final_soc"] * size)
    return list(power)


def _add_heater(model: Any, unit: Keys, n: int, hours: float) -> tuple[Any, Any]:
    on, load = model.addBinaries(n), model.addVariables(n, ub=unit["max_kw"])
    start, stop = (model.addVariables(n, ub=1) for _ in range(2))
    run, rest = (round(unit[key] / 60 / hours) for key in ("min_on_minutes", "min_off_minutes"))
    for t in range(n):
        model.addConstrs(
            load[t] >= unit["min_kw"] * on[t],
            load[t] <= unit["max_kw"] * on[t],
            on[t] - (on[t - 1] if t else 0) == start[t] - stop[t],
            start[max(0, t + 1 - run) : t + 1].sum() <= on[t],
            stop[max(0, t + 1 - rest) : t + 1].sum() <= 1 - on[t],
        )
    gain = load * unit["heat_per_kw"] - np.array(unit["heat_demand_kw"])
    return load * HEAT_SIGNS[unit["type"]], gain


def _add_store(model: Any, unit: Keys, n: int) -> tuple[Any, Any]:
    drawn, given = (
        model.addVariables(n, ub=[unit[key] * (t in stay(unit, n)) for t in range(n)])
        for key in ("charge_kw", "discharge_kw")
    )
    for t in stay(unit, n) if unit["discharge_kw"] or unit["min_charge_kw"] else ():
        charges = model.addBinary()
        model.addConstrs(
            drawn[t] >= unit["min_charge_kw"] * charges,
            drawn[t] <= unit["charge_kw"] * charges,
            given[t] <= unit["discharge_kw"] * (1 - charges),
        )
    return given - drawn, drawn * unit["efficiency"] - given * (1 / unit["efficiency"])


def _add_cost(model: Any, fleet: Fleet, power: list[list[Any]]) -> Any:
    """Adds the connections too. Only units that generate have costs of their own."""
    terms = []
    for t, price in enumerate(fleet.price_eur_mwh.tolist()):
        for unit, kw in zip(fleet.units, power, strict=True):
            terms.append(kw[t] * (1000 * unit.get("cost_eur_per_kwh", 0) - price))
        for depth, point in enumerate(fleet.connections):
            taken, fed = (model.addVariable(ub=point[key]) for key in ("import_kw", "export_kw"))
            behind = [power[u][t] for u in fleet.behind(depth)]
            model.addConstr(model.qsum([*behind, taken - fed]) == fleet.load_kw(depth))
            terms.append(taken * point["import_fee_eur_mwh"] + fed * point["export_fee_eur_mwh"])
    return model.qsum(terms) * (fleet.hours / 1000)


def _add_miss(model: Any, fleet: Fleet, power: list[list[Any]], joins: list[Any]) -> Any:
    """A unit gives a product its power times whether it has joined, made linear."""
    model.addConstrs(model.qsum(joined) <= 1 for joined in zip(*joins, strict=True))
    ranges = [_range_kw(unit, len(fleet.price_eur_mwh)) for unit in fleet.units]
    misses = []
    for product, joined in zip(fleet.products, joins, strict=True):
        for t, wanted_kw in enumerate(product.power_kw.tolist(), product.first):
            shares = model.addVariables(len(power), lb=-highspy.kHighsInf)
            for share, kw, member, (low, high) in zip(shares, power, joined, ranges, strict=True):
                for part, counts in ((share, member), (kw[t] - share, 1 - member)):
                    model.addConstrs(part >= low * counts, part <= high * counts)
            short, over = model.addVariables(2)
            model.addConstr(shares.sum() + short - over == wanted_kw)
            misses.append(short + over)
    return model.qsum(misses)


def _range_kw(unit: Keys, n: int) -> tuple[float, float]:
    if sign := HEAT_SIGNS.get(unit["type"]):
        reached = [0, sign * unit["max_kw"]]
    elif unit["type"] in ("battery", "ev"):
        reached = [-unit["charge_kw"], unit["discharge_kw"]]
    else:
        reached = [0, *(unit.get("available_kw") or listed_schedules(unit, n).ravel().tolist())]
    return min(reached), max(reached)
