"""Plans in which targets have given way to a limit."""

import json

from day import Day, car, store


class Lacks(Day):
    def depot(self, import_kw, *more, **keys):
        """The two hours bring twice the limit, and the cars need 9 kWh."""
        units = [car("small", 3), car("large", 6), *more]
        self.write(
            "s",
            market={"price_eur_mwh": [90, 10] * 4},
            connections=[{"name": "depot", "import_kw": import_kw}],
            units=[unit | {"behind": "depot"} for unit in units],
            **keys,
        )

    def lacks(self, folder="later"):
        """Those of a plan that keeps its limit, and whose check finds nothing else."""
        record = self.record(folder)
        self.assertEqual(record["connections"][0]["overload_kwh"], 0)
        lacks = {name: round(kwh, 2) for name, kwh in record["lacking_kwh"].items()}
        found = self.cohort("check", "s.yaml", folder, status=1 if lacks else 0)
        self.assertEqual(found.count("of its target"), len(lacks))
        self.assertIn(f"breaks {len(lacks)} rule" if lacks else "keeps every rule", found)
        return lacks

    def test_such_a_plan_is_checked_settled_and_kept(self):
        self.depot(3)
        self.assertIn("import_kw 4.5 at 'depot' in place of 3", self.plan([], status=4))
        self.assertEqual(self.lacks("plan"), {"small": 1, "large": 2})
        self.assertIn("leaves units short", self.cohort("settle", "s.yaml", "plan"))
        self.replan(6, status=4)
        self.assertEqual(self.changes(), {})
        self.assertEqual(self.lacks(), {"small": 1, "large": 2})

    def test_a_lack_must_be_stated_as_it_is(self):
        self.depot(3)
        self.plan([], status=4)
        record = self.record("plan")
        for lacks, finding in (
            ({"small": 0.5, "large": 2}, "unit 'small'"),
            ({"small": 1.01, "large": 2.01}, "lacking_kwh is 1.01, but its schedule gives"),
            (record["lacking_kwh"] | {"other": 1}, "'other', which is not in the scenario"),
        ):
            text = json.dumps(record | {"lacking_kwh": lacks})
            (self.folder / "plan/plan.json").write_text(text)
            self.assertIn(finding, self.cohort("settle", "s.yaml", "plan", status=2))

    def test_a_lower_limit_is_shared_by_all(self):
        self.depot(5)
        self.plan([])
        self.depot(3)
        self.replan(0, status=4)
        self.assertEqual(self.lacks(), {"small": 1, "large": 2})

    def test_a_higher_limit_serves_the_cars_again(self):
        self.depot(3)
        self.plan([], status=4)
        self.depot(8)
        self.replan(2)
        self.assertEqual(self.lacks(), {})

    def test_a_car_that_fails_leaves_its_room_to_the_other(self):
        self.depot(3)
        self.plan([], status=4)
        self.replan(0, "--failed", "small")
        self.assertEqual(self.lacks(), {})

    def test_an_urgent_car_is_served_at_the_cost_of_the_others(self):
        self.depot(4.5)
        self.plan([])
        self.depot(4.5, car("urgent", 3, priority=1))
        self.replan(0, status=4)
        self.assertEqual(self.lacks(), {"small": 1, "large": 2})

    def test_targets_that_are_to_be_kept_after_all_overload_flatly(self):
        self.depot(3)
        self.plan([], status=4)
        self.depot(3, when_short="overload")
        self.replan(0, status=4)
        self.assertEqual(self.record()["lacking_kwh"], {})
        flow_kw = self.record()["connections"][0]["flow_kw"]
        self.assertEqual([round(kw, 2) for kw in flow_kw], [-4.5] * 8)

    def test_targets_that_were_kept_give_way_after_all(self):
        self.depot(3, when_short="overload")
        self.plan([], status=4)
        self.replan(4, status=4)
        self.assertEqual(self.changes(), {})
        self.depot(3)
        self.replan(4, status=4)
        self.assertAlmostEqual(sum(self.lacks().values()), 1.5, delta=0.02)

    def test_the_limit_that_would_do_is_known_while_the_lacks_stand(self):
        self.depot(3)
        self.plan([], status=4)
        self.assertIn("import_kw 4.5 at 'depot'", self.replan(2, status=4))
        self.replan(4, since="later", out="last", status=4)
        missing_kw = self.record("last")["connections"][0]["missing_import_kw"]
        self.assertAlmostEqual(missing_kw, 1.5, places=2)
        self.replan(0, "--failed", "large", out="fits")
        self.assertEqual(self.record("fits")["connections"][0]["missing_import_kw"], 0)

    def test_no_saving_is_stated_for_a_connection_that_is_too_small(self):
        """The limit leaves one car short in the first hour, and only costs the other money."""
        units = [car("early", 4, depart=4), car("late", 2, arrive=4)]
        for import_kw, status in ((3, 4), ([4] * 4 + [3] * 4, 0)):
            self.write(
                "s",
                market={"price_eur_mwh": [90, 10] * 4},
                connections=[{"name": "depot", "import_kw": import_kw}],
                units=[unit | {"behind": "depot"} for unit in units],
            )
            printed = self.plan([], "--out", f"plan-{status}", status=status)
            self.assertEqual("one more kW" in printed, status == 0)

    def test_no_wallbox_charges_while_one_of_a_higher_priority_waits(self):
        stays = [(4, 47, 44, 1), (2, 36, 33, 0), (7, 42, 44, 1), (15, 48, 44, 0), (7, 40, 44, 1)]
        vans = [
            car(f"van-{k}", kwh, arrive=first, depart=end, priority=priority)
            | {"charge_kw": 11, "min_charge_kw": 11}
            for k, (first, end, kwh, priority) in enumerate(stays)
        ]
        pumps = {"name": "pump", "type": "heat_pump", "count": 3}
        prices = [eur for eur in (160, 120, 90, 70, 60, 80, 130) for _ in range(8)]
        self.write(
            "s",
            horizon={"start": "2027-01-15 18:00", "hours": 14, "zone": "Europe/Berlin"},
            market={"price_eur_mwh": prices},
            connections=[{"name": "depot", "import_kw": 22, "load_kw": 5}],
            units=[unit | {"behind": "depot"} for unit in [*vans, pumps]],
        )
        self.plan([], status=4)
        power, lacks = self.power("plan"), self.record("plan")["lacking_kwh"]
        for van in vans:
            if van["priority"] == 1 and van["name"] in lacks:
                for lower in ("van-1", "van-3"):
                    self.assertFalse(any(power[lower][van["arrive"] : van["depart"]]))

    def test_a_run_that_is_cut_short_gives_no_battery_what_a_car_could_take(self):
        self.depot(5, store("battery", soc=0, final_soc=0.5), car("third", 2))
        for ticks in range(25, 300, 25):
            with self.subTest(ticks=ticks):
                self.plan([], "--simulate", "--max-ticks", ticks, status=4)
                power, lacks = self.power("plan"), self.lacks("plan")
                if lacks.pop("battery") == 4:  # It passes on all that it takes.
                    continue
                for name in lacks:
                    for car_kw, battery_kw in zip(power[name], power["battery"], strict=True):
                        self.assertFalse(battery_kw < -0.01 and car_kw > -3.99)

    def test_a_re_plan_without_any_time_keeps_the_limit(self):
        self.depot(5)
        self.plan([])
        self.depot(3)
        self.replan(0, "--time-limit", 1e-6, status=4)
        self.assertAlmostEqual(sum(self.lacks().values()), 3, delta=0.5)
