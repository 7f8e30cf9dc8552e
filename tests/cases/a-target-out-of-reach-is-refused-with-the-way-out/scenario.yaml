horizon: {intervals: 3, step_minutes: 60}
market: {price_eur_mwh: [100, 20, 60]}
units:
  - {name: car, type: ev, count: 499, energy_kwh: 10}
  - {name: late, type: ev, arrive: "02:00", capacity_kwh: 50, soc: 0.2, final_soc: 0.8, efficiency: 1}
