horizon: {intervals: 3, step_minutes: 60}
market: {price_eur_mwh: [10, 50, 90]}
connections:
  - {name: garage, behind: street, import_kw: 4}
  - {name: street, import_kw: 10, base_kw: [-1, -1, 0]}
units:
  - {name: inner, type: ev, energy_kwh: 10, behind: garage}
  - {name: outer, type: ev, energy_kwh: 6, behind: street}
