horizon: {intervals: 1}
cost_weight: 0.1
products: [{name: spot, power_kw: 2}]
units:
  - {name: diesel, type: table, schedules: [[0], [2]], costs: [0, 9]}
  - {name: biogas, type: table, schedules: [[0], [2]], costs: [0, 4]}
