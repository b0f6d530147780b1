import os
import sys

import pytest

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


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
