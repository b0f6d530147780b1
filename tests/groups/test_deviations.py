"""Reduced phases for many units and for proof tests, against exact chains, independent units and formulas."""

import numpy as np
import pytest
import scipy.integrate

from assertions import assert_agree, assert_covers
from bench.voted_channels import Channel, Vote
from standfast import (
    BlockDiagram,
    CommonCauseParallel,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    KOutOfN,
    LogNormal,
    MonteCarlo,
    Parallel,
    ParallelWithStandby,
    RedundantSystem,
    Series,
    Uniform,
    Unit,
    Weibull,
    cheapest_design,
)
from standfast._results import collect_warnings

REDUCED = {"method": "reduced_phases"}
STAGED, WEAR = Erlang(stages=3, rate=3e-4), Weibull(shape=2, scale=10_000)
TWO_SPEEDS, OVERHAUL = ExponentialMixture(weights=[0.8, 0.2], rates=[0.2, 0.02]), LogNormal(median=20, sigma=0.8)
TIMES = np.array([800, 3000, 9000, 40_000])


@pytest.mark.parametrize(
    "layout",
    [
        {"units": 14, "required": 12},
        {"units": 14, "required": 12, "crews": 2},
        {"units": 12, "required": 11, "active": 11, "switch_success": 0.95},
    ],
)
@pytest.mark.parametrize(
    ("measure", "times"),
    [
        ("mttf", ()),
        ("lifetime_std", ()),
        ("steady_unavailability", ()),
        ("failure_frequency", ()),
        ("unreliability", (TIMES,)),
        ("unavailability", (TIMES,)),
        ("expected_failures", (TIMES,)),
    ],
)
def test_groups_agree_with_their_exact_chains(layout, measure, times):
    ask = getattr(RedundantSystem(**layout, life=STAGED, repair=TWO_SPEEDS), measure)
    assert_agree(ask(*times, rtol=1e-3, **REDUCED), ask(*times, method="markov_chain"))


def test_shocks_agree_with_the_exact_chain():
    group = RedundantSystem(units=14, required=12, crews=2, common_cause_rate=1e-6, life=STAGED, repair=TWO_SPEEDS)
    for ask in (group.mttf, group.steady_unavailability):
        assert_agree(ask(rtol=1e-3, **REDUCED), ask(method="markov_chain"))


@pytest.mark.parametrize("units", [40, 1000])
def test_independent_units_agree_with_their_renewal_equations(units):
    fleet = RedundantSystem(
        units=units, required=units - 2, crews=units, life=WEAR, repair=LogNormal(median=400 / units, sigma=0.5)
    )
    assert_agree(fleet.unavailability(TIMES, rtol=1e-4, **REDUCED), fleet.unavailability(TIMES, method="renewal"))


@pytest.mark.parametrize("crews", [4, 8])
def test_the_error_covers_a_wait_that_comes_only_long_after_the_system_is_down(crews):
    repair = ExponentialMixture(weights=[0.8, 0.2], rates=[0.1, 0.002])
    group = RedundantSystem(units=16, required=14, crews=crews, life=STAGED, repair=repair)
    with collect_warnings():
        reduced = group.steady_unavailability(rtol=1e-10, **REDUCED)
    assert_agree(reduced, group.steady_unavailability(method="markov_chain"))
    assert reduced.error < 1e-5 * reduced.value


def test_more_phases_get_finer_panels_at_the_kink_of_a_fixed_repair():
    pair = CommonCauseParallel(failure_rate=3e-4, common_cause_rate=0, repair=Deterministic(value=630))
    with collect_warnings():
        reduced = pair.unreliability(657.8, rtol=1e-10, **REDUCED)
    assert_agree(reduced, pair.unreliability(657.8))


def test_no_fit_of_a_delayed_life_is_taken_as_exact():
    life, repair = Exponential(mean=14_300, loc=144), Weibull(shape=1.68, scale=79.4, loc=27.1)
    pair = RedundantSystem(units=2, active=1, life=life, repair=repair)
    with collect_warnings():
        reduced = pair.failure_frequency(rtol=1e-6, **REDUCED)
    assert_agree(reduced, pair.failure_frequency(method="transform"))


def test_coarse_levels_that_all_lose_the_system_do_not_vouch_for_a_reliability_of_zero():
    pair = RedundantSystem(
        units=2, active=1, life=LogNormal(median=0.0087, sigma=1.33), repair=Exponential(mean=6.2e-8)
    )
    assert pair.reliability(5e14).value > 1e-4
    with pytest.raises(ValueError, match="cannot give reliability"):
        pair.reliability(5e14, rtol=1e-6, **REDUCED)


def test_units_that_share_a_crew_agree_with_their_exact_chain():
    """Units that differ only in their last digit are not taken as a group, but have a group's values."""
    blocks = {f"u{k}": Unit(life=Erlang(stages=2, rate=2e-4 * (1 + 1e-13 * k)), repair=TWO_SPEEDS) for k in range(8)}
    plant = BlockDiagram(KOutOfN(7, *blocks), blocks, crews=1)
    group = RedundantSystem(units=8, required=7, life=blocks["u0"].life, repair=TWO_SPEEDS)
    assert_agree(plant.steady_unavailability(rtol=1e-3, **REDUCED), group.steady_unavailability(method="markov_chain"))
    assert_agree(plant.mttf(rtol=1e-3, **REDUCED), group.mttf(method="markov_chain"))


def test_a_tested_pair_with_instant_repairs_starts_anew_at_each_test():
    rate, interval = 1e-4, 2000
    unit = Unit(life=Exponential(rate=rate), repair=Exponential(mean=1e-6), test_interval=interval)
    pair = BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit})

    def survival(t):
        return 1 - np.expm1(-rate * t) ** 2

    tests, since = np.divmod(TIMES + 50, interval)
    reliability = pair.reliability(TIMES + 50, rtol=1e-6)
    assert_covers(reliability, survival(interval) ** tests * survival(since), slack=1e-7)
    mttf = pair.mttf(rtol=1e-6)
    assert_covers(mttf, scipy.integrate.quad(survival, 0, interval)[0] / (1 - survival(interval)), slack=1e-7)
    assert "monte_carlo" not in reliability.method + mttf.method


@pytest.mark.parametrize("rtol", [1e-3, 1e-9])
def test_the_error_covers_a_fixed_repair_that_ends_at_the_next_test(rtol):
    """A unit is away for one interval, after which the pair is as new."""
    rate, interval = 1e-3, 168
    unit = Unit(life=Exponential(rate=rate), repair=Deterministic(value=interval), test_interval=interval)
    lasts = np.exp(-rate * interval)
    one_found = 2 * lasts * (1 - lasts)
    time_in_cycle = ((2 + one_found) * (1 - lasts) - (1 - lasts**2) / 2) / rate
    with collect_warnings():
        mttf = BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit}).mttf(rtol=rtol, **REDUCED)
    assert_covers(mttf, time_in_cycle / (1 - lasts**2 - one_found * lasts))
    assert mttf.error < 2e-3 * mttf.value


@pytest.mark.parametrize(
    ("channel", "time"),
    [
        (Channel(1, 1296, 0, 64, interval=216, first=108), 700),
        (Channel(1, 1.2e6, 0, 30, interval=7968, first=7968), 16_026),
        (Channel(2, 14_000, 0, 15, interval=1320, first=660), 5000),
    ],
)
def test_more_phases_do_not_settle_on_a_wrong_value_where_a_fixed_repair_ends_inside_a_panel(channel, time):
    pair, exact = BlockDiagram(Parallel("a", "b"), dict.fromkeys("ab", channel.model())), Vote([channel] * 2, 1)
    with collect_warnings():
        mttf, early = pair.mttf(**REDUCED), pair.unreliability(time, **REDUCED)
    assert_covers(mttf, exact.mttf(), slack=1e-9)
    assert_covers(early, exact.unreliability(time), slack=1e-9)
    assert max(mttf.error / mttf.value, early.error / early.value) < 1e-3


def test_a_small_surplus_does_not_vouch_for_the_larger_ones_behind_it():
    """The kinks of the life and of the repair meet, so the error is greatest where both fits are fine."""
    life, repair = LogNormal(median=15_263.57, sigma=1.31, loc=30_600), Uniform(low=40_800, high=61_200)
    group = RedundantSystem(units=4, required=1, active=1, life=life, repair=repair, switch_success=0.8)
    with collect_warnings():
        assert_agree(group.failure_frequency(), group.failure_frequency(rtol=1e-10))


def test_logged_repairs_that_overlap_converge_as_slowly_as_their_kinks_allow():
    plant = ParallelWithStandby(failure_rate=0.0257, repair=Empirical(samples=[0.155, 0.341, 1.054]), crews=2)
    times = [61, 17_000, 1.4e6]
    with collect_warnings():
        assert_agree(plant.unavailability(times, rtol=1e-6, **REDUCED), plant.unavailability(times, method="nystrom"))


def test_staggered_tests_of_ageing_units_agree_with_simulation():
    blocks = {
        name: Unit(life=WEAR, repair=OVERHAUL, test_interval=2000, first_test=first)
        for name, first in (("a", 1000), ("b", 2000))
    }
    pair = BlockDiagram(Parallel("a", "b"), blocks)
    simulation = MonteCarlo(runs=100_000, seed=1)
    assert_agree(pair.mttf(rtol=1e-4, **REDUCED), pair.mttf(method=simulation), 2)
    assert_agree(pair.unreliability(TIMES, rtol=1e-4, **REDUCED), pair.unreliability(TIMES, method=simulation), 2)


@pytest.mark.parametrize(
    "plant",
    [
        {"units": 8, "required": 6, "crews": 2, "life": STAGED, "repair": Exponential(mean=300)},
        {"units": 8, "required": 6, "active": 6, "crews": 8, "life": Exponential(mean=900), "repair": TWO_SPEEDS},
    ],
)
def test_the_long_run_from_means_alone_is_that_of_the_whole_laws(plant):
    group = RedundantSystem(**plant)
    for ask in (group.steady_unavailability, group.failure_frequency):
        assert_agree(ask(), ask(rtol=1e-6, **REDUCED))


def test_spares_with_a_fixed_turnaround_are_sized_exactly():
    pool = RedundantSystem(
        units=30, required=30, active=30, life=Exponential(mean=5000), repair=Deterministic(value=72)
    )
    designs = cheapest_design(pool, "steady_unavailability", at_most=1e-4, unit_cost=1, crews=[40])
    in_repair = np.arange(designs.best.units + 1)
    running = np.minimum(designs.best.units - in_repair[:-1], 30)
    weights = np.cumprod([1, *(running * 72 / 5000 / in_repair[1:])])
    exact = weights[in_repair > designs.best.units - 30].sum() / weights.sum()
    assert next(iter(designs))["value"] == pytest.approx(exact, rel=1e-12)


def test_the_mean_of_a_unit_with_logged_repairs_agrees_with_its_curve():
    log = Empirical(samples=np.random.default_rng(1).lognormal(3, 0.6, 35).round(1))
    unit = BlockDiagram(Series("a"), {"a": Unit(life=WEAR, repair=log)})
    times = np.linspace(0, 20_000, 401)
    by_simpson = scipy.integrate.simpson(unit.unavailability(times, rtol=1e-6).value, x=times) / times[-1]
    assert_covers(unit.mean_unavailability(times[-1], rtol=1e-6), by_simpson, slack=2e-5)


def test_a_guaranteed_life_far_before_the_first_time_asked_is_not_blurred():
    life, repair = Exponential(mean=0.27, loc=0.0226), LogNormal(median=9.821119255343637e-06, sigma=0.19)
    group = RedundantSystem(units=3, required=1, crews=3, life=life, repair=repair)
    # Nothing but the start sets the count apart from the long run, and the units have forgotten that by t = 5.
    early = group.expected_failures(5, method="renewal", rtol=1e-7).value
    found = group.expected_failures(105, rtol=1e-6, **REDUCED)
    assert_covers(found, early + 100 * group.failure_frequency().value, slack=1e-6)


def test_moments_that_no_lifetime_has_are_declined():
    life, repair = Erlang(stages=3, rate=3 / 23), Erlang(stages=4, rate=408163.2653061225)
    group = RedundantSystem(units=5, required=2, active=2, crews=2, life=life, repair=repair)
    with pytest.raises(ValueError, match="cannot give lifetime_std"):
        group.lifetime_std(rtol=1e-3, **REDUCED)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6])
def test_the_iteration_is_followed_into_the_highest_degree(rtol):
    """With a hazard that falls steeply, a small residual there moves the answer far."""
    mixed = {
        "life": ExponentialMixture(weights=[0.8, 0.2], rates=[0.7466, 0.05172]),
        "repair": ExponentialMixture(weights=[0.8, 0.2], rates=[9.5, 0.15]),
    }
    wide = {"life": LogNormal(median=0.016164606564579576, sigma=2.22), "repair": Exponential(mean=0.059)}
    for group in (RedundantSystem(units=6, required=3, **mixed), RedundantSystem(units=6, crews=6, **wide)):
        assert_agree(group.steady_unavailability(rtol=rtol, **REDUCED), group.steady_unavailability(rtol=1e-11))
