horizon: {intervals: 2}
products: [{name: big, power_kw: [9, 12]}]
units: [{name: roof, type: pv, count: 2, available_kw: [3, 4]}]
