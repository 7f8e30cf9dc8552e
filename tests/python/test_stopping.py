"""Progress, Ctrl-C and other threads."""

import signal
import subprocess
import sys
import threading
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


def test_several_threads_plan_at_once() -> None:
    with ThreadPoolExecutor(4) as pool:
        plans = pool.map(cohort.plan, [car_at(100 * k) for k in range(1, 9)])
    assert [plan.total_cost_eur for plan in plans] == pytest.approx(list(range(1, 9)))
