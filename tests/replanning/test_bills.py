"""A re-plan carries the peak so far, and keeps products at connections and tariffs."""

from day import Day, car, store

HOURS = {"intervals": 4, "step_minutes": 60}


def behind(name, *units):
    return [unit | {"behind": name} for unit in units]


class Bills(Day):
    def assert_near(self, got, wanted):
        for own, other in zip(got, wanted, strict=True):
            self.assertAlmostEqual(own, other, delta=0.01, msg=got)

    def flow(self, folder="later"):
        return self.record(folder)["connections"][0]["flow_kw"]

    def peak(self, folder="later"):
        return self.record(folder)["connections"][0]["peaks"][0]

    def meter(self, *rows):
        (self.folder / "m.csv").write_text("\n".join(["time,unit,kw", *rows]))
        return "--delivered", "m.csv"

    def depot(self, *units, prices=(100, 40, 10, 20), load_kw=0, **charge):
        site = {"name": "site", "load_kw": load_kw, "peak_charges": [{"price_eur_kw": 5} | charge]}
        market = {"price_eur_mwh": prices}
        self.write(
            "s", horizon=HOURS, market=market, connections=[site], units=behind("site", *units)
        )

    def test_a_peak_that_was_metered_is_paid_once_and_then_used(self):
        self.depot(car("car", 8))
        self.plan([])
        self.assert_near(self.flow("plan"), [-2, -2, -2, -2])
        self.replan(1, *self.meter("00:00,car,-3"))
        self.assert_near(self.flow(), [-3, 0, -3, -2])
        self.assertAlmostEqual(self.record()["bill_eur"], 15 + 0.3 + 0.03 + 0.04, delta=0.01)
        self.assertAlmostEqual(self.record()["cost_bound_eur"], 15.37, delta=0.01)
        self.assertIsNone(self.peak()["lowering_eur_kw"])
        self.assertAlmostEqual(float(self.rows("bills.csv", "later")[0][-1]), 15.37, delta=0.01)

        self.depot(car("car", 8), prices=(100, 40, 30, 20))
        self.replan(2, since="later", out="last")
        self.assert_near(self.flow("last"), [-3, 0, -2, -3])

    def test_nothing_moves_under_a_peak_charge_without_a_change(self):
        self.depot(car("car", 8), store("store"))
        self.plan([])
        self.replan(2)
        self.assertEqual(self.changes(), {})
        self.assertEqual(self.record()["bill_eur"], self.record("plan")["bill_eur"])

    def test_what_an_averaging_period_has_drawn_so_far_counts_for_it(self):
        """Both two-hour means are 2 kW only if the second hour draws 1 kW."""
        self.depot(car("car", 8), prices=(10, 20, 30, 40), minutes=120)
        self.plan([])
        self.assert_near(self.flow("plan"), [-4, 0, -4, 0])
        self.replan(1, *self.meter("00:00,car,-3"))
        self.assert_near(self.flow(), [-3, -1, -4, 0])
        self.assertAlmostEqual(self.peak()["cost_eur"], 10, delta=0.01)

    def test_a_window_stays_where_it_is_on_the_clock(self):
        self.depot(car("car", 4), **{"from": "02:00", "to": "03:00"})
        self.plan([])
        self.depot(car("car", 4), prices=(100, 15, 10, 20), **{"from": "02:00", "to": "03:00"})
        self.replan(1)
        self.assert_near(self.flow(), [0, -4, 0, 0])

    def test_a_floor_that_has_risen_is_used(self):
        self.depot(car("car", 8))
        self.plan([])
        self.depot(car("car", 8), floor_kw=4)
        self.replan(1)
        self.assert_near(self.flow(), [-2, 0, -4, -2])
        self.assertEqual(self.changes(), {"car": "followed"})

    def test_a_new_car_raises_the_peak_as_little_as_it_can(self):
        self.depot(car("car", 4))
        self.plan([])
        self.depot(car("car", 4), car("late", 6, arrive="02:00"))
        self.replan(1)
        self.assert_near(self.flow(), [-1, -3, -3, -3])

    def test_units_of_a_node_go_on_from_the_peak_so_far(self):
        node = self.node("a", *behind("site", car("car", 8)), horizon=HOURS)
        self.depot(load_kw=[3, 0, 0, 0])
        self.plan([node])
        self.assert_near(self.flow("plan"), [-3, -2, -3, -3])
        self.depot(load_kw=[3, 0, 0, 0], prices=(100, 10, 40, 20))
        self.replan(1, *self.at([node]))
        self.assert_near(self.flow(), [-3, -3, -2, -3])

    def test_a_store_follows_a_tariff_that_has_changed(self):
        def home(buy):
            meter = {"name": "home", "load_kw": 2, "buy_eur_mwh": buy, "sell_eur_mwh": 80}
            units = behind("home", store("store", soc=0.25, charge_kw=0))
            self.write("s", horizon=HOURS, connections=[meter], units=units)

        home({"00:00": 200, "03:00": 300})
        self.plan([])
        self.replan(1)
        self.assertEqual(self.changes(), {})
        home({"00:00": 200, "02:00": 400, "03:00": 300})
        self.replan(1)
        self.assert_near(self.flow(), [-2, -2, 0, -2])
        self.assertAlmostEqual(self.record()["bill_eur"], 0.4 + 0.4 + 0.6, delta=0.005)

    def pool(self, load_kw=1, count=3, sold=({},), **keys):
        """It sells 3 kW at the meter from 01:00 to 03:00, where a store gives at most 4 kW."""
        block = {"name": "block", "from": "01:00", "to": "03:00", "power_kw": 3, "at": "pool"}
        grid = [{"name": "pool"}, {"name": "home", "behind": "pool", "load_kw": load_kw}]
        units = [*behind("home", store("in", count=count, soc=1)), store("out", soc=1)]
        products = [block | own for own in sold]
        self.write("s", horizon=HOURS, connections=grid, units=units, products=products, **keys)

    def test_only_units_behind_the_connection_step_in_for_its_product(self):
        self.pool(count=40)
        self.plan([])
        self.replan(2)
        self.assertEqual(self.changes(), {})
        self.pool(count=40, load_kw=[1, 1, 3, 1])
        self.replan(2, "--failed", "in-1")
        self.assert_near(self.flow()[1:3], [3, 3])
        self.assertTrue(self.record()["products"][0]["met"])
        self.assertNotIn("out", self.changes())
        self.assertLess(len(self.changes()), 10)

    def test_a_product_at_a_connection_has_its_price_for_the_time_that_is_left(self):
        """A kWh more for the block is sold at 20 EUR/MWh, and no longer at 100."""
        self.pool(market={"price_eur_mwh": [10, 10, 10, 90]}, count=1, sold=[{"power_kw": 2}])
        self.plan([])
        self.pool(market={"price_eur_mwh": [10, 10, 20, 100]}, count=1, sold=[{"power_kw": 2}])
        self.replan(2)
        past, left = self.record()["products"][0]["price_eur_per_kw"]
        self.assertIsNone(past)
        self.assertAlmostEqual(left, 0.08, delta=0.002)

    def test_a_product_that_is_withdrawn_from_a_connection_is_not_delivered(self):
        self.pool()
        self.plan([])
        self.pool(sold=[])
        self.replan(1)
        self.assert_near(self.flow()[1:], [-1, -1, -1])
        self.assertIn("has begun", self.replan(2, status=2))

    def test_a_product_may_move_to_a_connection_only_before_it_begins(self):
        self.pool(sold=[{"at": "units"}])
        self.plan([])
        self.pool()
        self.replan(1)
        self.assert_near(self.flow()[1:3], [3, 3])
        self.assertEqual(self.members(), {})
        self.assertIn("has begun with `at: units`", self.replan(2, status=2))
