import itertools
import pickle

import numpy as np
import pytest
import scipy.stats

from assertions import assert_agree, ends_down
from standfast import (
    AccuracyWarning,
    CommonCauseParallel,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    GeneralParallel,
    LogNormal,
    MonteCarlo,
    RedundantSystem,
    Uniform,
    Weibull,
)

EVENTS = ["all_up", "one_down", "system_failure", "common_cause_failure", "sequential_failure"]
STARTS = ["all_up", "one_down"]
TIMES = np.array([0, 0.3, 1.7, 6])
LAGS = np.array([0.4, 2.3, 0, 0.9])


def pair(repair, start="all_up", rate=0.3, shocks=0.07):
    return CommonCauseParallel(failure_rate=rate, common_cause_rate=shocks, repair=repair, start=start)


def questions(times, lags, event_pairs):
    for measure in ("reliability", "unreliability", "failure_density", "unavailability", "mean_availability"):
        yield measure, (times,)
    yield "state_probabilities", (times,)
    yield "interval_reliability", (times, lags)
    yield "joint_availability", (times, times + lags)
    for event in EVENTS:
        yield "event_rate", (event, times)
        yield "count_mean", (event, times)
        yield "steady_event_rate", (event,)
    for events in event_pairs:
        yield "count_covariance", (*events, times)
        yield "steady_count_covariance", (*events, times)
        yield "product_density", (*events, times, times + lags)
        yield "steady_product_density", (*events, lags)


@pytest.mark.parametrize("start", STARTS)
def test_the_three_routes_agree_on_every_measure(start):
    model = pair(Erlang(stages=2, rate=2), start)
    event_pairs = list(itertools.product(EVENTS, EVENTS))[STARTS.index(start) :: 2]
    for measure, arguments in questions(TIMES, LAGS, event_pairs):
        chain = getattr(model, measure)(*arguments, method="markov_chain")
        for method in ("transform", "renewal"):
            found = getattr(model, measure)(*arguments, method=method, rtol=1e-7)
            assert found.method == method
            assert_agree(found, chain, slack=1e-15)


@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
@pytest.mark.parametrize("repair", [Weibull(shape=3, scale=1), Uniform(low=0.5, high=1.5)], ids=repr)
def test_transforms_and_renewal_agree_where_no_chain_exists(repair):
    model = pair(repair, "one_down")
    times, lags = np.array([0.62, 2.27]), np.array([1.18, 0.35])
    for measure, arguments in questions(times, lags, [("system_failure", "all_up")]):
        inverted = getattr(model, measure)(*arguments, method="transform", rtol=1e-6)
        marched = getattr(model, measure)(*arguments, method="renewal", rtol=1e-6)
        assert_agree(inverted, marched, slack=1e-15)
        assert np.all(inverted.error < 1e-4), measure
        assert np.all(marched.error < 1e-6)


def test_a_fixed_repair_time_makes_right_continuous_jumps():
    model = pair(Deterministic(value=0.1), "one_down", rate=3, shocks=0.7)
    found = model.availability([0.05, 0.1 * (1 - 1e-12), 0.1])
    assert found.method == "renewal"
    assert found.value == pytest.approx([np.exp(-0.185), np.exp(-0.37), 1], abs=1e-10)
    # The third jump is made by three fatal repairs in a row, and comes at 0.3 although 0.1 + 0.1 + 0.1 > 0.3.
    before, after = model.availability([0.3 * (1 - 1e-12), 0.3]).value
    assert after - before == pytest.approx((1 - np.exp(-0.37)) ** 3, abs=1e-10)
    assert model.count_mean("all_up", [0.1 * (1 - 1e-12), 0.1]).value == pytest.approx([0, np.exp(-0.37)], abs=1e-12)


def test_rates_are_the_density_part():
    model = pair(Deterministic(value=1), "one_down")
    # The first repair's end is an atom; what follows is state 0 being left at the rate 2λ.
    assert model.event_rate("all_up", [0.5, 1, 1.5]).value == pytest.approx([0, 0, 0], abs=1e-13)
    assert model.event_rate("one_down", 1).value == pytest.approx(0.6 * np.exp(-0.37), rel=1e-10)


def test_reliability_around_a_delay():
    rate, delay = 1e-3, 20
    model = pair(Deterministic(value=delay), rate=rate, shocks=0)
    t = np.array([10, 20, 20.001])
    found = model.unreliability(t)
    # Just after the delay, the repairs that have ended take away a share of the order (t - delay)² λ².
    expected = np.expm1(-rate * t) ** 2 - [0, 0, rate**2 * 1e-6 * np.exp(-rate * delay)]
    assert found.value == pytest.approx(expected, rel=1e-10)
    assert model.mttf().value == pytest.approx(26250.833328, abs=1e-6)


@pytest.mark.parametrize(("start", "power"), [("all_up", 2), ("one_down", 1)])
def test_very_early_times_keep_their_relative_accuracy(start, power):
    t = np.array([1e-10, 1e-5, 0.9])
    model = pair(Deterministic(value=1), start, shocks=0)
    for found in (model.unreliability(t, method="renewal"), model.unavailability(t, method="renewal")):
        assert np.all(np.abs(found.value - (-np.expm1(-0.3 * t)) ** power) <= found.error)


def test_transforms_own_up_to_a_jump():
    model = pair(Deterministic(value=1), "one_down")
    with pytest.warns(AccuracyWarning, match="kink or jump"):
        found = model.availability(1, method="transform")
    assert abs(found.value - 1) <= found.error


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("samples", [[0.4, 1, 1, 1.7], [0, 0.5, 2**0.5]])
def test_empirical_repairs_at_their_jumps_agree_with_simulation(start, samples):
    model = pair(Empirical(samples=samples), start)
    t = np.array([0.5, 1, 2])
    for measure, arguments in [
        ("state_probabilities", (t,)),
        ("interval_reliability", (t, 1)),
        ("joint_availability", (t, t + 0.5)),
        ("count_covariance", ("all_up", "system_failure", t)),
        ("count_variance", ("all_up", t)),
        ("steady_count_variance", ("one_down", t)),
    ]:
        solved = getattr(model, measure)(*arguments)
        simulated = getattr(model, measure)(*arguments, method=MonteCarlo(runs=100_000, seed=3))
        assert np.all(np.abs(solved.value - simulated.value) <= 2.5 * simulated.error + solved.error), measure


def test_variances_keep_their_digits_over_a_trillion_events():
    # With exponential repairs, Var N(t) = Λ t + 2 (π D Z d) t + O(1), where Z is the chain's deviation matrix.
    generator = np.array([[-0.67, 0.6, 0.07], [1, -1.37, 0.37], [0, 1, -1]])
    failures = np.triu(generator, 1) * [0, 0, 1]
    shares = np.linalg.solve(generator.T + 1, np.ones(3))
    deviation = np.linalg.inv(shares - generator) - shares
    slope = (shares @ failures).sum() + 2 * shares @ failures @ deviation @ failures.sum(axis=1)
    model = pair(Exponential(rate=1))
    for found in (model.count_variance("system_failure", 1e13), model.steady_count_variance("system_failure", 1e13)):
        assert found.value == pytest.approx(slope * 1e13, rel=1e-9)


def test_systems_that_other_models_describe_too():
    repair, t = LogNormal(median=1, sigma=0.7), [0.5, 3, 40]
    independent = pair(repair, shocks=0)
    general = GeneralParallel(life=Exponential(rate=0.3), repair=repair)
    plant = RedundantSystem(units=2, life=Exponential(rate=0.3), repair=repair, common_cause_rate=0.07)
    for measure in ("reliability", "unavailability"):
        assert_agree(getattr(independent, measure)(t), getattr(general, measure)(t, method="nystrom"), slack=1e-15)
        assert_agree(
            getattr(pair(repair), measure)(t), getattr(plant, measure)(t, method="embedded_chain"), slack=1e-15
        )
    assert_agree(independent.lifetime_std(), general.lifetime_std(method="nystrom"), slack=1e-15)
    assert_agree(pair(repair).failure_frequency(), plant.failure_frequency(method="embedded_chain"), slack=1e-15)


def test_limits():
    assert pair(Exponential(rate=1), rate=0, shocks=0).mttf().value == np.inf
    assert pair(Exponential(rate=1), rate=0, shocks=0).count_variance("one_down", 5).value == pytest.approx(
        0, abs=1e-20
    )
    assert pair(Weibull(shape=2, scale=1), rate=0).reliability(4).value == pytest.approx(np.exp(-0.28), rel=1e-9)
    # Without repair times, the shocks are a Poisson process.
    assert pair(Deterministic(value=0)).count_variance("system_failure", 9).value == pytest.approx(0.63, rel=1e-9)
    endless = pair(scipy.stats.lomax(0.8))
    assert endless.steady_unavailability().value == 1
    with ends_down():
        assert endless.failure_frequency().value == 0
    assert pair(Weibull(shape=0.5, scale=1), "one_down").event_rate("all_up", 0).value == np.inf


def test_the_chain_names_what_it_needs():
    with pytest.raises(ValueError, match=r"phase-type.*'transform', 'renewal'"):
        pair(ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])).count_mean("all_up", 1, method="markov_chain")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: pair(Exponential(rate=1), rate=-1), "failure_rate must be"),
        (lambda _: pair(Exponential(rate=1), shocks=np.nan), "common_cause_rate must be"),
        (lambda _: pair(Exponential(rate=1), "two_down"), "start must be one of"),
        (lambda model: model.event_rate("all_down", 1), "event must be one of .*'all_down'"),
        (lambda model: model.count_covariance("all_up", "E1", 1), "second must be one of"),
        (lambda model: model.joint_availability(2, 1), "t2 must be at least t1 = 2"),
        (lambda model: model.product_density("all_up", "all_up", [1, 3], 2), "t2 must be at least t1 = 3"),
        (lambda model: model.interval_reliability(1, -1), "duration must be"),
        (lambda model: model.steady_product_density("all_up", "all_up", -1), "lag must be"),
    ],
)
def test_invalid_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(pair(Exponential(rate=1)))


def test_two_times_broadcast_and_the_model_pickles():
    model = pickle.loads(pickle.dumps(pair(Exponential(rate=1), "one_down")))
    assert model == pair(Exponential(rate=1), "one_down")
    found = model.interval_reliability([[0], [2]], [0, 1, 5])
    assert found.value[0] == pytest.approx(model.reliability([0, 1, 5]).value, rel=1e-8)
    assert found.value[:, 0] == pytest.approx(model.availability([0, 2]).value, rel=1e-8)
