"""Proof-tested units against formulas, direct sums and simulation."""

import itertools

import numpy as np
import pytest
from scipy import integrate

import standfast as sf
from assertions import assert_agree, assert_covers
from standfast import BlockDiagram, Deterministic, Exponential, MonteCarlo, Parallel, Series, Unit

AT_ONCE = Deterministic(value=0)


def hidden(rate, interval, first=None):
    return Unit(life=Exponential(rate=rate), repair=AT_ONCE, test_interval=interval, first_test=first)


def mean_of(function, edges):
    parts = [integrate.quad(function, *ends, epsabs=0, epsrel=1e-13)[0] for ends in itertools.pairwise(edges)]
    return sum(parts) / (edges[-1] - edges[0])


@pytest.mark.parametrize("rate", [1e-12, 1e-7, 1e-3, 0.1])
def test_an_exponential_life_gives_a_sawtooth(rate):
    unit = hidden(rate, 100)
    times, since = np.transpose([(50, 50), (100, 100), (100 + 2**-20, 2**-20), (700, 100), (100_030, 30)])
    assert_covers(unit.unavailability(times), -np.expm1(-rate * since))
    average = mean_of(lambda t: -np.expm1(-rate * t), [0, 100])
    assert_covers(unit.steady_unavailability(), average, 1e-13)
    assert_covers(unit.mean_unavailability(3000), average, 1e-13)
    assert_covers(unit.failure_frequency(), -np.expm1(-rate * 100) / 100)
    assert_covers(unit.mttf(), 1 / rate)


def test_a_value_at_a_test_is_the_one_just_before_it_whatever_the_rounding():
    for method in ("auto", MonteCarlo(runs=20_000)):
        assert_covers(hidden(5, 0.1).unavailability([0.3, 0.1 * 3, 0.7], method=method), [-np.expm1(-0.5)] * 3, 1e-12)


def test_the_long_run_averages_the_curve_of_the_system_and_not_those_of_its_blocks():
    def down(t, offset, interval):
        return -np.expm1(-1e-3 * ((t - offset) % interval))

    edges = sorted({*range(0, 601, 200), *range(50, 600, 300)})
    pair = BlockDiagram(Parallel("a", "b"), {"a": hidden(1e-3, 200), "b": hidden(1e-3, 300, 950)})
    both = mean_of(lambda t: down(t, 0, 200) * down(t, 50, 300), edges)
    assert_covers(pair.steady_unavailability(), both, 1e-12)
    assert pair.cut_sets()["probability"] == pytest.approx([both], rel=1e-9)
    assert pair.importance()["criticality"] == pytest.approx([1, 1])
    assert pair.importance()["birnbaum"][0] == pytest.approx(mean_of(lambda t: down(t, 50, 300), edges), rel=1e-9)
    one_down = mean_of(lambda t: down(t, 0, 200) + down(t, 50, 300) - 2 * down(t, 0, 200) * down(t, 50, 300), edges)
    assert_covers(pair.failure_frequency(), 1e-3 * one_down, 1e-12)


@pytest.mark.parametrize("life", [sf.Weibull(shape=0.5, scale=300), sf.LogNormal(median=5000, sigma=0.02)])
@pytest.mark.parametrize("repair", [0, 8, 130])
def test_the_long_run_is_a_ratio_of_direct_sums(life, repair):
    tests = life.sf(100.0 * np.arange(20_000) - repair).sum()
    unit = Unit(life=life, repair=Deterministic(value=repair), test_interval=100)
    assert_covers(unit.steady_availability(), life.mean() / (100 * tests), 1e-13)
    assert_covers(unit.failure_frequency(), 1 / (100 * tests), 1e-13)


LAWS = [
    (sf.Weibull(shape=0.7, scale=400), sf.LogNormal(median=30, sigma=1.5)),
    (sf.Weibull(shape=3, scale=350), sf.Uniform(low=50, high=150)),
    (sf.Uniform(low=100, high=420), sf.Empirical(samples=[0, 5, 12, 100, 230])),
    (sf.Empirical(samples=[40, 100, 333]), sf.Gamma(shape=2, scale=10)),
]


@pytest.mark.parametrize(("life", "repair"), LAWS)
def test_any_laws_agree_with_simulation(life, repair):
    units = {"a": (100, 100), "b": (150, 20)}
    blocks = {name: Unit(life=life, repair=repair, test_interval=a, first_test=b) for name, (a, b) in units.items()}
    pair = BlockDiagram(Parallel("a", "b"), blocks)
    for measure, *t in (
        ("unavailability", [100, 301, 777]),
        ("mean_unavailability", 777),
        ("steady_unavailability",),
        ("failure_frequency",),
    ):
        solved = getattr(pair, measure)(*t, method="block_diagram")
        assert_agree(solved, getattr(pair, measure)(*t, method=MonteCarlo(runs=100_000)), 2)


def test_intervals_without_a_common_period_say_what_to_ask_instead():
    pair = BlockDiagram(Series("a", "b"), {"a": hidden(1e-5, 8760), "b": hidden(1e-5, 8760.001)})
    for ask in (pair.steady_unavailability, pair.importance, lambda: pair.failure_frequency(method=MonteCarlo())):
        with pytest.raises(ValueError, match=r"no common period.*mean_unavailability\(t\)"):
            ask()
    assert pair.mean_unavailability(8760).value == pytest.approx(1 + np.expm1(-0.1752) / 0.1752)


def test_units_that_stay_in_step_are_not_taken_as_independent():
    unit = Unit(life=sf.Uniform(low=220, high=280), repair=AT_ONCE, test_interval=100)
    pair = BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit})
    found = pair.steady_unavailability(rtol=0.02)
    assert abs(found.value - 40 / 300) <= 2 * found.error
