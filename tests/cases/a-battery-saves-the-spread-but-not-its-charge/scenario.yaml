horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [100, 300]}
units: [{name: store, type: battery, capacity_kwh: 4, charge_kw: 4, discharge_kw: 4, efficiency: 1}]
