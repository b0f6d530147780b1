"""Events at the same instant are tied, in any unit of time."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import standfast as sf
from assertions import assert_agree, assert_covers
from standfast import MonteCarlo
from standfast.numerics import IndependentSum

each_unit = pytest.mark.parametrize("unit", [1, 0.1, 0.07, 1 / 3, math.pi / 10, 1.1e-9, 3.3e17])
RUNS = MonteCarlo(20_000, seed=1, threads=1)


def fixed(value):
    return sf.Deterministic(value=value)


def logged(times, unit):
    return sf.Empirical(samples=np.multiply(times, unit))


def assert_holds(result, truth):
    assert_covers(result, truth, errors=2, rtol=0, atol=0.03 * np.max(truth))


def relay(life, repair, **more):
    """Two units fail together, and the crew has both back just as the other two do."""
    return sf.RedundantSystem(units=4, active=2, required=2, life=life, repair=repair, **more)


@pytest.mark.parametrize(
    "layout", [{"units": 2, "active": 1}, {"units": 2}, {"units": 3, "active": 1}, {"units": 2, "crews": 2}], ids=str
)
@pytest.mark.parametrize("method", ["auto", RUNS], ids=["solved", "simulated"])
def test_a_rounding_of_the_repair_does_not_break_a_tie(layout, method):
    def plant(repair):
        return sf.RedundantSystem(**layout, life=logged([0.3, 0.3, 0.1], 1), repair=fixed(repair))

    rounded, exact = plant(0.1 + 0.2), plant(0.3)
    for measure, times in [("mttf", ()), ("unreliability", (1.05,)), ("failure_frequency", ())]:
        if measure == "failure_frequency" and layout.get("active") != 1:
            continue  # two running units on one lattice never forget their start
        found, truth = (getattr(model, measure)(*times, method=method, rtol=0.02) for model in (rounded, exact))
        assert_agree(found, truth)


@each_unit
def test_repairs_that_end_just_in_time_do_so_for_ever(unit):
    few = MonteCarlo(3)
    for life in (
        fixed(3 * unit),
        sf.Deterministic(value=unit, loc=2 * unit),
        IndependentSum(laws=[fixed(unit), fixed(2 * unit)]),
    ):
        plant = relay(life, fixed(1.5 * unit))
        assert plant.availability(3000 * unit, method=few).value == 1
        assert plant.reliability(3000 * unit, method=few).value == 1
        assert plant.failure_frequency(method=few).value == 0
        assert plant._native.timeline(300 * unit, 0)[1].size == 0
    assert relay(fixed(3 * unit), fixed(1.500001 * unit)).reliability(7 * unit, method=few).value == 0


def test_the_quantiles_of_a_sum_of_atoms_are_its_atoms():
    law = IndependentSum(laws=[sf.Empirical(samples=[1, 2]), sf.Empirical(samples=[10, 20])])
    levels = [0, 0.1, 0.25, 0.3, 0.75, 0.8, 1]
    assert law.ppf(levels).tolist() == [11, 11, 11, 12, 21, 22, 22]
    assert law.isf(levels).tolist() == [22, 22, 21, 21, 11, 11, 11]


@each_unit
def test_ties_after_a_shock_has_left_the_lattice(unit):
    """A shock is survived only in the first life, while the spares are there. The relay goes on from there."""
    rate, t = 0.02, 100
    plant = relay(fixed(3 * unit), fixed(1.5 * unit), common_cause_rate=rate / unit)
    truth = math.exp(-rate * t) * (1 + 3 * rate)
    assert_holds(plant.reliability(t * unit, method=MonteCarlo(400_000, threads=1)), truth)
    assert_holds(plant.mttf(method=RUNS), (1 / rate + 3) * unit)


def test_ties_between_atoms_without_a_common_unit():
    """The crew always has the last unit back in time, and after the shortest life only just."""
    life = sf.Empirical(samples=[0.3, math.sqrt(2), math.e, math.pi])
    plant = sf.RedundantSystem(units=2, active=1, life=life, repair=fixed(0.1 + 0.2))
    assert plant.reliability(500, method=MonteCarlo(200)).value == 1
    pool = sf.ColdStandbyPool(lives=[sf.Empirical(samples=[0.1, math.sqrt(2), math.e, math.pi])] * 3, active=1)
    assert_holds(pool.unreliability([0.3, 99], method=RUNS), [1 / 64, 1])


@each_unit
def test_a_pair_with_logged_times_matches_all_its_histories(unit):
    lives, repairs, horizon = [3, 4, 7], [1, 2, 3], 14

    def survives(now, other):
        """One unit is new at `now`, and the other fails at `other`; all in whole numbers."""
        chance = 0
        for life, repair in itertools.product(lives, repairs):
            first, second = sorted([now + life, other])
            if second > horizon:
                chance += 1
            elif first + repair <= second:
                chance += survives(first + repair, second)
        return chance / 9

    pair = sf.RedundantSystem(units=2, life=logged(lives, unit), repair=logged(repairs, unit))
    truth = np.mean([survives(0, life) for life in lives])
    assert_holds(pair.reliability(horizon * unit, method=MonteCarlo(100_000, threads=1)), truth)


@each_unit
def test_a_standby_that_is_called_as_it_fails_starts_afresh(unit):
    plant = sf.RedundantSystem(units=4, active=1, life=fixed(unit), standby_life=fixed(3 * unit))
    assert plant.sample_lifetimes(5) == pytest.approx(4 * unit, rel=1e-15)
    assert plant._native.timeline(9 * unit, 0)[1][0, 0] == pytest.approx(4 * unit, rel=1e-15)


@each_unit
def test_the_times_asked_for_lie_on_the_lattice(unit):
    few, t = MonteCarlo(3), np.arange(1, 40)
    one = sf.RedundantSystem(units=1, life=fixed(2 * unit), repair=fixed(unit))
    assert one.availability(t * unit, method=few).value.tolist() == (t % 3 != 2).tolist()
    starts = np.arange(30) * 3 + 0.3
    assert not one.interval_reliability(starts * unit, 1.7 * unit, method=few).value.any()
    pool = sf.ColdStandbyPool(lives=[fixed(unit), fixed(2 * unit), logged([4, 11], unit)], active=1)
    assert_holds(pool.reliability([6.9 * unit, 7 * unit, 14 * unit], method=RUNS), [1, 0.5, 0])


def test_sampled_lifetimes_are_the_decimal_sums():
    pool = sf.ColdStandbyPool(lives=[fixed(0.1), sf.Empirical(samples=[0.2, 0.7])], active=1)
    assert set(pool.sample_lifetimes(100)) == {0.3, 0.8}


@pytest.mark.parametrize(
    "standby", [lambda unit: sf.Weibull(shape=2, scale=9 * unit), lambda unit: stats.gamma(2, scale=5 * unit)]
)
def test_every_measure_scales_with_the_unit_here_and_on_an_executor(standby):
    def measures(unit, executor=None):
        method = MonteCarlo(2000, seed=2, executor=executor)
        plant = sf.RedundantSystem(
            units=4,
            active=2,
            required=2,
            life=logged([3, 4, 7], unit),
            repair=logged([1, 2, 3], unit),
            standby_life=standby(unit),
            switch_success=0.9,
            common_cause_rate=0.01 / unit,
        )
        return [
            plant.mttf(method=method).value / unit,
            plant.lifetime_std(method=method).error / unit,
            plant.reliable_life(0.5, method=method).value / unit,
            plant.failure_frequency(method=method).value * unit,
            plant.mean_availability(12 * unit, method=method).value,
            plant.interval_reliability(4 * unit, 3 * unit, method=method).value,
        ]

    with ThreadPoolExecutor(2) as executor:
        assert measures(0.1, executor) == measures(0.1) == pytest.approx(measures(1), rel=1e-6)


def test_the_first_repair_ends_at_the_time_asked_for():
    repair = sf.Deterministic(value=0.1, loc=0.2)
    pair = sf.CommonCauseParallel(failure_rate=1, common_cause_rate=0, repair=repair, start="one_down")
    assert_holds(pair.state_probabilities(0.3, method=RUNS), [math.exp(-0.3), -math.expm1(-0.3), 0])
