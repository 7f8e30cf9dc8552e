# Every type of unit in one fleet on a spring day. The batteries and cars come from spreadsheets.
horizon: {day: 2027-04-14, zone: Europe/Berlin}

products:
  - {name: night-load, block: middle-night, power_kw: -25}
  - {name: workplace, from: "10:00", to: "14:00", power_kw: -30}
  - {name: sun-peak, block: sun-peak, power_kw: 40}
  - {name: rush-hour, block: rush-hour, power_kw: 35}

units:
  - {type: battery, list: batteries.csv, efficiency: 0.95}
  - {type: ev, list: cars.csv, final_soc: 0.8, products: [workplace]}
  - {name: house, type: chp, count: 15, soc: {min: 0.3, max: 0.7}, cost_eur_per_kwh: 0.08}
  - {name: pump, type: heat_pump, count: 12, store_litres: 800, store_min_c: 35, store_max_c: 50}
  - {name: boiler, type: boiler, count: 8}
  - {name: roof, type: pv, count: 10, peak_kw: {min: 6, max: 15}}
  - {name: turbine, type: wind, available_kw: 6}
  - {name: laundry, type: shiftable, load_kw: [6, 6, 2, 3], earliest: "08:00", latest: "16:00"}
  - {name: cold-store, type: table, schedules: cold_store.csv}
