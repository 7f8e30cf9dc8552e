# After Bremer and Lehnhoff (ADCAIJ 6(3), 2017): boilers and heat pumps sort themselves into two
# products, though nobody tells them where to go. A boiler is strong but soon full, so most boilers
# end in the short, high product. A heat pump is weaker but lasts, so most end in the long one.
#
# The sizes are chosen to show that split, and are not the paper's data. The nearer the products
# come to all that the fleet can give (-160 and -90 kW), the cleaner the split has to be.
horizon: {day: 2027-01-15, zone: Europe/Berlin}

products:
  - {name: short-and-high, from: "07:00", to: "07:30", power_kw: -144}
  - {name: long-and-low, from: "18:00", to: "21:00", power_kw: -75}

units:
  - name: boiler
    type: boiler
    count: 40
    max_kw: 4
    store_kwh: {min: 4.5, max: 5.5}
    soc: {min: 0.3, max: 0.7}
  - name: pump
    type: heat_pump
    count: 30
    min_kw: 0.8
    max_kw: 3
    store_kwh: {min: 18, max: 22}
    soc: {min: 0.3, max: 0.7}
