horizon: {intervals: 24, step_minutes: 60}
market: {price_eur_mwh: 90}
connections: [{name: home, load_kw: 5, import_fee_eur_mwh: 220}]
units:
  - {name: battery, type: battery, count: 20, cost_eur_per_kwh: 0.02}
  - {name: cellar, type: battery, behind: home}
  - {name: car, type: ev, soc: 0.9, final_soc: 0.5, discharge_kw: 11}
  - {name: van, type: ev, soc: 0.2}
  - {name: pump, type: heat_pump, heat_per_kw: 3, heat_demand_kw: 2, loss_per_hour: 0}
  - {name: engine, type: chp, heat_per_kw: 2.5, heat_demand_kw: 4, loss_per_hour: 0, cost_eur_per_kwh: 0.2}
