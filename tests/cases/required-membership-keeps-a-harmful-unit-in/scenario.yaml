horizon: {intervals: 2}
membership: required
distance: manhattan
products: [{name: base, power_kw: 3}]
units:
  - {name: mill, type: table, schedules: [[3, 3]]}
  - {name: pump, type: table, schedules: [[-2, -2], [-3, 0]]}
