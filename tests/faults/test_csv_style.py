"""Semicolons and decimal commas, for a spreadsheet that would take 1.125 for 1125."""

import json

from rig import Rig

STYLE = ("--csv-style", "semicolon")


class CsvStyle(Rig):
    def setUp(self):
        super().setUp()
        units = [
            {"name": name, "type": "table", "schedules": [[power_kw]]}
            for name, power_kw in (("no. 1; left", 1.125), ("2.5", 3.375))
        ]
        products = [{"name": "p", "power_kw": 4.5}]
        self.write("s", horizon={"intervals": 1}, products=products, units=units)

    def text(self, name):
        return (self.folder / name).read_text()

    def test_a_plan_is_read_back_though_no_number_proves_its_decimal_mark(self):
        self.plan([], *STYLE)
        self.assertEqual(
            self.text("plan/schedules.csv"),
            'unit;product;00:00\n"no. 1; left";p;1,125\n2.5;p;3,375\n',
        )
        self.cohort("check", "s.yaml", "plan")
        self.cohort("settle", "s.yaml", "plan", "--surplus", "p=10", *STYLE)
        self.assertEqual(
            self.text("plan/payments.csv"),
            "unit;product;share;standard_error;payment_eur\n"
            '"no. 1; left";p;0,25;0;2,50\n2.5;p;0,75;0;7,50\n',
        )
        self.plan([])
        self.assertFalse((self.folder / "plan/payments.csv").exists())

    def test_a_trace_has_the_style_and_goes_with_its_plan(self):
        self.plan([], "--simulate")
        plain = self.text("plan/trace.csv")
        self.plan([], "--simulate", *STYLE)
        self.assertEqual(self.text("plan/trace.csv"), plain.replace(",", ";").replace(".", ","))
        self.plan([])
        self.assertFalse((self.folder / "plan/trace.csv").exists())

    def test_the_tables_of_a_study_have_the_style(self):
        study = {"scenarios": ["s.yaml"], "runs": 1, "sweep": {"gap": [0.25, 0.5]}}
        (self.folder / "study.yaml").write_text(json.dumps(study))
        self.cohort("study", "study.yaml", *STYLE)
        runs, members = self.text("study/runs.csv"), self.text("study/members.csv")
        self.assertIn("gap;seed;value;", runs)
        self.assertRegex(runs, r"0,25;1;0;0;0;true;.*;\d+,\d+(e-\d+)?;scalable\n")
        self.assertIn("0,5;1;p;table;2;scalable\n", members)

    def test_an_unknown_style_is_refused(self):
        self.assertIn("plain or semicolon", self.plan([], "--csv-style", "german", status=2))
