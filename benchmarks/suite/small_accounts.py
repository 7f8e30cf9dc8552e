"""Holds a small fleet's schedules against its rules, and works out what they cost and miss."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from suite.fleets import Floats
from suite.small_fleets import HEAT_SIGNS, Fleet, Keys, listed_schedules, stay

MARGIN = 1e-4  # in kW or kWh, for the solver's tolerances


@dataclass(frozen=True)
class Account:
    keeps_all: bool  # every unit's rules and target, and every limit
    misses_kw: list[float]  # by product
    cost_eur: float
    turnover_eur: float


def account(fleet: Fleet, power_kw: Floats, members: list[list[int]]) -> Account:
    kept = [_keeps_rules(u, kw, fleet.hours) for u, kw in zip(fleet.units, power_kw, strict=True)]
    kept.append(sum(map(len, members)) == len({u for joined in members for u in joined}))
    sold_eur = power_kw * fleet.hours * fleet.price_eur_mwh / 1000
    rates = [unit.get("cost_eur_per_kwh", 0) for unit in fleet.units]
    paid_eur = fleet.hours * float(abs(power_kw).sum(axis=1) @ rates)
    for depth, point in enumerate(fleet.connections):
        flow = fleet.flow_kw(depth, power_kw)
        kept.append(_within(flow, -point["import_kw"], point["export_kw"]))
        fees = np.where(flow < 0, -point["import_fee_eur_mwh"], point["export_fee_eur_mwh"])
        paid_eur += fleet.hours * float(flow @ fees) / 1000
    misses = [
        float(abs(product.power_kw - power_kw[joined, product.window].sum(axis=0)).sum())
        for product, joined in zip(fleet.products, members, strict=True)
    ]
    cost_eur, turnover_eur = paid_eur - sold_eur.sum(), paid_eur + abs(sold_eur).sum()
    return Account(all(kept), misses, float(cost_eur), float(turnover_eur))


def _within(values: Floats, least: Floats | float, most: Floats | float) -> bool:
    return bool(((least - MARGIN <= values) & (values <= most + MARGIN)).all())


def _keeps_rules(unit: Keys, kw: Floats, hours: float) -> bool:
    if unit["type"] == "pv":
        return _within(kw, 0, np.array(unit["available_kw"]))
    if unit["type"] in ("table", "shiftable"):
        return any(_within(kw, row, row) for row in listed_schedules(unit, len(kw)))
    if sign := HEAT_SIGNS.get(unit["type"]):
        size, on = unit["store_kwh"], abs(kw) > MARGIN
        gain = unit["heat_per_kw"] * sign * kw - unit["heat_demand_kw"]
        spells = [(runs, 60 * hours * len(list(spell))) for runs, spell in groupby(on)]
        kept = _within(sign * kw[on], unit["min_kw"], unit["max_kw"]) and all(
            minutes >= unit["min_on_minutes" if runs else "min_off_minutes"]
            for runs, minutes in spells[0 if on[0] else 1 : -1]
        )
    else:
        size, there = unit["capacity_kwh"], np.isin(range(len(kw)), stay(unit, len(kw)))
        gain = np.where(kw < 0, -kw * unit["efficiency"], -kw / unit["efficiency"])
        kept = _within(kw, -unit["charge_kw"] * there, unit["discharge_kw"] * there)
        kept &= _within(-kw[kw < -MARGIN], unit["min_charge_kw"], np.inf)
    stored = unit["soc"] * size + hours * gain.cumsum()
    return kept and _within(stored, 0, size) and stored[-1] >= unit["final_soc"] * size - MARGIN
