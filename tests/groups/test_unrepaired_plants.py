import itertools

import numpy as np
import pytest
from scipy import special, stats

from assertions import assert_covers, ends_down
from standfast import (
    ColdStandbyPool,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    LogNormal,
    MonteCarlo,
    RedundantSystem,
    Uniform,
    Weibull,
)

RAYLEIGH = Weibull(shape=2, scale=1)


def test_k_out_of_n_is_not_read_backwards():
    t = np.array([0.1, 1, 3])
    series = RedundantSystem(units=2, required=2, life=RAYLEIGH)
    assert_covers(series.reliability(t), np.exp(-2 * t**2), slack=1e-13)
    assert_covers(series.mttf(), np.sqrt(np.pi / 8), slack=1e-13)


@pytest.mark.parametrize("spares", [{}, {"active": 2}, {"active": 1, "standby_life": RAYLEIGH}])
def test_without_repair_the_long_run_is_down(spares):
    plant = RedundantSystem(units=3, life=RAYLEIGH, **spares)
    with ends_down():
        assert plant.steady_availability().value == plant.failure_frequency().value == 0
    assert plant.steady_unavailability().value == 1
    assert plant.steady_state_probabilities().value.tolist() == [0, 0, 0, 1]


def test_200_units_with_a_common_cause():
    t = np.array([1e-3, 0.4, 0.55, 0.7])
    plant = RedundantSystem(units=200, required=150, life=RAYLEIGH, common_cause_rate=1e-9)
    failed, spared = stats.binom(200, RAYLEIGH.cdf(t)), np.exp(-1e-9 * t)
    assert_covers(plant.unavailability(t), spared * failed.sf(50) - np.expm1(-1e-9 * t), slack=1e-13)
    assert_covers(plant.availability(t), spared * failed.cdf(50), slack=1e-13)
    np.testing.assert_allclose(plant.state_probabilities(t).value[:, 50], spared * failed.pmf(50), atol=1e-14)


@pytest.mark.parametrize(
    ("power", "mttf", "std"), [(0.4, np.inf, np.inf), (0.8, 1 / 0.6, np.inf), (2, 1 / 3, 2**0.5 / 3)]
)
def test_a_series_can_have_moments_that_its_units_lack(power, mttf, std):
    plant = RedundantSystem(units=2, required=2, life=stats.lomax(power))
    assert (plant.mttf().value, plant.lifetime_std().value) == pytest.approx((mttf, std), rel=1e-8)


def test_two_needed_with_three_cold_spares():
    plant = RedundantSystem(units=5, required=2, active=2, life=RAYLEIGH)
    assert plant.mttf().method == "convolution"
    assert plant.mttf().value == pytest.approx(1.9334483220, abs=2e-10)
    assert plant.reliability(1.5).value == pytest.approx(0.7982570391, abs=2e-10)


@pytest.mark.parametrize("shape", [0.4, 2.5])
def test_cold_spares_against_gamma_sums(shape):
    t, spares, success = np.array([1e-6, 0.01, 1, 6]), 3, 0.9
    reached = np.array([np.ones(t.size), *(special.gammainc(shape * j, t) for j in range(1, spares + 2))])
    counts = reached[:-1] - reached[1:]
    # The first place has more failures than there are spares that start, or the second has too many for the rest.
    failed = [
        reached[good + 1] + sum(counts[first] * reached[good + 1 - first] for first in range(good + 1))
        for good in range(spares + 1)
    ]
    for switch in (1, success):
        plant = RedundantSystem(units=5, required=2, active=2, life=Gamma(shape=shape, rate=1), switch_success=switch)
        assert_covers(plant.unreliability(t), stats.binom.pmf(range(spares + 1), spares, switch) @ failed, slack=1e-13)


def test_200_units_one_after_another():
    plant = RedundantSystem(units=200, active=1, life=Gamma(shape=1.5, rate=1))
    t = np.array([200, 280, 330])
    assert_covers(plant.unreliability(t), special.gammainc(300, t), slack=1e-12)


def test_sums_of_fixed_lives_jump_at_their_decimal_times():
    plant = RedundantSystem(units=4, active=1, life=Deterministic(value=0.1))
    states = plant.state_probabilities([0.0999, 0.1, 0.2999, 0.3, 0.4])
    np.testing.assert_allclose(states.value, np.eye(5), atol=1e-12)


def test_uniform_lives_against_irwin_and_hall():
    t = np.array([0.5, 1, 1.7, 2])
    plant = RedundantSystem(units=3, active=1, life=Uniform(low=0, high=1))
    assert_covers(plant.unreliability(t), (t**3 - 3 * np.maximum(t - 1, 0) ** 3) / 6, slack=1e-13)
    assert_covers(plant.failure_density(t), (t**2 - 3 * np.maximum(t - 1, 0) ** 2) / 2, slack=1e-13)


@pytest.mark.parametrize(("units", "shape", "expected"), [(2, 0.5, np.pi / 4), (2, 0.4, np.inf), (3, 0.5, 0)])
def test_density_at_time_zero(units, shape, expected):
    plant = RedundantSystem(units=units, active=1, life=Weibull(shape=shape, scale=1))
    assert plant.failure_density([0, 1]).value[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "method"),
    [
        ({"active": 5, "required": 3, "common_cause_rate": 0.1}, "closed_form"),
        ({"active": 1, "switch_success": 0.8}, "convolution"),
        ({"active": 3, "required": 3, "switch_success": 0.8}, "convolution"),
        ({"active": 2, "switch_success": 0.8}, "gap_chain"),
    ],
)
def test_exponential_plants_agree_with_their_markov_chains(shape, method):
    plant, t = RedundantSystem(units=5, life=Exponential(mean=2), **shape), [0.01, 1, 5]
    questions = [(plant.mttf, ()), (plant.lifetime_std, ()), (plant.interval_reliability, ([0, 0, 1], [0, 2, 1]))]
    questions += [(curve, (t,)) for curve in (plant.unavailability, plant.mean_availability, plant.failure_density)]
    for measure, arguments in questions:
        chain = measure(*arguments, method="markov_chain")
        ours = measure(*arguments, method=method)
        assert np.all(np.abs(ours.value - chain.value) <= ours.error + chain.error)


@pytest.mark.parametrize(("active", "required"), [(1, 1), (2, 1), (2, 2)])
def test_states_with_spares_agree_with_the_markov_chain(active, required):
    plant = RedundantSystem(units=5, active=active, required=required, life=Exponential(mean=2), switch_success=0.8)
    ours, chain = (plant.state_probabilities([0.1, 3], method=name) for name in ("convolution", "markov_chain"))
    assert np.all(np.abs(ours.value - chain.value) <= ours.error + chain.error)


def test_a_plant_with_two_active_units_is_a_mixture_of_pools():
    life = LogNormal(median=1, sigma=0.7)
    pools = [ColdStandbyPool(lives=[life] * units).mttf().value for units in (2, 3, 4)]
    plant = RedundantSystem(units=4, active=2, life=life, switch_success=0.5)
    assert_covers(plant.mttf(), np.dot([0.25, 0.5, 0.25], pools), slack=1e-10)


@pytest.mark.parametrize(("life", "active"), list(itertools.product([Uniform(low=0.5, high=1), RAYLEIGH], [1, 2])))
def test_solvers_agree_with_the_simulator(life, active):
    plant = RedundantSystem(units=4, active=active, life=life, switch_success=0.7)
    for measure in (plant.reliability, plant.mean_availability, plant.state_probabilities):
        solved = measure([0.8, 1.6], rtol=1e-4)
        simulated = measure([0.8, 1.6], method=MonteCarlo(runs=50_000, seed=2))
        assert solved.method != "monte_carlo"
        assert np.all(np.abs(solved.value - simulated.value) <= 2.5 * simulated.error + solved.error)


def test_millions_of_enumerated_outcomes_add_up_within_the_error():
    life = Empirical(samples=np.random.default_rng(3).weibull(1.5, 46).round(1) + 0.1)
    ask = RedundantSystem(units=7, required=2, life=life).unreliability
    listed, exact = (ask([0.85, 1.25, 1.75, 2.5], method=method) for method in ("enumeration", "closed_form"))
    assert np.all(np.abs(listed.value - exact.value) <= exact.error)
