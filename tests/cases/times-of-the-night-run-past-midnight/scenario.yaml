horizon: {day: 2027-01-15, days: 2, zone: Europe/Berlin, step_minutes: 60}
market:
  price_eur_mwh: [
    100, 100, 100, 1, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100,
    100, 100, 100, 30, 100, 100, 20, 1, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]
units:
  - {name: dishwasher, type: shiftable, profile_kw: [-2], earliest: "22:00", latest: "04:00"}
  - {name: car, type: ev, arrive: "18:00", depart: "07:00", energy_kwh: 11}
