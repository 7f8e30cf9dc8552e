horizon: {intervals: 4}
products: [{name: peak, power_kw: 1}]
units: [{name: store, type: battery, soc: 45}]
