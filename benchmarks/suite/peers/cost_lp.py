"""A portfolio as one linear program: the least overload, then the least miss, then the least cost.

    cars = Sessions(arrive=arrive, depart=depart, energy_kwh=energy_kwh, behind="grid")
    portfolio = Portfolio([cars], price_eur_mwh, [Connection("grid", import_kw=100)])
    best = account(portfolio, cost_lp.optimum(portfolio))

The overload is the energy beyond the limits, summed over the connections. Every unit supplies the
product, whose miss is summed over its intervals. A `cost_weight` is passed over. The optimum is
only a lower bound with heat pumps, and where it pays a battery to waste energy by charging and
discharging at once: at a negative price, or under an export limit that nothing else can keep.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from suite.accounts import Account, account
from suite.fleets import STEP_HOURS, Floats
from suite.peers import solvers
from suite.peers.solvers import CLARABEL, INTERIOR, SIMPLEX, Gap, Outcome, Program, Standings
from suite.peers.unit_lp import RULE_MARGIN_KWH, Part, part_of
from suite.portfolio import Connection, Portfolio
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


@dataclass(frozen=True)
class _Model:
    program: Program
    unit_rules: int  # so many of the first rows
    power: Any  # turns a solution into each unit's power in each interval
    first_aims: list[Floats]  # the objectives that come before the cost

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
        aim = np.pad(aim, (0, len(program.cost) - len(aim)))
        least = float(aim @ _solve(replace(program, cost=aim), solver))
        program = _held_below(program, aim, max(least, 0) * (1 + LEEWAY) + LEEWAY)
    found = _solve(program, solver)[: len(model.program.cost)]
    return model.power_kw(found, portfolio.intervals)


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
    gap = Gap(best.turnover_eur * percent / 100, best.cost_eur)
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
    """One more row, and one more column that is the aim's value."""
    blocks = [[program.matrix, None], [sparse.coo_array([aim]), -sparse.eye_array(1)]]
    return Program(
        cost=np.append(program.cost, 0),
        matrix=sparse.block_array(blocks, format="csc"),
        sides=np.append(program.sides, 0),
        lower=np.append(program.lower, 0),
        upper=np.append(program.upper, most),
    )


def _build(portfolio: Portfolio, may_fail: bool) -> _Model:
    """The rows are the units' rules, the connections' balances and the product's intervals.

    The columns are the units', the flows, and the product's shortfall and excess if it may fail.
    """
    intervals, points = portfolio.intervals, portfolio.connections
    pairs = [(group, part_of(group, intervals)) for group in portfolio.groups if len(group)]
    parts = [part for _, part in pairs]
    flows = [flow for point in points for flow in _flows(point, may_fail)]
    window = portfolio.product.window if portfolio.product else slice(0)
    wanted_kw = portfolio.product.power_kw if portfolio.product else np.zeros(0)
    misses = 2 * len(wanted_kw) * may_fail

    rules = sparse.block_diag([part.rules for part in parts])
    direct = sparse.hstack([_direct_power(portfolio, *pair) for pair in pairs])
    supply = sparse.hstack([part.summed(part.times, intervals) for part in parts], format="csr")
    slack = sparse.kron([[1, -1]], sparse.eye_array(len(wanted_kw)), format="csc")[:, :misses]
    blocks = [
        [rules, None, None],
        [direct, _passed_on(portfolio, flows), None],
        [supply[window], None, slack],
    ]

    def columns(of_units: list[Floats], of_flows: list[Numbers], of_misses: float) -> Floats:
        by_interval = (spread(numbers, intervals) for numbers in of_flows)
        return np.concatenate([*of_units, *by_interval, np.full(misses, float(of_misses))])

    fees = [flow.fee_eur_mwh * STEP_HOURS / 1000 for flow in flows]
    bases_kw = (-spread(point.base_kw, intervals) for point in points)
    program = Program(
        cost=columns([_costs(portfolio, *pair) for pair in pairs], fees, 0),
        matrix=sparse.block_array(blocks, format="csc"),
        sides=np.concatenate([*(part.sides for part in parts), *bases_kw, wanted_kw]),
        lower=columns([part.lower for part in parts], [flow.lower for flow in flows], 0),
        upper=columns([part.upper for part in parts], [flow.upper for flow in flows], np.inf),
    )
    nothing = [np.zeros(rules.shape[1])]
    overload = columns(nothing, [STEP_HOURS * flow.is_overload for flow in flows], 0)
    miss = columns(nothing, [0.0] * len(flows), 1)
    power = sparse.block_diag(
        [part.summed(part.owners * intervals + part.times, len(g) * intervals) for g, part in pairs]
    )
    return _Model(program, rules.shape[0], power, [aim for aim in (overload, miss) if aim.any()])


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


def _costs(portfolio: Portfolio, group: Group, part: Part) -> Floats:
    own = spread(group.cost_eur_per_kwh, len(group))[part.owners]
    of_powers = (own - part.signs * portfolio.prices()[part.times]) * STEP_HOURS
    return np.pad(of_powers, (0, len(part.lower) - len(of_powers)))
