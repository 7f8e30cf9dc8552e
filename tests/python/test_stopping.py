"""Progress, Ctrl-C and other threads."""

import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import pytest

import cohort
from scenarios import car_at, endless


def test_a_callback_runs_beside_the_agents_and_can_keep_the_best_plan() -> None:
    values = []

    def follow(now: cohort.Progress) -> None:
        assert threading.current_thread() is threading.main_thread()
        if now.value is not None:
            values.append(now.value)
            raise StopIteration

    plan = cohort.plan(endless(), progress=follow)
    assert plan.stop_reason == "interrupted"
    assert len(values) == 1
    assert values[0] > 0
    assert cohort.check(endless(), plan)


def test_a_callback_s_exception_ends_the_plan() -> None:
    with pytest.raises(ZeroDivisionError):
        cohort.plan(endless(), progress=lambda now: now.seconds / 0)


def test_ctrl_c_raises_and_the_next_plan_works() -> None:
    script = f"""
import signal
import cohort
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    cohort.plan({endless()}, progress=lambda now: now.value and print("under way", flush=True))
except KeyboardInterrupt:
    print(cohort.plan({endless()}, time_limit=0.01).stop_reason)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout
            assert child.stdout.readline() == b"under way\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0].endswith(b"time_limit\n")
            assert child.returncode == 0
        finally:
            child.kill()


def test_a_model_is_no_longer_called_once_its_plan_is_given_up() -> None:
    entered, given_up = threading.Event(), threading.Event()
    calls = []

    class Slow(cohort.UnitModel):
        def initial(self) -> list[float]:
            return []

        def limits(self, interval: int, state: Sequence[float]) -> tuple[float, float]:
            return 0, 1

        def step(self, interval: int, power_kw: float, state: Sequence[float]) -> list[float]:
            calls.append(interval)
            entered.set()
            given_up.wait()
            return []

    def interrupt(_: cohort.Progress) -> None:
        if entered.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scenario = car_at(10, units=[{"name": "slow", "model": Slow()}])
        cohort.plan(scenario, progress=interrupt, threads=1)
    given_up.set()
    for thread in threading.enumerate():
        if thread.name == "cohort":
            thread.join()
    assert len(calls) == 1


def test_several_threads_plan_at_once() -> None:
    with ThreadPoolExecutor(4) as pool:
        plans = pool.map(cohort.plan, [car_at(100 * k) for k in range(1, 9)])
    assert [plan.total_cost_eur for plan in plans] == pytest.approx(list(range(1, 9)))
