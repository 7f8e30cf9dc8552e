horizon: {intervals: 2, step_minutes: 60}
connections: [{name: site, import_kw: 2}]
units: [{name: store, type: battery, behind: site, efficiency: 1, final_value_eur_mwh: 100}]
