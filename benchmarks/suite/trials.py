"""Seeded portfolios of any size and make-up, with limits that are loose, tight or impossible.

It never pays a battery to waste energy here, so the linear program is exact: prices stay above the
export fees, and where there are batteries, all generation can be curtailed.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from suite.fleets import INTERVALS, STEP_HOURS, Floats
from suite.portfolio import Connection, Portfolio
from suite.published import SUN, household_kw, invented_prices, invented_sessions
from suite.units import Group, Sessions, Solar, Stores, spread

LIMITS = ("loose", "tight", "impossible")
FLEETS = ("cars", "batteries", "mixed")

# Each connection and the one that it is behind. Units stand at every depth.
FLAT = {"grid": ""}
NESTED = FLAT | {"north": "grid", "south": "grid", "yard": "north", "shed": "yard"}

BATTERY_MODELS = 40


@dataclass(frozen=True)
class Layout:
    fleet: str
    nested: bool
    fees: bool
    base_loads: bool


def _layouts() -> list[Layout]:
    """All 24, in an order in which any few that follow each other differ in every respect."""
    bits = ("111", "000", "101", "010", "110", "001", "100", "011")
    pairs = zip(FLEETS * len(bits), itertools.cycle(bits), strict=False)
    return [Layout(fleet, *(bit == "1" for bit in word)) for fleet, word in pairs]


LAYOUTS = _layouts()


@dataclass(frozen=True)
class Trial:
    portfolio: Portfolio
    # The same with one battery for all that are copies of a model at different scales. It has the
    # same optimum, which the solvers find much sooner.
    pooled: Portfolio


def trial(units: int, limits: str, seed: int) -> Trial:
    """The seed also chooses the layout."""
    layout = LAYOUTS[seed % len(LAYOUTS)]
    random = np.random.default_rng([units, seed])
    tree = NESTED if layout.nested else FLAT
    names = list(tree)
    shares = {"cars": (1, 0, 0), "batteries": (0, 1, 0), "mixed": (0.5, 0.3, 0.2)}[layout.fleet]
    cars, batteries, roofs = random.multinomial(units, shares).tolist()

    sessions = replace(invented_sessions(cars, random), behind=random.choice(names, cars).tolist())
    solar = Solar(
        available_scale=random.uniform(2, 10, roofs).round(2),
        available_kw=SUN,
        behind=random.choice(names, roofs).tolist(),
    )
    stores, pooled = _batteries(batteries, names, limits == "impossible", random)
    points = [_connection(name, tree[name], layout, units / len(tree), random) for name in tree]
    free = Portfolio([sessions, stores, solar], invented_prices(random), points)
    portfolio = _limited(free, limits, random)
    return Trial(portfolio, replace(portfolio, groups=[sessions, pooled, solar]))


def _batteries(
    count: int, names: list[str], must_gain: bool, random: np.random.Generator
) -> tuple[Stores, Stores]:
    """The batteries, and one for each model that is as large as its copies together."""
    models = min(count, BATTERY_MODELS)
    low, high = (1, 0.7, 0.1, 0, 0.88, 0), (4, 1.3, 0.6, 0.7, 0.98, 0.02)
    hours, discharge, soc, final_soc, efficiency, wear = random.uniform(low, high, (models, 6)).T
    if must_gain:
        final_soc = np.maximum(final_soc, soc + 0.1)
    wear *= random.integers(2)
    places = random.choice(names, models)

    def copies(model: NDArray[np.int64], kw: Floats) -> Stores:
        return Stores(
            capacity_kwh=kw * hours[model],
            charge_kw=kw,
            discharge_kw=kw * discharge[model],
            soc=soc[model],
            final_soc=final_soc[model],
            efficiency=efficiency[model],
            cost_eur_per_kwh=wear[model],
            behind=places[model].tolist(),
        )

    model, kw = np.arange(count) % BATTERY_MODELS, random.uniform(2, 10, count)
    together_kw = np.bincount(model, kw).astype(np.float64)
    return copies(model, kw), copies(np.arange(models), together_kw)


def _connection(
    name: str, behind: str, layout: Layout, units: float, random: np.random.Generator
) -> Connection:
    point = Connection(name, behind)
    if layout.fees:
        by_day, by_night, export = random.uniform((20, 0, 0), (80, 20, 1)).round(2)
        import_fee = np.where(SUN > 0, by_day, by_night)
        point = replace(point, import_fee_eur_mwh=import_fee, export_fee_eur_mwh=export)
    if layout.base_loads:
        fixed_pv_kw = 2 * SUN * (layout.fleet == "cars")
        point = replace(point, base_kw=0.4 * units * (household_kw(random) + fixed_pv_kw))
    return point


def _limited(free: Portfolio, limits: str, random: np.random.Generator) -> Portfolio:
    """Sets the limits from flows at which each unit has enough, and from what it cannot spare."""
    enough_kw, least_kw, offered_kw = (
        free.flows_kw(np.concatenate(rows)) for rows in zip(*map(_powers, free.groups), strict=True)
    )
    follows_the_day = random.random() < 0.5
    points = []
    for point in free.connections:
        in_kw, out_kw = (-enough_kw[point.name]).clip(min=0), enough_kw[point.name].clip(min=0)
        export_kw = max(out_kw.max(), 0.25 * offered_kw[point.name].max())
        import_kw = in_kw if follows_the_day else in_kw.max()
        if limits == "loose":
            import_kw, export_kw = 3 * in_kw.max(), 3 * export_kw
        elif limits == "tight" or (point.behind and random.random() < 0.5):
            import_kw, export_kw = 1.02 * import_kw, 1.02 * export_kw
        else:
            import_kw = random.uniform(0.3, 0.95) * max(0, -least_kw[point.name].mean())
            export_kw *= 0.5
        points.append(replace(point, import_kw=import_kw, export_kw=export_kw))
    return replace(free, connections=points)


def _powers(group: Group) -> tuple[Floats, Floats, Floats]:
    """By unit and interval: a power that is enough, one of the least energy, and the highest."""
    nothing = np.zeros((len(group), INTERVALS))
    match group:
        case Sessions():
            even_kw = -group.even_load_kw(INTERVALS)
            return even_kw, even_kw, nothing
        case Stores():
            gain_kw = (group.final_soc - group.soc) * group.capacity_kwh / (INTERVALS * STEP_HOURS)
            # No battery here needs more than 12 % of its power throughout the day.
            by_unit = (-0.15 * group.charge_kw, -gain_kw, group.discharge_kw)
            enough, least, most = (nothing + spread(kw, len(group))[:, None] for kw in by_unit)
            return enough, least, most
        case Solar():
            available_kw = np.outer(group.available_scale, group.available_kw)
            return nothing, available_kw, available_kw
    raise TypeError(f"trials have no {type(group).__name__}")
