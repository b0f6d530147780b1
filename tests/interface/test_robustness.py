"""Ctrl-C, threads, forks, instruction sets and limits, tried on whole models."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import standfast as sf
from folders import TESTS

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, fork and resource limits")
HARD_REPAIR = sf.Empirical(samples=np.random.default_rng(1).lognormal(-2, 1, 46))
DENSE = np.geomspace(1e-3, 30, 20_000)

SLOW_CALLS = {
    "pair": lambda: sf.GeneralParallel(life=sf.Weibull(shape=0.4, scale=1), repair=HARD_REPAIR).unavailability(DENSE),
    "pair on a lattice": lambda: sf.GeneralParallel(life=sf.Uniform(low=0, high=1), repair=HARD_REPAIR).availability(
        DENSE, rtol=1e-12
    ),
    "common cause": lambda: sf.CommonCauseParallel(
        failure_rate=1, common_cause_rate=0.1, repair=HARD_REPAIR
    ).count_variance("system_failure", DENSE, rtol=1e-12),
    "two crews": lambda: sf.ParallelWithStandby(failure_rate=1, repair=HARD_REPAIR).failure_density(DENSE, rtol=1e-12),
    "pool": lambda: sf.ColdStandbyPool(
        lives=[sf.Weibull(shape=0.5 + k / 20, scale=1) for k in range(150)]
    ).unreliability(DENSE * 10, rtol=1e-12),
    "phase chain": lambda: sf.RedundantSystem(
        units=30, required=20, crews=3, life=sf.Erlang(stages=4, rate=1), repair=sf.Erlang(stages=3, rate=30)
    ).unavailability(DENSE),
    "embedded chain": lambda: sf.RedundantSystem(
        units=200, required=150, life=sf.Exponential(rate=0.02), repair=HARD_REPAIR
    ).state_probabilities(DENSE),
    "one endless history": lambda: sf.GeneralParallel(
        life=sf.Weibull(shape=2, scale=1e14), repair=sf.Deterministic(value=1)
    ).sample_lifetimes(1),
    "many runs": lambda: sf.GeneralParallel(life=sf.Weibull(shape=2, scale=1), repair=HARD_REPAIR).mttf(
        method=sf.MonteCarlo(runs=10**11)
    ),
}


@posix_only
@pytest.mark.parametrize("name", SLOW_CALLS)
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_it_within_a_second(name):
    """The second is one of this thread's own time, so that a busy machine does not matter."""
    clock = time.pthread_getcpuclockid(threading.get_ident())
    sent = []

    def interrupt():
        sent.append(time.clock_gettime(clock))
        os.kill(os.getpid(), signal.SIGINT)

    timer = threading.Timer(0.25, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            SLOW_CALLS[name]()
    finally:
        timer.cancel()
    assert time.clock_gettime(clock) - sent[0] < 1


def fresh_models():
    life, repair = sf.Weibull(shape=1.7, scale=1), sf.LogNormal(median=0.1, sigma=0.7)
    return [
        sf.GeneralParallel(life=life, repair=repair),
        sf.CommonCauseParallel(failure_rate=1, common_cause_rate=0.1, repair=repair),
        sf.ParallelWithStandby(failure_rate=1, repair=repair),
        sf.ColdStandbyPool(lives=[life, life, repair]),
        sf.RedundantSystem(units=4, required=2, life=sf.Exponential(rate=1), repair=repair),
    ]


def answers(models):
    simulation = sf.MonteCarlo(runs=3000, seed=2)
    results = [(model.mttf(), model.reliability([0.5, 4]), model.mttf(method=simulation)) for model in models]
    return [result.to_dict() for group in results for result in group]


def test_threads_that_share_models_get_the_same_bits():
    shared = fresh_models()
    with ThreadPoolExecutor(6) as executor:
        assert list(executor.map(answers, [shared] * 6)) == [answers(fresh_models())] * 6


def run_python(script, **environment):
    preamble = (
        f"import sys; sys.path[:0] = {[os.path.dirname(__file__), str(TESTS)]!r}\nfrom test_robustness import *\n"
    )
    command = [sys.executable, "-c", preamble + textwrap.dedent(script)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


@posix_only
def test_a_child_forked_while_other_threads_solve_gets_the_same_bits():
    printed = run_python("""
        models = fresh_models()
        expected = answers(fresh_models())
        threading.Thread(target=lambda: [answers(models) for _ in range(5)]).start()
        for _ in range(3):
            if (child := os.fork()) == 0:
                os._exit(answers(models) != expected)
            print(os.waitpid(child, 0)[1])
        """)
    assert printed.split() == ["0"] * 3


def test_every_instruction_set_and_number_of_threads_gives_the_same_bits():
    settings = [("baseline", "1"), ("avx2", "3"), ("avx512", "2")]
    script = "print(answers(fresh_models()))"
    printed = {run_python(script, STANDFAST_SIMD=level, STANDFAST_THREADS=threads) for level, threads in settings}
    assert printed == {f"{answers(fresh_models())}\n"}


@posix_only
def test_past_a_limit_the_refusal_is_quick_and_clear_in_little_memory():
    printed = run_python(
        """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        life, repair = sf.Erlang(stages=9, rate=1), sf.Erlang(stages=9, rate=90)
        pair = sf.GeneralParallel(life=life, repair=repair)
        for call in (
            lambda: sf.RedundantSystem(units=10**8, life=life),
            lambda: sf.RedundantSystem(units=150, crews=9, life=life, repair=repair).mttf(method="markov_chain"),
            lambda: pair.reliability(np.zeros(10**7 + 1)),
            lambda: sf.RedundantSystem(units=10**4, life=life).state_probabilities(np.arange(10**6)),
            lambda: pair.sample_lifetimes(10**12),
            lambda: sf.GeneralParallel(life=sf.LogNormal(mu=0, sigma=1e-5), repair=repair).mttf(method="nystrom"),
        ):
            try:
                call()
            except ValueError as error:
                print(error)
        """,
        OPENBLAS_NUM_THREADS="1",
    )
    for line, word in zip(printed.splitlines(), ["units", "states", "t must", "t must", "runs", "mesh"], strict=True):
        assert word in line
