horizon: {day: 2027-04-15, zone: Europe/Berlin}
connections:
  - {name: street, import_kw: 30}
  - list: homes.csv
    columns: {import_kw: fuse_kw}
    behind: street
    load_kw: {file: day.csv, column: "{name}"}
    buy_eur_mwh: {"06:00": 340, "22:00": 220}
    sell_eur_mwh: 80
units:
  - type: battery
    list: homes.csv
    name: "{name} battery"
    columns: {capacity_kwh: battery_kwh}
    behind: "{name}"
    soc: 0.2
    final_soc: 0.2
  - type: pv
    list: homes.csv
    name: "{name} roof"
    columns: {available_scale: roof_kw}
    behind: "{name}"
    available_kw: {file: day.csv, column: sun}
