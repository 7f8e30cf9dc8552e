horizon: {start: "2027-01-15 16:00", hours: 4, zone: Europe/Berlin, step_minutes: 30}
market: {price_eur_mwh: [90, 140, 180, 160, 120, 100, 80, 60]}
connections:
  - {name: street, import_kw: 60, base_kw: 4}
  - {name: home, behind: street, base_kw: -2, import_fee_eur_mwh: 150}
products:
  - {name: dusk, from: 2, to: 5, power_kw: 6, price_eur_mwh: 200, imbalance_eur_mwh: [80, -20, 50]}
units:
  - {name: store, type: battery, behind: home}
  - {name: container, type: battery, capacity_kwh: 100, charge_kw: 10, behind: street}
  - {name: van, type: ev, arrive: 1, depart: 7, energy_kwh: 12, behind: street}
  - {name: car, type: ev, soc: 0.1, arrive: 4, behind: street}
  - {name: turbine, type: shiftable, profile_kw: [2, 2], behind: street}
  - {name: roof, type: pv, available_kw: [3, 2, 1, 0, 0, 0, 0, 0], behind: home}
