horizon: {intervals: 1}
products:
  - {name: night, power_kw: -1}
units:
  - {name: store, type: battery}
