horizon: {day: 2027-01-15, zone: Europe/Berlin, step_minutes: 60}
market:
  price_eur_mwh: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 10, 20, 100, 100, 100, 100, 100, 200, 100, 100, 100, 300]
units:
  - name: battery
    type: battery
    capacity_kwh: 5
    soc: 0
    efficiency: 1
    cost_eur_per_kwh: 0.001
    charge_kw: [5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 2, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5]
    discharge_kw: [0, 0, 0, 0, 0, 0, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 0, 0]
