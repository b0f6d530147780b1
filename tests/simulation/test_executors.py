"""Simulation on executors gives the bits of a local run."""

import copy
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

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


def studies(outer, inner):
    method = MonteCarlo(2000, seed=4, executor=inner)
    tables = [
        sf.sweep(PAIR, "mttf", {"life.scale": [100, 200, 300]}, executor=outer, method=method),
        sf.sensitivity(PAIR, "reliability", ["life.scale"], t=3000, executor=outer, method=method),
    ]
    return [table.to_dict() for table in tables]


@pytest.fixture
def pool():
    """One thread. Cancelling its queue ends a deadlock, so that a test fails and does not hang."""
    with ThreadPoolExecutor(1) as pool:
        timer = threading.Timer(60, pool.shutdown, kwargs={"wait": False, "cancel_futures": True})
        timer.start()
        yield pool
        timer.cancel()


def test_a_study_and_its_simulations_share_a_thread_pool(pool):
    assert studies(pool, pool) == studies(pool, Watched(pool)) == studies(Watched(pool), pool) == studies(None, None)


def test_a_function_may_use_the_pool_that_runs_it(pool):
    def nested(executor):
        def measure(model):
            sf.sweep(model, "mttf", {"repair.median": [10, 20]}, executor=executor)
            return model.mttf(method=MonteCarlo(2000, executor=executor))

        return measure

    assert pool.submit(nested(pool), PAIR).result().to_dict() == nested(None)(PAIR).to_dict()
    shared, local = (sf.sweep(PAIR, nested(one), {"life.scale": [100, 200]}, executor=one) for one in (pool, None))
    assert shared.to_dict() == local.to_dict()


def test_a_study_on_threads_still_sends_its_simulations_to_another_executor(pool):
    with ThreadPoolExecutor(1) as other:
        inner = Watched(other)
        assert studies(pool, inner) == studies(None, None)
    assert inner.futures


def test_a_study_and_its_simulations_share_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert studies(pool, pool) == studies(None, None)


def test_a_study_and_its_simulations_share_a_dask_client(dask_client, pool):
    cluster = dask_client.get_executor()
    assert studies(cluster, cluster) == studies(pool, cluster) == studies(None, None)


def test_only_a_pickle_of_the_settings_leaves_out_the_executor(pool):
    method = MonteCarlo(2000, seed=4, executor=pool)
    assert pickle.loads(pickle.dumps(method)) == MonteCarlo(2000, seed=4)
    assert copy.copy(method) == copy.deepcopy(method) == method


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
