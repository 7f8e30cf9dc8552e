horizon: {intervals: 1}
products: [{name: noon, power_kw: 7}]
units: [{type: pv, list: roofs.csv, curtailable: false}]
