"""A re-plan follows whatever bears on the cost, and nothing moves without a change."""

import json

from day import Day, car, store
from rig import chps

HOURS = {"intervals": 4, "step_minutes": 60}


def roof(available_kw, name="roof", **keys):
    return {"name": name, "type": "pv", "available_kw": available_kw} | keys


def heater(demand_kw, **keys):
    """Any load up to 4 kW makes as much heat, and its lossless store of 4 kWh starts empty."""
    usual = {"min_kw": 0, "min_on_minutes": 0, "store_kwh": 4, "soc": 0, "loss_per_hour": 0}
    return {"name": "heater", "type": "boiler", "heat_demand_kw": demand_kw} | usual | keys


def behind(name, *units):
    return [unit | {"behind": name} for unit in units]


class News(Day):
    """Each case is planned, changed, and re-planned from 01:00 on."""

    def trade(self, *units, prices=(300, 50, 200, 100), **keys):
        self.write("s", horizon=HOURS, market={"price_eur_mwh": prices}, units=units, **keys)

    def home(self, *units, load_kw=(0, 0, 0, 0), **keys):
        meter = {"name": "home", "base_kw": [-kw for kw in load_kw], "import_fee_eur_mwh": 200}
        self.trade(*behind("home", *units), prices=80, connections=[meter | keys])

    def first_plan(self):
        self.plan([])

    def assert_runs(self, name, *wanted_kw, folder="later"):
        for got, wanted in zip(self.power(folder)[name], wanted_kw, strict=True):
            self.assertAlmostEqual(got, wanted, places=2, msg=self.power(folder)[name])

    def test_a_roof_follows_a_forecast_that_has_risen(self):
        self.trade(roof([0, 2, 4, 2]), roof(1, "other"))
        self.first_plan()
        self.trade(roof([0, 3, 6, 3]), roof(1, "other"))
        self.assertIn("1 followed a change", self.replan(1))
        self.assert_runs("roof", 0, 3, 6, 3)
        self.assertEqual(self.changes(), {"roof": "followed"})

    def test_a_store_takes_the_sun_that_is_new(self):
        for sun_kw, step in ((0, self.first_plan), (3, lambda: self.replan(1))):
            self.home(roof([0, sun_kw, 0, 0]), store("store", soc=0), load_kw=(0, 0, 0, 3))
            step()
        self.assert_runs("store", 0, -3, 0, 3)

    def test_a_store_follows_a_load_that_has_moved(self):
        unit = store("store", soc=0.25, charge_kw=0)
        self.home(unit, load_kw=(0, 0, 0, 2))
        self.first_plan()
        self.home(unit, load_kw=(0, 2, 0, 0))
        self.replan(1)
        self.assert_runs("store", 0, 2, 0, 0)

    def test_a_car_uses_a_limit_that_was_raised(self):
        def limit(import_kw):
            depot = {"name": "depot", "import_kw": import_kw}
            self.trade(*behind("depot", car("car", 4)), connections=[depot])

        limit(2)
        self.first_plan()
        limit(4)
        self.replan(1)
        self.assert_runs("car", 0, -4, 0, 0)

    def test_a_car_uses_a_charger_that_has_grown(self):
        self.trade(car("car", 4, charge_kw=2))
        self.first_plan()
        self.trade(car("car", 4))
        self.replan(1)
        self.assert_runs("car", 0, -4, 0, 0)

    def test_a_heater_makes_less_for_a_demand_that_has_fallen(self):
        self.trade(heater([0, 0, 3, 0]))
        self.first_plan()
        self.trade(heater([0, 0, 1, 0]))
        self.replan(1)
        self.assert_runs("heater", 0, -1, 0, 0)

    def test_outside_its_product_a_roof_gives_all_that_is_new(self):
        sold = [{"name": "p", "from": 2, "to": 3, "power_kw": 1}]
        for sun_kw, step in ((2, self.first_plan), (5, lambda: self.replan(1))):
            units = [roof([2] + [sun_kw] * 3), roof([2] + [sun_kw] * 3, "idle", products=[])]
            self.write("s", horizon=HOURS, products=sold, units=units)
            step()
        self.assert_runs("roof", 2, 5, 1, 5)
        self.assert_runs("idle", 2, 5, 5, 5)

    def test_without_prices_a_roof_is_curtailed_only_as_far_as_the_new_limit_asks(self):
        for export_kw, step in ((2, self.first_plan), (4, lambda: self.replan(1))):
            fuse = {"name": "fuse", "export_kw": export_kw}
            units = behind("fuse", roof([0, 3, 5, 1]))
            self.write("s", horizon=HOURS, connections=[fuse], units=units)
            step()
        self.assert_runs("roof", 0, 3, 4, 1)

    def test_with_nothing_changed_units_that_switch_stay_as_they_are(self):
        pumps = {"name": "pump", "type": "heat_pump", "count": 12}
        units = behind("street", pumps, chps("chp", 6), store("store"), roof(6))
        street = {"name": "street", "import_kw": 15, "export_kw": 12}
        market = {"market": {"price_eur_mwh": [90, 10, 70, 30, 120, 60, 20, 80] * 6}}
        sold = {"products": [{"name": "p", "from": 30, "to": 34, "power_kw": 9}]}
        for keys in (market, market | sold, sold, {}):
            self.write("s", horizon={"intervals": 48}, connections=[street], units=units, **keys)
            self.first_plan()
            self.replan(5)
            self.assertEqual(self.changes(), {}, keys.keys())
            self.assertEqual(self.rows(folder="later"), self.rows())


class WithoutFingerprints(News):
    """The same cases on plans as version 0.2.0 has stored them."""

    def first_plan(self):
        super().first_plan()
        record = self.record("plan")
        del record["fingerprints"]
        (self.folder / "plan/plan.json").write_text(json.dumps(record))

    def test_a_soc_is_refused_where_the_earlier_schedule_no_longer_fits_the_store(self):
        prices = [10, 20, 300, 200]
        self.trade(store("store", soc=0), prices=prices)
        self.first_plan()
        self.trade(store("store", soc=0.5), prices=prices)
        self.assertIn("unit 'store': soc or capacity_kwh is not what", self.replan(1, status=2))
        for keys, wanted_kw in (
            ({"min_soc": 0.25}, (-4, -4, 4, 2)),
            ({"max_soc": 0.75}, (-4, -2, 4, 2)),
            ({"final_soc": 0.5}, (-4, -4, 4, 0)),
        ):
            self.trade(store("store", soc=0, **keys), prices=prices)
            self.replan(1)
            self.assert_runs("store", *wanted_kw)


class Events(Day):
    trade, home, assert_runs = News.trade, News.home, News.assert_runs

    def test_a_store_does_not_charge_for_a_roof_that_has_failed(self):
        self.home(roof([0, 3, 0, 0]), store("store", soc=0, efficiency=0.9), load_kw=(0, 0, 0, 2))
        self.plan([])
        self.assertLess(self.power("plan")["store"][1], -2)
        self.replan(1, "--failed", "roof")
        self.assert_runs("store", 0, 0, 0, 0)

    def test_a_store_sells_what_it_was_metered_to_have_gained(self):
        self.trade(store("store", soc=0, charge_kw=0))
        self.plan([])
        (self.folder / "meter.csv").write_text("unit,00:00\nstore,-3\n")
        self.replan(1, "--delivered", "meter.csv")
        self.assert_runs("store", -3, 0, 3, 0)

    def test_a_car_takes_the_room_of_one_that_is_gone(self):
        def depot(*cars):
            self.trade(*behind("depot", *cars), connections=[{"name": "depot", "import_kw": 4}])

        depot(car("stays", 4), car("gone", 4, depart=2))
        self.plan([])
        depot(car("stays", 4))
        self.replan(1)
        self.assert_runs("stays", 0, -4, 0, 0)

    def test_one_home_s_change_is_followed_in_a_town_and_moves_no_other(self):
        def town(first_load_kw):
            meters, units = [{"name": "town", "import_kw": 10_000}], []
            for k in range(300):
                load_kw = first_load_kw if k == 0 else [0, 0, 0, 2]
                meter = {"name": f"home-{k}", "behind": "town", "import_fee_eur_mwh": 200}
                meters.append(meter | {"base_kw": [-kw for kw in load_kw]})
                unit = store(f"store-{k}", soc=0.25, charge_kw=0)
                units += behind(meter["name"], unit, roof([0, 0, 30, 0], f"roof-{k}"))
            self.trade(*units, prices=80, connections=meters)

        town([0, 0, 0, 2])
        self.plan([])
        town([0, 0.2, 0, 1.8])
        self.replan(1)
        self.assert_runs("store-0", 0, 0.2, 0, 1.8)
        self.assertEqual(self.changes(), {"store-0": "followed"})

    def test_the_cheaper_unit_takes_a_product_over_when_its_cost_has_fallen(self):
        def offer(second_eur):
            units = [
                {
                    "name": name,
                    "type": "table",
                    "schedules": [[0] * 4, [0, 0, 5, 5]],
                    "costs": [0, eur],
                }
                for name, eur in (("first", 2), ("second", second_eur))
            ]
            sold = [{"name": "p", "from": 2, "power_kw": 5}]
            self.write("s", horizon=HOURS, cost_weight=0.1, products=sold, units=units)

        offer(3)
        self.plan([])
        offer(1)
        self.replan(1)
        self.assertEqual(self.members("plan"), {"first": "p"})
        self.assertEqual(self.power(), {"first": [0] * 4, "second": [0, 0, 5, 5]})

    def test_a_state_that_was_edited_to_its_present_value_is_refused(self):
        van = {"name": "van", "type": "ev", "capacity_kwh": 50, "efficiency": 1, "charge_kw": 10}
        for unit, key, first, present in (
            (van, "soc", 0.4, 0.6),
            (heater(2), "soc", 0, 0.5),
            (heater(2), "initial_kw", 0, 4),
        ):
            self.trade(unit | {key: first}, prices=[10, 50, 60, 70])
            self.plan([])
            self.trade(unit | {key: present}, prices=[10, 50, 60, 70])
            self.assertIn(f"unit '{unit['name']}': {key} is not what", self.replan(1, status=2))
            self.assertFalse((self.folder / "later").exists())

    def test_a_car_that_has_not_charged_yet_may_come_with_another_soc(self):
        van = {"name": "van", "type": "ev", "capacity_kwh": 50, "efficiency": 1, "arrive": 1}
        self.trade(van | {"soc": 0.6})
        self.plan([])
        self.trade(van | {"soc": 0.7})
        self.replan(1)
        self.assert_runs("van", 0, -5, 0, 0)

    def test_an_energy_that_was_lowered_to_what_remains_is_refused(self):
        prices = [10, 50, 60, 70]
        self.trade(car("van", 10), prices=prices)
        self.plan([])
        self.trade(car("van", 6), prices=prices)
        printed = self.replan(1, status=2)
        self.assertIn("unit 'van': energy_kwh is lower", printed)
        self.assertIn("has drawn 4 kWh by 01:00", printed)
        self.trade(car("van", 6), car("rest", 2), prices=prices)
        self.replan(1, "--failed", "van")
        self.assert_runs("van", -4, 0, 0, 0)
        self.assert_runs("rest", 0, -2, 0, 0)

    def test_an_energy_may_be_raised_or_be_lowered_before_the_car_has_drawn_any(self):
        for arrive, energy_kwh, wanted_kw in ((0, 11, (-4, -4, -3, 0)), (1, 6, (0, -4, -2, 0))):
            self.trade(car("van", 10, arrive=arrive), prices=[10, 50, 60, 70])
            self.plan([])
            self.trade(car("van", energy_kwh, arrive=arrive), prices=[10, 50, 60, 70])
            self.replan(1)
            self.assert_runs("van", *wanted_kw)

    def test_a_change_that_a_re_plan_had_no_time_for_is_followed_by_the_next(self):
        def depot(import_kw, prices):
            limit = {"name": "depot", "import_kw": import_kw}
            self.trade(*behind("depot", car("car", 4)), prices=prices, connections=[limit])

        for import_kw, prices, wanted_kw in (
            (4, (300, 50, 200, 100), (0, -4, 0, 0)),
            (2, (300, 50, 100, 200), (0, -2, -2, 0)),
        ):
            depot(2, (300, 50, 200, 100))
            self.plan([])
            depot(import_kw, prices)
            self.assertIn("The time limit left", self.replan(1, "--time-limit", 0))
            self.assertEqual(self.record()["fingerprints"], self.record("plan")["fingerprints"])
            self.replan(1, since="later", out="last")
            self.assert_runs("car", *wanted_kw, folder="last")

    def test_a_soc_that_a_short_re_plan_has_accepted_is_not_refused_by_the_next(self):
        van = {"name": "van", "type": "ev", "capacity_kwh": 50, "efficiency": 1, "arrive": 1}
        self.trade(van | {"soc": 0.6})
        self.plan([])
        self.trade(van | {"soc": 0.7})
        self.replan(1, "--time-limit", 0)
        self.replan(2, since="later", out="last")
        self.assert_runs("van", 0, -5, 0, 0, folder="last")
