"""Distances and objectives that are written in Python."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import cohort


def switches(**keys: object) -> dict[str, Any]:
    """The large unit alone leaves 1 kW, and meets the product with one small unit."""
    return {
        "horizon": {"intervals": 1},
        "products": [{"name": "p", "power_kw": 7}],
        "units": [
            {"name": "small", "type": "table", "count": 3, "schedules": [[1]]},
            {"name": "large", "type": "table", "schedules": [[6]]},
        ],
        "negotiation": {"protocol": "published"},
        **keys,
    }


def one_choice(**keys: object) -> dict[str, Any]:
    """The first schedule is nearest, and the second has the lowest peak."""
    schedules = [[5, 5, 5, 2], [3, 3, 3, 3], *([k, 0, 0, 0] for k in range(20))]
    return switches(
        horizon={"intervals": 4},
        products=[{"name": "p", "power_kw": 5}],
        units=[{"name": "u", "type": "table", "schedules": schedules}],
        **keys,
    )


def lean(coalitions: list[cohort.Coalition]) -> float:
    return sum(each.deviation + 1.5 * len(each.members) for each in coalitions)


def peak(gaps_kw: Any) -> Any:
    return abs(gaps_kw).max(axis=-1)


@pytest.mark.parametrize("order", ["fixed", "free"])
def test_an_objective_chooses_the_coalition(order: Any) -> None:
    plan = cohort.plan(switches(objective=lean), order=order, threads=3)
    assert [unit for unit, product in plan.assignment.items() if product] == ["large"]
    assert plan.value == 2.5


def test_an_objective_is_told_each_coalition() -> None:
    seen = []

    def watch(coalitions: list[cohort.Coalition]) -> float:
        seen.extend(coalitions)
        return lean(coalitions)

    cohort.plan(switches(objective=watch))
    product, members, deviation, gap_kw, cost_eur = seen[-1]
    assert (product, members, deviation, gap_kw.tolist(), cost_eur) == ("p", ["large"], 1, [1], 0)


def test_a_distance_measures_all_samples_in_one_call() -> None:
    shapes = set()

    def counted(gaps_kw: Any) -> Any:
        shapes.add(gaps_kw.shape)
        return peak(gaps_kw)

    assert cohort.plan(one_choice()).power_kw.tolist() == [[5, 5, 5, 2]]
    plan = cohort.plan(one_choice(distance=counted))
    assert (plan.power_kw.tolist(), plan.value) == ([[3, 3, 3, 3]], 2)
    assert shapes == {(1, 4), (22, 4)}


@pytest.mark.parametrize(
    "of_one_gap",
    [
        lambda gap: np.abs(gap).max(),
        lambda gap: max(abs(kw) for kw in gap),
        lambda gap: max(abs(float(gap[i])) for i in range(4)),
    ],
)
def test_a_distance_of_one_gap_is_told_how_to_work(of_one_gap: Any) -> None:
    with pytest.raises(cohort.ObjectiveError, match=r"distance 'lambda' of product 'p'.*axis=-1"):
        cohort.plan(one_choice(distance=of_one_gap))
    assert (
        cohort.plan(one_choice(distance=np.vectorize(of_one_gap, signature="(n)->()"))).value == 2
    )


@pytest.mark.parametrize("simulate", [False, True])
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objective": lambda _: float("nan")}, "objective 'lambda': it gave nan"),
        ({"objective": lambda _: None}, "it must return a number, but gave None"),
        ({"distance": lambda gaps: -peak(gaps)}, "it gave -7, but must give a finite number of 0"),
        ({"distance": lambda _: None}, "it must return numbers, but gave None"),
    ],
)
def test_a_wrong_answer_is_named(keys: dict[str, Any], message: str, simulate: bool) -> None:
    with pytest.raises(cohort.ObjectiveError, match=message):
        cohort.plan(switches(**keys), simulate=simulate)


def test_an_exception_is_the_cause() -> None:
    prices = {"other": 1}
    with pytest.raises(cohort.ObjectiveError, match=r"KeyError: 'p' \(.*py:\d+\)") as got:
        cohort.plan(switches(objective=lambda seen: prices[seen[0].product]))
    assert isinstance(got.value.__cause__, KeyError)


def test_a_stored_plan_has_its_value_and_its_trace(tmp_path: Path) -> None:
    scenario = switches(objective=lean, distance=peak)
    plan = cohort.plan(scenario, simulate=True)
    assert plan.trace.index.name == "tick"
    assert plan.trace.value.iloc[-1] == 2.5
    assert plan.trace.messages.iloc[-1] == plan.to_dict()["stats"]["messages"]
    plan.write(tmp_path, csv_style="semicolon")
    assert cohort.check(scenario, tmp_path)
    assert cohort.read_plan(scenario, tmp_path).trace.equals(plan.trace)
    assert "made with the objective 'lean'" in cohort.check(switches(), tmp_path).summary


def test_a_plan_that_is_not_simulated_has_an_empty_trace() -> None:
    trace = cohort.plan(switches()).trace
    assert (len(trace), list(trace.columns)) == (0, ["value", "mape", "messages"])


@pytest.mark.parametrize("timed", [False, True])
def test_a_study_sweeps_objectives(timed: bool, tmp_path: Path) -> None:
    sweep = {"objective": [None, lean]}
    study = {"scenarios": [switches()], "sweep": sweep, "timed": timed, "code_version": "a"}
    busy = threading.Event()

    def hold_the_gil() -> None:
        while not busy.is_set():
            sum(range(1000))

    other = threading.Thread(target=hold_the_gil)
    other.start()
    try:
        runs = cohort.study(study, tmp_path, runs=1).runs
    finally:
        busy.set()
        other.join()
    assert runs.value.tolist() == [0, 2.5]
    assert runs.objective.tolist() == ["null", "lean"]
    assert runs.protocol.tolist() == ["published"] * 2


@pytest.mark.parametrize("timed", [False, True])
def test_a_study_s_failure_keeps_its_class_and_names_the_run(timed: bool, tmp_path: Path) -> None:
    study = {"scenarios": [switches(objective=lambda _: 1 / 0)], "timed": timed, "code_version": 1}
    with pytest.raises(cohort.ObjectiveError, match=r"ZeroDivisionError.*with seed 1"):
        cohort.study(study, tmp_path, runs=1)


@pytest.mark.parametrize("timed", [False, True])
def test_a_function_that_is_added_to_a_sweep_gets_no_other_s_runs(
    timed: bool, tmp_path: Path
) -> None:
    def charging(kw: float) -> Any:
        return lambda all_: sum(each.deviation + kw * len(each.members) for each in all_)

    def runs_with(*charges_kw: float) -> Any:
        sweep = {"objective": [charging(kw) for kw in charges_kw]}
        study = {"scenarios": [switches()], "sweep": sweep, "timed": timed, "code_version": 1}
        return cohort.study(study, tmp_path, runs=1).runs

    first = runs_with(0.25, 2)
    assert first.value.tolist() == [0.5, 3]
    assert runs_with(0, 0.25, 2).value.tolist() == [0, 0.5, 3]
    assert runs_with(0.25, 2).equals(first)


def test_another_distance_is_run_anew_under_the_same_version(tmp_path: Path) -> None:
    def value_with(least: float) -> float:
        scenario = switches(distance=lambda gaps_kw: least + abs(gaps_kw).max(axis=-1))
        study = {"scenarios": [scenario], "code_version": 1}
        return float(cohort.study(study, tmp_path, runs=1).runs.value[0])

    assert [value_with(0), value_with(1)] == [0, 1]


def test_an_objective_has_no_lower_bound(tmp_path: Path) -> None:
    scenario = switches(objective=lambda coalitions: lean(coalitions) - 100)
    cohort.plan(scenario).write(tmp_path / "plan")
    assert cohort.read_plan(scenario, tmp_path / "plan").to_dict()["lower_bound"] is None
    study = {"scenarios": [scenario], "code_version": 1}
    for _ in range(2):
        assert cohort.study(study, tmp_path / "study", runs=1).runs.lower_bound.isna().all()


def test_a_name_in_the_wrong_place_is_told_where_to_go(tmp_path: Path) -> None:
    with pytest.raises(cohort.InputError, match="pass the function itself"):
        cohort.plan(switches(objective="lean"))
    with pytest.raises(cohort.InputError, match="pass the function itself"):
        cohort.study({"scenarios": [switches()], "sweep": {"objective": ["lean"]}}, tmp_path)
    with pytest.raises(cohort.InputError, match="'manhattan' goes under distance at the top"):
        cohort.plan(switches(products=[{"name": "p", "power_kw": 7, "distance": "manhattan"}]))
    with pytest.raises(cohort.InputError, match=r"'nearest' goes under negotiation\.decoder"):
        cohort.plan(switches(units=[{"name": "u", "type": "chp", "decoder": "nearest"}]))


def test_runs_of_code_without_a_version_are_never_taken_up(tmp_path: Path) -> None:
    def value_with(constant: float) -> float:
        with pytest.warns(cohort.CohortWarning, match="code_version"):
            study = {"scenarios": [switches(objective=lambda _: constant)]}
            return float(cohort.study(study, tmp_path, runs=1).runs.value[0])

    assert [value_with(1), value_with(-2)] == [1, -2]


@pytest.mark.parametrize(
    "call",
    [
        "cohort.plan(scenario, threads=3)",
        "cohort.study({'scenarios': [scenario], 'code_version': 1}, 'out')",
        "cohort.study({'scenarios': [scenario], 'code_version': 1, 'timed': True}, 'out')",
    ],
)
def test_ctrl_c_ends_a_call_that_is_busy_in_python(call: str, tmp_path: Path) -> None:
    script = f"""
import os, signal
import cohort
signal.signal(signal.SIGINT, signal.default_int_handler)
def rate(coalitions):
    os.write(1, b".")
    return sum(each.deviation for each in coalitions)
scenario = {{
    "horizon": {{"intervals": 96}},
    "products": [{{"name": "a", "power_kw": 150}}, {{"name": "b", "power_kw": 170}}],
    "units": [{{"name": "chp", "type": "chp", "count": 500}}],
    "negotiation": {{"protocol": "published", "decoder": "nearest", "samples": 20}},
    "objective": rate,
    "distance": lambda gaps: abs(gaps).sum(axis=-1),
}}
try:
    {call}
except KeyboardInterrupt:
    os.write(1, b"stopped")
"""
    environment = os.environ | {"PYTHONPATH": str(Path(cohort.__file__).parents[1])}
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=tmp_path, env=environment
    ) as child:
        try:
            assert child.stdout
            assert child.stdout.read(50) == b"." * 50
            child.send_signal(signal.SIGINT)
            assert b"stopped" in child.communicate(timeout=60)[0]
            assert child.returncode == 0
        finally:
            child.kill()
