horizon: {intervals: 2, step_minutes: 60}
products: [{name: peak, from: 1, to: 2, power_kw: 4}]
units:
  - {name: store, type: battery, soc: 0, capacity_kwh: 10, charge_kw: 5, discharge_kw: 5, efficiency: 0.8}
