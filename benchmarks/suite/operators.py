"""Seeded portfolios of an operator's day: a car park, a district and a merit order."""

from dataclasses import replace

import numpy as np

from suite.fleets import Product
from suite.portfolio import Connection, Portfolio
from suite.published import CLOCK_HOURS, Sources
from suite.units import Group, HeatPumps, Stores


def car_park(sources: Sources, cars: int, seed: int = 1) -> Portfolio:
    """One connection of one and a half times the cars' mean power.

    A few cars may not fit below that. They get what charging evenly through their stays needs.
    """
    random = np.random.default_rng(seed)
    prices, sessions = sources.prices(random), sources.sessions(cars, random)
    limit_kw = 1.5 * sessions.energy_kwh.sum() / 24
    if cars < 100:
        limit_kw = max(limit_kw, sessions.even_load_kw(len(prices)).sum(axis=0).max())
    grid = Connection("grid", import_kw=limit_kw)
    return Portfolio([replace(sessions, behind=grid.name)], prices, [grid])


def district(sources: Sources, streets: int | None, heat_pumps: bool, seed: int = 1) -> Portfolio:
    """So many of the grid's transformers, or all, with a session at each charger.

    A transformer may carry 40 % of its rating, and the substation 30 % of all ratings.
    """
    random = np.random.default_rng(seed)
    prices, grid = sources.prices(random), sources.transformers()[:streets]
    connections = [Connection("substation", import_kw=0.3 * sum(t.rating_kw for t in grid))]
    for t in grid:
        limit_kw = 0.4 * t.rating_kw
        connections.append(
            Connection(t.name, "substation", limit_kw, limit_kw, np.array(t.base_kw))
        )

    kw, kwh = np.concatenate([np.reshape(t.stores_kw_kwh, (-1, 2)) for t in grid]).T
    stores = [t.name for t in grid for _ in t.stores_kw_kwh]
    chargers = [t.name for t in grid for _ in range(t.chargers)]
    groups: list[Group] = [
        Stores(capacity_kwh=kwh, charge_kw=kw, discharge_kw=kw, behind=stores),
        replace(sources.sessions(len(chargers), random), behind=chargers),
    ]
    if heat_pumps:
        groups.append(_heat_pumps([t.name for t in grid for _ in range(t.heat_pumps)], random))
    return Portfolio(groups, prices, connections)


def merit_order(batteries: int, with_costs: bool = True, seed: int = 1) -> Portfolio:
    """A product of one hour, which a third of the batteries can supply. Each has its own cost."""
    costs = np.random.default_rng(seed).uniform(0.02, 0.2, batteries).round(4)
    stores = Stores(
        capacity_kwh=np.full(batteries, 10.0),
        charge_kw=4,
        discharge_kw=4,
        soc=0.8,
        final_soc=0,
        cost_eur_per_kwh=costs if with_costs else 0,
    )
    hour = Product(72, np.full(4, 4 * batteries / 3))
    return Portfolio([stores], product=hour, membership="optional", cost_weight=int(with_costs))


def _heat_pumps(places: list[str], random: np.random.Generator) -> HeatPumps:
    """On a winter's day, which is coldest at 05:00."""
    low, high = (9, 0.3, 0.9), (12, 0.7, 1.1)
    store_kwh, soc, scale = random.uniform(low, high, (len(places), 3)).round(3).T
    demand_kw = (5 + 1.2 * np.cos((CLOCK_HOURS - 5) * np.pi / 12)).round(3)
    return HeatPumps(
        store_kwh=store_kwh, soc=soc, demand_scale=scale, heat_demand_kw=demand_kw, behind=places
    )
