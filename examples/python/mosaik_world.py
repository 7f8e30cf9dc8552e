"""Four batteries deliver 10 kW in the evening. One breaks down at 18:00, and the others step in."""

import mosaik

SCENARIO = {
    "horizon": {"day": "2027-01-15", "zone": "Europe/Berlin"},
    "products": [{"name": "evening", "from": "17:00", "to": "20:00", "power_kw": 10}],
    "membership": "required",
}
BATTERY = {"capacity_kwh": 20, "efficiency": 0.95, "soc": 0.8}
SIMULATORS: mosaik.SimConfig = {
    "Cohort": {"python": "cohort.mosaik:Simulator"},
    "Batteries": {"python": "battery_simulator:BatterySimulator"},
    "Output": {"python": "mosaik.basic_simulators:OutputSimulator"},
}

# A tick is a minute, so an interval has 15.
with mosaik.World(SIMULATORS, time_resolution=60, skip_greetings=True) as world:
    planner = world.start("Cohort", scenario=SCENARIO)
    devices = world.start("Batteries", step_size=15)
    output = world.start("Output")

    keys = {**BATTERY, "charge_kw": 4, "discharge_kw": 4}
    units = planner.Unit.create(4, name="store", type="battery", keys=keys)
    batteries = [
        devices.Battery(**BATTERY, max_kw=4, fails_at_hour=hour) for hour in (18, None, None, None)
    ]
    log = output.Dict()
    for unit, battery in zip(units, batteries, strict=True):
        world.connect(unit, battery, "setpoint_kw")
        # What a battery has done in one interval reaches Cohort at the start of the next.
        world.connect(
            battery,
            unit,
            "soc",
            ("power_kw", "measured_kw"),
            "failed",
            time_shifted=True,
            initial_data={"soc": BATTERY["soc"], "power_kw": 0, "failed": False},
        )
        world.connect(battery, log, "power_kw")

    world.run(until=24 * 60, print_progress=False)
    logged = output.get_dict(log.eid)

for minute in range(17 * 60, 20 * 60, 15):
    powers_kw = logged[minute]["power_kw"].values()
    each = "  ".join(f"{kw:5.2f}" for kw in powers_kw)
    print(f"{minute // 60}:{minute % 60:02}  {each}  sum {sum(powers_kw):5.2f} kW")
