"""Living in another's program: its exit, its Ctrl-C and its executors."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, ThreadPoolExecutor

import pytest

import standfast as sf
from standfast import MonteCarlo

PAIR = sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8))

EXITING = """
import sys, threading, time, types
import numpy as np
import standfast as sf
from concurrent.futures import Executor, Future
from standfast.numerics import invert_laplace, solve_fredholm, solve_renewal

pair = sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8))

class Inline(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future

def slowly(value):
    time.sleep(0.02)
    return value

def repeat(call):
    while True:
        call()

for call in [
    lambda: pair.mttf(method=sf.MonteCarlo(10**12, threads=2)),
    lambda: pair.mttf(method=sf.MonteCarlo(10**4, executor=Inline())),
    lambda: pair.life.cdf(np.ones(10**5)),
    lambda: invert_laplace(lambda s: slowly(1 / (s + 1)), 1),
    lambda: solve_fredholm(lambda x, y: slowly(x * y), np.cos, (0, 1)),
    lambda: solve_renewal(lambda t: slowly(np.exp(-t)), pair.life, 100),
]:
    threading.Thread(target=repeat, args=(call,), daemon=True).start()

# An object that is destroyed slowly during the shutdown gives each thread the time to ask for the GIL.
holder = sys.modules["holder"] = types.ModuleType("holder")
exec('''
import os, time
class SlowExit:
    def __del__(self, sleep=time.sleep, write=os.write):
        sleep(0.2)
        write(1, b"late")
held = SlowExit()
''', vars(holder))
del holder
time.sleep(0.3)
"""


def test_python_exits_cleanly_while_daemon_threads_are_in_calls():
    ended = subprocess.run([sys.executable, "-c", EXITING], capture_output=True, text=True, timeout=60)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "late", "")


@pytest.mark.parametrize(
    "work",
    [
        lambda pool: PAIR.mttf(method=MonteCarlo(10**12, executor=pool)),
        lambda pool: sf.sweep(PAIR, "mttf", {"life.scale": [1e3, 2e3, 3e3]}, executor=pool, method=MonteCarlo(10**9)),
        lambda pool: sf.sweep(
            PAIR,
            lambda model: max((model.mttf() for _ in range(10**7)), key=float),
            {"life.scale": [1e3]},
            executor=pool,
        ),
    ],
    ids=["batches", "points", "many short calls"],
)
def test_ctrl_c_stops_the_tasks_on_a_thread_executor(work, ctrl_c):
    with ThreadPoolExecutor(2) as pool:
        ctrl_c(after=0.3)
        with pytest.raises(KeyboardInterrupt):
            work(pool)
        start = time.process_time()
        assert sf.sweep(PAIR, "mttf", {"life.scale": [1000]}, executor=pool)["value"] == PAIR.mttf().value
    assert time.process_time() - start < 1


def test_a_failing_sweep_on_dask_leaves_another_with_the_same_points(dask_client, tmp_path):
    gate, submitted = str(tmp_path / "gate"), threading.Event()

    def measure(model):
        while not os.path.exists(gate):
            time.sleep(0.01)
        return model.mttf()

    class Watched(Executor):
        """Says when a task has been sent, or fails as a second one is."""

        def __init__(self, fails):
            self.inner, self.fails, self.sent = dask_client.get_executor(), fails, 0

        def submit(self, *arguments):
            self.sent += 1
            if self.fails and self.sent == 2:
                raise ConnectionError
            future = self.inner.submit(*arguments)
            submitted.set()
            return future

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(sf.sweep, PAIR, measure, {"life.scale": [1000]}, executor=Watched(fails=False))
        try:
            assert submitted.wait(60)
            with pytest.raises(ConnectionError):
                sf.sweep(PAIR, measure, {"life.scale": [1000, 2000]}, executor=Watched(fails=True))
            time.sleep(0.3)  # for the cancellation to reach the scheduler
        finally:
            (tmp_path / "gate").touch()
        assert other.result(60)["value"] == PAIR.mttf().value
