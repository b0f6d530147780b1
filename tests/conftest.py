import gc
import os
import signal
import sys
import threading

import pytest

import standfast as sf

os.environ["MPLBACKEND"] = "Agg"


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
