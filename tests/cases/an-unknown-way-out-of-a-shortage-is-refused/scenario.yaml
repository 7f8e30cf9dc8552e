horizon: {intervals: 1, step_minutes: 60}
connections: [{name: depot, import_kw: 2}]
when_short: overlaod
units: [{type: ev, energy_kwh: 4, behind: depot}]
