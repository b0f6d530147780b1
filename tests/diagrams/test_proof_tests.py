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
    assert_covers(unit.steady_unavailability(), average, slack=1e-13)
    assert_covers(unit.mean_unavailability(3000), average, slack=1e-13)
    assert_covers(unit.failure_frequency(), -np.expm1(-rate * 100) / 100)
    assert_covers(unit.mttf(), 1 / rate)


def test_a_value_at_a_test_is_the_one_just_before_it_whatever_the_rounding():
    for method in ("auto", MonteCarlo(runs=20_000, seed=1)):
        assert_covers(
            hidden(5, 0.1).unavailability([0.3, 0.1 * 3, 0.7], method=method), [-np.expm1(-0.5)] * 3, slack=1e-12
        )


def test_the_long_run_averages_the_curve_of_the_system_and_not_those_of_its_blocks():
    def down(t, offset, interval):
        return -np.expm1(-1e-3 * ((t - offset) % interval))

    edges = sorted({*range(0, 601, 200), *range(50, 600, 300)})
    pair = BlockDiagram(Parallel("a", "b"), {"a": hidden(1e-3, 200), "b": hidden(1e-3, 300, 950)})
    both = mean_of(lambda t: down(t, 0, 200) * down(t, 50, 300), edges)
    assert_covers(pair.steady_unavailability(), both, slack=1e-12)
    assert pair.cut_sets()["probability"] == pytest.approx([both], rel=1e-9)
    assert pair.importance()["criticality"] == pytest.approx([1, 1])
    assert pair.importance()["birnbaum"][0] == pytest.approx(mean_of(lambda t: down(t, 50, 300), edges), rel=1e-9)
    one_down = mean_of(lambda t: down(t, 0, 200) + down(t, 50, 300) - 2 * down(t, 0, 200) * down(t, 50, 300), edges)
    assert_covers(pair.failure_frequency(), 1e-3 * one_down, slack=1e-12)


@pytest.mark.parametrize("life", [sf.Weibull(shape=0.5, scale=300), sf.LogNormal(median=5000, sigma=0.02)])
@pytest.mark.parametrize("repair", [0, 8, 130])
def test_the_long_run_is_a_ratio_of_direct_sums(life, repair):
    tests = life.sf(100.0 * np.arange(20_000) - repair).sum()
    unit = Unit(life=life, repair=Deterministic(value=repair), test_interval=100)
    assert_covers(unit.steady_availability(), life.mean() / (100 * tests), slack=1e-13)
    assert_covers(unit.failure_frequency(), 1 / (100 * tests), slack=1e-13)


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


def test_units_that_would_take_1e23_lives_to_drift_apart_count_as_in_step():
    unit = Unit(life=sf.Normal(mean=250, std=5), repair=AT_ONCE, test_interval=100)
    found = BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit}).steady_unavailability(rtol=0.02)
    assert abs(found.value - (50 - 5 / np.sqrt(np.pi)) / 300) <= 2 * found.error


@pytest.mark.parametrize("interval", [0.1, 1 / 12, 1 / 52])
@pytest.mark.parametrize("first", [0.5, 1, 500])
def test_a_first_test_on_the_grid_of_the_others_up_to_rounding_counts_no_failure_twice(interval, first):
    def pair(delay):
        return BlockDiagram(Series("a", "b"), {"a": hidden(0.01, interval, delay), "b": hidden(0.02, interval, 0)})

    assert_covers(
        hidden(0.01, interval, first).failure_frequency(), -np.expm1(-0.01 * interval) / interval, slack=1e-13
    )
    assert_covers(pair(first).failure_frequency(), -np.expm1(-0.03 * interval) / interval, slack=1e-11)


@pytest.mark.parametrize(
    ("life", "repair", "interval"),
    [
        (Deterministic(value=1000), sf.Weibull(shape=0.3, scale=8), 730),
        (Deterministic(value=0.3), sf.Weibull(shape=0.3, scale=1e-3), 0.1),
        (sf.Weibull(shape=0.3, scale=2), Deterministic(value=0.3), 0.1),
    ],
)
def test_no_failure_is_lost_at_an_atom(life, repair, interval):
    unit = Unit(life=life, repair=repair, test_interval=interval)
    assert_covers(unit.mean_up_time(), life.mean(), slack=1e-13)
    # Beside a tested unit that never matters, its failures are integrated over the period.
    blocks = {"a": unit, "b": hidden(1e-3 / interval, interval, interval / 3), "sound": sf.FixedProbability(0)}
    beside = BlockDiagram(Series("a", Parallel("b", "sound")), blocks)
    assert_agree(beside.failure_frequency(), unit.failure_frequency(), 2)


def test_logged_lives_with_a_fixed_repair_have_their_frequency_whatever_their_decimals():
    life = sf.Empirical(samples=[1053.08931, 1989.35127, 3059.63892])
    unit = Unit(life=life, repair=Deterministic(value=8), test_interval=730)
    assert_covers(unit.failure_frequency(), 3 / (730 * (2 + 3 + 5)))
    with pytest.raises(ValueError, match="discrete life and repair times may fail at the same instant"):
        BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit}).failure_frequency(method="block_diagram")


def test_a_life_of_three_intervals_and_a_repair_end_after_the_third_test_whatever_the_rounding():
    repair = sf.Weibull(shape=0.3, scale=1e-3)
    tests = 4 + repair.sf(0.1 * np.arange(1, 20_000)).sum()
    unit = Unit(life=Deterministic(value=0.3), repair=repair, test_interval=0.1)
    assert_covers(unit.failure_frequency(), 1 / (0.1 * tests), slack=1e-13)


def test_a_block_that_hardly_matters_keeps_its_digits_in_the_ranking():
    worn = Unit(life=sf.Normal(mean=7000, std=100), repair=Deterministic(value=8), test_interval=8760)
    blocks = {"main": hidden(1e-4, 8760), "worn": worn, "backup": sf.FixedProbability(1e-9)}
    plant = BlockDiagram(Series("main", Parallel("worn", "backup")), blocks)
    assert plant.importance()["unavailability"][1] == pytest.approx(1760 / 8760, rel=1e-8)
    assert plant.cut_sets()["probability"][1] == pytest.approx(1e-9 * 1760 / 8760, rel=1e-8, abs=0)


def test_a_short_life_after_a_long_narrow_repair_is_not_missed():
    life = sf.Weibull(shape=4, scale=2)
    unit = Unit(life=life, repair=sf.Normal(mean=137, std=0.3), test_interval=100)
    assert_covers(unit.steady_unavailability(), 1 - life.mean() / 200)
    assert_covers(unit.mean_availability(1000), 5 * life.mean() / 1000)


def test_a_staircase_from_logged_repairs_does_not_pass_for_a_polynomial():
    life = sf.Uniform(low=13.368, high=13.381)
    unit = Unit(life=life, repair=sf.Empirical(samples=[0.0393, 0.1411, 0.1565, 0.2061]), test_interval=1)
    assert_covers(unit.steady_availability(), life.mean() / 14)
