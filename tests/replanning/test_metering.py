"""Metering that cannot be right is refused, and what is right is billed."""

from day import Day, car, store

HOURS = {"intervals": 4, "step_minutes": 60}


class Metering(Day):
    def trade(self, *units, **keys):
        market = {"price_eur_mwh": [100, 200, 300, 400]}
        self.write("s", horizon=HOURS, market=market, units=units, **keys)

    def meter(self, text):
        (self.folder / "meter.csv").write_text(text)
        return "--delivered", "meter.csv"

    def settle(self, text, status=0):
        return self.cohort("settle", "s.yaml", "plan", *self.meter(text), status=status)

    def energy_costs(self):
        return {row[0]: row[5] for row in self.rows("payments.csv")}

    def test_power_of_the_wrong_sign_is_refused_until_a_scale_turns_it(self):
        for text in (
            "time,unit,kw\n00:00,car,3\n01:00,car,0\n",
            "time,car\n00:00,3\n01:00,0\n",
            "unit,00:00,01:00,02:00,03:00\ncar,3,0,,\n",
        ):
            self.trade(car("car", 6))
            self.plan([])
            for printed in (self.replan(2, *self.meter(text), status=2), self.settle(text, 2)):
                self.assertIn("unit 'car' is metered at 3 kW at 00:00, but it can only", printed)
                self.assertIn("metering: {scale: -1}", printed)
            self.trade(car("car", 6), metering={"scale": -1})
            self.replan(2, *self.meter(text))
            self.assertEqual(self.power()["car"], [-3, 0, -3, 0])
            self.settle(text)
            self.assertEqual(self.energy_costs(), {"car": "0.30"})

    def test_a_roof_may_draw_a_standby_but_no_more(self):
        self.trade({"name": "roof", "type": "pv", "available_kw": [0, 5, 5, 0]})
        self.plan([])
        self.replan(1, *self.meter("unit,00:00\nroof,-0.05\n"))
        self.assertEqual(self.power()["roof"][0], -0.05)
        printed = self.replan(1, *self.meter("unit,00:00\nroof,-2\n"), status=2)
        self.assertIn("it can only generate", printed)

    def test_a_header_that_says_consumption_is_not_read_as_generation(self):
        for text in (
            "time,unit,consumption_kwh\n00:00,store,1\n01:00,store,2\n",
            "time,unit,charge_kw\n00:00,store,1\n01:00,store,2\n",
            "time,store (Bezug kW)\n00:00,1\n01:00,2\n",
        ):
            self.trade(store("store"))
            self.plan([])
            self.assertIn("says consumption", self.replan(2, *self.meter(text), status=2))
            self.assertIn("says consumption", self.settle(text, 2))
            for scale in (1, -1):
                self.trade(store("store"), metering={"scale": scale})
                self.replan(2, *self.meter(text))
                self.assertEqual(self.power()["store"][:2], [scale, 2 * scale])
        self.trade(store("store"))
        self.replan(2, *self.meter("time,unit,charge_kw\n00:00,store,-1\n01:00,store,0\n"))
        self.assertEqual(self.power()["store"][:2], [-1, 0])

    def test_watts_are_not_taken_for_kilowatts(self):
        sold = [{"name": "p", "from": 2, "power_kw": 3, "price_eur_mwh": 200}]
        sold[0]["imbalance_price_eur_mwh"] = 300
        text = "time,a\n02:00,3000\n03:00,3000\n"
        for unit in (
            store("a", soc=1),
            {"name": "a", "type": "table", "schedules": [[0, 0, 3, 3]]},
        ):
            self.trade(unit, products=sold)
            self.plan([])
            self.assertIn("metering: {unit: W}", self.settle(text, 2))
            self.trade(unit, products=sold, metering={"unit": "W"})
            self.settle(text)
            self.assertEqual(self.rows("payments.csv")[0][4], "1.20")

    def test_one_of_two_columns_is_named_as_the_message_advises(self):
        text = "time,unit,export_kwh,import_kwh\n" + "".join(f"0{t}:00,a,1,0\n" for t in range(4))
        self.trade(store("a"))
        self.plan([])
        self.assertIn('metering: {column: "export_kwh"}', self.settle(text, 2))
        self.trade(store("a"), metering={"column": "export_kwh"})
        self.settle(text)
        self.assertEqual(self.energy_costs(), {"a": "-1.00"})
        self.assertIn("a row for each reading", self.settle("time,a\n00:00,1\n01:00,1\n", 2))

    def test_energy_is_billed_as_metered_and_as_planned_where_there_is_no_reading(self):
        roof = {"type": "pv", "available_kw": 10}
        self.trade(roof | {"name": "a"}, roof | {"name": "b"})
        self.plan([])
        for text, eur in (
            ("time,a\n00:00,1\n01:00,2\n02:00,3\n03:00,4\n", "-3.00"),
            ("time,unit,kw\n01:00,a,0\n02:00,a,5\n", "-6.50"),
            ("time,unit,kw\n00:00,a,0\n01:00,a,0\n03:00,a,5\n", "-5.00"),
            ("unit,00:00,01:00,02:00,03:00\na,0,,0,5\n", "-4.00"),
        ):
            self.assertNotIn("note", self.settle(text))
            self.assertEqual(self.energy_costs(), {"a": eur, "b": "-10.00"}, text)

    def test_metered_energy_that_a_product_pays_for_is_not_paid_by_the_market_too(self):
        sold = [{"name": "p", "from": 2, "power_kw": 10, "price_eur_mwh": 500}]
        sold[0]["imbalance_eur_mwh"] = 100
        self.trade({"name": "a", "type": "pv", "available_kw": 10}, products=sold)
        self.plan([])
        self.settle("time,a\n00:00,5\n01:00,5\n02:00,10\n03:00,5\n")
        self.assertEqual(self.rows("payments.csv")[0][4:], ["9.50", "-6.50", "-5.00", "11.00"])
