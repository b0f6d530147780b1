"""Simulation on executors gives the bits of a local run."""

import os
import pickle
import signal
from concurrent.futures import Executor, ThreadPoolExecutor

import pytest

import standfast as sf
from standfast import MonteCarlo

PAIR = sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1000), repair=sf.LogNormal(median=20, sigma=0.8))


class Watched(Executor):
    """Keeps the futures, and calls `after_first` once the first is done and others are waiting."""

    def __init__(self, inner, after_first=lambda: None):
        self.inner, self.after_first, self.futures = inner, after_first, []

    def submit(self, function, /, *arguments):
        self.futures.append(self.inner.submit(function, *arguments))
        if len(self.futures) == 40:
            self.futures[0].result()
            self.after_first()
        return self.futures[-1]


def answers(executor):
    method = MonteCarlo(10_000, seed=4, executor=executor)
    results = [
        PAIR.unreliability([9000, 0, 5, 100], method=method),  # plain and rare times
        PAIR.reliable_life(0.9, method=method),
        PAIR.steady_availability(method=method),
        PAIR.mttf(method=MonteCarlo(executor=executor), rtol=0.02),
    ]
    return [result.to_dict() for result in results]


def test_threads():
    with ThreadPoolExecutor(3) as executor:
        assert answers(executor) == answers(None)


def test_workers_return_small_summaries():
    with ThreadPoolExecutor(2) as pool:
        executor = Watched(pool)
        PAIR.mttf(method=MonteCarlo(500_000, executor=executor))
    assert len(executor.futures) > 1
    assert max(len(pickle.dumps(future.result())) for future in executor.futures) < 300


def test_a_failure_of_the_executor_reaches_the_caller():
    def fail():
        raise ConnectionError("the cluster is gone")

    with ThreadPoolExecutor(1) as pool:
        executor = Watched(pool, fail)
        with pytest.raises(ConnectionError, match="the cluster is gone"):
            PAIR.mttf(method=MonteCarlo(10**8, executor=executor))
    assert executor.futures[-2].cancelled()


def test_dask(dask_client):
    assert answers(dask_client.get_executor()) == answers(None)


def test_dask_with_a_worker_ended_mid_run(dask_client):
    before = set(dask_client.run(os.getpid).values())

    def end_a_worker():
        assert not all(future.done() for future in executor.futures)
        os.kill(min(before), signal.SIGTERM)

    executor = Watched(dask_client.get_executor(), end_a_worker)
    remote = PAIR.mttf(method=MonteCarlo(6_000_000, seed=9, executor=executor))
    assert remote.to_dict() == PAIR.mttf(method=MonteCarlo(6_000_000, seed=9)).to_dict()
    dask_client.wait_for_workers(2, timeout=60)
    assert len(before - set(dask_client.run(os.getpid).values())) == 1
