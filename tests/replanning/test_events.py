"""Failures and metering, and what is refused."""

import json
import shutil
from pathlib import Path

from day import Day, car, store
from rig import chps

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests/app/stored/version-1"


class Events(Day):
    def test_with_nothing_changed_nothing_moves_even_where_a_product_is_missed(self):
        for power_kw in (20, 500):
            self.sell(power_kw, chps("chp", 12))
            self.plan([])
            self.assertIn("0 of 12 units changed", self.replan(3))
            self.assertEqual(self.rows(folder="later"), self.rows())
            self.assertEqual(self.record()["stats"]["messages"], 0)

    def test_few_units_step_in_for_those_that_fail(self):
        products = [
            {"name": "a", "to": 6, "power_kw": 200},
            {"name": "b", "from": 6, "power_kw": 200},
        ]
        self.write("s", products=products, units=[chps("chp", 300)])
        self.plan([])
        before = {path.name: path.read_bytes() for path in (self.folder / "plan").iterdir()}
        members = self.members("plan")
        failed = [next(name for name in members if members[name] == sold) for sold in "ab"]
        for protocol in ("scalable", "published"):
            printed = self.replan(2, *(f"--failed={n}" for n in failed), "--protocol", protocol)
            self.assertIn(
                f"2 failed: {', '.join(sorted(failed, key=list(members).index))}", printed
            )
            self.assertTrue(all(sold["met"] for sold in self.record()["products"]))
            old, new = self.power("plan"), self.power()
            self.assertEqual([kw[:2] for kw in new.values()], [kw[:2] for kw in old.values()])
            self.assertEqual([new[name][2:] for name in failed], [[0] * 6] * 2)
            self.assertLessEqual({n for n in old if old[n] != new[n]}, set(self.changes()))
            self.assertLessEqual(len(self.changes()), 2 + 12)
            self.assertNotIn(failed[1], self.members())
            self.assertTrue(all(self.members()[n] == "a" for n in members if members[n] == "a"))
        self.assertIn("stepped in for", (self.folder / "later/report.html").read_text())
        for name, content in before.items():
            self.assertEqual((self.folder / "plan" / name).read_bytes(), content)

    def test_the_same_units_step_in_on_any_number_of_threads(self):
        self.sell(400, chps("chp", 400))
        self.plan([])
        failed = [f"--failed={name}" for name in list(self.members("plan"))[:40]]
        self.replan(2, *failed, "--threads", 1)
        self.replan(2, *failed, "--threads", 4, out="other")
        self.assertIn("stepped_in", self.changes().values())
        self.assertEqual(self.rows(folder="later"), self.rows(folder="other"))

    def test_a_unit_that_joins_counts_from_then_on_and_a_failure_lasts(self):
        def steady(name, kw):
            return {"name": name, "type": "table", "schedules": [[kw] * 8], "costs": [1]}

        self.sell(5, steady("first", 5), steady("second", 4))
        self.plan([])
        self.replan(4, "--failed", "first")
        self.assertEqual(self.members(), {"first": "p", "second": "p"})
        self.assertEqual(self.record()["products"][0]["supplied_kw"], [5] * 4 + [4] * 4)
        self.assertEqual(self.record()["value"], 2)
        self.replan(7, since="later", out="last")
        self.assertEqual(self.power("last")["first"], [5] * 4 + [0] * 4)
        self.assertEqual((self.record("last")["value"], self.changes("last")), (1, {}))
        self.assertIn("re-planned from 01:00", self.replan(3, since="later", out="x", status=2))

    def test_a_store_carries_on_from_what_was_metered(self):
        self.sell(2, store("used"), store("spare", soc=1), membership="required")
        self.plan([])
        # Five quarters of 4 kW are more than the store has held.
        (self.folder / "meter.csv").write_text("unit,0,1,2,3,4\nused,4,4,4,4,4\n")
        printed = self.replan(5, "--delivered", "meter.csv")
        self.assertIn("the past is taken as fact: unit 'used'", printed)
        used, spare = self.power()["used"], self.power()["spare"]
        self.assertEqual(used[:5], [4] * 5)
        self.assertLessEqual(sum(used[5:]), 1e-6)
        for t in range(5, 8):
            self.assertAlmostEqual(used[t] + spare[t], 2, places=4)

    def test_a_metered_store_is_at_most_full_and_at_least_empty(self):
        for metered_kw, wanted_kw, left_kwh in ((-20, 4, 2), (20, -4, -2)):
            unit = store("store", capacity_kwh=2)
            self.sell([0] * 2 + [wanted_kw] * 6, unit, membership="required")
            self.plan([])
            (self.folder / "meter.csv").write_text(f"unit,0,1\nstore,{metered_kw},{metered_kw}\n")
            self.replan(2, "--delivered", "meter.csv")
            self.assertAlmostEqual(sum(self.power()["store"][2:]) / 4, left_kwh, places=3)

    def test_a_reading_of_a_unit_that_has_failed_is_used_and_said(self):
        self.sell(2, store("broken"), store("spare"), membership="required")
        self.plan([])
        self.replan(2, "--failed", "broken")
        (self.folder / "meter.csv").write_text("unit,2,3,4\nbroken,1.5,0,n/a\n")
        printed = self.replan(5, "--delivered", "meter.csv", since="later", out="last")
        self.assertIn("unit 'broken' has failed, but was metered at 1.5 kW at 00:30", printed)
        self.assertEqual(self.power("last")["broken"][2:], [1.5] + [0] * 5)
        self.assertAlmostEqual(self.record("last")["products"][0]["supplied_kw"][2], 3.5, places=4)
        self.cohort("settle", "s.yaml", "last", "--surplus", "p=10")

    def test_the_plan_stands_in_for_no_reading_in_silence(self):
        self.sell(2, store("store"))
        self.plan([])
        meter = self.folder / "meter.csv"
        meter.write_text("time,unit,kw\n00:00,store,n/a\n00:15,store,1\n00:30,store,1\n")
        self.assertIn("meter.csv:2: unit 'store'", self.replan(3, "--delivered", meter, status=2))
        meter.write_text("time,unit,kw\n00:15,store,1\n00:30,store,1\n")
        printed = self.replan(3, "--delivered", meter)
        self.assertIn("unit 'store' has no readings from 00:00 to 00:15", printed)
        self.assertEqual(self.power()["store"][:3], [2, 1, 1])

    def test_clock_times_of_metering_are_the_latest_such(self):
        horizon = {"start": "2027-01-15 18:00", "hours": 36, "zone": "Europe/Berlin"}
        self.write("s", horizon=horizon, market={"price_eur_mwh": 0}, units=[store("store")])
        self.plan([])
        meter = self.folder / "meter.csv"
        meter.write_text("time,unit,kw\n23:45,store,1\n00:00,store,2\n")
        for now in (25, 25 + 96):
            self.replan(now, "--delivered", meter)
            self.assertEqual(self.power()["store"][:now], [0] * (now - 2) + [1, 2])
        meter.write_text("time,unit,kw\n22:00,store,1\n23:45,store,2\n")
        self.assertIn("105 minutes apart", self.replan(24, "--delivered", meter, status=2))

    def test_a_missed_target_is_noted_among_many_small_breaches(self):
        roofs = {"name": "roof", "type": "pv", "count": 12, "available_kw": 5}
        self.write("s", market={"price_eur_mwh": 10}, units=[roofs, car("van", 8)])
        self.plan([])
        rows = [f"roof-{k},5.01,5.01" for k in range(1, 13)]
        (self.folder / "meter.csv").write_text("\n".join(["unit,0,1", *rows, "van,0,0"]))
        self.replan(2, "--delivered", "meter.csv")
        self.assertIn("it lacks 2 kWh", self.record()["replan"]["notes"][0])
        self.replan(4, since="later", out="last")
        self.assertEqual(len(self.record("last")["replan"]["notes"]), 1)

    def test_a_miss_that_a_re_plan_has_taken_in_is_still_charged(self):
        sold = {"name": "p", "power_kw": 2000, "price_eur_mwh": 100, "imbalance_eur_mwh": 100}
        steady = {"type": "pv", "available_kw": 1000, "curtailable": False}
        self.write("s", products=[sold], units=[steady | {"name": name} for name in "ab"])
        self.plan([])
        meter = self.folder / "meter.csv"
        meter.write_text("unit,0,1,2,3,4,5,6,7\na" + ",1000" * 8 + "\nb,0,0" + ",1000" * 6)
        self.replan(2, "--delivered", meter)
        self.replan(4, "--delivered", meter, since="later", out="last")
        self.cohort("settle", "s.yaml", "last", "--delivered", meter, "--imbalance=causer")
        paid = [row[-2:] for row in self.rows("payments.csv", "last")]
        self.assertEqual(paid, [["200.00", "0.00"], ["150.00", "50.00"]])

    def test_units_elsewhere_do_not_move_for_an_overload_that_stays(self):
        def limit(import_kw):
            self.write(
                "s",
                market={"price_eur_mwh": [90, 10] * 4},
                connections=[{"name": "street", "import_kw": import_kw}],
                units=[car("car", 8, behind="street"), chps("chp", 8)],
                when_short="overload",
            )

        limit(4)
        self.plan([])
        limit(3)
        self.replan(2, status=4)
        self.assertEqual(self.changes(), {})

    def test_cars_make_room_where_a_failure_overloads_a_connection(self):
        roof = {"name": "roof", "type": "pv", "available_kw": [0] * 4 + [8, 0, 0, 0]}
        self.write(
            "s",
            market={"price_eur_mwh": [90] * 4 + [10, 20, 30, 40]},
            connections=[{"name": "grid", "import_kw": 32}],
            units=[unit | {"behind": "grid"} for unit in (roof, car("car", 1, count=10))],
        )
        self.plan([])
        self.assertAlmostEqual(sum(kw[4] for kw in self.power("plan").values()), -32, places=2)
        self.replan(2, "--failed", "roof")
        self.assertEqual(self.record()["connections"][0]["overload_kwh"], 0)
        self.assertLessEqual(len(self.changes()), 1 + 4)

    def test_the_manual_s_day_goes_as_it_says(self):
        blocks = (ROOT / "docs/operating.md").read_text().split("```")[1::2]
        printed = ""
        for kind, text in (block.split("\n", 1) for block in blocks):
            if kind == "sh":
                if "meters.csv" in text:
                    shutil.copy(self.folder / "afternoon/schedules.csv", self.folder / "meters.csv")
                printed = self.cohort(*text.split()[1:])
            elif kind:
                table = "measured.csv" if text.startswith("name") else "latest.csv"
                (self.folder / {"yaml": "day.yaml", "csv": table}[kind]).write_text(text)
            else:
                self.assertIn(text, printed)
        self.assertIn("Wrote afternoon/payments.csv", printed)

    def test_a_plan_of_version_1_is_re_planned(self):
        shutil.copytree(STORED, self.folder / "plan")
        shutil.copy(STORED / "scenario.yaml", self.folder / "s.yaml")
        self.replan(1)
        self.assertEqual((self.power(), self.changes()), (self.power("plan"), {}))

    def test_what_does_not_fit_is_refused_by_name(self):
        self.sell(8, chps("chp", 4))
        self.plan([])
        for time, flags, cause in (
            ("05:00", [], "--from"),
            (8, [], "before the horizon's end"),
            (2, ["--failed", "chp1"], "there is no unit 'chp1'; did you mean 'chp-1'?"),
        ):
            self.assertIn(cause, self.replan(time, *flags, status=2))
        self.assertIn("earlier plan's folder", self.replan(2, out="plan/.", status=2))
        self.sell(8, chps("other", 4))
        self.assertIn("another scenario: 4 of its 4 units", self.replan(2, status=2))
        self.sell(8, chps("chp", 4), horizon={"intervals": 8, "step_minutes": 60})
        self.assertIn("another horizon: interval 1", self.replan(2, status=2))
        self.assertFalse((self.folder / "later").exists())

    def test_a_check_finds_a_failed_unit_that_runs(self):
        self.sell(8, chps("chp", 4))
        self.plan([])
        self.replan(2)
        record = self.record()
        name = next(name for name, power_kw in self.power().items() if power_kw[5])
        history = {"name": name, "present_from": 0, "member_from": 0, "failed_from": 2}
        record["replan"]["units"] = [history]
        (self.folder / "later/plan.json").write_text(json.dumps(record))
        self.assertIn("but it has failed", self.cohort("check", "s.yaml", "later", status=1))
