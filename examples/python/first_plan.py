import pandas as pd

import cohort

hours = pd.date_range("2027-01-15 18:00", periods=12, freq="h", tz="Europe/Berlin")
prices = pd.Series([160, 150, 120, 100, 90, 80, 70, 60, 55, 60, 80, 130], hours)
cars = pd.DataFrame({"name": ["van", "bus"], "arrive": ["18:00", "21:00"], "energy_kwh": [48, 52]})
scenario = {
    "horizon": hours,
    "market": {"price_eur_mwh": prices},
    "connections": [{"name": "depot", "import_kw": 20}],
    "units": [{"type": "ev", "list": cars, "behind": "depot"}],
}

plan = cohort.plan(scenario)
print(plan, plan.schedules, sep="\n")
plan.plot().savefig("plan.png")
