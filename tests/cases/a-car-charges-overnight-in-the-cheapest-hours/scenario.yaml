horizon: {start: "2027-01-15 22:00", hours: 5, zone: Europe/Berlin, step_minutes: 60}
market: {price_eur_mwh: [5, 100, 20, 60, 40]}
units: [{name: car, type: ev, arrive: "23:00", depart: "03:00", charge_kw: 10, energy_kwh: 15}]
