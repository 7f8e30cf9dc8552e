horizon: {intervals: 3, step_minutes: 60}
market: {price_eur_mwh: [200, 10, 100]}
units:
  - {name: battery, type: battery, capacity_kwh: 10, soc: 5%, min_soc: 10%, charge_kw: 4, discharge_kw: 5, efficiency: 1}
