"""A scenario whose start has moved on. Its intervals are hours."""

import shutil
from pathlib import Path

from day import Day, car, store

STORED = Path(__file__).parents[1] / "app/stored/version-1/rolled"


def hourly(*quarters_of_a_day):
    return [number for number in quarters_of_a_day for _ in range(6)]


class Rolling(Day):
    def begin(self, start, *units, prices=50, hours=24, **keys):
        """The start is a day of January and an hour."""
        horizon = {"start": f"2027-01-{start}:00", "hours": hours, "zone": "Europe/Berlin"}
        keys |= {"horizon": horizon | {"step_minutes": 60}, "market": {"price_eur_mwh": prices}}
        self.write("s", units=units, **keys)

    def move_on(self, *flags, time=0):
        """The re-plan takes the place of the plan."""
        printed = self.replan(time, *flags)
        shutil.rmtree(self.folder / "plan")
        shutil.copytree(self.folder / "later", self.folder / "plan")
        return printed

    def drawn(self, name, first=0, end=None):
        return round(-sum(self.power("plan")[name][first:end]), 2)

    def test_a_daily_car_charges_each_day_and_the_plan_keeps_its_length(self):
        van = car("van", 8, arrive="08:00", depart="17:00")
        self.begin("15 00", van)
        self.plan([])
        for day in (16, 17):
            self.begin(f"{day} 00", van, prices=hourly(10, 90, 50, 10))
            self.move_on()
            self.assertEqual((len(self.power()["van"]), self.drawn("van", 12, 17)), (24, 8))
        self.cohort("settle", "s.yaml", "later")

    def test_a_stay_that_is_under_way_goes_on_however_its_times_are_given(self):
        def by_index(hour):
            return {"arrive": 0, "depart": 18 - hour}

        for times in (
            lambda _: {"arrive": "12:00", "depart": "18:00"},
            lambda _: {"depart": "18:00"},
            lambda _: {"arrive": "2027-01-15 12:00", "depart": "2027-01-15 18:00"},
            by_index,
        ):
            # It takes 4 kWh in each hour until it has its 10, as the price rises.
            for hour, left_kwh in ((12, 10), (13, 6), (14, 2), (15, 0)):
                van = car("van", 10, **times(hour))
                self.begin(f"15 {hour}", van, prices=[*range(10, 90, 10)], hours=8, times="index")
                self.plan([]) if hour == 12 else self.move_on()
                self.assertEqual(self.drawn("van"), left_kwh, (times(12), hour))

    def test_a_car_that_is_new_has_drawn_nothing(self):
        self.begin("15 12", store("store"), hours=8)
        self.plan([])
        for hour, left_kwh in ((14, 10), (15, 6)):
            guest = car("guest", 10, depart="18:00")
            self.begin(f"15 {hour}", store("store"), guest, prices=[*range(10, 90, 10)], hours=8)
            self.move_on()
            self.assertEqual(self.drawn("guest"), left_kwh)

    def test_a_heat_store_has_its_true_level_though_its_demand_does_not_reach_back(self):
        usual = {"name": "house", "type": "boiler", "min_kw": 0, "min_on_minutes": 0}
        house = usual | {"store_kwh": 30, "soc": 0.5, "loss_per_hour": 0}
        (self.folder / "meter.csv").write_text("time,unit,kw\n2027-01-15 23:00,house,-4\n")
        # The first evening empties the store, so the night's 6 kWh have to be made.
        for flags, made_kwh in (([], 6), (["--delivered", "meter.csv"], 2)):
            self.begin("15 00", house | {"heat_demand_kw": hourly(0, 0, 0, 2.5)})
            self.plan([])
            self.begin("16 00", house | {"heat_demand_kw": hourly(1, 0, 0, 0)})
            self.move_on(*flags)
            self.assertAlmostEqual(self.drawn("house"), made_kwh, delta=0.1)

    def test_the_peak_so_far_is_paid_for_though_its_load_does_not_reach_back(self):
        def site(*load_kw):
            charges = [{"price_eur_kw": 10}]
            return [{"name": "site", "load_kw": list(load_kw), "peak_charges": charges}]

        van = car("van", 4, behind="site", arrive="14:00", depart="18:00")
        self.begin("15 10", van, hours=8, connections=site(0, 3, 0, 0, 0, 0, 0, 0))
        self.plan([])
        self.begin("15 14", van, hours=4, connections=site(0, 0, 0, 0), prices=[90, 10, 20, 90])
        self.move_on()
        self.assertEqual([self.drawn("van", t, t + 1) for t in range(4)], [0, 3, 1, 0])
        self.assertAlmostEqual(self.record()["fees_eur"], 0, places=2)

    def test_a_delivery_goes_on_with_its_members_and_a_failed_unit_stays_out(self):
        sold = [{"name": "p", "from": "13:00", "to": "16:00", "power_kw": [1, 2, 3]}]
        units = [store("a"), store("b", products=["p"], soc=1), store("gone", soc=1)]
        self.begin("15 12", *units, hours=6, products=sold)
        self.plan([])
        self.move_on("--failed", "gone")
        before = self.members()
        self.begin("15 14", *units, hours=6, products=sold)
        self.move_on()
        self.assertLessEqual(before.items(), self.members().items())
        supplied_kw = self.record()["products"][0]["supplied_kw"]
        self.assertEqual([round(kw, 2) for kw in supplied_kw], [2, 3])
        self.assertEqual(self.power()["gone"], [0] * 6)
        self.cohort("settle", "s.yaml", "later")

    def test_a_block_that_the_earlier_horizon_has_cut_keeps_its_member(self):
        sold = [{"name": "p", "block": "peakload", "power_kw": 1}]
        self.begin("15 10", store("a", soc=1), hours=2, products=sold)
        self.plan([])
        self.begin("15 12", store("a", soc=1), hours=2, products=sold)
        self.move_on()
        self.assertEqual((self.members(), self.drawn("a")), ({"a": "p"}, -2))
        self.assertNotIn("own_rules", self.changes().values())

    def test_what_cannot_move_on_is_refused_by_name(self):
        self.begin("15 00", store("store"))
        self.plan([])
        for start, unit, keys, cause in (
            ("15 06", store("store", soc=0.2), {}, "--state"),
            ("15 06", store("store", min_soc=0.9, max_soc=0.1), {}, "min_soc is 0.9"),
            ("15 06", store("store"), {"prices": [50] * 30}, "has 30 numbers"),
            ("17 00", store("store"), {}, "after the earlier plan's end"),
        ):
            self.begin(start, unit, **keys)
            self.assertIn(cause, self.replan(0, status=2))

    def test_a_stored_replan_that_begins_before_its_scenario_still_opens(self):
        shutil.copytree(STORED / "replan", self.folder / "plan")
        shutil.copy(STORED / "scenario.yaml", self.folder / "s.yaml")
        self.cohort("check", "s.yaml", "plan")
        self.assertIn("tea", self.cohort("settle", "s.yaml", "plan"))
        left_kwh = 8 - self.drawn("van", 0, 2)
        self.move_on(time="15:00")
        self.assertEqual((len(self.power()["van"]), self.drawn("van")), (6, left_kwh))
