horizon: {intervals: 1, step_minutes: 60}
products: [{name: noon, power_kw: 10}]
connections: [{name: farm, export_kw: 6}]
units: [{name: roof, type: pv, available_kw: 20, behind: farm}]
