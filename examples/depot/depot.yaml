horizon: {start: "2027-01-15 18:00", hours: 14, zone: Europe/Berlin}
market: {price_eur_mwh: {file: prices.csv}}
connections:
  - name: depot
    import_kw: 35
    load_kw: 5
    peak_charges: [{price_eur_kw: 12, floor_kw: 15}]
units:
  - {type: ev, list: cars.csv, behind: depot}
