"""What a simulation spends, counted in events; and the ways in which it spends less, against solvers."""

import numpy as np
import pytest

import standfast as sf
from assertions import assert_agree
from standfast import MonteCarlo, RedundantSystem, _core
from standfast._monte_carlo import within_budget

LIFE, REPAIR = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
LOGGED = sf.Empirical(samples=[310, 450, 820, 990, 1200, 1730])
PUMPS = RedundantSystem(units=3, required=2, life=LIFE, repair=REPAIR)
SIMULATE = MonteCarlo()
WORK_PER_EVENT = 8


def spending(ask, events=2e9, rtol=0.02, shared=None):
    budget = _core.Budget(WORK_PER_EVENT * events, rtol, may_give_up=True)
    with within_budget(budget, shared):
        return ask(), budget.spent / WORK_PER_EVENT


@pytest.mark.parametrize("measure", ["unreliability", "unavailability", "mean_unavailability"])
def test_a_short_and_a_long_time_cost_no_more_together_than_apart(measure):
    ask = getattr(RedundantSystem(units=3, required=2, life=LIFE, repair=sf.Exponential(mean=100)), measure)
    apart = sum(spending(lambda t=t: ask(t, method=SIMULATE))[1] for t in (300, 30_000))
    together, cost = spending(lambda: ask([300, 30_000], method=SIMULATE))
    assert cost < 1.2 * apart
    assert np.all(together.error <= 0.02 * together.value)
    assert_agree(together, ask([300, 30_000]), 2)


def test_a_curve_whose_times_get_different_runs_still_rises():
    times = np.linspace(400, 6000, 300)
    curve = PUMPS.unreliability(times, method=SIMULATE, rtol=0.03)
    assert np.all(np.diff(curve.value) >= 0)
    assert_agree(curve, PUMPS.unreliability(times), 2)


@pytest.mark.parametrize(
    ("model", "earliest"),
    [
        (RedundantSystem(units=4, required=2, life=LOGGED, repair=REPAIR), 310),
        (RedundantSystem(units=3, active=1, life=sf.Uniform(low=100, high=110), repair=sf.Exponential(mean=900)), 300),
        (RedundantSystem(units=3, active=1, life=LOGGED, repair=REPAIR, switch_success=0.5), 310),
        (RedundantSystem(units=2, active=1, life=LOGGED, repair=sf.Exponential(mean=900), standby_life=LIFE), 310),
        (
            sf.BlockDiagram(
                structure=sf.Parallel("a", "b"),
                blocks={"a": sf.Unit(life=LOGGED, repair=REPAIR), "b": sf.Unit(life=LIFE, repair=REPAIR)},
                crews=1,
            ),
            310,
        ),
    ],
)
def test_a_probability_that_is_exactly_zero_costs_nothing(model, earliest):
    for ask in (model.unreliability, model.unavailability):
        found, cost = spending(lambda ask=ask: ask([1, 0.999 * earliest], method=SIMULATE))
        assert (cost, *found.value, *found.error) == (0,) * 5
    assert model.unreliability(1.04 * earliest, method=MonteCarlo(runs=20_000)).value > 0


def test_a_zero_that_cannot_be_proved_takes_a_small_part_of_the_budget():
    # Three failures at once need the first lives to end together, and by this time they are all mended.
    plant = RedundantSystem(units=3, life=sf.Empirical(samples=[100, 1000]), repair=sf.Deterministic(value=1))
    found, cost = spending(lambda: plant.unavailability(150, method=SIMULATE), events=1e8)
    assert found.value == 0 < found.error < 1e-4
    assert cost < 1e7


def test_the_mttf_lends_its_histories_to_the_curve_and_the_downtime_to_the_frequency():
    shared = _core.SharedRuns(np.array([500.0, 2000, 5000, 9000]))
    for first, second in [
        (PUMPS.mttf, lambda **how: PUMPS.unreliability([2000, 9000], **how)),
        (PUMPS.steady_unavailability, PUMPS.failure_frequency),
    ]:
        _, paid = spending(lambda first=first: first(method=SIMULATE), rtol=0.005, shared=shared)
        found, cost = spending(lambda second=second: second(method=SIMULATE), shared=shared)
        assert cost < paid / 100  # a pilot
        assert_agree(found, second(), 2)


def test_rare_failures_share_their_rate():
    plant = RedundantSystem(units=3, life=sf.Weibull(shape=3, scale=1e5), repair=REPAIR)
    shared = _core.SharedRuns(np.array([1.0]))
    spending(lambda: plant.steady_unavailability(method=SIMULATE), rtol=0.03, shared=shared)
    found, cost = spending(lambda: plant.failure_frequency(method=SIMULATE), rtol=0.06, shared=shared)
    assert cost == 0
    assert_agree(found, plant.failure_frequency(), 2)


@pytest.mark.parametrize(("measure", "times"), [("steady_unavailability", ()), ("unreliability", (262_800,))])
def test_rare_failures_of_many_ageing_units_are_found_within_a_small_budget(measure, times):
    def fans(life):
        plant = RedundantSystem(units=60, required=57, crews=2, life=life, repair=sf.LogNormal(median=2, sigma=1.1))
        return getattr(plant, measure)

    found, cost = spending(lambda: fans(sf.Weibull(shape=1.00001, scale=26_000))(*times, method=SIMULATE), 1e8)
    assert_agree(found, fans(sf.Exponential(mean=26_000))(*times, rtol=1e-3), 2)
    assert found.error < 0.4 * found.value
    assert cost < 1.3e8


@pytest.mark.parametrize("life", [sf.Weibull(shape=4, scale=1e5), sf.Weibull(shape=0.7, scale=1e5)])
def test_the_rate_of_rare_failures_serves_from_the_end_of_the_warm_up(life):
    plant = RedundantSystem(units=3, life=life, repair=REPAIR)
    times = life.mean() * np.array([70, 150, 1e5])
    found = plant.unreliability(times, method=SIMULATE, rtol=0.07)
    assert_agree(found, plant.unreliability(times), 2)


def test_thousands_of_ageing_units_agree_with_independent_ones():
    plant = RedundantSystem(units=3000, required=2900, crews=3000, life=LIFE, repair=REPAIR)
    assert_agree(plant.unavailability([900, 1500], method=MonteCarlo(runs=500)), plant.unavailability([900, 1500]), 2)
    assert_agree(plant.steady_unavailability(method=MonteCarlo(runs=64)), plant.steady_unavailability(), 2)


def test_a_large_plant_with_every_feature_agrees_with_its_markov_chain():
    plant = RedundantSystem(
        units=700,
        active=690,
        required=688,
        crews=3,
        life=sf.Exponential(mean=1000),
        repair=sf.Erlang(stages=2, rate=0.6),
        standby_life=sf.Exponential(mean=300),
        switch_success=0.9,
        common_cause_rate=1e-3,
    )
    runs = MonteCarlo(runs=3000)
    assert_agree(plant.mttf(method=runs), plant.mttf(), 2)
    assert_agree(plant.unreliability([30, 200], method=runs), plant.unreliability([30, 200]), 2)


def test_a_thousand_ageing_units_keep_the_methods_for_rare_failures():
    plant = RedundantSystem(units=1000, required=997, crews=2, life=sf.Weibull(shape=2, scale=4e5), repair=REPAIR)
    found = plant.unreliability(8760, rtol=0.4)
    assert 0 < found.error < found.value < 1e-6


def test_ten_thousand_ageing_units_that_do_not_fail_get_the_true_reason():
    plant = RedundantSystem(units=10_000, required=9000, crews=500, life=LIFE, repair=REPAIR)
    with pytest.raises(ValueError, match=r"gave up.*fails too seldom"):
        spending(plant.mttf, events=1e7)
    bound, _ = spending(lambda: plant.unreliability(100), events=2e7)
    assert bound.value == 0 < bound.error < 0.1
