horizon: {intervals: 4, step_minutes: 60}
products:
  - {name: night, power_kw: [-2, -10, -12, -2]}
units:
  - {name: store, type: battery, count: 2, charge_kw: 4, discharge_kw: 4, capacity_kwh: 100, soc: 0}
