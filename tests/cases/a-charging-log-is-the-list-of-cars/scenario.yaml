horizon: {start: "2027-01-15 18:00", hours: 4, zone: Europe/Oslo, step_minutes: 60}
market: {price_eur_mwh: [10, 50, 40, 20]}
units:
  - type: ev
    list: log.csv
    columns: {name: session_id, arrive: plugin_time, depart: plugout_time, energy_kwh: energy_session}
