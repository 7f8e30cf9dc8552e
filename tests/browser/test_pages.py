"""Opens report.html and study.html in headless Chromium. Usage: test_pages.py PROGRAM"""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.by import By
except ImportError:
    webdriver = None

PROGRAM = Path(sys.argv.pop(1)).resolve()
HOSTILE = '</script><img src=x onerror="window.ran=1"><!--<script>&amp;'

# For each canvas, how many of its pixels have a colour. Axes and labels are grey.
COLOURED = """
return [...document.querySelectorAll("canvas")].map((canvas) => {
  const below = Math.round(canvas.height / 4); // the legend
  const rgba = canvas.getContext("2d").getImageData(0, below, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < rgba.length; i += 4) count += Math.abs(rgba[i] - rgba[i + 2]) > 60;
  return count;
});
"""
LINES = """
const chart = Chart.getChart(document.querySelectorAll(arguments[0] + " canvas")[arguments[1]]);
return Object.fromEntries(chart.data.datasets.filter((line) => line.label).map((line) =>
  [line.label, line.data.filter((point) => !point.isEnd).map((point) => point.y)]));
"""


class Pages(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        service = Service(shutil.which("chromedriver"))
        cls.browser = webdriver.Chrome(service=service, options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def cohort(self, *words, status=0):
        ended = subprocess.run([PROGRAM, *words, "--quiet"], cwd=self.folder, check=False)
        self.assertEqual(ended.returncode, status)

    def write(self, name, **keys):
        (self.folder / name).write_text(json.dumps(keys))

    def write_small(self):
        """The battery has to give 2 kW for half an hour, and nobody can supply `far`."""
        self.write(
            "s.yaml",
            horizon={"intervals": 4},
            products=[
                {"name": HOSTILE, "from": 1, "to": 3, "power_kw": 2},
                {"name": "far", "from": 3, "power_kw": 9},
            ],
            units=[
                {"name": "cell", "type": "battery", "capacity_kwh": 10, "efficiency": 1}
                | {"products": [HOSTILE]},
                {"name": HOSTILE, "type": "table", "schedules": [[1, 0, 0, 4]]},
            ],
        )

    def write_site(self, import_kw):
        """From 23:00 on, a pump draws 5 kW and then 10 kW, for 0.70 EUR."""
        self.write(
            "s.yaml",
            horizon={"start": "2027-01-15 23:00", "hours": 2, "zone": "UTC", "step_minutes": 60},
            market={"price_eur_mwh": [100, 20]},
            connections=[
                {"name": "town", "import_kw": 30},
                {"name": HOSTILE, "behind": "town", "import_kw": import_kw},
            ],
            units=[{"name": "pump", "type": "table", "schedules": [[-5, -10]], "behind": HOSTILE}],
        )

    def open(self, name, width=1200):
        self.browser.get("about:blank")
        self.browser.get_log("performance")
        metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.url = (self.folder / name).as_uri()
        self.browser.get(self.url)

    def text(self, selector):
        found = self.browser.find_elements(By.CSS_SELECTOR, selector)
        return [each.get_attribute("textContent") for each in found]

    def search(self, words):
        box = self.browser.find_element(By.ID, "search")
        box.clear()
        box.send_keys(words)
        return self.text("#units td:first-child")

    def assert_sound(self, charts):
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(e["message"])["message"] for e in self.browser.get_log("performance")]
        asked = {
            event["params"]["request"]["url"]
            for event in events
            if event["method"] == "Network.requestWillBeSent"
        }
        self.assertEqual(asked - {"data:,"}, {self.url})
        coloured = self.browser.execute_script(COLOURED)
        self.assertEqual(len(coloured), charts)
        self.assertGreater(min(coloured), 20)
        self.assertIsNone(self.browser.execute_script("return window.ran"))
        self.assertEqual(self.text("img"), [])
        overflow = "return document.documentElement.scrollWidth - window.innerWidth"
        self.assertLessEqual(self.browser.execute_script(overflow), 0)

    def test_a_report_gives_the_verdict_and_the_curves_at_any_width(self):
        self.write_small()
        self.cohort("plan", "s.yaml", "--simulate")
        for width in (1200, 360):
            self.open("plan/report.html", width)
            self.assertEqual(self.text("h1"), ["1 of 2 products is met"])
            far = self.text("#products tr:last-child td")
            self.assertEqual(far[:4], ["far", "not met", "00:45-01:00", "5"])
            lines = self.browser.execute_script(LINES, "#curves", 1)
            self.assertEqual(lines, {"wanted": [None, None, None, 9], "supplied": [1, 0, 0, 4]})
            level = self.browser.execute_script(LINES, "#unit", 1)["level"]
            self.assertEqual(level, [5, 5, 4.5, 4, 4])
            self.assert_sound(charts=6)

    def test_a_store_s_chart_has_a_dot_only_where_a_level_is_due(self):
        cell = {"name": "cell", "type": "battery", "capacity_kwh": 10, "min_soc": [0, 0.4, 0]}
        self.write(
            "s.yaml",
            horizon={"intervals": 3, "step_minutes": 60},
            market={"price_eur_mwh": 50},
            units=[cell | {"final_soc": 0}],
        )
        self.cohort("plan", "s.yaml")
        self.open("plan/report.html")
        self.assertEqual(self.browser.execute_script(LINES, "#unit", 1)["least by then"], [4])

    def test_the_headline_has_the_highest_of_a_meter_s_billed_peaks(self):
        charges = [{"price_eur_kw": 1, "minutes": 120}, {"price_eur_kw": 1, "to": "01:00"}]
        self.write(
            "s.yaml",
            horizon={"intervals": 2, "step_minutes": 60},
            connections=[{"name": "site", "load_kw": [2, 8], "peak_charges": charges}],
            units=[{"name": "idle", "type": "table", "schedules": [[0, 0]], "behind": "site"}],
        )
        self.cohort("plan", "s.yaml")
        self.open("plan/report.html")
        self.assertEqual(self.text("#figures b")[1], "5 kW")
        self.assertIn("highest billed peak", self.text("#figures")[0])

    def test_names_stay_text_and_can_be_found(self):
        self.write_small()
        self.cohort("plan", "s.yaml")
        self.open("plan/report.html")
        self.assertEqual(self.text("#products td")[0], HOSTILE)
        self.assertEqual(self.search("BATT"), ["cell"])
        self.assertEqual(self.search("nobody"), [])
        self.assertEqual(self.search("far"), [HOSTILE])
        self.assertEqual(self.text("#unit h3"), [f"{HOSTILE}: schedule"])
        self.assert_sound(charts=5)

    def test_a_settled_report_shows_each_payment_beside_the_share_of_the_energy(self):
        self.write_small()
        self.cohort("plan", "s.yaml")
        self.cohort("settle", "s.yaml", "plan", "--surplus", "far=12.5", f"--surplus={HOSTILE}=3")
        self.open("plan/report.html")
        self.search("far")
        self.assertEqual(self.text("#units td")[-2:], ["100 %", "12.50"])
        self.assertEqual(self.text("#payments td:last-child"), ["3.00", "12.50"])
        self.assert_sound(charts=5)

    def test_a_settled_report_shows_the_charges_for_imbalance(self):
        sold = {"name": "p", "power_kw": 200, "price_eur_mwh": 100, "imbalance_eur_mwh": 50}
        self.write(
            "s.yaml",
            horizon={"intervals": 2, "step_minutes": 60},
            products=[sold],
            units=[{"name": "mill", "count": 2, "type": "table", "schedules": [[100, 100]]}],
        )
        (self.folder / "m.csv").write_text("unit,0,1\nmill-1,100,100\nmill-2,0,100\n")
        self.cohort("plan", "s.yaml")
        self.cohort("settle", "s.yaml", "plan", "--delivered=m.csv", "--imbalance=causer")
        self.open("plan/report.html")
        self.search("mill-2")
        self.assertEqual(self.text("#units td")[-2:], ["15.00", "5.00"])
        self.assertEqual(self.text("#payments td")[-2:], ["35.00", "5.00"])
        self.assertEqual(len(self.text("#units th")), len(self.text("#units td")))

    def test_a_large_fleet_is_aggregated_and_says_so(self):
        self.write(
            "s.yaml",
            horizon={"intervals": 96},
            products=[{"name": "p", "power_kw": 1e5}],
            units=[{"name": "turbine", "type": "wind", "count": 100_000}],
        )
        self.cohort("plan", "s.yaml")
        self.assertLess((self.folder / "plan/report.html").stat().st_size, 5e6)
        self.open("plan/report.html")
        self.assertIn("holds the schedules of 1,000 units", self.text("#units-note")[0])
        self.assertEqual(self.search("turbine-99999"), ["turbine-99999"])
        self.assertIn("Mean of the", self.text("#unit h3")[0])
        self.assert_sound(charts=4)

    def test_a_report_shows_the_price_and_the_tightest_connection_first(self):
        self.write_site(import_kw=12)
        self.cohort("plan", "s.yaml")
        for width in (1200, 360):
            self.open("plan/report.html", width)
            self.assertEqual(self.text("h1"), ["The bill is 0.70 EUR. Both connections are kept"])
            self.assertIn("from 2027-01-15 23:00", self.text("#about")[0])
            self.assertEqual(self.text("#figures b")[0], "0.70 EUR")
            lines = self.browser.execute_script(LINES, "#pool", 0)
            self.assertEqual(lines["market price"], [100, 20])
            self.assertEqual(lines["plan"], [-5, -10])
            self.assertEqual(self.text("#flows h3"), [HOSTILE, "town"])
            lines = self.browser.execute_script(LINES, "#flows", 0)
            self.assertEqual(lines, {"flow": [-5, -10], "import limit": [-12, -12]})
            self.assertEqual(self.text("#units td"), ["pump", "table", "-15", "0.70"])
            self.assertNotIn("product", self.browser.find_element(By.TAG_NAME, "main").text)
            self.assert_sound(charts=4)

    def test_a_report_leads_with_an_overload_also_once_it_is_settled(self):
        self.write_site(import_kw=7)
        self.cohort("plan", "s.yaml", status=4)
        self.cohort("settle", "s.yaml", "plan")
        self.open("plan/report.html")
        self.assertEqual(
            self.text("h1"), ["The bill is 0.70 EUR. 1 of 2 connections is overloaded"]
        )
        self.assertIn(f"'{HOSTILE}' is overloaded by 3 kWh", self.text("#overloads")[0])
        self.assertEqual(self.text("#units td")[-1], "0.70")
        self.assert_sound(charts=4)

    def test_a_report_leads_with_the_units_that_are_left_short(self):
        car = {"name": HOSTILE, "type": "ev", "energy_kwh": 10, "behind": "yard"}
        self.write(
            "s.yaml",
            horizon={"intervals": 2, "step_minutes": 60},
            connections=[{"name": "yard", "import_kw": 3}],
            units=[car],
        )
        self.cohort("plan", "s.yaml", status=4)
        self.open("plan/report.html")
        self.assertEqual(self.text("h1"), ["1 unit is left short to keep the limits"])
        self.assertIn(f"'{HOSTILE}' lacks 4 kWh", self.text("#overloads")[0])
        self.assertIn("import_kw 5 at 'yard'", self.text("#overloads")[0])

    def test_a_report_lists_each_stay_with_the_cars_that_leave_short_first(self):
        car = {"type": "ev", "capacity_kwh": 40, "charge_kw": 10, "efficiency": 1, "soc": 0.25}
        car["unreachable"] = "closest"
        self.write(
            "s.yaml",
            horizon={"intervals": 4, "step_minutes": 60},
            market={"price_eur_mwh": 100},
            units=[
                car | {"name": HOSTILE, "arrive": "01:00", "final_soc": 0.75},
                car | {"name": "late", "arrive": "02:00", "depart": "03:00", "final_soc": 1},
            ],
        )
        self.cohort("plan", "s.yaml")
        self.open("plan/report.html")
        late = ["late", "02:00", "03:00", "10.00", "50.0 %", "100.0 %", "20"]
        served = [HOSTILE, "01:00", "04:00", "20.00", "75.0 %", "75.0 %", ""]
        self.assertEqual(self.text("#stays-table td"), late + served)
        self.assertEqual(self.text("h1"), ["The bill is 3.00 EUR. 1 unit cannot reach its target"])
        self.assert_sound(charts=3)

    def test_a_report_plots_the_net_position_beside_the_baseline_and_the_chosen_peak(self):
        """The car would draw its 8 kWh at once, and levels the site at 7 kW instead."""
        site = {"name": HOSTILE, "load_kw": [2, 4], "buy_eur_mwh": [200, 300]}
        self.write(
            "s.yaml",
            horizon={"intervals": 2, "step_minutes": 60},
            connections=[site | {"peak_charges": [{"price_eur_kw": 10}]}],
            units=[{"name": "van", "type": "ev", "energy_kwh": 8, "behind": HOSTILE}],
        )
        self.cohort("plan", "s.yaml", "--cost-gap=1e-7")
        self.open("plan/report.html")
        self.assertEqual(self.text("#figures b")[:3], ["73.50 EUR", "7 kW", "70.00 EUR"])
        pool = {"plan": [-7, -7], "baseline": [-10, -4], "fixed loads": [-2, -4]}
        lines = self.browser.execute_script(LINES, "#pool", 0)
        self.assertEqual(lines, pool | {"buying price": [200, 300]})
        lines = self.browser.execute_script(LINES, "#flows", 0)
        self.assertEqual(lines["chosen peak, 7 kW"], [-7, -7])
        self.assertEqual(self.text("#bills-table td"), [HOSTILE, "14.00", "0.00", "7.00", "73.50"])
        self.assert_sound(charts=4)

    def test_a_pool_s_product_comes_before_its_homes_also_once_it_is_settled(self):
        """Each of 20 homes uses 1 kW of its 3 kW, and gets 0.16 EUR for the rest."""
        home = {"name": "home", "count": 20, "behind": "pool", "load_kw": 1}
        sold = {"name": "p", "at": "pool", "power_kw": 40, "price_eur_mwh": 100}
        mill = {"name": "mill", "count": 20, "type": "table", "schedules": [[3]]}
        self.write(
            "s.yaml",
            horizon={"intervals": 1, "step_minutes": 60},
            products=[sold],
            connections=[{"name": "pool"}, home | {"buy_eur_mwh": 300, "sell_eur_mwh": 80}],
            units=[mill | {"behind": "home-{number}"}],
        )
        self.cohort("plan", "s.yaml")
        self.cohort("settle", "s.yaml", "plan")
        self.open("plan/report.html")
        self.assertEqual(self.text("h1"), ["The plan earns 3.20 EUR. The product is met"])
        self.assertEqual(self.text("#figures b"), ["3.20 EUR", "40 kWh"])
        lines = self.browser.execute_script(LINES, "#curves", 0)
        self.assertEqual(lines, {"wanted": [40], "supplied": [40]})
        shown = self.browser.find_element(By.TAG_NAME, "main").text
        self.assertLess(shown.index("Wanted and supplied"), shown.index("home-"))
        self.assertEqual(self.text("#flows h3")[0], "pool")
        self.browser.find_element(By.ID, "bills-search").send_keys("home-17")
        self.assertEqual(self.text("#bills-table td"), ["home-17", "0.00", "2.00", "0.00", "-0.16"])
        self.assertEqual(self.text("#payments td:last-child"), ["0.00", "4.00"])
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_a_large_depot_lists_a_part_of_its_cars_and_the_short_one_first(self):
        car = {"type": "ev", "energy_kwh": 5, "unreachable": "closest"}
        self.write(
            "s.yaml",
            horizon={"intervals": 2, "step_minutes": 60},
            market={"price_eur_mwh": [100, 20]},
            units=[car | {"name": "car", "count": 20_000}, car | {"name": "last", "charge_kw": 1}],
        )
        self.cohort("plan", "s.yaml")
        self.open("plan/report.html")
        self.assertIn("of 20,001 cars", self.text("#stays-note")[0])
        self.assertEqual(self.text("#stays-table tr:first-child td")[::6], ["last", "3"])

    def test_a_study_without_products_shows_costs_and_overloads(self):
        self.write_site(import_kw=7)
        self.write("study.yaml", scenarios=["s.yaml"], runs=2, sweep={"cost_gap": [0.1, 0.01]})
        self.cohort("study", "study.yaml")
        self.open("study/study.html")
        row = dict(zip(self.text("#settings th"), self.text("#settings td"), strict=False))
        self.assertEqual(row["cost, EUR"], "0.7 (0.7 to 0.7)")
        self.assertEqual(row["overload, kWh"], "3 (3 to 3)")
        self.assertNotIn("value, kW", row)
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_a_study_shows_its_means(self):
        self.write_small()
        sweep = {"protocol": ["scalable", "published"], "delay": [0, 2]}
        self.write("study.yaml", scenarios=["s.yaml"], runs=3, sweep=sweep)
        self.cohort("study", "study.yaml")
        for width in (1200, 360):
            self.open("study/study.html", width)
            first = self.text("#settings tbody tr:first-child td")
            self.assertEqual(first[:6], ["s.yaml", "scalable", "0", "3", "0 %", "5 (5 to 5)"])
            self.assertIn(HOSTILE, self.text("#members td"))
            self.assert_sound(charts=6)

    def test_the_widest_tables_of_a_study_fit_1300_pixels(self):
        self.write(
            "a-scenario-with-a-long-name.yaml",
            horizon={"intervals": 8},
            market={"price_eur_mwh": 123456},
            products=[{"name": "morning", "power_kw": 12345}],
            units=[{"name": "house", "type": "chp", "count": 3}],
        )
        sweep = {"units.house.soc": [{"min": 0.3, "max": 0.7}], "units": [3, 9], "threads": [1]}
        scenarios = ["a-scenario-with-a-long-name.yaml"]
        self.write("study.yaml", scenarios=scenarios, runs=2, timed=True, sweep=sweep)
        self.cohort("study", "study.yaml")
        self.open("study/study.html", 1300)
        for table in ("#settings", "#members"):
            self.assertIn("scalable", self.text(f"{table} td"))
            box = self.browser.find_element(By.CSS_SELECTOR, table).find_element(By.XPATH, "..")
            self.assertEqual(box.get_property("scrollWidth"), box.get_property("clientWidth"))

    def test_a_timed_study_plots_against_agents_and_threads(self):
        self.write(
            "s.yaml",
            horizon={"intervals": 1},
            products=[{"name": "a", "power_kw": 50}],
            units=[{"name": HOSTILE, "type": "table", "count": 1, "schedules": [[0], [1]]}],
        )
        count = f"units.{HOSTILE}.count"
        sweep = {"threads": [1, 2], count: [9, 3]}
        self.write("study.yaml", scenarios=["s.yaml"], runs=1, timed=True, sweep=sweep)
        self.cohort("study", "study.yaml")
        self.open("study/study.html")
        across = LINES.replace("point.y", "point.x")
        for name, lines in (
            ("agents", {"threads 1": [3, 9], "threads 2": [3, 9]}),
            ("threads", {f"{count} 9": [1, 2], f"{count} 3": [1, 2]}),
        ):
            titles = ["wall time, s", "peak memory, MiB", "messages"]
            self.assertEqual(self.text(f"#by-{name} h3"), titles)
            self.assertEqual(self.browser.execute_script(across, f"#by-{name}", 1), lines)
        with (self.folder / "study/runs.csv").open() as file:
            peaks = [float(row["peak_memory_mib"]) for row in csv.DictReader(file)]
        drawn = self.browser.execute_script(LINES, "#by-agents", 1)
        self.assertEqual(drawn, {"threads 1": peaks[1::-1], "threads 2": peaks[:1:-1]})
        self.assertEqual(self.text("img"), [])
        self.assertEqual(self.browser.get_log("browser"), [])


if __name__ == "__main__":
    if webdriver and shutil.which("chromedriver"):
        unittest.main()
    print("SKIPPED: this needs Chromium, its driver and Selenium.")
