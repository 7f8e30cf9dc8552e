"""Re-planning with units at nodes."""

import re

from day import Day, car, store
from rig import chps


class Nodes(Day):
    def test_units_of_any_node_step_in(self):
        nodes = [self.node("a", chps("a", 20)), self.node("b", chps("b", 20))]
        self.sell(50, chps("own", 5))
        self.plan(nodes)
        failed = [name for name in self.members("plan") if name.startswith("a")][:2]
        for protocol in ("scalable", "published"):
            flags = [*self.at(nodes), *(f"--failed={name}" for name in failed)]
            self.replan(3, *flags, "--protocol", protocol)
            self.assertTrue(self.record()["products"][0]["met"])
            self.assertEqual([self.power()[name][3:] for name in failed], [[0] * 5] * 2)
            self.assertLessEqual(len(self.changes()), 2 + 12)
        self.cohort("settle", "s.yaml", "later", *self.at(nodes), "--surplus", "p=10")
        self.assertIn("It was made with --node", self.replan(3, out="x", status=2))
        self.stop("a")
        self.assertIn("is lost", self.replan(3, *self.at(nodes), out="x", status=1))

    def test_a_forgotten_node_is_not_taken_for_units_that_have_left(self):
        self.write("s", market={"price_eur_mwh": 50}, units=[chps("own", 5)])
        self.plan([self.node("a", car("car", 1))])
        self.assertIn("It was made with --node", self.replan(3, status=2))

    def test_a_node_that_has_new_rules_checks_and_plans_by_them(self):
        self.write("s", market={"price_eur_mwh": [80, 70, 60, 50, 40, 30, 20, 10]})
        first = self.at([self.node("a", car("car", 1))])
        self.cohort("plan", "s.yaml", *first)
        self.replan(2, *first)
        second = self.at([self.node("b", car("car", 1, depart=5))])
        self.assertIn("breaks depart", self.cohort("check", "s.yaml", "later", *second, status=1))
        self.replan(2, *second)
        self.assertAlmostEqual(self.power()["car"][4], -4, places=2)

    def test_a_node_s_units_follow_their_new_forecasts_and_limits(self):
        def site(name, sun_kw, charge_kw):
            roof = {"name": "roof", "type": "pv", "available_kw": [1, 1] + [sun_kw] * 6}
            return self.at(
                [self.node(name, roof, car("car", 1, charge_kw=charge_kw), chps("a", 4))]
            )

        self.write("s", market={"price_eur_mwh": [80, 70, 60, 50, 40, 30, 20, 10]})
        first = site("a", 2, 2)
        self.cohort("plan", "s.yaml", *first)
        self.replan(2, *first)
        self.assertEqual(self.changes(), {})
        self.replan(2, *site("b", 3, 4))
        self.assertEqual(self.changes(), {"roof": "followed", "car": "followed"})
        self.assertEqual(self.power()["roof"], [1, 1] + [3] * 6)
        self.assertAlmostEqual(self.power()["car"][7], -4, places=2)

    def test_a_state_that_was_edited_at_a_node_is_refused(self):
        self.write("s", market={"price_eur_mwh": [80, 70, 60, 50, 40, 30, 20, 10]})
        self.plan([self.node("a", store("store", soc=0.5))])
        edited = self.at([self.node("b", store("store", soc=0.25))])
        self.assertIn("unit 'store': soc is not what", self.replan(2, *edited, status=2))

    def test_a_node_s_fingerprints_cannot_be_worked_out_without_its_secret(self):
        def fingerprints():
            return set(re.findall(".{12}", self.written()["fingerprints"]))

        self.write("s", market={"price_eur_mwh": 50}, units=[store("store")])
        self.plan([])
        plain = fingerprints()
        self.write("s", market={"price_eur_mwh": 50})
        self.plan([self.node("a", store("store"))])
        keyed = fingerprints()
        self.assertEqual(len(keyed & plain), 1)  # That of the products.
        secret = self.folder / "cohort-node.secret"
        self.assertEqual(secret.stat().st_mode & 0o777, 0o600)
        self.plan([self.node("b", store("store"))])
        self.assertEqual(fingerprints(), keyed)
        secret.unlink()
        self.plan([self.node("c", store("store"))])
        self.assertEqual(len(keyed & fingerprints()), 1)

    def test_a_node_that_has_lost_its_secret_or_cannot_store_one_is_re_planned(self):
        self.write("s", market={"price_eur_mwh": [80, 70, 60, 50, 40, 30, 20, 10]})
        units = [store("store"), car("car", 7)]
        self.plan([self.node("a", *units)])
        secret = self.folder / "cohort-node.secret"
        secret.unlink()
        self.assertIn("has a new secret", self.replan(2, *self.at([self.node("b", *units)])))
        self.assertEqual(self.power(), self.power("plan"))
        secret.unlink()
        secret.mkdir()
        self.replan(2, *self.at([self.node("c", *units)]))
        self.assertEqual(self.power(), self.power("plan"))
        self.assertIn("cohort-node.secret: note: the node cannot create", self.stop("c"))

    def test_an_energy_that_was_lowered_at_a_node_is_refused(self):
        self.write("s", market={"price_eur_mwh": [10, 20, 30, 40, 50, 60, 70, 80]})
        self.plan([self.node("a", car("car", 5))])
        edited = self.at([self.node("b", car("car", 3))])
        self.assertIn("unit 'car': energy_kwh is lower", self.replan(2, *edited, status=2))
