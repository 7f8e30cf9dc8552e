# A scenario of format version 1 with every unit type, and beside it a plan of that version.
# They are never written again: a change that makes them fail would break what users have stored.
version: 1
horizon: {day: 2027-01-15, zone: Europe/Berlin, step_minutes: 60}
products:
  - {name: night, block: night, power_kw: -9}
  - {name: noon, from: "11:00", to: "13:00", power_kw: [9, 10], weights: [1, 2]}
units:
  - {name: house, type: chp, count: 2, soc: {min: 0.3, max: 0.7}, cost_eur_per_kwh: 0.1}
  - {name: pump, type: heat_pump, store_litres: 800}
  - {name: tight-pump, type: heat_pump, within_kwh: 0.5}
  - {name: tank, type: boiler}
  - {name: store, type: battery, capacity_kwh: {min: 8, max: 14}}
  - {name: van, type: ev, arrive: "01:00", depart: "07:00", products: [night]}
  - {name: roof, type: pv}
  - {name: mast, type: wind}
  - {name: washer, type: shiftable, latest: "05:00"}
  - name: "=dairy, north"
    type: table
    schedules:
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
