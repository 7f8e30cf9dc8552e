"""What a plan holds, writes and shows."""

import gc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, ROOT, car_at, roofs


def test_python_and_the_command_line_give_the_same_plan(tmp_path: Path) -> None:
    scenario = ROOT / "examples/mixed_fleet/scenario.yaml"
    subprocess.run(["cohort", "plan", scenario, "--seed=5", "--out", tmp_path / "a"], check=True)
    plan = cohort.plan(scenario, seed=5)
    plan.write(tmp_path / "b")
    written = tmp_path / "a/schedules.csv"
    assert written.read_bytes() == (tmp_path / "b/schedules.csv").read_bytes()
    table = pd.read_csv(written, index_col="unit").iloc[:, 1:]
    assert table.loc[list(plan.units)].to_numpy() == pytest.approx(plan.power_kw)
    assert np.array_equal(cohort.read_plan(scenario, tmp_path / "a").power_kw, plan.power_kw)


def test_the_command_has_the_package_s_version() -> None:
    assert cohort.__version__ in subprocess.check_output(["cohort", "--version"], text=True)


def test_schedules_share_the_library_s_memory_and_outlive_the_plan() -> None:
    plan = cohort.plan(roofs("a", "b"))
    power_kw, schedules = plan.power_kw, plan.schedules
    assert not power_kw.flags.owndata
    assert not power_kw.flags.writeable
    assert np.shares_memory(power_kw, schedules.to_numpy())
    del plan
    gc.collect()
    assert power_kw[:, 2:] == pytest.approx(3)


def test_products_have_their_members_and_their_supply() -> None:
    scenario = roofs("a")
    scenario["units"].append({"name": "load", "type": "table", "schedules": [[-1] * 4]})
    plan = cohort.plan(scenario)
    assert plan.assignment == {"a": "late", "load": None}
    assert plan.value == pytest.approx(18**0.5)
    assert plan.products.loc["late", ["met", "members"]].tolist() == [False, 1]
    assert plan.supplied_kw["late"].dropna().to_dict() == pytest.approx({HOURS[2]: 3, HOURS[3]: 3})
    assert plan.flow_kw.shape == (4, 0)


def test_a_horizon_without_a_date_counts_from_midnight() -> None:
    plan = cohort.plan(car_at(50, horizon={"intervals": 4, "step_minutes": 30}))
    assert plan.times[3] == pd.Timedelta(minutes=90)
    assert plan.plot().axes[0].get_xlim() == (0, 2)


def test_an_overload_is_a_warning_at_the_caller_s_line() -> None:
    scenario = car_at(50, connections=[{"name": "fuse", "import_kw": 1}], when_short="overload")
    scenario["units"][0]["behind"] = "fuse"
    with pytest.warns(cohort.CohortWarning, match="overloads connection 'fuse' by 6 kWh") as caught:
        plan = cohort.plan(scenario)
    assert caught[0].filename == __file__
    assert plan.is_overloaded
    assert plan.plot().axes[1].get_title("left") == "Connection fuse: OVERLOADED"


def test_a_lack_is_a_warning_too() -> None:
    scenario = car_at(50, connections=[{"name": "fuse", "import_kw": 1}])
    scenario["units"][0] |= {"behind": "fuse", "priority": 3}
    with pytest.warns(cohort.CohortWarning, match="leaves units 6 kWh short"):
        plan = cohort.plan(scenario)
    assert not plan.is_overloaded
    assert plan.lacking_kwh == {plan.units[0]: pytest.approx(6)}


def test_a_folder_that_cannot_be_written_is_named(tmp_path: Path) -> None:
    (tmp_path / "taken").touch()
    with pytest.raises(cohort.InputError, match=r"^folder: .*taken"):
        cohort.plan(car_at(50)).write(tmp_path / "taken")


def test_the_report_names_a_table_by_its_place(tmp_path: Path) -> None:
    cohort.plan(car_at(pd.Series([4, 3, 2, 1], HOURS))).write(tmp_path)
    assert "market.price_eur_mwh>: column" in (tmp_path / "report.html").read_text()


def test_the_plot_has_what_is_wanted_and_supplied() -> None:
    panel = cohort.plan(roofs("a")).plot().axes[1]
    curves = {each.get_label(): list(each.get_data().values) for each in panel.patches}
    assert curves == {"wanted": [0, 0, 6, 6], "supplied": pytest.approx([0, 0, 3, 3])}


def test_a_notebook_shows_the_summary_and_the_plots_with_names_as_text() -> None:
    page = cohort.plan(roofs("a", "b", name=r"<script>$\frac$"))._repr_html_()
    assert r"&lt;script&gt;$\frac$" in page
    assert "<script" not in page
    assert 'src="data:image/png;base64,iVBOR' in page


def test_a_notebook_shows_a_plot_without_pyplot() -> None:
    assert cohort.plan(roofs("a")).plot()._repr_png_().startswith(b"\x89PNG")


def test_pandas_and_matplotlib_are_optional() -> None:
    script = """
import sys
sys.modules["pandas"] = sys.modules["matplotlib"] = None
import cohort
units = [{"name": "roof", "type": "wind"}]
plan = cohort.plan({"horizon": {"intervals": 2}, "market": {"price_eur_mwh": 9}, "units": units})
print(plan.power_kw.tolist(), plan._repr_html_())
plan.schedules
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout.startswith("[[2.0, 2.0]] <pre>")
    assert "pip install matplotlib" in ended.stdout
    assert "ModuleNotFoundError: this needs pandas" in ended.stderr
