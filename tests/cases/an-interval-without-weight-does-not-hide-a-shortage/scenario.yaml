horizon: {intervals: 4, step_minutes: 60}
products:
  - {name: day, power_kw: [3, 5000, 40, 1], weights: [1, 0, 1, 1]}
units:
  - {name: store, type: battery, count: 3, charge_kw: 4, discharge_kw: 4, capacity_kwh: 100, soc: 0.5}
