"""A horizon that has rolled on from 15 January to the next day."""

from day import Day, car

PRICES = [90, 10, 50, 70]


def day(number):
    return {"day": f"2027-01-{number}", "zone": "Europe/Berlin", "step_minutes": 60}


def hourly(*quarters_of_a_day):
    return [number for number in quarters_of_a_day for _ in range(6)]


class Rolling(Day):
    def trade(self, number, *units, **keys):
        market = {"price_eur_mwh": hourly(*PRICES)}
        self.write("s", horizon=day(number), market=market, units=units, **keys)

    def roll(self, *units, **keys):
        """Plans the first day, and returns why the same keys are refused for the second."""
        self.trade(15, *units, **keys)
        self.plan([])
        self.trade(16, *units, **keys)
        return self.replan("00:00", status=2)

    def test_a_daily_car_needs_dates_and_then_charges_on_both_days(self):
        refusal = self.roll(car("van", 8, arrive="08:00", depart="17:00"))
        self.assertIn("unit 'van': arrive has no date", refusal)
        self.assertIn("2027-01-15T08:00+01:00 or 2027-01-16T08:00+01:00", refusal)
        first = car("van", 8, arrive="2027-01-15T08:00+01:00", depart="17:00")
        second = car("again", 8, arrive="2027-01-16T08:00+01:00", depart="17:00")
        self.trade(16, first, second)
        self.replan("00:00")
        self.assertAlmostEqual(sum(self.power()["van"][8:12]), -8, places=2)
        self.assertAlmostEqual(sum(self.power()["again"][32:36]), -8, places=2)

    def test_a_series_for_each_name_has_to_reach_back(self):
        def write_loads(*days):
            rows = [f"2027-01-{d} {h:02}:00,{d},1" for d in days for h in range(24)]
            (self.folder / "loads.csv").write_text("\n".join(["time,home-1,home-2", *rows]))

        loads = {"file": "loads.csv", "column": "{name}"}
        homes = [{"name": "home", "count": 2, "load_kw": loads}]
        roof = {"name": "roof", "type": "pv", "available_kw": 0}
        write_loads(15)
        self.trade(15, roof, connections=homes)
        self.plan([])
        write_loads(16)
        self.trade(16, roof, connections=homes)
        refusal = self.replan("00:00", status=2)
        self.assertIn("connection 'home': load_kw begins at 2027-01-16T00:00", refusal)
        write_loads(15, 16)
        self.replan("00:00")
        self.assertEqual(self.record()["connections"][0]["flow_kw"], [-15] * 24 + [-16] * 24)

    def test_every_other_clock_time_that_comes_again_is_refused_too(self):
        (self.folder / "cars.csv").write_text("name,arrive,depart,energy_kwh\nvan,08:00,17:00,8\n")
        stays = [{"arrive": "08:00", "depart": "17:00"}]
        sold = [{"name": "p", "from": "08:00", "to": "09:00", "power_kw": -1}]
        for place, unit, keys in (
            ("depart", car("van", 8, depart="07:00"), {}),
            ("cars.csv:2", {"type": "ev", "list": "cars.csv"}, {}),
            ("stays", {"name": "van", "type": "ev", "stays": stays}, {}),
            ("earliest", {"name": "dishes", "type": "shiftable", "earliest": "08:00"}, {}),
            ("product 'p'", car("van", 8), {"products": sold}),
        ):
            refusal = self.roll(unit, **keys)
            self.assertIn(place, refusal)
            self.assertIn("has no date", refusal)

    def test_a_clock_time_that_can_mean_only_one_time_needs_no_date(self):
        def night(start):
            horizon = {"start": start, "hours": 20, "zone": "Europe/Berlin", "step_minutes": 60}
            van = car("van", 8, arrive="18:00", depart="06:00")
            self.write("s", horizon=horizon, market={"price_eur_mwh": 50}, units=[van])

        night("2027-01-15 12:00")
        self.plan([])
        for start in ("2027-01-15 14:00", "2027-01-15 20:00"):
            night(start)
            self.replan(0)
            self.assertAlmostEqual(sum(self.power()["van"][6:18]), -8, places=2)

    def test_an_undated_heat_demand_has_to_reach_back_and_then_gives_the_true_store(self):
        usual = {"name": "house", "type": "boiler", "min_kw": 0, "min_on_minutes": 0}
        house = usual | {"store_kwh": 30, "soc": 0.5, "loss_per_hour": 0}
        cold, mild = hourly(0, 0, 0, 2.5), hourly(1, 0, 0, 0)
        refusal = self.roll(house | {"heat_demand_kw": cold})
        self.assertIn("unit 'house': heat_demand_kw begins at 2027-01-16T00:00", refusal)
        self.assertIn("give all 48 intervals", refusal)
        self.trade(16, house | {"heat_demand_kw": cold + mild})
        self.replan("00:00")
        # The first evening has emptied the store, so the night's 6 kWh have to be made.
        self.assertAlmostEqual(sum(self.power()["house"][24:30]), -6, delta=0.02)

    def test_no_other_series_or_table_is_guessed_either(self):
        rows = "".join(f"2027-01-16 {hour:02}:00,1\n" for hour in range(24))
        (self.folder / "sun.csv").write_text("time,kw\n" + rows)
        home = [{"name": "home", "base_kw": [-1] * 24}]
        table = {"name": "mill", "type": "table", "schedules": [[1] * 24]}
        self.assertIn("base_kw begins at", self.roll(car("van", 8), connections=home))
        self.assertIn("schedules begins at", self.roll(table))
        self.trade(16, {"name": "mill", "type": "pv", "available_kw": {"file": "sun.csv"}})
        self.assertIn("available_kw begins at", self.replan("00:00", status=2))
