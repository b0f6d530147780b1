"""The simulator's machinery: variates, reproducibility, effort, limits and interruption."""

import math
import shutil
import subprocess
import time

import numpy as np
import pytest
from scipy import stats

import standfast as sf
from assertions import ends_down
from folders import PROJECT
from standfast import MonteCarlo, _core

LIFE, REPAIR = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
PAIR = sf.GeneralParallel(life=LIFE, repair=REPAIR)
PLANT = sf.RedundantSystem(
    units=6,
    active=3,
    required=2,
    crews=2,
    life=sf.Gamma(shape=2.5, scale=60),
    repair=sf.Uniform(low=20, high=150),
    standby_life=LIFE,
    switch_success=0.8,
    common_cause_rate=1e-3,
)
RELIABLE = sf.RedundantSystem(units=4, crews=2, life=LIFE, repair=sf.LogNormal(median=0.01, sigma=1))
POOL = sf.ColdStandbyPool(lives=[LIFE, REPAIR, sf.Exponential(mean=300), LIFE, LIFE], active=3)
FAULT = sf.Downton(alpha=0.3, beta=0.4, r=0.5)
PRIORITY = sf.PriorityStandby(degradation=FAULT, failure=FAULT, standby=FAULT, switch_success=0.7, switch_repair_rate=1)


def variates(law, count):
    return sf.RedundantSystem(units=1, life=law).sample_lifetimes(count, seed=5)


@pytest.mark.parametrize(
    "law",
    [
        sf.Exponential(rate=3),
        sf.Weibull(shape=0.3, scale=1e7),
        sf.Weibull(shape=20, scale=1e-7),
        sf.LogNormal(mu=1, sigma=2.5),
        sf.Uniform(low=1, high=3),
        sf.Gamma(shape=0.4, rate=2),
        sf.ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20]),
        stats.weibull_min(2, loc=5),
        stats.triang(0.3),
    ],
    ids=lambda law: type(law).__name__,
)
def test_variates_follow_their_law_into_both_tails(law):
    sample = variates(law, 200_000)
    edges = np.array([0, 1e-4, 1e-3, *np.linspace(0.01, 0.99, 50), 0.999, 0.9999, 1])
    counts = np.histogram(law.cdf(sample), edges)[0]
    assert stats.chisquare(counts, np.diff(edges) * sample.size).pvalue > 1e-3


def test_empirical_variates_are_the_samples():
    values, counts = np.unique(variates(sf.Empirical(samples=[1, 2, 2, 7]), 40_000), return_counts=True)
    assert values.tolist() == [1, 2, 7]
    assert stats.chisquare(counts, [10_000, 20_000, 10_000]).pvalue > 1e-3


def test_the_order_of_sampled_lifetimes_says_nothing():
    sample = PAIR.sample_lifetimes(500, seed=1)
    assert stats.spearmanr(sample, np.arange(500)).pvalue > 1e-3
    starts = [PAIR.sample_lifetimes(64, seed)[:8] for seed in range(100)]
    assert np.mean(starts) == pytest.approx(15155.7, rel=0.12)


def assorted_bits(**settings):
    method = MonteCarlo(5000, seed=3, **settings)
    results = [
        PAIR.mttf(method=method),
        PLANT.state_probabilities([10, 500], method=method),
        PLANT.steady_unavailability(method=method),
        RELIABLE.unreliability(100, method=method),
        POOL.lifetime_std(method=method),
        PRIORITY.mttf(method=method),
        PAIR.reliability(9000, method=MonteCarlo(**settings), rtol=0.02),
    ]
    return [result.to_dict() for result in results]


@pytest.mark.parametrize("threads", [2, 7])
def test_any_number_of_threads_gives_the_same_bits(threads):
    assert assorted_bits(threads=threads) == assorted_bits(threads=1)


@pytest.mark.parametrize("level", ["avx2", "avx512"])
def test_every_instruction_set_gives_the_same_bits(level, monkeypatch):
    monkeypatch.setenv("STANDFAST_SIMD", level)
    if _core.instruction_set() != level:
        pytest.skip(f"this machine has no {level}")
    wide = assorted_bits()
    monkeypatch.setenv("STANDFAST_SIMD", "baseline")
    assert _core.instruction_set() == "baseline"
    assert assorted_bits() == wide


@pytest.mark.skipif(_core.instruction_set() == "baseline" or not shutil.which("nm"), reason="needs x86-64 and binutils")
def test_the_wide_loops_share_no_code_with_other_files(tmp_path):
    source, built = PROJECT / "cpp" / "src", tmp_path / "loops.o"
    flags = ["-std=c++20", "-march=x86-64-v4", "-O0", f"-I{source}"]  # without inlining, every function used shows
    subprocess.run(
        ["c++", *flags, "-c", source / "simulation" / "random" / "vector_loops_avx512.cpp", "-o", built], check=True
    )
    listed = subprocess.run(["nm", "-Cg", "--defined-only", built], check=True, capture_output=True, text=True).stdout
    assert [line.split(maxsplit=2)[2] for line in listed.splitlines()] == ["standfast::detail::avx512_loops"]


def test_seeds_differ():
    assert len({PAIR.mttf(method=MonteCarlo(100, seed)).value for seed in (0, 1, 2**32, 2**64 - 1)}) == 4


@pytest.mark.parametrize("rtol", [0.03, 0.003])
def test_without_runs_it_stops_soon_after_the_tolerance(rtol):
    result = PAIR.mttf(method=MonteCarlo(), rtol=rtol)
    assert rtol / 2 < result.error / result.value <= rtol


def costly_plant():
    """The events of so large a plant count as many, and so meet the limits sooner."""
    return sf.RedundantSystem(
        units=10_000, active=1, crews=10_000, life=sf.Exponential(mean=1e6), repair=sf.Deterministic(value=0.5)
    )


def test_a_spent_budget_warns_and_keeps_an_honest_error():
    with pytest.warns(sf.AccuracyWarning, match="spent its budget"):
        result = costly_plant().crew_utilisation(method=MonteCarlo(), rtol=1e-6)
    assert abs(result.value - 0.5e-6 / 10_000) <= 2 * result.error < 1e-11


def test_a_large_plant_of_independent_units():
    plant = sf.RedundantSystem(units=300, life=sf.Exponential(rate=1), repair=sf.Exponential(rate=1), crews=300)
    result = plant.state_probabilities(0.2, method=MonteCarlo(4000))
    assert (np.abs(result.value - stats.binom.pmf(range(301), 300, -math.expm1(-0.4) / 2)) <= 2 * result.error).all()


def test_an_event_never_seen_gives_an_upper_bound():
    method = MonteCarlo(1000)
    shocked = sf.CommonCauseParallel(failure_rate=1e-9, common_cause_rate=1e-12, repair=REPAIR)
    unseen = POOL.unreliability(1e-6, method=method)
    assert unseen.interval == (0, pytest.approx(4.8e-3, rel=0.01))
    for result in (
        shocked.count_variance("system_failure", 5, method=method),
        shocked.count_mean("one_down", 5, method=method),
    ):
        assert result.value == 0
        assert 3e-3 < result.error < 5e-3


def test_pairs_of_times_in_any_order_match_one_at_a_time():
    model = sf.CommonCauseParallel(failure_rate=0.3, common_cause_rate=0.1, repair=sf.Deterministic(value=1))
    first, lag = np.meshgrid([3, 0, 1.5, 3], [2.5, 0, 0.3])
    for measure, second in ((model.interval_reliability, lag), (model.joint_availability, first + lag)):
        simulated = measure(first, second, method=MonteCarlo(100_000))
        assert (np.abs(simulated.value - measure(first, second, rtol=1e-4).value) <= 2 * simulated.error).all()


def test_a_repair_that_ends_just_in_time_saves_the_system():
    def down_at_2_5(repair):
        laws = {"life": sf.Deterministic(value=1), "repair": sf.Deterministic(value=repair)}
        return sf.RedundantSystem(units=2, active=1, **laws).unreliability(2.5, method=MonteCarlo(100)).value

    assert (down_at_2_5(1), down_at_2_5(1.25)) == (0, 1)


def test_the_long_run_of_a_periodic_plant():
    unit = sf.RedundantSystem(units=1, life=sf.Deterministic(value=3), repair=sf.Deterministic(value=0.7))
    result = unit.steady_availability(method=MonteCarlo(1000))
    assert abs(result.value - 3 / 3.7) <= result.error < 1e-3


def test_the_long_run_without_repair():
    plant, method = sf.RedundantSystem(units=2, life=LIFE), MonteCarlo(10)
    assert plant.steady_availability(method=method).interval == (0, 0)
    with ends_down():
        assert plant.failure_frequency(method=method).interval == (0, 0)
    assert plant.steady_state_probabilities(method=method).value.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "model",
    [
        sf.GeneralParallel(life=LIFE, repair=sf.Deterministic(value=0)),
        sf.RedundantSystem(units=2, active=1, life=sf.Uniform(low=2, high=3), repair=sf.Uniform(low=1, high=2)),
        sf.CommonCauseParallel(failure_rate=0, common_cause_rate=0, repair=REPAIR),
    ],
)
def test_a_system_that_never_fails(model):
    assert model.mttf(method=MonteCarlo()).value == model.reliable_life(0.5, method=MonteCarlo()).value == math.inf
    assert (model.sample_lifetimes(3) == math.inf).all()
    assert model.reliability(5000, method=MonteCarlo(100)).value == 1


def test_infinite_moments():
    method = MonteCarlo(1000)
    assert sf.GeneralParallel(life=stats.lomax(0.8), repair=REPAIR).mttf(method=method).value == math.inf
    with pytest.raises(ValueError, match="infinite mean"):
        sf.RedundantSystem(units=2, required=2, life=stats.lomax(0.8)).mttf(method=method)
    wild = sf.ColdStandbyPool(lives=[stats.lomax(1.5)] * 3)
    assert wild.lifetime_std(method=method).value == math.inf
    with pytest.warns(sf.AccuracyWarning, match="infinite variance"):
        wild.mttf(method=method)


def test_an_endless_history_is_given_up():
    with pytest.raises(ValueError, match="no history ended"):
        costly_plant().sample_lifetimes(8)


@pytest.mark.parametrize(
    "work",
    [
        lambda: RELIABLE.sample_lifetimes(1),
        lambda: PRIORITY.availability(1e15, method=MonteCarlo(10_000, threads=2)),
        lambda: RELIABLE.mttf(method=MonteCarlo(10**12, threads=2)),
    ],
)
def test_ctrl_c_stops_even_one_endless_history(work, ctrl_c):
    ctrl_c(after=0.3)
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        work()
    assert time.monotonic() - start < 1.3


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: MonteCarlo(runs=0), ValueError, "runs must be from 1"),
        (lambda: MonteCarlo(runs=2.5), ValueError, "runs must be a whole number"),
        (lambda: MonteCarlo(seed=-1), ValueError, "seed must be from 0"),
        (lambda: MonteCarlo(threads=0), ValueError, "threads must be from 1"),
        (lambda: MonteCarlo(executor="dask"), TypeError, "executor must be"),
        (lambda: MonteCarlo(progress="yes"), TypeError, "progress must be"),
        (lambda: PAIR.sample_lifetimes(10**10), ValueError, "runs must be from 0 to 100000000"),
        (lambda: PLANT.state_probabilities(np.arange(200_000), method=MonteCarlo()), ValueError, "values to simulate"),
        (lambda: PAIR.failure_density(1, method=MonteCarlo()), ValueError, "never simulated"),
        (lambda: PAIR._native.timeline(1e12, 0), ValueError, "horizon must be short enough"),
    ],
)
def test_bad_settings_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (None, False), (False, False)])
def test_progress_shows_off_a_terminal_only_on_request(progress, shown, capsys):
    PAIR.mttf(method=MonteCarlo(20_000, progress=progress))
    assert ("simulating" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(("model", "horizon", "units"), [(PLANT, 3000, 6), (POOL, 3000, 5), (PRIORITY, 100, 2)])
def test_a_timeline_fills_the_horizon_for_each_unit(model, horizon, units):
    spans, outages = model._native.timeline(horizon, 1)
    for unit in range(units):
        starts, ends = spans[spans[:, 0] == unit, 2:].T
        assert [*starts, horizon] == [0, *ends]
    assert outages.size > 0
    assert (np.diff(outages.ravel()) >= 0).all()


def test_the_timeline_and_the_vector_engine_are_the_same_plant():
    """They share no code, and no solver takes this plant."""
    down = [np.diff(PLANT._native.timeline(2000, seed)[1]).sum() / 2000 for seed in range(3000)]
    fast = PLANT.mean_availability(2000, method=MonteCarlo(100_000))
    assert np.mean(down) == pytest.approx(1 - fast.value, abs=4 * stats.sem(down))
