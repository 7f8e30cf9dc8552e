horizon: {day: 2027-01-15, zone: Europe/Berlin, step_minutes: 60}
market:
  price_eur_mwh: [100, 100, 100, 50, 100, 100, 100, 100, 100, 100, 100, 100, 1, 100, 100, 100, 100, 100, 100, 100, 100, 100, 20, 100]
units:
  - name: car
    type: ev
    capacity_kwh: 50
    soc: 20%
    min_soc: 10%
    final_soc: 30%
    efficiency: 1
    stays:
      - {depart: "07:00"}
      - {arrive: "17:00", used_kwh: 9}
