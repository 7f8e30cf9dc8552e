horizon: {intervals: 2}
products: [{name: lunch, power_kw: [5, 3]}]
units:
  - {name: mill, type: table, schedules: [[1, 1], [4, 1]]}
  - {name: dairy, type: table, schedules: [[1, 2], [3, 3]]}
  - {name: barn, type: table, schedules: [[-9, -9]]}
