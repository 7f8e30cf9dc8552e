"""Re-planning with units at nodes."""

from day import Day, car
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
