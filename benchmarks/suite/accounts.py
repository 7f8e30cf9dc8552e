"""What schedules cost and overload, worked out in the same way for Cohort and for its peers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from suite.fleets import STEP_HOURS, TOLERANCE, Floats
from suite.portfolio import Portfolio
from suite.units import spread

LIMIT_MARGIN_KW = 1e-3


@dataclass(frozen=True)
class Account:
    cost_eur: float  # energy at the market, fees and the units' own costs
    turnover_eur: float  # the same without signs, for each unit and interval
    overload_kwh: float  # summed over the connections
    worst_overload_kw: float
    miss: float  # the Euclidean deviation's share of the product's size

    @property
    def keeps_all(self) -> bool:
        """Whether the connections are kept and the product is met."""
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
    rates = np.concatenate([spread(g.cost_eur_per_kwh, len(g)) for g in portfolio.groups])
    own_eur = rates * moved_kwh.sum(axis=1)

    fees_eur = overload_kwh = worst_kw = miss = 0.0
    flows = portfolio.flows_kw(power_kw)
    for point in portfolio.connections:
        in_kw, out_kw = (-flows[point.name]).clip(min=0), flows[point.name].clip(min=0)
        fees = in_kw * point.import_fee_eur_mwh + out_kw * point.export_fee_eur_mwh
        fees_eur += float(fees.sum()) * STEP_HOURS / 1000
        over_kw = np.maximum(in_kw - point.import_kw, out_kw - point.export_kw).clip(min=0)
        overload_kwh += float(over_kw.sum()) * STEP_HOURS
        worst_kw = max(worst_kw, float(over_kw.max()))
    if product := portfolio.product:
        supplied_kw = power_kw if members is None else power_kw[members]
        short_kw = product.power_kw - supplied_kw[:, product.window].sum(axis=0)
        miss = float(np.linalg.norm(short_kw) / (np.linalg.norm(product.power_kw) or 1))
    return Account(
        cost_eur=float(own_eur.sum() - sold_kwh.sum(axis=0) @ prices) + fees_eur,
        turnover_eur=float(np.abs(own_eur).sum() + moved_kwh.sum(axis=0) @ abs(prices)) + fees_eur,
        overload_kwh=overload_kwh,
        worst_overload_kw=worst_kw,
        miss=miss,
    )
