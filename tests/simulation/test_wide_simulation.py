"""With very wide laws, a simulation covers the truth or refuses."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import standfast as sf
from standfast import MonteCarlo

REPAIR = sf.Exponential(mean=24)
FAR_COMPONENT = sf.ExponentialMixture(weights=[1 - 1e-13, 1e-13], rates=[1, 1e-20])


def lognormal(sigma, mu=20):
    return sf.LogNormal(mu=mu, sigma=sigma)


def covered(measure, truth, runs=2000, seeds=20):
    results = [measure(method=MonteCarlo(runs, seed, threads=1)) for seed in range(seeds)]
    return sum(abs(result.value - truth) <= result.error for result in results) / seeds


@pytest.mark.parametrize("life", [lognormal(12), lognormal(15), stats.lomax(1.01), FAR_COMPONENT], ids=range(4))
def test_a_mean_that_no_run_can_see_is_refused(life):
    pair = sf.GeneralParallel(life=life, repair=REPAIR)
    pool = sf.ColdStandbyPool(lives=[REPAIR, life, REPAIR])
    for measure in (pair.mttf, pool.mttf, pair.steady_unavailability, pair.failure_frequency):
        with pytest.raises(ValueError, match="life distribution is so wide"):
            measure(method=MonteCarlo(1000))


@pytest.mark.parametrize(
    "measure",
    [
        sf.RedundantSystem(units=3, required=2, life=lognormal(14), repair=REPAIR).mttf,
        sf.RedundantSystem(units=1, life=lognormal(4)).lifetime_std,
        sf.RedundantSystem(units=1, life=lognormal(15, mu=200)).lifetime_std,
        sf.RedundantSystem(units=1, life=lognormal(12), common_cause_rate=1e-70).mttf,
        sf.RedundantSystem(units=3, life=REPAIR, repair=lognormal(12, mu=0)).failure_frequency,
        sf.GeneralParallel(life=lognormal(14), repair=REPAIR).expected_idle_time,
    ],
)
def test_so_are_other_moments_and_wide_repairs(measure):
    with pytest.raises(ValueError, match=r"distribution is so wide|finite but above 1e308"):
        measure(method=MonteCarlo(1000))


@pytest.mark.parametrize("sigma", [2, 3, 4, 5])
def test_the_interval_of_a_mean_holds_the_unseen_tail(sigma):
    assert covered(sf.RedundantSystem(units=1, life=lognormal(sigma)).mttf, math.exp(20 + sigma**2 / 2)) >= 0.9


def test_the_first_of_several_wide_lives_has_a_mean_within_reach():
    truth = integrate.quad(lambda z: 12 * math.exp(12 * z) * stats.norm.sf(z) ** 6, -9, 9)[0]
    assert covered(sf.RedundantSystem(units=6, required=6, life=lognormal(12, mu=0)).mttf, truth) >= 0.9


@pytest.mark.filterwarnings("ignore:.*(infinite variance|warm-up had to be cut short):standfast.AccuracyWarning")
def test_power_tails_and_a_warm_up_cut_short():
    assert covered(sf.RedundantSystem(units=1, life=stats.lomax(1.1)).mttf, 10) >= 0.9
    for life in (stats.lomax(1.4), lognormal(3, mu=0)):
        unit = sf.RedundantSystem(units=1, life=life, repair=sf.Exponential(mean=1))
        assert covered(unit.steady_unavailability, 1 / (1 + life.mean()), seeds=1) == 1


def test_a_short_repair_is_not_lost_after_a_long_life():
    """A cold pair fails at the end of the first life, after its very first, that is shorter than the repair."""
    life, t = lognormal(12), np.array([1e15, 1e20, 1e25])
    lives = life.sample(400 * 20_000, seed=1).reshape(-1, 400)
    last = np.argmax(lives[:, 1:] < 24, axis=1) + 1
    survived = np.mean(np.cumsum(lives, axis=1)[np.arange(len(last)), last, None] > t, axis=0)
    pair = sf.RedundantSystem(units=2, active=1, life=life, repair=sf.Deterministic(value=24))
    result = pair.reliability(t, method=MonteCarlo(20_000))
    assert np.all(np.abs(result.value - survived) < 2.5 * result.error)
    two_lives = sf.Empirical(samples=[1, 1e25, 1e25, 1e25])
    pair = sf.RedundantSystem(units=2, active=1, life=two_lives, repair=sf.Deterministic(value=2))
    result = pair.reliability(3.5e25, method=MonteCarlo(20_000))
    assert abs(result.value - 0.75**4 * 1.25) < 2 * result.error


def test_outages_below_the_resolution_of_the_clock_are_in_the_error():
    unit = sf.RedundantSystem(units=1, life=sf.Exponential(mean=1e18), repair=sf.Deterministic(value=1))
    assert covered(unit.steady_unavailability, 1e-18, seeds=1) == 1


def test_an_old_unit_can_fail_within_a_very_short_repair():
    """Each of the 2 / mean failures per unit time is fatal with probability repair / mean."""
    life = sf.Weibull(shape=2, scale=1)
    result = sf.GeneralParallel(life=life, repair=sf.Deterministic(value=1e-19)).failure_frequency(
        method=MonteCarlo(5000)
    )
    assert abs(result.value - 2e-19 / life.mean() ** 2) < 2 * result.error < 0.2 * result.value


def test_rare_failures_that_need_repairs_from_far_in_their_tail():
    """A cold pair fails when a life is shorter than a repair; their logarithms are normal."""
    life, repair = sf.LogNormal(median=0.37, sigma=0.83), sf.LogNormal(median=1.8e-7, sigma=0.92)
    truth = stats.norm.cdf(math.log(1.8e-7 / 0.37) / math.hypot(0.83, 0.92)) / life.mean()
    result = sf.RedundantSystem(units=2, active=1, life=life, repair=repair).failure_frequency(
        method=MonteCarlo(20_000)
    )
    assert abs(result.value - truth) < 2 * result.error < 0.6 * truth


@pytest.mark.parametrize(("sigma", "rate"), [(5, 1e-26), (8, 1e-35), (12, 1e-20)])
def test_rare_failures_with_a_very_wide_repair(sigma, rate):
    """To first order, a pair fails by t if one unit fails at some u, and the other within min(repair, t - u)."""
    repair, x = lognormal(sigma, mu=0), np.exp(np.arange(-60, 200, 0.05))
    truth = 0.1 * np.sum(x * repair.sf(x) * rate * np.exp(-rate * x) * np.maximum(3 - rate * x, 0))
    pair = sf.GeneralParallel(life=sf.Exponential(rate=rate), repair=repair)
    result = pair.unreliability(3 / rate, method=MonteCarlo(5000))
    assert abs(result.value - truth) < 2 * result.error
