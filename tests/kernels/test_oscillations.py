"""Curves that oscillate far faster than their mean cycle, against direct sums."""

import numpy as np
import pytest
from scipy import special, stats

from assertions import assert_covers, needs_scipy_1_15
from bench import direct_sums
from standfast import (
    AccuracyWarning,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    RedundantSystem,
)
from standfast.numerics import IndependentSum, renewal_density, renewal_function

DAYS = [12, 19, 23, 30, 31, 37, 44, 58]


@pytest.mark.parametrize("t", [100.02, 600.0, 600.1, 1200.55])
def test_lives_in_whole_days_with_short_repairs(t):
    unit = RedundantSystem(units=1, life=Empirical(samples=DAYS), repair=Exponential(mean=0.03))
    assert_covers(unit.unavailability(t), direct_sums.unit_downtime(DAYS, 0, 1, 1 / 0.03, t), slack=1e-11, rtol=1e-8)


def test_the_grid_need_not_start_at_zero_or_be_exact():
    """Narrow peaks on a grid have no atoms, no common unit, and a transform that comes back all the same."""
    life = IndependentSum(laws=[Empirical(samples=DAYS), Gamma(shape=20, rate=300)])
    unit = RedundantSystem(units=1, life=life, repair=Gamma(shape=4, rate=300))
    t = [400.05, 900.5]
    truth = [direct_sums.unit_downtime(DAYS, 20, 4, 300, x) for x in t]
    assert_covers(unit.unavailability(t, rtol=0.01), truth, slack=1e-11, rtol=0.01)


@pytest.mark.parametrize(("steps", "t"), [([8], 8.03125), ([11], 253.6875), (DAYS, 23.05), (DAYS, 700.9)])
def test_renewal_density_of_narrow_peaks(steps, t):
    shape, rate = (2, 17) if steps == [11] else (8, 195)
    law = IndependentSum(laws=[Empirical(samples=steps), Gamma(shape=shape, rate=rate)])
    found = renewal_density(law, t, rtol=1e-5)
    assert_covers(found, direct_sums.renewal_density(steps, shape, rate, t), slack=1e-11)


def test_a_high_harmonic_that_outlasts_the_lower_ones():
    """The peaks lie a ninth of a step off the grid, so only the ninth harmonic adds up in step from cycle to cycle."""
    steps, shape, rate = [10, 11, 13, 16, 18], 100, 900
    law = IndependentSum(laws=[Empirical(samples=steps), Gamma(shape=shape, rate=rate)])
    t = [900.3, 1356.65625]
    assert_covers(
        renewal_density(law, t), [direct_sums.renewal_density(steps, shape, rate, x) for x in t], slack=1e-11, rtol=1e-8
    )


@pytest.mark.parametrize(
    ("steps", "shape", "rate", "t"),
    [
        ([5, 39], 100, 22.3, 840.53125),  # of the grid of 34, the seventh harmonic is the first to add up in step
        ([33, 13, 44, 29, 27, 36, 12, 21], 2, 4.3, 696.6875),
    ],
)
def test_a_few_lives_with_repairs_that_blur_their_grid(steps, shape, rate, t):
    unit = RedundantSystem(units=1, life=Empirical(samples=steps), repair=Gamma(shape=shape, rate=rate))
    assert_covers(unit.unavailability(t), direct_sums.unit_downtime(steps, 0, shape, rate, t), slack=1e-11, rtol=1e-8)


@pytest.mark.parametrize(
    ("steps", "shape", "rate", "t"),
    [
        ([31, 10, 33], 2, 6.9, 588.9375),
        ([5, 5, 7, 16, 16, 8, 12, 12], 30, 28.1, 312.765625),
    ],
)
def test_a_low_peak_of_the_transform_outlasts_higher_ones_below_it(steps, shape, rate, t):
    law = IndependentSum(laws=[Empirical(samples=steps), Gamma(shape=shape, rate=rate)])
    assert_covers(renewal_density(law, t), direct_sums.renewal_density(steps, shape, rate, t), slack=1e-11, rtol=1e-8)


@needs_scipy_1_15
def test_a_scipy_law_with_narrow_peaks():
    """The same law as a sum of a log and a gamma time, but known only by its density."""
    steps, shape, rate = [3, 4, 7], 20, 200
    peaks = stats.Mixture([stats.make_distribution(stats.gamma)(a=shape) / rate + step for step in steps])
    found = renewal_density(peaks, [40.75, 150.3], rtol=1e-6)
    assert_covers(
        found, [direct_sums.renewal_density(steps, shape, rate, t) for t in (40.75, 150.3)], slack=1e-11, rtol=1e-6
    )


def test_interval_reliability_on_a_pulse():
    """Over an interval of next to no length it is the availability."""
    unit = RedundantSystem(units=1, life=Empirical(samples=DAYS), repair=Exponential(mean=0.03))
    found = unit.interval_reliability(100.02, 1e-9, rtol=1e-3)
    assert_covers(found, 1 - direct_sums.unit_downtime(DAYS, 0, 1, 1 / 0.03, 100.02), slack=1e-11, rtol=1e-3)


@pytest.mark.parametrize("success", [1, 0.99])
def test_a_cold_pair_with_three_lives_is_a_staircase(success):
    lives, t = np.array([10, 11, 13]), [300.1, 301, 5000.5]
    late = np.exp(-lives / 3)
    pair = RedundantSystem(
        units=2, active=1, life=Empirical(samples=lives), repair=Exponential(mean=3), switch_success=success
    )
    # A stuck switch is a repair that is too slow, but for the first life, which it spoils too.
    later = direct_sums.cold_pair_unreliability(lives, 1 - success * (1 - late), t)
    assert_covers(pair.unreliability(t), 1 - success + success * later, slack=1e-11, rtol=1e-10)


def test_an_inversion_that_cannot_reach_the_steps_covers_them():
    lives, t = np.array([10, 11, 13]), 60_000.9
    pair = RedundantSystem(units=2, active=1, life=Empirical(samples=lives), repair=Exponential(mean=1))
    with pytest.warns(AccuracyWarning, match="oscillates faster|converges slowly"):
        inverted = pair.unreliability(t, method="transform", rtol=1e-8)
    assert_covers(inverted, direct_sums.cold_pair_unreliability(lives, np.exp(-lives), [t])[0], slack=1e-11, rtol=1e-2)


def test_steps_are_negligible_after_enough_of_them():
    pair = RedundantSystem(units=2, active=1, life=Deterministic(value=1), repair=Exponential(rate=30))
    t = 1e13 + 0.5
    assert_covers(pair.reliability(t), np.exp((1e13 - 1) * np.log1p(-np.exp(-30))), slack=1e-11, rtol=1e-8)


def test_a_cold_pair_on_a_grid_has_no_smoothed_density():
    pair = RedundantSystem(units=2, active=1, life=Empirical(samples=[10, 11, 13]), repair=Exponential(mean=3))
    with pytest.raises(ValueError, match="needs a continuous life"):
        pair.failure_density(300.5)


def test_a_narrow_life_thousands_of_cycles_out():
    shape, t = 4e4, 2000.01
    truth = special.gammainc(shape * np.arange(1, 2100), shape * t).sum()
    assert_covers(renewal_function(Gamma(shape=shape, rate=shape), t), truth, slack=1e-11, rtol=1e-8)
