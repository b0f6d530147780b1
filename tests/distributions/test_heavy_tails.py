"""Laws so wide that their moments lie far beyond their bulk: an answer within its error, or a clear refusal."""

import math
import warnings

import pytest
from scipy import stats

from assertions import assert_covers
from standfast import ColdStandbyPool, Exponential, GeneralParallel, LogNormal, RedundantSystem


@pytest.mark.parametrize("sigma", [6, 12, 14.5])
def test_moments_of_one_wide_unit(sigma):
    unit, mean = RedundantSystem(units=1, life=LogNormal(mu=20, sigma=sigma)), math.exp(20 + sigma**2 / 2)
    assert_covers(unit.mttf(), mean, slack=1e-12, rtol=1e-8)
    assert_covers(unit.lifetime_std(), mean * math.sqrt(math.expm1(sigma**2)), slack=1e-12, rtol=1e-8)


def test_a_power_tail_still_has_its_infinite_moments():
    series = RedundantSystem(units=2, required=2, life=stats.lomax(0.8))
    assert series.mttf().value == pytest.approx(1 / 0.6, rel=1e-8)
    assert series.lifetime_std().value == math.inf


@pytest.mark.parametrize(("mu", "level"), [(20, 1e-30), (300, 0.5), (-300, 0.9)])
def test_quantiles_anywhere_in_the_range_of_doubles(mu, level):
    unit = RedundantSystem(units=1, life=LogNormal(mu=mu, sigma=15))
    assert_covers(unit.reliable_life(level), math.exp(mu + 15 * stats.norm.isf(level)), slack=1e-12, rtol=1e-8)


@pytest.mark.parametrize("sigma", [3, 4, 5, 7, 12])
def test_a_wide_pair_covers_what_its_mesh_loses_or_refuses(sigma):
    """With exponential repairs the long run depends on the mean life alone."""
    pair = GeneralParallel(life=LogNormal(mu=5, sigma=sigma), repair=Exponential(mean=24))
    load = 24 / math.exp(5 + sigma**2 / 2)
    if sigma >= 7:
        with pytest.raises(ValueError, match="tail is too heavy"):
            pair.steady_unavailability(method="nystrom")
        return
    with warnings.catch_warnings(action="ignore"):
        found = pair.steady_unavailability()
    truth = 2 * load**2 / (1 + 2 * load + 2 * load**2)
    assert abs(found.value - truth) <= found.error <= 0.9 * truth


def test_a_wide_pair_has_no_curve_beyond_its_mesh():
    pair = GeneralParallel(life=LogNormal(mu=0, sigma=12), repair=Exponential(mean=0.01))
    with pytest.raises(ValueError, match=r"tail is too heavy|limits"):
        pair.reliability(1e20, method="nystrom")


def test_a_complex_step_does_not_cut_off_the_second_moment():
    """Repairs that never end in time leave the sum of two lives."""
    life = LogNormal(mu=0, sigma=12)
    pair = RedundantSystem(units=2, active=1, life=life, repair=Exponential(mean=1e150))
    with pytest.raises(ValueError, match="second moment"):
        pair.lifetime_std(method="transform")
    assert_covers(
        ColdStandbyPool(lives=[life] * 2, active=1).lifetime_std(), math.sqrt(2 * life.var()), slack=1e-12, rtol=1e-8
    )


@pytest.mark.parametrize("method", ["markov_chain", "embedded_chain"])
def test_a_mean_near_the_end_of_the_doubles_is_not_infinite(method):
    """To first order in the failure rate λ, n units in parallel with one crew last 1 / (n! λ^n)."""
    plant = RedundantSystem(units=10, life=Exponential(rate=1e-30), repair=Exponential(rate=1))
    assert plant.mttf(method=method).value == pytest.approx(1e300 / math.factorial(10), rel=1e-10)
