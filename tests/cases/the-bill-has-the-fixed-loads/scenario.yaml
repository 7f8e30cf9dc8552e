horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
connections: [{name: home, load_kw: 3, import_fee_eur_mwh: 50}]
units: [{name: roof, type: pv, behind: home, available_kw: 2}]
