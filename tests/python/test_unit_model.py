"""Units that are written in Python."""

import gc
import re
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import cohort
from scenarios import HOURS


class Tank(cohort.UnitModel):
    """It burns 2 kWh of fuel in an hour or none, and has 4 kWh."""

    def initial(self) -> list[float]:
        return [4]

    def limits(self, interval: int, state: Sequence[float]) -> tuple[float, float]:
        return 0, 2

    def step(self, interval: int, power_kw: float, state: Sequence[float]) -> list[float] | None:
        return [state[0] - power_kw] if power_kw in (0, 2) and power_kw <= state[0] else None

    def cost_eur(self, power_kw: Sequence[float]) -> float:
        return 0.25 * sum(power_kw)


def with_models(*models: object, **keys: object) -> dict[str, Any]:
    return {
        "horizon": HOURS,
        "products": [{"name": "day", "power_kw": [0, 4, 2, 2]}],
        "units": [{"name": f"m{k}", "model": model, **keys} for k, model in enumerate(models)],
        "negotiation": {"samples": 200},
    }


@pytest.mark.parametrize("threads", [1, 3])
def test_models_meet_a_product_and_are_settled(threads: int) -> None:
    plan = cohort.plan(with_models(Tank(), Tank()), threads=threads)
    assert sorted(plan.power_kw.tolist()) == [[0, 2, 0, 2], [0, 2, 2, 0]]
    assert plan.total_cost_eur == 2
    assert cohort.settle(plan, surplus_eur={"day": 10}).cents == {"m0": 500, "m1": 500}


def test_a_model_goes_on_from_its_past() -> None:
    scenario = with_models(Tank(), Tank())
    revised = cohort.replan(scenario, cohort.plan(scenario), 1, delivered=[[2], [2]])
    assert revised.power_kw.sum(axis=1).tolist() == [4, 4]
    assert cohort.check(scenario, revised)


def test_a_model_s_first_state_cannot_be_set_to_its_present_one() -> None:
    class HalfEmpty(Tank):
        def initial(self) -> list[float]:
            return [2]

    plan = cohort.plan(with_models(Tank(), Tank()))
    assert cohort.replan(with_models(Tank(), Tank()), plan, 2).power_kw.tolist() == (
        plan.power_kw.tolist()
    )
    with pytest.raises(cohort.InputError, match=r"unit 'm1': initial\(\) is not what"):
        cohort.replan(with_models(Tank(), HalfEmpty()), plan, 2)


def test_a_model_is_released_with_its_plan() -> None:
    model = Tank()
    alive = weakref.ref(model)
    plan = cohort.plan(with_models(model))
    del model
    assert alive()
    del plan
    gc.collect()
    assert not alive()


def test_a_model_s_exception_names_the_unit_and_is_the_cause() -> None:
    class Leaky(Tank):
        def step(self, interval: int, power_kw: float, state: Sequence[float]) -> list[float]:
            if power_kw > 0:  # So only an agent's sampling comes here.
                raise KeyError("valve")
            return [4]

    with pytest.raises(
        cohort.UnitError, match=r"^unit 'm1': KeyError: 'valve' \(.*py:\d+\)"
    ) as got:
        cohort.plan(with_models(Tank(), Leaky()), threads=2)
    assert got.value.unit == "m1"
    assert isinstance(got.value.__cause__, KeyError)


@pytest.mark.parametrize(
    ("method", "answer", "message"),
    [
        ("initial", 4, "initial() must return a sequence of numbers, but gave 4"),
        ("limits", (1, 2, 3), "limits() must return two numbers, but gave (1, 2, 3)"),
        ("limits", (0, float("nan")), "its most_kw is nan"),
        ("step", True, "step() must return a sequence of numbers or None, but gave True"),
        ("step", ["full"], "but gave ['full']"),
        ("step", None, "no feasible schedule"),
        ("cost_eur", None, "cost_eur() must return a number, but gave None"),
    ],
)
def test_a_wrong_answer_is_named(method: str, answer: object, message: str) -> None:
    model = Tank()
    setattr(model, method, lambda *_: answer)
    with pytest.raises(cohort.UnitError, match=re.escape(message)):
        cohort.plan(with_models(model))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (with_models(Tank), "must be an instance"),
        (with_models(Tank(), soc=1), "unknown key 'soc'"),
        (with_models(Tank(), products=["night"]), "'night', which is unknown"),
        (with_models(Tank(), behind="fuse"), "fuse"),
    ],
)
def test_a_wrong_entry_is_refused(scenario: dict[str, Any], message: str) -> None:
    with pytest.raises(cohort.InputError, match=message):
        cohort.plan(scenario)


def tanks(model: Tank, count: int) -> dict[str, Any]:
    """Two tanks meet the product, and no other choice of theirs is a local optimum."""
    return with_models(model, count=count) | {"products": [{"name": "p", "power_kw": [0, 4, 4, 0]}]}


def test_a_count_makes_many_units_that_follow_the_built_in_ones() -> None:
    scenario = tanks(Tank(), 2)
    scenario["units"].append({"name": "roof", "type": "pv", "available_kw": 0})
    plan = cohort.plan(scenario)
    assert plan.units == ("roof", "m0-1", "m0-2")
    assert plan.value == 0


def test_a_decoder_answers_for_its_units() -> None:
    def early(wish: cohort.Wish, start_kw: Any) -> Any:
        assert wish.intervals.tolist() == [0, 1, 2, 3]
        assert wish.weights.tolist() == [1, 1, 1, 1]
        return np.where(wish.intervals == 1, wish.power_kw.clip(0, 2), 0 * start_kw)

    plan = cohort.plan(with_models(Tank(), count=2, decoder=early), protocol="published")
    assert plan.power_kw.tolist() == [[0, 2, 0, 0]] * 2


@pytest.mark.parametrize(
    ("answer", "cause"), [(None, "numbers, but gave None"), (np.zeros((2, 2)), r"shape \(2, 2\)")]
)
def test_a_decoder_s_wrong_answer_names_it(answer: object, cause: str) -> None:
    def odd(*_: object) -> object:
        return answer

    with pytest.raises(cohort.UnitError, match=f"unit 'm0': decoder 'odd': it must .*{cause}"):
        cohort.plan(with_models(Tank(), decoder=odd))


def test_another_decoder_is_run_anew_under_the_same_version(tmp_path: Path) -> None:
    def value_with(kw: float) -> float:
        scenario = tanks(Tank(), 2)
        scenario["negotiation"] = {"protocol": "published"}
        scenario["units"][0]["decoder"] = lambda *_: [0, kw, kw, 0]
        study = {"scenarios": [scenario], "code_version": 1}
        return float(cohort.study(study, tmp_path, runs=1).runs.value[0])

    assert value_with(2) == 0
    assert value_with(1) > 0


@pytest.mark.parametrize("timed", [False, True])
def test_a_study_sweeps_the_number_of_models(timed: bool, tmp_path: Path) -> None:
    study = {
        "scenarios": [tanks(Tank(), 1)],
        "sweep": {"units": [1, 2]},
        "timed": timed,
        "code_version": 1,
    }
    runs = cohort.study(study, tmp_path, runs=2).runs
    # One tank leaves 2 kW in two of the hours.
    assert runs.value.tolist() == pytest.approx([8**0.5, 8**0.5, 0, 0])
    assert cohort.study(study, tmp_path, runs=2).runs.equals(runs)


def test_a_model_with_other_rules_is_run_anew_under_the_same_version(tmp_path: Path) -> None:
    def value_with(fuel_kwh: float) -> float:
        class Filled(Tank):
            def initial(self) -> list[float]:
                return [fuel_kwh]

        study = {"scenarios": [tanks(Filled(), 2)], "code_version": 1}
        return float(cohort.study(study, tmp_path, runs=1).runs.value[0])

    assert value_with(4) == 0
    assert value_with(0) == pytest.approx(32**0.5)
