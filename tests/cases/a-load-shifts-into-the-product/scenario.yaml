horizon: {intervals: 5}
products: [{name: dip, from: 2, to: 4, power_kw: [-2, -1]}]
units: [{name: washer, type: shiftable, profile_kw: [-2, -1]}]
