import gc
import os
import signal
import sys
import threading

import numpy as np
import pytest
from hypothesis.internal.conjecture import providers

import standfast as sf
from bench.accuracy_criteria import relative_errors
from standfast import _results

os.environ["MPLBACKEND"] = "Agg"
# Hypothesis would draw constants from the modules that happen to be loaded, so that its examples depend on other tests.
providers._get_local_constants = lambda: providers._local_constants
OWN_FLOORS = (
    "covariance",
    "product_density",
    "event_rate",
    "reward",
)  # endings of measures whose floor follows from others


@pytest.fixture(scope="session")
def dask_client():
    """A client of two worker processes on loopback. A worker that a test kills is started again by its nanny."""
    from distributed import Client, LocalCluster

    # Even without a dashboard the scheduler serves HTTP, by default on a fixed port that may be taken.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=scheduler
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def ctrl_c():
    """Sends Ctrl-C after so many seconds. It sets the handler: a job in the background starts with SIGINT ignored."""
    if os.name != "posix":
        pytest.skip("sends a POSIX signal")
    previous, timers = signal.signal(signal.SIGINT, signal.default_int_handler), []

    def send(after):
        timers.append(threading.Timer(after, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)))
        timers[-1].start()

    gc.disable()  # a signal that is handled in a callback of the collector, as Hypothesis installs one, is lost
    yield send
    gc.enable()
    for timer in timers:
        timer.cancel()
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a log, and gives the interval in which each unit failed."""

    def rows(content, *names, **keys):
        (tmp_path / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
        data = sf.read_life_data(tmp_path / "log", *names, **keys)
        return list(zip(data.after.tolist(), data.by.tolist(), strict=True))

    return rows


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def expect_the_usual_digits(monkeypatch):
    """A truth within the reported error proves little unless that error is small, and the default warns only at 3%.

    So in the tests, a solved call without `rtol` also warns if it has fewer digits than its method usually gives.
    """
    answer = sf.Model._answer

    def checked(model, question, method, rtol):
        rows, columns, used, warning = packed = answer(model, question, method, rtol)
        if (
            rtol is not None
            or warning
            or "monte_carlo" in used
            or question.measure.endswith(OWN_FLOORS)
            or np.all(rows[1] < 1e-200)
        ):
            return packed
        usual = 1e-3 if "reduced_phases" in used or isinstance(model, sf.BlockDiagram) else 1e-8
        if question.t is None or question.measure == "reliable_life":
            result = _results.estimate(packed, np.shape(question.t))
        else:
            result = _results.curve(packed, question.t, question.measure)
        worst = relative_errors(question.measure, result).max()
        return packed if worst <= usual else (rows, columns, used, f"the tests expect {usual}, and got {worst:.2g}")

    monkeypatch.setattr(sf.Model, "_answer", checked)
