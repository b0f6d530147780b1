"""RedundantSystem against explicit chains, closed forms, its other solvers and the simulator."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import scipy.stats
from scipy.integrate import quad

from assertions import assert_agree, assert_covers, ends_down
from explicit_plant import ALL_AT_ONCE, ExplicitPlant, erlang
from standfast import (
    CommonCauseParallel,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    GeneralParallel,
    LogNormal,
    MonteCarlo,
    ParallelWithStandby,
    RedundantSystem,
    Uniform,
    Weibull,
)

WEAR = Weibull(shape=2, scale=10)
UNIT = Exponential(rate=1)


def steady_by_partial_fractions(units, rate, transform, mean):
    """All units active: repairs are binomial thinnings, whose alternating sums need the digits of mpmath."""
    g = [transform(rate * k) if k else 1 for k in range(units)]

    def ends_with(running, left):
        terms = ((-1) ** k * math.comb(running - left, k) * g[left + k] for k in range(running - left + 1))
        return math.comb(running, left) * mpmath.fsum(terms)

    ends = [mpmath.mpf(1)]  # the rate of repairs that leave so many failed, by level crossings
    for level in range(1, units):
        upward = (
            ends[k] * sum(ends_with(units - max(k, 1), left) for left in range(units - level)) for k in range(level)
        )
        ends.append(mpmath.fsum(upward) / g[units - level])
    times = [flow / (rate * (units - level)) for level, flow in enumerate(ends)]
    total = times[0] + sum(ends) * mean
    return [float(time / total) for time in [*times, total - sum(times)]]


@pytest.mark.parametrize("rate", [1e-6, 0.02, 3.0])
@pytest.mark.parametrize(
    ("repair", "transform"),
    [
        (Deterministic(value=1), lambda s: mpmath.exp(-s)),
        (Uniform(low=0.5, high=1.5), lambda s: (mpmath.exp(-s / 2) - mpmath.exp(-3 * s / 2)) / s),
        (Gamma(shape=0.25, scale=4), lambda s: (1 + 4 * s) ** -0.25),
        (scipy.stats.gamma(0.5, loc=0.5), lambda s: mpmath.exp(-s / 2) / mpmath.sqrt(1 + s)),
        (Empirical(samples=[0, 0.5, 2.5]), lambda s: (1 + mpmath.exp(-s / 2) + mpmath.exp(-5 * s / 2)) / 3),
    ],
)
def test_every_steady_probability_has_relative_accuracy(repair, transform, rate):
    with mpmath.workdps(200):
        truth = steady_by_partial_fractions(14, mpmath.mpf(rate), transform, 1)
    model = RedundantSystem(units=14, life=Exponential(rate=rate), repair=repair)
    assert_covers(model.steady_state_probabilities(method="embedded_chain"), truth)


def test_two_hundred_units_by_two_solvers():
    model = RedundantSystem(
        units=200,
        active=150,
        required=145,
        life=Exponential(mean=1e3),
        repair=Erlang(stages=2, rate=1),
        switch_success=0.9,
    )
    for measure, *times in [("mttf",), ("lifetime_std",), ("steady_state_probabilities",), ("unreliability", 1e6)]:
        assert_agree(*(getattr(model, measure)(*times, method=method) for method in ("embedded_chain", "markov_chain")))
    assert 0 < model.steady_unavailability().value < 1e-20


def test_a_large_stiff_chain_is_binomial_when_units_are_independent():
    """With 23,751 states it is swept and projected, not eliminated and squared."""
    life, repair = erlang(3, 1e3), erlang(2, 1)
    one = ExplicitPlant(1, life, repair)
    model = RedundantSystem(units=25, required=20, crews=25, life=one.model.life, repair=one.model.repair)
    t = [1, 400, 1e9]
    down = np.array([one.at(x) @ ~one.up for x in t], float)
    assert_covers(model.unavailability(t, method="markov_chain"), scipy.stats.binom.sf(5, 25, down), slack=1e-13)
    truth = scipy.stats.binom.pmf(np.arange(26), 25, 1 / 1001)
    assert_covers(model.steady_state_probabilities(method="markov_chain"), truth, slack=1e-13)


@pytest.mark.parametrize("repair", [Deterministic(value=2), Empirical(samples=[0, 1, 1, 2.5])])
def test_kinks_of_repairs_on_a_lattice(repair):
    """Stepping is exact on the kinks, and away from them the cold pair's transforms can follow it."""
    model = RedundantSystem(units=2, active=1, switch_success=0.9, life=Exponential(mean=5), repair=repair)
    for measure in (model.unreliability, model.unavailability, model.mean_availability, model.state_probabilities):
        assert_agree(
            *(measure([0.7, 3.3, 41.2], method=method, rtol=1e-6) for method in ("embedded_chain", "transform"))
        )
    plant = RedundantSystem(**ALL_AT_ONCE, life=Exponential(mean=5), repair=repair)
    t = [2, 4, 6, 20]
    simulation = MonteCarlo(runs=200_000, seed=1)
    assert_agree(plant.unavailability(t), plant.unavailability(t, method=simulation), 2.5)
    assert_agree(plant.interval_reliability(t, 4), plant.interval_reliability(t, 4, method=simulation), 2.5)


def test_before_the_first_repair_ends_units_only_fail():
    model = RedundantSystem(units=14, required=10, life=Exponential(rate=1e-3), repair=Deterministic(value=36))
    t = np.array([1, 20, 36])
    assert_covers(model.unavailability(t), scipy.stats.binom.sf(4, 14, -np.expm1(-1e-3 * t)), slack=1e-14)


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (scipy.stats.weibull_min(0.5, scale=100), scipy.stats.lognorm(1.5)),
        (scipy.stats.weibull_min(12, scale=100), scipy.stats.uniform(1, 2)),
        (scipy.stats.weibull_min(0.5, loc=1), scipy.stats.gamma(2.5)),
    ],
)
def test_cold_pair_matches_quadrature(life, repair):
    end = repair.isf(1e-17)
    edges = [0, *(x for x in (1, 3, 30, 1e3) if x < end), end]

    def integral(function):
        return sum(quad(function, a, b, epsabs=0, epsrel=1e-11)[0] for a, b in pairwise(edges))

    overtaken = integral(lambda y: life.cdf(y) * repair.pdf(y))
    down = integral(lambda y: life.cdf(y) * repair.sf(y))
    model = RedundantSystem(units=2, active=1, life=life, repair=repair)
    assert_covers(model.mttf(), life.mean() * (1 + 1 / overtaken), slack=1e-10)
    assert_covers(model.steady_unavailability(), down / (life.mean() + down), slack=1e-10)
    assert_covers(model.failure_frequency(), overtaken / (life.mean() + down), slack=1e-10)


def test_cold_pair_with_atoms_in_the_life():
    """A repair that ends just in time saves the system."""
    pair = {"units": 2, "active": 1, "life": Empirical(samples=[1, 2, 3, 6])}
    assert_covers(RedundantSystem(**pair, repair=Deterministic(value=2)).mttf(), 3 * (1 + 4))
    assert RedundantSystem(**pair, repair=Deterministic(value=1)).mttf().value == math.inf


def test_cold_pair_curves_match_simulation():
    model = RedundantSystem(units=2, active=1, switch_success=0.9, life=WEAR, repair=LogNormal(median=4, sigma=0.8))
    simulation = MonteCarlo(runs=200_000, seed=2)
    for measure, *more in [(model.reliability,), (model.state_probabilities,), (model.interval_reliability, 7)]:
        assert_agree(measure([5, 30], *more), measure([5, 30], *more, method=simulation), 2.5)


@pytest.mark.parametrize(
    ("published", "plant"),
    [
        (GeneralParallel(life=WEAR, repair=Uniform(low=0, high=2)), {"units": 2, "life": WEAR}),
        (
            CommonCauseParallel(failure_rate=1, common_cause_rate=0.1, repair=Gamma(shape=2.5, rate=9)),
            {"units": 2, "life": UNIT, "common_cause_rate": 0.1},
        ),
        (
            ParallelWithStandby(failure_rate=1, repair=LogNormal(median=0.2, sigma=0.5)),
            {"units": 3, "active": 2, "crews": 2, "life": UNIT},
        ),
    ],
)
def test_a_published_system_goes_to_its_own_solver(published, plant):
    ours, theirs = RedundantSystem(**plant, repair=published.repair).mttf(), published.mttf()
    assert (ours.value, ours.method) == (theirs.value, theirs.method)
    assert ours.method != "monte_carlo"


def test_the_embedded_chain_agrees_with_published_systems():
    repair = Weibull(shape=0.7, scale=0.2)
    pair = RedundantSystem(units=2, life=UNIT, common_cause_rate=0.1, repair=repair)
    published = CommonCauseParallel(failure_rate=1, common_cause_rate=0.1, repair=repair)
    assert_agree(
        pair.interval_reliability([0.5, 9], 2, method="embedded_chain"), published.interval_reliability([0.5, 9], 2)
    )
    three = RedundantSystem(units=3, active=2, life=UNIT, repair=repair)
    published = ParallelWithStandby(failure_rate=1, repair=repair, crews=1)
    assert_agree(three.unreliability([0.5, 9], method="embedded_chain"), published.unreliability([0.5, 9]))


def test_both_required_is_a_series_system():
    t = np.array([0.1, 1, 2])
    for repair in (None, LogNormal(median=1, sigma=1)):
        model = RedundantSystem(units=2, required=2, life=Weibull(shape=2, scale=1), repair=repair)
        assert_covers(model.reliability(t), np.exp(-2 * t**2), slack=1e-15)
        assert model.reliability(t).method != "monte_carlo"


def test_crews_that_work_only_in_an_outage_leave_the_lifetime_alone():
    plant = {"units": 5, "required": 4, "life": UNIT, "repair": Weibull(shape=2, scale=0.1), "common_cause_rate": 0.1}
    several = RedundantSystem(**plant, crews=3)
    assert several.mttf().value == RedundantSystem(**plant).mttf().value
    assert several.availability(1, rtol=0.05).method == "reduced_phases"


def test_a_small_unavailability_is_not_rounded_away():
    model = RedundantSystem(units=2, life=Exponential(rate=1e-6), repair=Deterministic(value=1))
    for method in ("auto", "embedded_chain"):
        assert model.steady_unavailability(method=method).value == pytest.approx(9.999986667e-13, rel=1e-9, abs=0)


def test_accuracy_around_the_end_of_the_first_repair():
    model = RedundantSystem(units=2, life=Exponential(rate=1e-3), repair=Deterministic(value=20))
    assert model.mttf(method="embedded_chain").value == pytest.approx(26250.833328, abs=1e-6)
    t = np.array([10, 20, 20.001])  # a repair that has ended by the last has had no time to matter
    assert_covers(model.unreliability(t, method="embedded_chain"), np.expm1(-1e-3 * t) ** 2, slack=1e-8)


@pytest.mark.parametrize("repair", [None, scipy.stats.lomax(0.8)])
def test_without_a_finite_repair_everything_fails_in_the_end(repair):
    model = RedundantSystem(units=3, active=2, life=WEAR, repair=repair)
    with ends_down():
        assert model.steady_availability().value == model.failure_frequency().value == 0
    assert list(model.steady_state_probabilities().value) == [0, 0, 0, 1]
    assert model.crew_utilisation().value == (repair is not None)


def test_an_infinite_mean_repair_leaves_a_finite_lifetime():
    repair = scipy.stats.lomax(0.8)
    busy = quad(lambda y: math.exp(-y) * repair.sf(y), 0, np.inf, epsrel=1e-12)[0]
    model = RedundantSystem(units=2, active=1, life=UNIT, repair=repair)
    for method in ("embedded_chain", "transform"):
        assert_covers(model.mttf(method=method), 1 + 1 / busy, slack=1e-10)


def test_lives_with_infinite_moments():
    model = RedundantSystem(units=2, active=1, life=scipy.stats.lomax(0.8), repair=UNIT)
    assert (model.mttf().value, model.steady_availability().value) == (math.inf, 1)
    model = RedundantSystem(units=2, active=1, life=scipy.stats.lomax(1.5), repair=UNIT)
    assert model.mttf().value < model.lifetime_std().value == math.inf


def test_repairs_of_no_length():
    instant = Deterministic(value=0)
    model = RedundantSystem(units=3, active=2, life=WEAR, repair=instant)
    assert (model.mttf().value, model.reliability(1e9).value, model.steady_unavailability().value) == (math.inf, 1, 0)
    shocked = RedundantSystem(units=3, life=UNIT, repair=instant, common_cause_rate=0.25)
    assert_covers(shocked.mttf(), 4)
    assert_covers(shocked.failure_frequency(), 0.25)
    assert_covers(shocked.interval_reliability(3, 2), math.exp(-0.5))
    assert shocked.availability(3).value == 1


def test_a_lifetime_past_the_range_of_doubles_is_infinite():
    model = RedundantSystem(units=200, life=Exponential(mean=1e9), repair=UNIT)
    for method in ("markov_chain", "embedded_chain"):
        assert model.mttf(method=method).value == math.inf
        assert model.steady_unavailability(method=method).value == 0


@pytest.mark.parametrize("unit", [2.0**-24, 2.0**24])
def test_the_unit_of_time_changes_nothing(unit):
    def results(scale):
        repair = LogNormal(median=scale, sigma=1)
        model = RedundantSystem(units=5, required=3, life=Exponential(mean=50 * scale), repair=repair)
        return model.mttf().value / scale, model.unavailability(9 * scale).value, model.crew_utilisation().value

    assert results(unit) == pytest.approx(results(1), rel=1e-9)


def test_idle_crews_count_in_the_utilisation():
    plant = {"units": 2, "life": UNIT, "repair": Exponential(rate=3)}
    assert_covers(RedundantSystem(**plant, crews=5).crew_utilisation(), 2 * 0.25 / 5)


def test_a_chain_past_the_limit_is_refused_and_left_to_other_methods():
    model = RedundantSystem(units=200, required=150, crews=9, life=Erlang(stages=9, rate=1), repair=UNIT)
    with pytest.raises(ValueError, match=r"e\+15 states, and the limit is 300000"):
        model.availability(10, method="markov_chain")
    assert_agree(model.mttf(rtol=0.05), model.mttf(method=MonteCarlo(4000)), 2)


def test_a_signed_mixture_is_not_a_chain():
    plant = {"units": 4, "required": 2, "life": Exponential(mean=9)}
    signed = RedundantSystem(**plant, repair=ExponentialMixture(weights=[2, -1], rates=[1, 2]))
    assert signed.mttf().method == "embedded_chain"
    assert_covers(signed.mttf(), ExplicitPlant(4, erlang(1, 9), ([1, 0], [[-1, 1], [0, -2]]), 2).mttf())


def test_explain_names_the_methods_and_the_reasons():
    text = RedundantSystem(units=5, required=3, life=UNIT, repair=WEAR).explain()
    assert all(name in text for name in ("mttf", "interval_reliability", "crew_utilisation"))
    assert ": embedded_chain (exponential lives and one crew)" in text
    assert "not markov_chain (phase-type distributions): it needs a phase-type repair" in text
    assert len(text.splitlines()) < 12
    assert ": monte_carlo" in RedundantSystem(units=90, crews=2, life=WEAR, repair=WEAR).explain()


def test_pickling_and_threads():
    model = RedundantSystem(**ALL_AT_ONCE, life=UNIT, repair=WEAR)
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: model.availability(3).value, range(8))) == {copy.availability(3).value}


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"units": 0}, ValueError, "units must be from 1 to 10000, got 0"),
        ({"units": 2.5}, ValueError, "units must be a whole number"),
        ({"units": "3"}, TypeError, "units"),
        ({"active": 4}, ValueError, r"active must be from 1 to units \(3\), got 4"),
        ({"active": 2, "required": 3}, ValueError, r"required must be from 1 to active \(2\), got 3"),
        ({"required": 4}, ValueError, r"required must be from 1 to units \(3\), got 4"),
        ({"crews": 0}, ValueError, "crews must be at least 1 when a repair distribution is given, got 0"),
        ({"crews": -1, "repair": None}, ValueError, "crews must be at least 0"),
        ({"switch_success": 1.5}, ValueError, r"switch_success must be a probability in \[0, 1\], got 1.5"),
        ({"common_cause_rate": math.nan}, ValueError, "common_cause_rate"),
        ({"life": Deterministic(value=0)}, ValueError, "life .* at zero"),
        ({"standby_life": 5.0}, TypeError, "standby_life"),
    ],
)
def test_impossible_plants_name_their_parameters(changes, error, message):
    with pytest.raises(error, match=message):
        RedundantSystem(**{"units": 3, "life": UNIT, "repair": UNIT, **changes})
