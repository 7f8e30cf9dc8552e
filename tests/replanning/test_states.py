"""Measured states at `--from`. The intervals are hours."""

import shutil

from day import Day, car, store

HOURS = {"intervals": 8, "step_minutes": 60}


class States(Day):
    def trade(self, prices, *units, **keys):
        self.write("s", **{"horizon": HOURS} | keys, market={"price_eur_mwh": prices}, units=units)

    def measure(self, time, text, **keys):
        (self.folder / "now.csv").write_text(text)
        return self.replan(time, "--state", "now.csv", **keys)

    def given(self, name, first, folder="later"):
        return round(sum(self.power(folder)[name][first:]), 2)

    def test_a_store_goes_on_from_its_measured_state_in_every_command(self):
        self.trade([10, 10, 10, 10, 10, 10, 10, 90], store("store", charge_kw=0, soc=0.25))
        self.plan([])
        for text, kwh in (
            ("name,soc\nstore,0.125\n", 1),
            ("name;soc\nstore;37,5%\n", 3),
            ("time,name,SoC [%]\nnoon,store,50\n", 4),
        ):
            self.measure(2, text)
            self.assertEqual(self.given("store", 2), kwh)
            self.assertEqual(self.power()["store"][:2], self.power("plan")["store"][:2])
        shares = [float(share) for share in self.rows("states.csv", "later")[0][2:]]
        self.assertEqual([round(share, 2) for share in shares], [0.25] + [0.5] * 6 + [0])
        self.cohort("settle", "s.yaml", "later")
        self.replan(3, since="later", out="last")
        self.assertEqual((self.given("store", 3, "last"), self.changes("last")), (4, {}))

    def test_check_holds_a_plan_to_its_measured_state(self):
        self.trade([10] * 7 + [90], store("store", charge_kw=0))
        self.plan([])
        self.measure(2, "name,soc\nstore,0.25\n")
        record = self.folder / "later/plan.json"
        record.write_text(record.read_text().replace('"soc":0.25', '"soc":0.125'))
        self.assertIn("unit 'store'", self.cohort("check", "s.yaml", "later", status=1))

    def test_cars_and_heat_stores_make_up_for_what_is_missing(self):
        house = {"name": "house", "type": "boiler", "min_kw": 0, "min_on_minutes": 0}
        house |= {"store_kwh": 20, "soc": 0.5, "loss_per_hour": 0, "heat_demand_kw": 1}
        stays = [{"depart": 1}, {"arrive": 4, "used_kwh": 10, "final_soc": 0.75}]
        away = {"name": "away", "type": "ev", "capacity_kwh": 40, "efficiency": 1, "stays": stays}
        self.trade([90, 90, 10, 10, 10, 10, 10, 10], car("van", 10), away, house)
        self.plan([])
        self.measure(2, "name,soc,drawn_kwh\nvan,,3\naway,0.5,\nhouse,0.1,\n")
        self.assertEqual((self.given("van", 2), self.given("away", 2)), (-7, -10))
        self.assertAlmostEqual(self.given("house", 2), -4, delta=0.1)

    def test_a_target_that_a_state_puts_out_of_reach_is_named(self):
        self.trade([10] * 8, car("van", 30))
        self.plan([])
        self.assertIn("lacks 5 kWh", self.measure(2, "name,drawn_kwh\nvan,1\n"))
        self.assertEqual(self.given("van", 2), -24)

    def test_a_member_that_is_found_empty_is_stood_in_for_and_settled(self):
        sold = [{"name": "p", "from": 4, "to": 6, "power_kw": 1, "price_eur_mwh": 100}]
        units = [store(name, charge_kw=0) for name in "ab"]
        self.write("s", horizon=HOURS, products=sold, units=units)
        self.plan([])
        self.measure(2, "name,soc\na,0\nb,1\n")
        self.assertEqual((self.given("a", 2), self.given("b", 2)), (0, 2))
        self.cohort("settle", "s.yaml", "later")

    def test_a_state_moves_on_with_the_horizon(self):
        def begin(hour):
            start = {"start": f"2027-01-15 {hour}:00", "hours": 6, "zone": "Europe/Berlin"}
            units = store("store", charge_kw=0), car("van", 10, depart="18:00")
            prices = {"00:00": 50, "17:00": 90, "18:00": 20}
            self.trade(prices | {"16:00": 10}, *units, horizon=start | {"step_minutes": 60})

        begin(12)
        self.plan([])
        begin(13)
        self.measure("14:00", "name,soc,drawn_kwh\nstore,0.125,\nvan,,7\n")
        shutil.rmtree(self.folder / "plan")
        (self.folder / "later").rename(self.folder / "plan")
        begin(15)
        self.replan("15:00")
        self.assertEqual((self.given("store", 0), self.given("van", 0)), (1, -3))

    def test_a_table_that_does_not_fit_is_refused_with_its_line(self):
        roof = {"name": "roof", "type": "pv", "available_kw": 1}
        self.trade([10] * 8, store("store"), car("van", 4), roof)
        self.plan([])
        for text, cause in (
            ("name,level\nstore,1\n", "now.csv:1: measured states need the columns"),
            ("name,soc\nstor,1\n", "now.csv:2: the scenario has no unit 'stor'; did you mean"),
            ("name,soc\nstore,45\n", "now.csv:2: unit 'store': soc is 45"),
            ("name,soc\nstore,1\nstore,0\n", "now.csv:3: unit 'store' has a second row"),
            ("name,soc\nvan,1\n", "give its drawn_kwh"),
            ("name,soc\nroof,1\n", "is no state of the type pv"),
        ):
            self.assertIn(cause, self.measure(2, text, status=2))
