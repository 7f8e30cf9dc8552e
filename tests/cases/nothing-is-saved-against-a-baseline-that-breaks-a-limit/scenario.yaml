horizon: {intervals: 3, step_minutes: 60}
market: {price_eur_mwh: [300, 200, 100]}
connections: [{name: depot, import_kw: [15, 15, .inf]}]
units: [{name: van, type: ev, count: 3, energy_kwh: 11, behind: depot}]
