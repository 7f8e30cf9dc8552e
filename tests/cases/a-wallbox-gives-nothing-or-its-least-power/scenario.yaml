horizon: {intervals: 4, step_minutes: 60}
market: {price_eur_mwh: [100, 20, 300, 40]}
units: [{name: car, type: ev, charge_kw: 11, min_charge_kw: 4.14, energy_kwh: 12}]
