horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [-50, 100]}
units:
  - {name: battery, type: battery, capacity_kwh: 10, soc: 1, min_soc: 20%, discharge_kw: 10, efficiency: 1}
  - {name: car, type: ev, capacity_kwh: 50, soc: 0.7, max_soc: 80%, final_soc: 0.7, efficiency: 1}
