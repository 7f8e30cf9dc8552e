"""A market and connections with units on nodes."""

from itertools import pairwise

from rig import Rig, switches

PRICES = {"price_eur_mwh": [80, 10, 70, 20, 60, 30, 50, 40]}


def cars(name, count, **keys):
    """Each needs 1 kW for one quarter hour in all."""
    return {"name": name, "type": "ev", "count": count, "charge_kw": 1, "energy_kwh": 0.25} | keys


class Market(Rig):
    def grid(self, import_kw, *units):
        connections = [{"name": "idle"}, {"name": "street", "import_kw": import_kw}]
        self.write("s", market=PRICES, connections=connections, units=units)

    def test_a_connection_spans_nodes(self):
        worn = cars("b", 2, behind="street", cost_eur_per_kwh=1)
        nodes = [self.node("a", cars("a", 3, behind="street")), self.node("b", worn)]
        self.grid(2, cars("own", 1, behind="street"))
        self.plan(nodes, "--cost-gap", 1e-6)
        street = self.written()["connections"][1]
        for flow, cheapest in zip(street["flow_kw"], [0, -2, 0, -2, 0, -2, 0, 0], strict=True):
            self.assertAlmostEqual(flow, cheapest, delta=0.01)
        self.assertAlmostEqual(self.written()["energy_cost_eur"], 0.03, places=4)
        self.assertAlmostEqual(self.written()["cost_eur"], 0.5)
        checked = self.cohort("check", "s.yaml", "plan", *self.at(nodes))
        self.assertIn("of 6 units and 2 connections", checked)
        settled = self.cohort("settle", "s.yaml", "plan", *self.at(nodes))
        self.assertIn("costs 0.03 EUR at the market", settled)
        self.assertIn("own costs of 0.50 EUR", settled)

    def test_a_node_plans_for_a_peak_charge_and_a_product_at_its_connection(self):
        """The products take a quarter of the energy, and the peak is least if the rest is level."""
        node = self.node("a", cars("a", 4, behind="street"))
        street = {"name": "street", "peak_charges": [{"price_eur_kw": 9, "from": 1, "to": 7}]}
        sold = [
            {"name": name, "from": t, "to": t + 1, "power_kw": -0.5, "at": "street"}
            for name, t in (("first", 0), ("last", 7))
        ]
        self.write("s", market=PRICES, connections=[street], products=sold)
        self.plan([node])
        for flow_kw in self.written()["connections"][0]["flow_kw"]:
            self.assertAlmostEqual(flow_kw, -0.5, delta=0.01)

    def test_each_node_solves_its_own_streets_below_a_shared_substation(self):
        nodes = [self.node(name, cars(name, 100, behind=name)) for name in ("north", "south")]
        streets = [
            {"name": "north", "behind": "substation", "import_kw": 20},
            {"name": "south", "behind": "substation", "import_kw": 50},
        ]
        grid = [{"name": "substation", "import_kw": 60}, *streets]
        self.write("s", market=PRICES, connections=grid)
        self.plan(nodes, "--cost-gap", 1e-6)
        # The north needs the five cheapest intervals, and the south has 40 kW beside it.
        kw_times_price = 20 * (10 + 20 + 30 + 40 + 50) + 40 * 10 + 40 * 20 + 20 * 30
        self.assertAlmostEqual(self.written()["energy_cost_eur"], kw_times_price / 4000, places=4)
        self.assertIn("of 200 units", self.cohort("check", "s.yaml", "plan", *self.at(nodes)))

    def test_a_plan_that_is_cut_short_keeps_a_deep_feeder_across_nodes(self):
        nodes = [self.node(name, cars(name, 40, behind="c-{number}")) for name in ("a", "b")]
        grid = [{"name": f"c-{k}", "import_kw": 0.3 * (41 - k)} for k in range(1, 41)]
        for outer, inner in pairwise(grid):
            inner["behind"] = outer["name"]
        self.write("s", market=PRICES, connections=grid)
        self.plan(nodes, "--time-limit", 1e-6)
        self.assertIn("of 80 units", self.cohort("check", "s.yaml", "plan", *self.at(nodes)))

    def test_a_nodes_cars_are_each_behind_a_home_of_the_planners_table(self):
        # Each home's load leaves room in all but one interval, the cheapest or the next.
        rows = ["home-1,home-2", "0,0", "1,0", "0,0", "0,1", *["0,0"] * 4]
        (self.folder / "loads.csv").write_text("\n".join(rows))
        loads = {"file": "loads.csv", "column": "{name}"}
        homes = {"name": "home", "count": 2, "import_kw": 1, "load_kw": loads}
        nodes = [self.node("a", cars("car", 2, behind="home-{number}"))]
        self.write("s", market=PRICES, connections=[homes | {"import_fee_eur_mwh": 100}])
        self.plan(nodes, "--cost-gap", 1e-6)
        self.assertAlmostEqual(self.written()["energy_cost_eur"], (20 + 10) / 4000, places=5)
        self.assertAlmostEqual(self.written()["fees_eur"], 4 * 100 / 4000, places=5)
        checked = self.cohort("check", "s.yaml", "plan", *self.at(nodes))
        self.assertIn("of 2 units and 2 connections", checked)

    def test_the_saving_counts_what_the_stores_of_nodes_use_up(self):
        # Each buys 2 kWh for 0.20 EUR and sells 4 for 1.20. The 2 kWh that it had are worth 0.40.
        sizes = {"capacity_kwh": 4, "charge_kw": 4, "discharge_kw": 4, "efficiency": 1}
        hours = {"intervals": 2, "step_minutes": 60}
        stores = {"name": "store", "type": "battery", "count": 3, **sizes}
        node = self.node("a", stores, horizon=hours)
        self.write("s", horizon=hours, market={"price_eur_mwh": [100, 300]})
        self.plan([node])
        self.assertAlmostEqual(self.written()["saving_eur"], 3 * 0.6, places=2)

    def test_a_large_fleet_counts_behind_its_connection(self):
        nodes = [self.node("a", cars("a", 2400, behind="street"))]
        self.grid(200)
        self.plan(nodes, status=4)
        # 600 kWh, of which 2 hours at 200 kW take 400.
        self.assertAlmostEqual(sum(self.written()["lacking_kwh"].values()), 200, delta=0.01)
        self.assertAlmostEqual(self.written()["connections"][1]["missing_import_kw"], 100, places=2)
        checked = self.cohort("check", "s.yaml", "plan", *self.at(nodes), status=1)
        self.assertIn("lacks 0.08333 kWh", checked)
        self.assertIn("breaks 2400 rules", checked)

    def test_priorities_count_across_nodes(self):
        urgent = cars("b", 4, behind="street", priority=2)
        nodes = [self.node("a", cars("a", 4, behind="street")), self.node("b", urgent)]
        self.grid(0.75)
        self.plan(nodes, status=4)
        # The 1.5 kWh that come in leave 0.5 for the four others.
        lacks = {name: round(kwh, 3) for name, kwh in self.written()["lacking_kwh"].items()}
        self.assertEqual(lacks, {f"a-{i}": 0.125 for i in range(1, 5)})
        self.cohort(
            "replan", "s.yaml", "plan", "--from", 2, "--out", "later", *self.at(nodes), status=4
        )
        self.cohort("settle", "s.yaml", "later", *self.at(nodes))

    def test_a_node_checks_its_units_where_there_is_no_product(self):
        nodes = [self.node("a", cars("a", 1))]
        self.grid(5)
        self.plan(nodes)
        nodes = [self.node("b", cars("a", 1, energy_kwh=0.5))]
        checked = self.cohort("check", "s.yaml", "plan", *self.at(nodes), status=1)
        self.assertIn("unit 'a-1': its node finds that the schedule breaks", checked)

    def test_members_behind_a_connection_are_settled(self):
        nodes = [self.node("a", switches("a", 3) | {"behind": "street"})]
        self.write(
            "s",
            products=[{"name": "p", "power_kw": 2, "price_eur_mwh": 100}],
            connections=[{"name": "street", "export_kw": 2}],
        )
        self.plan(nodes)
        self.cohort("settle", "s.yaml", "plan", *self.at(nodes))
        self.assertAlmostEqual(sum(float(row[4]) for row in self.rows("payments.csv")), 0.4)

    def test_an_unknown_connection_is_refused_by_name(self):
        nodes = [self.node("a", cars("a", 1500, behind="stret"))]
        self.grid(5)
        refusal = self.plan(nodes, status=2)
        self.assertIn(f"node {nodes[0]}: unit 'a-1'", refusal)
        self.assertIn("'stret', which is no connection; did you mean 'street'?", refusal)
        self.sell(1)
        self.assertIn("the scenario has none", self.plan(nodes, status=2))

    def test_a_column_behind_counts_only_in_a_plan_with_connections(self):
        (self.folder / "roofs.csv").write_text("name,behind\nroof,the barn\n")
        nodes = [self.node("a", {"type": "pv", "list": "roofs.csv", "available_kw": 1})]
        self.sell(1)
        self.plan(nodes)
        self.grid(5)
        self.assertIn("'the barn', which is no connection", self.plan(nodes, status=2))
