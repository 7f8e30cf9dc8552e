"""A portfolio as one linear program: the least overload, then the least miss, then the least cost.

    cars = Sessions(arrive=arrive, depart=depart, energy_kwh=energy_kwh, behind="grid")
    portfolio = Portfolio([cars], price_eur_mwh, [Connection("grid", import_kw=100)])
    best = account(portfolio, cost_lp.optimum(portfolio))

The overload is the energy beyond the limits, summed over the connections. Every unit supplies a
product at the units, and misses are summed over the intervals. A `cost_weight` is passed over. The
optimum is only a lower bound with units that switch, and where it pays a battery to waste energy by
charging and discharging at once: at a negative price, or under an export limit that nothing else
can keep.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from scipy import sparse

from suite.accounts import Account, account
from suite.fleets import AT_UNITS, STEP_HOURS, Floats
from suite.peers import solvers
from suite.peers.solvers import CLARABEL, INTERIOR, SIMPLEX, Gap, Outcome, Program, Standings
from suite.peers.unit_lp import RULE_MARGIN_KWH, Part, part_of
from suite.portfolio import Connection, PeakCharge, Portfolio
from suite.units import Group, Numbers, spread

# What a later objective may give up of an earlier one, as a solver meets that only so exactly.
LEEWAY = 1e-8


@dataclass(frozen=True)
class _Flow:
    """A column for each interval that carries a part of a connection's flow."""

    point: Connection
    sign: float
    lower: Numbers
    upper: Numbers
    fee_eur_mwh: Numbers
    is_overload: bool = False

    def may_import(self) -> bool:
        return self.sign < 0 or bool(np.any(self.lower))


@dataclass(frozen=True)
class _Model:
    program: Program
    unit_rules: int  # so many of the first rows
    power: Any  # turns a solution into each unit's power in each interval
    first_aims: list[Floats]  # the objectives that come before the cost
    constant_eur: float  # by which an account's cost lies above the objective

    def power_kw(self, found: Floats, intervals: int) -> Floats:
        within = found.clip(self.program.lower, self.program.upper)
        return np.reshape(self.power @ within[: self.power.shape[1]], (-1, intervals))


def optimum(portfolio: Portfolio, solver: str = INTERIOR) -> Floats:
    """The best schedules, by unit and interval. The other solvers step in if that one fails."""
    model = _build(portfolio, may_fail=False)
    run = solvers.solve(solver, model.program)
    if run.solved:
        return model.power_kw(run.found, portfolio.intervals)
    model = _build(portfolio, may_fail=True)
    program = model.program
    for aim in model.first_aims:
        least = float(aim @ _solve(replace(program, cost=aim), solver))
        program = _held_below(program, aim, max(least, 0) * (1 + LEEWAY) + LEEWAY)
    return model.power_kw(_solve(program, solver), portfolio.intervals)


def race(
    portfolio: Portfolio,
    order: Sequence[str],
    cap_s: float,
    best: Account,
    percent: float,
    earlier: Mapping[str, Outcome],
) -> Standings:
    """To a plan that keeps everything and is within that part of the turnover from the best."""
    model = _build(portfolio, may_fail=False)
    gap = Gap(best.turnover_eur * percent / 100, best.cost_eur - model.constant_eur)
    judge = partial(_judge, portfolio, model, best, percent)
    return solvers.race(model.program, order, cap_s, gap, judge, earlier)


def _judge(
    portfolio: Portfolio, model: _Model, best: Account, percent: float, found: Floats
) -> tuple[bool, dict[str, float]]:
    program = model.program
    breaches = program.matrix @ found.clip(program.lower, program.upper) - program.sides
    breach_kwh = float(np.abs(breaches[: model.unit_rules]).max(initial=0))
    theirs = account(portfolio, model.power_kw(found, portfolio.intervals))
    gap = theirs.gap_to(best)
    reached = theirs.keeps_all and gap <= percent and breach_kwh <= RULE_MARGIN_KWH
    return reached, vars(theirs) | {"gap_percent": gap, "breach_kwh": breach_kwh}


def _solve(program: Program, solver: str) -> Floats:
    for name in dict.fromkeys((solver, SIMPLEX, CLARABEL)):
        if (run := solvers.solve(name, program)).solved:
            return run.found
    raise RuntimeError("no solver found schedules that keep the units' own rules")


def _held_below(program: Program, aim: Floats, most: float) -> Program:
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, sparse.coo_array([aim])], format="csc"),
        sides=np.append(program.sides, most),
        inequalities=program.inequalities + 1,
    )


def _build(portfolio: Portfolio, may_fail: bool) -> _Model:
    """The rows are the units' rules, the balances, the products' intervals and the peaks' periods.

    The columns are the units', the flows, the products' shortfall and excess if they may fail, and
    each peak's height above its floor.
    """
    intervals, points = portfolio.intervals, portfolio.connections
    pairs = [(group, part_of(group, intervals)) for group in portfolio.groups if len(group)]
    parts = [part for _, part in pairs]
    flows = [flow for point in points for flow in _flows(point, may_fail)]
    charges = [charge for point in points for charge in point.peak_charges]
    wanted_kw = np.concatenate([[], *(product.power_kw for product in portfolio.products)])
    misses = 2 * len(wanted_kw) * may_fail
    charge_of_period = np.repeat(np.arange(len(charges)), [len(c.periods()) for c in charges])

    rules = sparse.block_diag([part.rules for part in parts])
    direct = sparse.hstack([_direct_power(portfolio, *pair) for pair in pairs])
    slack = sparse.kron([[1, -1]], sparse.eye_array(len(wanted_kw)), format="csc")[:, :misses]
    heights = -sparse.eye_array(len(charges), format="csr")[charge_of_period]
    blocks = [
        [rules, None, None, None],
        [direct, _passed_on(portfolio, flows), None, None],
        [*_supply(portfolio, parts, flows), slack, None],
        [None, _mean_imports(portfolio, flows), None, heights],
    ]

    def columns(
        of_units: list[Floats], of_flows: list[Numbers], of_misses: float, of_peaks: Numbers
    ) -> Floats:
        by_interval = (spread(numbers, intervals) for numbers in of_flows)
        last = (spread(of_misses, misses), spread(of_peaks, len(charges)))
        return np.concatenate([*of_units, *by_interval, *last])

    fees = [flow.fee_eur_mwh * STEP_HOURS / 1000 for flow in flows]
    peak_prices = np.array([charge.price_eur_kw for charge in charges])
    bases_kw = (-spread(point.base_kw, intervals) for point in points)
    floors_kw = np.array([charge.floor_kw for charge in charges])[charge_of_period]
    program = Program(
        cost=columns([_costs(portfolio, *pair) for pair in pairs], fees, 0, peak_prices),
        matrix=sparse.block_array(blocks, format="csc"),
        sides=np.concatenate([*(part.sides for part in parts), *bases_kw, wanted_kw, floors_kw]),
        lower=columns([part.lower for part in parts], [flow.lower for flow in flows], 0, 0),
        upper=columns([part.upper for part in parts], [f.upper for f in flows], np.inf, np.inf),
        inequalities=len(floors_kw),
    )
    nothing = [np.zeros(rules.shape[1])]
    overload = columns(nothing, [STEP_HOURS * flow.is_overload for flow in flows], 0, 0)
    miss = columns(nothing, [0.0] * len(flows), 1, 0)
    power = sparse.block_diag(
        [part.summed(part.owners * intervals + part.times, len(g) * intervals) for g, part in pairs]
    )
    first_aims = [aim for aim in (overload, miss) if aim.any()]
    return _Model(program, rules.shape[0], power, first_aims, sum(p.constant_eur for p in parts))


def _flows(point: Connection, may_fail: bool) -> list[_Flow]:
    """Import and export have columns of their own only where fees tell them apart."""
    ways = [
        _Flow(point, -1, 0, point.import_kw, point.import_fee_eur_mwh),
        _Flow(point, 1, 0, point.export_kw, point.export_fee_eur_mwh),
    ]
    limited = [way for way in ways if may_fail and np.isfinite(way.upper).all()]
    beyond = [replace(way, upper=np.inf, is_overload=True) for way in limited]
    if any(np.any(way.fee_eur_mwh) for way in ways):
        return ways + beyond
    return [_Flow(point, 1, -point.import_kw, point.export_kw, 0), *beyond]


def _direct_power(portfolio: Portfolio, group: Group, part: Part) -> Any:
    """What the group adds to the connections that it is directly behind, by interval."""
    places, intervals = portfolio.places_of(group), portfolio.intervals
    rows = places[part.owners] * intervals + part.times
    return part.summed(rows, len(portfolio.connections) * intervals)


def _passed_on(portfolio: Portfolio, flows: list[_Flow]) -> Any:
    """A flow leaves its connection's balance, and enters that of the one above."""
    rows = {point.name: row for row, point in enumerate(portfolio.connections)}
    signs = np.zeros((len(rows), len(flows)))
    for column, flow in enumerate(flows):
        signs[rows[flow.point.name], column] = -flow.sign
        if flow.point.behind:
            signs[rows[flow.point.behind], column] = flow.sign
    return sparse.kron(sparse.coo_array(signs), sparse.eye_array(portfolio.intervals), format="coo")


def _supply(portfolio: Portfolio, parts: list[Part], flows: list[_Flow]) -> tuple[Any, Any]:
    """What the units' columns, and what the flows, add to each interval of each product."""
    intervals = portfolio.intervals
    each = sparse.eye_array(intervals, format="csr")
    summed = sparse.hstack([part.summed(part.times, intervals) for part in parts], format="csr")
    of_units, of_flows = [summed[:0]], [sparse.coo_array((0, len(flows) * intervals))]
    for product in portfolio.products:
        signs = [flow.sign * (flow.point.name == product.at) for flow in flows]
        of_units.append(
            sparse.kron([[float(product.at == AT_UNITS)]], summed[product.window], "coo")
        )
        of_flows.append(sparse.kron([signs], each[product.window], "coo"))
    return sparse.vstack(of_units), sparse.vstack(of_flows)


def _mean_imports(portfolio: Portfolio, flows: list[_Flow]) -> Any:
    """What the flows add to the mean import in each period of each peak charge."""
    intervals = portfolio.intervals
    each = sparse.eye_array(intervals, format="csr")

    def means(charge: PeakCharge, own: list[_Flow]) -> Any:
        # An export lowers a mean over several intervals. In a single one it cannot lower the peak.
        signs = [-flow.sign * (charge.period > 1 or flow.may_import()) for flow in own]
        by_period = sum(each[times] for times in charge.periods().T) / charge.period
        return sparse.kron([signs], by_period, "coo")

    blocks = [sparse.coo_array((0, 0))]
    for _, grouped in groupby(flows, key=lambda flow: flow.point.name):
        own = list(grouped)
        rows = [means(charge, own) for charge in own[0].point.peak_charges]
        blocks.append(sparse.vstack(rows) if rows else sparse.coo_array((0, len(own) * intervals)))
    return sparse.block_diag(blocks)


def _costs(portfolio: Portfolio, group: Group, part: Part) -> Floats:
    own = spread(group.cost_eur_per_kwh, len(group))[part.owners]
    of_powers = (own - part.signs * portfolio.prices()[part.times]) * STEP_HOURS
    return np.pad(of_powers, (0, len(part.lower) - len(of_powers))) + part.cost
