horizon: {intervals: 2}
products:
  - {name: early, from: 0, to: 1, power_kw: 2}
  - {name: late, from: 1, to: 2, power_kw: 5}
units: [{name: mill, type: table, schedules: [[2, 5]]}]
