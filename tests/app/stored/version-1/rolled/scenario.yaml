horizon: {start: "2027-01-15 14:00", hours: 6, zone: Europe/Berlin, step_minutes: 60}
market: {price_eur_mwh: [50, 60, 40, 30, 80, 10]}
connections:
  - {name: site, import_kw: 20, base_kw: [-1, -2, -1, -2, -1, -2]}
products:
  - {name: tea, from: "16:00", to: "17:00", power_kw: 2, price_eur_mwh: 200}
units:
  - {name: store, type: battery, behind: site, capacity_kwh: 6, soc: 1, efficiency: 1, charge_kw: 0, discharge_kw: 2}
  - {name: van, type: ev, behind: site, arrive: "13:00", depart: "18:00", energy_kwh: 8, charge_kw: 4}
