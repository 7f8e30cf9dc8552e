# A company's car park with PV and a battery behind one connection, planned at market prices.
#
#   cohort plan scenario.yaml        writes plan/plan.json, schedules.csv and report.html
#   cohort check scenario.yaml plan  verifies every unit's rules and the connection
#
# Power is in kW. Generation is positive, and consumption negative. All numbers here are invented.

# From any interval on. Cars that stay overnight fit into {start: "2027-05-12 12:00", hours: 24}.
horizon: {start: "2027-05-12 06:00", hours: 24, zone: Europe/Berlin, step_minutes: 60}

# Every unit buys and sells at this price. These are invented prices for a sunny day, one an hour
# from 06:00 on. Real ones come from a file: price_eur_mwh: {file: prices.csv, column: Germany}
market:
  price_eur_mwh: [112, 126, 108, 82, 51, 18, -6, -9, 12, 47, 98, 141,
                  168, 152, 121, 102, 91, 83, 76, 71, 68, 66, 70, 84]

# The limits come before cost. Each key is a number, a list or a file, and `behind` nests
# connections to any depth.
connections:
  - name: site
    import_kw: 100
    export_kw: 60
    import_fee_eur_mwh: 80           # grid fees and levies, on what the site draws
    load_kw: [12, 20, 30, 30, 30, 30, 30, 30, 30, 30, 26, 20,   # the office
              12, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8]

units:
  # Each car draws exactly its energy_kwh during its stay. {min, max} draws a value for each car.
  # For your own cars: {type: ev, list: cars.csv, behind: site}, with the columns name, arrive,
  # depart, charge_kw and energy_kwh.
  - name: commuter
    type: ev
    count: 40
    behind: site
    arrive: {min: "07:00", max: "09:00"}
    depart: {min: "15:00", max: "18:00"}
    charge_kw: 11
    energy_kwh: {min: 8, max: 30}

  - name: van                        # These stay overnight.
    type: ev
    count: 6
    behind: site
    arrive: "17:00"
    depart: "06:00"
    charge_kw: 22
    energy_kwh: {min: 40, max: 60}

  - name: roof
    type: pv
    behind: site
    available_kw: [3, 12, 28, 46, 62, 73, 79, 79, 73, 62, 46, 28, 12, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]

  - name: battery
    type: battery
    behind: site
    capacity_kwh: 120
    charge_kw: 50
    discharge_kw: 50
    efficiency: 0.95
    soc: 0.5
    final_soc: 0.5                   # Without this, it would be sold empty by the end.
    cost_eur_per_kwh: 0.01           # its wear
