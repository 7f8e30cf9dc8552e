horizon: {intervals: 1, step_minutes: 60}
connections: [{name: depot, import_kw: 12}]
units: [{type: ev, list: cars.csv, charge_kw: 22, behind: depot}]
