"""Seeded portfolios of an operator's day: car parks, a district, homes, and fleets of batteries."""

from dataclasses import replace

import numpy as np

from suite.fleets import Batteries, Floats, Product
from suite.portfolio import Connection, Meter, PeakCharge, Portfolio
from suite.published import CLOCK_HOURS, SUN, Sources, household_kw
from suite.units import Group, HeatPumps, Sessions, Solar, Stores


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


def park_with_peak_charges(sources: Sources, cars: int) -> Portfolio:
    """A day's share of two monthly charges: on any quarter hour, and on the evening's hours."""
    charges = (PeakCharge(0.3), PeakCharge(0.5, window=range(16, 36), period=4))
    return replace(car_park(sources, cars), connections=[Connection("grid", peak_charges=charges)])


def depot(sources: Sources, count: int, seed: int = 1) -> Portfolio:
    """Vans that stay overnight, and charge with at least 6 A on three phases or not at all.

    The month's peak so far is 2.5 kW a van, which is too little for this night.
    """
    random = np.random.default_rng(seed)
    prices = sources.prices(random)
    vans = Sessions(
        arrive=random.integers(14, 32, count),
        depart=random.integers(68, 80, count),
        energy_kwh=random.uniform(20, 60, count).round(1),
        min_charge_kw=4.1,
        behind="depot",
    )
    base_kw = (0.3 * count * household_kw(random)).round(1)
    charge = PeakCharge(12, floor_kw=2.5 * count)
    return Portfolio([vans], prices, [Connection("depot", base_kw=base_kw, peak_charges=[charge])])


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


def homes(sources: Sources, count: int, seed: int = 1) -> Portfolio:
    """Each has a load, a roof that cannot be curtailed, and a battery. The substation is tight."""
    random = np.random.default_rng(seed)
    prices, roofs_kw = sources.prices(random), random.uniform(2, 6, count)
    meters = _meters(_loads_kw(count, random) + np.outer(roofs_kw, SUN))
    substation = Connection("substation", import_kw=0.9 * count, export_kw=2.5 * count)
    stores = _home_batteries([meter.name for meter in meters], random)
    return Portfolio([stores], prices, [substation, *meters])


def winter_homes(sources: Sources, count: int, seed: int = 1) -> Portfolio:
    """Each has electric heating and a battery, and pays a day's share of a monthly peak charge."""
    random = np.random.default_rng(seed)
    prices, roofs_kw = sources.prices(random), random.uniform(0.4, 1.2, count)
    loads_kw = _loads_kw(count, random) * random.uniform(2, 8, (count, 1))
    charges = [PeakCharge(0.14, floor_kw=2.5)]
    meters = [replace(m, peak_charges=charges) for m in _meters(loads_kw + np.outer(roofs_kw, SUN))]
    substation = Connection("substation", import_kw=-1.2 * loads_kw.sum(axis=0).mean())
    stores = _home_batteries([meter.name for meter in meters], random)
    return Portfolio([stores], prices, [substation, *meters])


def full_homes(sources: Sources, count: int, seed: int = 1) -> Portfolio:
    """Each has PV and a battery. Every second has a car, and a quarter have a heat pump."""
    random = np.random.default_rng(seed)
    prices, roofs_kw = sources.prices(random), random.uniform(2, 6, count).round(2)
    meters = _meters(_loads_kw(count, random))
    substation = Connection("substation", import_kw=1.8 * count, export_kw=2.5 * count)
    names = [meter.name for meter in meters]
    groups = [
        _home_batteries(names, random),
        Solar(available_scale=roofs_kw, available_kw=SUN, behind=names),
        replace(sources.sessions(len(names[::2]), random), behind=names[::2]),
        _heat_pumps(names[: count // 4], random),
    ]
    return Portfolio(groups, prices, [substation, *meters])


def with_evening_block(portfolio: Portfolio) -> Portfolio:
    """It asks 1.2 kW for each unit from 18:00 to 20:00, and any unit may join it."""
    block = Product(24, np.full(8, 1.2 * portfolio.units))
    return replace(portfolio, products=[block], membership="optional")


def with_blocks_at_substation(portfolio: Portfolio) -> Portfolio:
    """For each unit it exports 1 kW from 18:00 to 20:00, and imports 0.6 kW from 02:00 to 04:00."""
    blocks = [
        Product(first, np.full(8, kw * portfolio.units), at="substation")
        for first, kw in ((24, 1.0), (56, -0.6))
    ]
    return replace(portfolio, products=blocks, membership="optional")


def without_substation(portfolio: Portfolio) -> Portfolio:
    meters = [replace(m, behind="") for m in portfolio.connections if isinstance(m, Meter)]
    return replace(portfolio, connections=meters)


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
    return Portfolio([stores], products=[hour], membership="optional", cost_weight=int(with_costs))


def trading_batteries(sources: Sources, count: int, seed: int = 1) -> Portfolio:
    """Of one to four hours, behind a connection for 30 % of their power.

    Each has its own losses and wear, and values what it has left at about the day's mean price.
    """
    random = np.random.default_rng(seed)
    prices = sources.prices(random)

    def each(low: float, high: float) -> Floats:
        return random.uniform(low, high, count).round(4)

    kw = each(10, 100)
    stores = Stores(
        capacity_kwh=kw * each(1, 4),
        charge_kw=kw,
        discharge_kw=kw,
        soc=each(0.2, 0.8),
        final_soc=0,
        efficiency=each(0.93, 0.98),
        discharge_efficiency=each(0.92, 0.97),
        loss_per_hour=each(0.0002, 0.003),
        wear_eur_mwh=each(5, 30),
        final_value_eur_mwh=prices.mean() * each(0.8, 1.1),
        behind="grid",
    )
    limit_kw = 0.3 * kw.sum()
    return Portfolio([stores], prices, [Connection("grid", import_kw=limit_kw, export_kw=limit_kw)])


def _loads_kw(count: int, random: np.random.Generator) -> Floats:
    """By home and interval. A home draws about 0.5 kW, and far less evenly than a street."""
    street_kw = 0.45 * household_kw(random)
    return street_kw * random.lognormal(0, 0.4, (count, len(street_kw)))


def _meters(base_kw: Floats) -> list[Meter]:
    return [
        Meter(f"home{h}", "substation", 17, 17, own_kw, import_fee_eur_mwh=180)
        for h, own_kw in enumerate(base_kw.round(3))
    ]


def _home_batteries(places: list[str], random: np.random.Generator) -> Stores:
    capacity_kwh, soc = random.uniform((5, 0.2), (15, 0.8), (len(places), 2)).round(3).T
    return Stores(
        capacity_kwh=capacity_kwh,
        charge_kw=Batteries.charge_kw,
        discharge_kw=Batteries.discharge_kw,
        soc=soc,
        final_soc=Batteries.final_soc,
        efficiency=Batteries.efficiency,
        behind=places,
    )


def _heat_pumps(places: list[str], random: np.random.Generator) -> HeatPumps:
    """On a winter's day, which is coldest at 05:00."""
    low, high = (9, 0.3, 0.9), (12, 0.7, 1.1)
    store_kwh, soc, scale = random.uniform(low, high, (len(places), 3)).round(3).T
    demand_kw = (5 + 1.2 * np.cos((CLOCK_HOURS - 5) * np.pi / 12)).round(3)
    return HeatPumps(
        store_kwh=store_kwh, soc=soc, demand_scale=scale, heat_demand_kw=demand_kw, behind=places
    )
