"""A scenario that has changed since its plan."""

from day import Day, car, store
from rig import chps

FALLING = [80, 70, 60, 50, 40, 30, 20, 10]


def from_noon(minutes, hours=2):
    return {"start": f"2027-01-15 12:{minutes:02}", "hours": hours, "zone": "Europe/Berlin"}


class Changes(Day):
    def trade(self, prices, *units, **keys):
        self.write("s", market={"price_eur_mwh": prices}, units=units, **keys)

    def test_new_prices_move_a_car_and_the_same_ones_do_not(self):
        self.trade(FALLING, car("car", 1))
        self.plan([])
        self.replan(2)
        self.assertEqual(self.changes(), {})
        self.trade([0, 0, 60, 5, 40, 30, 20, 10], car("car", 1))
        self.replan(2)
        self.assertEqual(self.changes(), {"car": "new_prices"})
        self.assertAlmostEqual(self.power()["car"][3], -4, places=2)
        self.assertAlmostEqual(self.record()["cost_bound_eur"], 0.005, places=4)

    def test_cars_arrive_leave_early_and_are_taken_off_the_list(self):
        stays = car("stays", 1)
        self.trade(FALLING, stays, car("early", 1), car("never", 1))
        self.plan([])
        self.trade(FALLING, stays, car("early", 1, depart=5), car("new", 1, arrive=3, depart=7))
        self.replan(2)
        self.assertEqual(self.changes(), {"new": "added", "never": "removed", "early": "own_rules"})
        self.assertAlmostEqual(self.power()["early"][4], -4, places=2)
        self.assertAlmostEqual(self.power()["new"][6], -4, places=2)

    def test_a_car_that_comes_late_still_gets_its_energy(self):
        self.trade(FALLING[::-1], car("car", 3))
        self.plan([])
        self.trade(FALLING[::-1], car("car", 3, arrive=2))
        self.replan(2)
        self.assertAlmostEqual(sum(self.power()["car"][2:]) / 4, -3, places=4)

    def test_a_car_that_has_left_short_does_not_stop_the_others(self):
        self.trade(FALLING, car("gone", 4), car("stays", 1))
        self.plan([])
        self.trade(FALLING, car("gone", 4, depart=2), car("stays", 1))
        self.assertIn("unit 'gone': energy_kwh", self.replan(2))
        self.assertEqual(self.changes(), {"gone": "own_rules"})

    def test_a_car_that_leaves_early_is_said_once_to_lack_all_that_it_does(self):
        self.trade(FALLING, car("van", 6))
        self.plan([])
        self.trade(FALLING, car("van", 6, depart=4))
        printed = self.replan(4)
        # It has drawn 1 kWh in each of the last two quarters of its stay.
        self.assertEqual(printed.count("it lacks"), 1)
        self.assertIn("it lacks 4 kWh", printed)

    def test_a_breach_that_is_still_ahead_is_told_as_the_earlier_schedule_s(self):
        self.trade(FALLING, car("van", 2))
        self.plan([])
        self.trade(FALLING, car("van", 3))
        said = "under the earlier schedule, it draws 2 kWh by then, but must draw 3"
        self.assertIn(said, self.replan(2))

    def test_metering_of_a_connection_is_refused_with_the_key_for_its_load(self):
        self.trade(FALLING, car("van", 2, behind="depot"), connections=[{"name": "depot"}])
        self.plan([])
        (self.folder / "m.csv").write_text("van,depot\n0,-1\n0,-1\n")
        printed = self.replan(2, "--delivered", "m.csv", status=2)
        self.assertRegex(printed, "'depot' is a connection.*load_kw")

    def test_a_car_that_has_charged_stays_in_the_bill(self):
        self.trade(FALLING[::-1], car("gone", 3), car("stays", 1, arrive=4))
        self.plan([])
        self.trade(FALLING[::-1], car("stays", 1, arrive=4))
        self.assertIn("unit 'gone' is not in the scenario, but has run", self.replan(2, status=2))
        self.trade(FALLING[::-1], car("gone", 3), car("stays", 1, arrive=4))
        self.replan(2, "--failed", "gone")
        self.assertAlmostEqual(self.record()["bill_eur"], 0.01 + 0.02 + 0.05, places=4)

    def test_peaks_count_from_the_re_plan_s_time_and_the_bill_from_the_start(self):
        def depot(import_kw):
            limit = {"name": "depot", "import_kw": import_kw}
            self.trade(FALLING[::-1], car("car", 3, behind="depot"), connections=[limit])

        depot(4)
        self.plan([])
        depot(2)
        printed = self.replan(2)
        self.assertRegex(printed, r"depot +2 +0 +2  kept")
        self.assertIn("The bill for the whole horizon is 0.0", printed)

    def test_products_of_the_past_neither_come_nor_go_in_silence(self):
        def sell(**windows):
            products = [{"name": name, "power_kw": 8} | times for name, times in windows.items()]
            self.write("s", products=products, units=[chps("chp", 12)])

        sell(early={"to": 2}, long={"to": 6})
        self.plan([])
        sell(early={"to": 2})
        self.assertIn("product 'long' has begun", self.replan(3, status=2))
        sell(long={"to": 6}, new={"to": 3})
        self.assertIn("product 'new' is new, but has ended", self.replan(3, status=2))
        sell(long={"to": 6})
        self.assertIn("product 'early' has been delivered", self.replan(3))

    def test_a_store_makes_up_for_a_lower_forecast(self):
        def fleet(available_kw):
            roof = {"name": "roof", "type": "pv", "curtailable": False}
            return roof | {"available_kw": available_kw}, store("store", soc=1)

        self.sell(5, *fleet(5))
        self.plan([])
        self.sell(5, *fleet([5] * 4 + [2] * 4))
        self.replan(4)
        self.assertEqual(self.changes()["roof"], "own_rules")
        self.assertTrue(self.record()["products"][0]["met"])
        self.assertGreaterEqual(min(self.power()["store"][4:]), 3 - 1e-4)

    def test_products_are_sold_raised_and_withdrawn(self):
        def sell(**power_kw):
            products = [{"name": name, "from": 4, "power_kw": kw} for name, kw in power_kw.items()]
            self.write("s", products=products, units=[chps("chp", 60)])

        sell(raised=30, withdrawn=10)
        self.plan([])
        sell(raised=40, sold=20)
        self.replan(2)
        self.assertEqual([sold["met"] for sold in self.record()["products"]], [True, True])
        for name, sold in self.members("plan").items():
            if sold == "withdrawn":
                self.assertEqual(self.changes()[name], "own_rules")

    def test_a_member_of_a_product_that_has_begun_cannot_leave_the_scenario(self):
        self.sell(3, store("a"), store("b"), store("c"), membership="required")
        self.plan([])
        self.sell(3, store("a"), store("b"), membership="required")
        self.assertIn("unit 'c' is not in the scenario", self.replan(2, status=2))

    def test_a_horizon_rolls_on_and_the_store_with_it(self):
        prices = [90, 80, 10, 10, 10, 10, 10, 10]
        unit = store("store", charge_kw=0, capacity_kwh=3, soc=1)
        self.trade(prices, unit, horizon=from_noon(0))
        self.plan([])
        self.trade([10] * 6 + [200, 300], unit, horizon=from_noon(30))
        self.replan("12:30")
        # It has sold two of its three kWh by then, so only one is left for the new peak.
        for got, wanted in zip(self.power()["store"], [0] * 7 + [4], strict=True):
            self.assertAlmostEqual(got, wanted, places=2)
        self.assertAlmostEqual(self.record()["energy_cost_eur"], -0.3, places=3)
        self.cohort("settle", "s.yaml", "later")
        self.trade([10] * 5 + [200, 300, 400], unit, horizon=from_noon(45))
        self.replan(0, since="later", out="last")
        self.assertAlmostEqual(self.power("last")["store"][7], 4, places=2)
