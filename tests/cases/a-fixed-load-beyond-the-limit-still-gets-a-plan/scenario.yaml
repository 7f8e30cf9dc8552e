horizon: {intervals: 2, step_minutes: 60}
connections:
  - {name: street, import_kw: 10, base_kw: [-14, -2]}
  - {name: unused, import_kw: 0, export_kw: 0}
units: [{name: car, type: ev, energy_kwh: 8, behind: street}]
