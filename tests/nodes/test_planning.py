"""Planning, checking and settling with nodes, and what crosses the wire."""

import struct
import time
from pathlib import Path

from rig import Rig, chps, switches, without_heartbeats


class Planning(Rig):
    def test_both_protocols_meet_a_product_with_the_units_of_all_nodes(self):
        nodes = [self.node("a", switches("a", 3)), self.node("b", switches("b", 2))]
        self.sell(6, switches("own", 1))
        for protocol in ("scalable", "published"):
            self.plan(nodes, "--protocol", protocol)
            self.assertEqual(self.written()["value"], 0)
            names = [row[0] for row in self.rows()]
            self.assertEqual(names, ["own-1", "a-1", "a-2", "a-3", "b-1", "b-2"])
        self.assertIn("of 6 units", self.cohort("check", "s.yaml", "plan", *self.at(nodes)))
        self.assertEqual(self.stop("a").count("A plan with 3 of 6 units was finished"), 2)

    def test_published_probes_span_nodes_and_the_bound_counts_all_units(self):
        def one(name, *rows):
            return {"name": name, "type": "table", "schedules": [[*row] + [0] * 6 for row in rows]}

        left, right = one("left", (0, 9), (1, 3)), one("right", (0, 7), (1, -3))
        nodes = [self.node("a", left), self.node("b", right)]
        self.sell([2] + [0] * 7, membership="required")
        self.plan(nodes, "--protocol=published")
        self.assertGreaterEqual(self.written()["stats"]["inner_actors"], 2)
        self.assertEqual(self.written()["value"], 0)

        self.write("s", products=[{"name": "p", "to": 1, "power_kw": 5}])
        self.plan(nodes)
        self.assertAlmostEqual(self.written()["lower_bound"], 3, places=5)
        for name in self.nodes:
            self.stop(name)

    def test_500_agents_need_few_descriptors_and_give_one_plan(self):
        self.descriptors = 256
        nodes = [self.node(name, chps(name, 250)) for name in "ab"]
        self.sell(900)
        self.plan(nodes)
        first = self.rows()
        self.assertTrue(self.written()["products"][0]["met"])
        self.plan(nodes, "--threads", 1)
        self.assertEqual(self.rows(), first)
        self.cohort("check", "s.yaml", "plan", *self.at(nodes))

    def test_price_rounds_span_nodes_and_say_what_is_out_of_reach(self):
        stores = {"type": "battery", "count": 100, "charge_kw": 4, "soc": {"min": 0.3, "max": 0.5}}
        nodes = [self.node(name, stores | {"name": name}) for name in "ab"]
        profile = [-700, 300, 650, -100, 0, 420, -790, 90]
        for membership in ("optional", "required"):
            self.sell(profile, membership=membership)
            self.plan(nodes, "--skip", "relays")
            self.assertTrue(self.written()["products"][0]["met"])
            self.cohort("check", "s.yaml", "plan", *self.at(nodes))
        self.sell([-900, *profile[1:]])
        self.assertIn("25 kWh more consumption", self.plan(nodes))

    def test_a_list_on_a_node_names_the_products_of_its_units(self):
        (self.folder / "list.csv").write_text("name,product\nfor-p,p\nelsewhere,other\n")
        listed = {"list": "list.csv", "type": "table", "schedules": [[1] * 8]}
        self.sell(2)
        self.plan([self.node("a", listed | {"columns": {"product": "product"}})])
        self.assertEqual(self.written()["products"][0]["members"], ["for-p"])

    def test_a_node_keeps_its_units_to_their_products_and_checks_their_rules(self):
        nodes = [self.node("a", switches("a", 2) | {"products": ["other"]}, switches("b", 1))]
        self.sell(3)
        self.plan(nodes)
        self.assertEqual(self.written()["products"][0]["members"], ["b-1"])

        changed = [self.node("c", switches("a", 2), switches("b", 1) | {"schedules": [[2] * 8]})]
        said = self.cohort("check", "s.yaml", "plan", *self.at(changed), status=1)
        self.assertIn("unit 'b-1': its node finds that the schedule breaks schedules", said)
        self.sell(3, membership="required")
        self.assertIn("unit 'a-1' may join none", self.plan(nodes, status=2))

    def test_a_plan_can_be_checked_wherever_its_units_are_hosted(self):
        costly = switches("a", 2) | {"costs": [0, 1.25]}
        nodes = [self.node("a", costly)]
        self.write(
            "all", products=[{"name": "p", "power_kw": 3}], units=[switches("own", 1), costly]
        )
        self.sell(3, switches("own", 1))
        self.plan(nodes)
        self.cohort("check", "all.yaml", "plan")
        said = self.cohort("check", "s.yaml", "plan", status=1)
        self.assertIn(f"It was made with --node {nodes[0]}.", said)
        self.cohort("plan", "all.yaml")
        self.cohort("check", "s.yaml", "plan", *self.at(nodes))

    def test_a_settlement_over_nodes_equals_that_in_one_process(self):
        for count in (2, 11):
            parts = [
                {"name": name, "type": "pv", "count": count, "available_kw": kw}
                for name, kw in (("a", 1), ("b", 2.5))
            ]
            nodes = [self.node(part["name"], part) for part in parts]
            self.sell(3 * count, membership="required")
            self.plan(nodes)
            self.write("all", products=[{"name": "p", "power_kw": 3 * count}], units=parts)
            for game in ("coverage", "voting"):
                flags = ["plan", "--surplus=p=100", "--precision=0.2", "--game", game]
                self.cohort("settle", "s.yaml", *flags, *self.at(nodes))
                over_nodes = self.rows("payments.csv")
                self.cohort("settle", "all.yaml", *flags)
                self.assertEqual(over_nodes, self.rows("payments.csv"))
            self.assertEqual(self.stop("a").count("A settlement"), 2)
        self.assertIn(nodes[0], self.cohort("settle", "s.yaml", "plan", *self.at(nodes), status=1))

    def test_probes_whose_members_live_on_several_nodes_come_to_an_end(self):
        nodes = [self.node(name, chps(name, 20)) for name in "ab"]
        self.sell(50, chps("own", 5))
        self.plan(nodes)
        printed = self.cohort("settle", "s.yaml", "plan", "--surplus=p=10", *self.at(nodes))
        self.assertIn("orders, standard errors", printed)

    def test_until_the_schedules_come_the_traffic_does_not_grow_with_the_units(self):
        def bytes_before_the_schedules(count):
            relay = self.relay(self.node("a", switches("a", count)))
            self.sell(count // 2)
            self.plan([relay.address])
            schedule = struct.pack("<Q8d", 8, *[1] * 8)
            before = without_heartbeats(relay.seen[1]).find(schedule)
            self.assertGreater(before, 0)
            return before

        self.assertLess(bytes_before_the_schedules(20_000), 2 * bytes_before_the_schedules(2000))

    def test_no_parameter_sample_or_cost_of_a_unit_crosses_the_wire(self):
        capacity, price, unused_kw = 13.7131, 0.21731, -77.731
        costs = {"a": [0, 0.7311, 9.1], "b": [0, 0.3177, 9.3]}
        rows = [[0] * 8, [1.0625] * 8, [unused_kw] * 8]
        battery = {"name": "cell", "type": "battery", "capacity_kwh": capacity}
        units = [{"name": n, "type": "table", "schedules": rows, "costs": costs[n]} for n in costs]
        relay = self.relay(self.node("a", *units, battery | {"cost_eur_per_kwh": price}))
        for protocol, cost_weight in (("scalable", 1), ("scalable", 0), ("published", 0)):
            self.sell(12, switches("own", 2), cost_weight=cost_weight)
            self.plan([relay.address], "--protocol", protocol)
            self.assertLessEqual({"a", "b"}, set(self.written()["products"][0]["members"]))
        self.cohort("settle", "s.yaml", "plan", *self.at([relay.address]))
        traffic = b"".join(relay.seen)
        self.assertIn(struct.pack("<d", 1.0625), traffic)  # so a number would be found
        for secret in (capacity, price, unused_kw, *costs["a"][1:], *costs["b"][1:]):
            for spelling in (struct.pack("<d", secret), struct.pack(">d", secret)):
                self.assertNotIn(spelling, traffic)
        for word in (b"capacity", str(capacity).encode()):
            self.assertNotIn(word, traffic)

    def test_planners_that_share_nodes_are_served_one_after_the_other(self):
        nodes = [self.node(name, chps(name, 4)) for name in "ab"]
        self.sell(17.3)
        planners = [
            self.start("plan", "s.yaml", "--out", f"plan{k}", *self.at(nodes[:: (-1) ** k]))
            for k in range(4)
        ]
        for planner in planners:
            self.finish(planner)
        self.assertEqual(self.rows(folder="plan0"), self.rows(folder="plan2"))
        self.assertEqual(self.stop("a").count("was finished"), 4)

    def test_a_node_is_left_as_it_was_by_each_plan(self):
        nodes = [self.node(name, switches(name, 3)) for name in "ab"]
        self.sell(3.5)

        def held():
            own = Path(f"/proc/{self.nodes['a'].pid}")
            return [len(list((own / what).iterdir())) for what in ("fd", "task")]

        before = held()
        for _ in range(5):
            self.plan(nodes)
        for _ in range(1000):
            if held() != before:
                time.sleep(0.01)
        self.assertEqual(held(), before)
