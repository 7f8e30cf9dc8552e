"""Small scenarios whose best plans can be worked out by hand."""

from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
ZONE = "Europe/Berlin"
HOURS = pd.date_range("2027-01-15", periods=4, freq="h", tz=ZONE)


def car_at(prices: object, **keys: object) -> dict[str, Any]:
    """The car needs one of the four hours."""
    car = {"name": "car", "type": "ev", "energy_kwh": 10, "charge_kw": 10}
    return {"horizon": HOURS, "market": {"price_eur_mwh": prices}, "units": [car], **keys}


def roofs(*names: str, **product: object) -> dict[str, Any]:
    """Each unit has 3 kW, and the last two hours want 6 kW."""
    return {
        "horizon": HOURS,
        "products": [{"name": "late", "from": "02:00", "power_kw": 6, **product}],
        "units": [{"name": name, "type": "pv", "available_kw": 3} for name in names],
    }


def endless() -> dict[str, Any]:
    """Its search goes on for long, as no deviation is small enough."""
    return {
        "horizon": {"intervals": 96},
        "products": [{"name": f"p{k}", "planted": True} for k in range(3)],
        "units": [{"name": "house", "type": "chp", "count": 1000}],
        "negotiation": {"tolerance": 0, "gap": 0},
    }
