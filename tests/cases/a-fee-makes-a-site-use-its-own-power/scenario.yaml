horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [60, 20]}
connections: [{name: site, import_fee_eur_mwh: 100, base_kw: [5, 0]}]
units: [{name: car, type: ev, energy_kwh: 8, behind: site}]
