horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
units:
  - {name: boiler, type: boiler, max_kw: 4, heat_demand_kw: 1, store_kwh: 20, soc: 0.5, final_soc: 1,
     loss_per_hour: 0, unreachable: closest}
