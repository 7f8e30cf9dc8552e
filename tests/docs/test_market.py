"""The files in docs/market.md are those of examples/, and its commands print what it says."""

import csv
import shutil
from pathlib import Path

from rig import Rig

ROOT = Path(__file__).resolve().parents[2]


def blocks_under(heading: str) -> list[list[str]]:
    """The kind and the text of each code block in a section."""
    section = (ROOT / "docs/market.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [block.split("\n", 1) for block in section.split("```")[1::2]]


class Market(Rig):
    def assert_bills(self, shown: list[list[str]]) -> None:
        """A meter's peak is not compared, as plans of the same cost differ in it."""
        written = self.rows("bills.csv")
        self.assertEqual([row[0] for row in written], [row[0] for row in shown])
        for row, rounded in zip(written, shown, strict=True):
            for column in (1, 2, 4, 5, 6):
                self.assertAlmostEqual(float(row[column]), float(rounded[column]), delta=0.015)

    def follow(self, heading: str, example: str) -> None:
        """A plain block is output, in which a line of dots stands for lines that are left out."""
        shutil.copytree(ROOT / "examples" / example, self.folder, dirs_exist_ok=True)
        printed = ""
        for kind, text in blocks_under(heading):
            if kind == "sh":
                printed = self.cohort(*text.split()[1:])
            elif text.startswith("connection,"):
                self.assert_bills(list(csv.reader(text.splitlines()[1:])))
            elif kind:
                self.assertIn(text, [file.read_text() for file in self.folder.glob(f"*.{kind}")])
            else:
                for part in text.split("...\n"):
                    self.assertIn(part, printed)
        self.assertIn("The bill is", printed)

    def test_the_depot_goes_from_its_files_to_its_bill(self) -> None:
        self.follow("A depot with a peak charge", "depot")

    def test_the_depot_changes_as_the_page_says(self) -> None:
        shutil.copytree(ROOT / "examples/depot", self.folder, dirs_exist_ok=True)
        depot = (self.folder / "depot.yaml").read_text()
        tight = depot.replace("import_kw: 35", "import_kw: 15")
        (_, lacks), (_, overload) = blocks_under("When nothing fits")
        for scenario, status, said in (
            (depot.replace("floor_kw: 15", "floor_kw: 25"), 0, "The bill is 19.37 EUR"),
            (tight, 4, lacks),
            (tight + "when_short: overload", 4, overload),
        ):
            (self.folder / "s.yaml").write_text(scenario)
            self.assertIn(said, self.plan([], status=status))

    def test_the_homes_go_from_their_files_to_their_bills(self) -> None:
        self.follow("Homes with a retail tariff", "homes")

    def test_a_product_s_marginal_price_is_what_one_more_kw_adds_to_the_bill(self) -> None:
        shutil.copytree(ROOT / "examples/homes", self.folder, dirs_exist_ok=True)
        homes = (self.folder / "homes.yaml").read_text()
        bills_eur = []
        for power_kw in (1.5, 1):
            sold = f'{{name: p, at: street, from: "19:00", to: "20:00", power_kw: {power_kw}}}'
            (self.folder / "s.yaml").write_text(f"{homes}products: [{sold}]")
            printed = self.plan([])
            bills_eur.append(self.written()["bill_eur"])
        said_eur = float(printed.split("would have raised the cost by about ")[1].split()[0])
        self.assertAlmostEqual(said_eur, (bills_eur[0] - bills_eur[1]) / 0.5, delta=0.005)
