"""What schedules cost and overload, worked out in the same way for Cohort and for its peers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from suite.fleets import AT_UNITS, STEP_HOURS, TOLERANCE, Floats
from suite.portfolio import PeakCharge, Portfolio
from suite.units import Group, Stores, spread

LIMIT_MARGIN_KW = 1e-3


@dataclass(frozen=True)
class Account:
    cost_eur: float  # energy at the market, fees, peak charges and the units' own costs
    turnover_eur: float  # the same without signs, for each unit and interval
    peaks_eur: float  # the peak charges alone
    overload_kwh: float  # summed over the connections
    worst_overload_kw: float
    miss: float  # the Euclidean deviation's share of a product's size, for the worst one

    @property
    def keeps_all(self) -> bool:
        """Whether the connections are kept and the products are met."""
        return self.worst_overload_kw <= LIMIT_MARGIN_KW and self.miss <= TOLERANCE

    def percent(self, eur: float) -> float:
        """Of the turnover, or of a cent where there is next to none."""
        return 100 * eur / max(self.turnover_eur, 0.01)

    def gap_to(self, best: "Account") -> float:
        return best.percent(self.cost_eur - best.cost_eur)


def account(
    portfolio: Portfolio, power_kw: Floats, members: NDArray[np.bool_] | None = None
) -> Account:
    """`power_kw` has a row for each unit, in the groups' order. By default all are members."""
    prices, sold_kwh = portfolio.prices(), power_kw * STEP_HOURS
    moved_kwh = np.abs(sold_kwh)
    by_group = np.split(sold_kwh, np.cumsum([len(group) for group in portfolio.groups])[:-1])
    own_eur = np.concatenate(list(map(_own_costs_eur, portfolio.groups, by_group)))

    fees_eur = peaks_eur = overload_kwh = worst_kw = miss = 0.0
    flows = portfolio.flows_kw(power_kw)
    for point in portfolio.connections:
        in_kw, out_kw = (-flows[point.name]).clip(min=0), flows[point.name].clip(min=0)
        fees = in_kw * point.import_fee_eur_mwh + out_kw * point.export_fee_eur_mwh
        fees_eur += float(fees.sum()) * STEP_HOURS / 1000
        peaks_eur += sum(_peak_eur(charge, flows[point.name]) for charge in point.peak_charges)
        over_kw = np.maximum(in_kw - point.import_kw, out_kw - point.export_kw).clip(min=0)
        overload_kwh += float(over_kw.sum()) * STEP_HOURS
        worst_kw = max(worst_kw, float(over_kw.max()))
    for product in portfolio.products:
        if product.at == AT_UNITS:
            supplied_kw = (power_kw if members is None else power_kw[members]).sum(axis=0)
        else:
            supplied_kw = flows[product.at]
        short_kw = product.power_kw - supplied_kw[product.window]
        miss = max(miss, float(np.linalg.norm(short_kw) / (np.linalg.norm(product.power_kw) or 1)))
    fees_eur += peaks_eur
    return Account(
        cost_eur=float(own_eur.sum() - sold_kwh.sum(axis=0) @ prices) + fees_eur,
        turnover_eur=float(np.abs(own_eur).sum() + moved_kwh.sum(axis=0) @ abs(prices)) + fees_eur,
        peaks_eur=peaks_eur,
        overload_kwh=overload_kwh,
        worst_overload_kw=worst_kw,
        miss=miss,
    )


def _peak_eur(charge: PeakCharge, flow_kw: Floats) -> float:
    peak_kw = float((-flow_kw)[charge.periods()].mean(axis=1).max())
    return charge.price_eur_kw * max(0, peak_kw - charge.floor_kw)


def _own_costs_eur(group: Group, sold_kwh: Floats) -> Floats:
    """Each unit's cost of running, and then each store's wear and each one's loss of value."""
    costs_eur = [spread(group.cost_eur_per_kwh, len(group)) * np.abs(sold_kwh).sum(axis=1)]
    if isinstance(group, Stores):
        costs_eur.append(group.wear_eur_mwh * sold_kwh.clip(min=0).sum(axis=1) / 1000)
        costs_eur.append(-group.final_value_eur_mwh * _gain_kwh(group, sold_kwh) / 1000)
    return np.concatenate(costs_eur)


def _gain_kwh(stores: Stores, sold_kwh: Floats) -> Floats:
    """By how much each store ends above its start."""
    charging, discharging = stores.efficiencies()
    level_kwh = start_kwh = stores.soc * stores.capacity_kwh
    for out_kwh in sold_kwh.T:
        taken_kwh = np.where(out_kwh > 0, out_kwh / discharging, out_kwh * charging)
        level_kwh = level_kwh * (1 - stores.loss_per_hour * STEP_HOURS) - taken_kwh
    return level_kwh - start_kwh
