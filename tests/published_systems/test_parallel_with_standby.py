import pickle

import numpy as np
import pytest
import scipy.stats

from assertions import assert_agree
from standfast import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    LogNormal,
    MonteCarlo,
    ParallelWithStandby,
    PhaseType,
    RedundantSystem,
    Uniform,
    Weibull,
)

PAPER = ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])
CYCLIC = PhaseType(initial=[1, 0, 0], generator=[[-3, 3, 0], [0, -3, 3], [2, 0, -3]])


def test_the_terms_of_the_papers_example():
    exponents, coefficients = ParallelWithStandby(failure_rate=0.1, repair=PAPER).survival_terms()
    assert exponents.dtype == coefficients.dtype == float
    rates = [0.0005186511519, 2.035725453, 4.503926467, 20.00751229, 22.29262904, 40.0596881]
    weights = [1.000372378, -4.693988298e-4, 9.697420997e-5, 4.843302865e-7, -4.388926352e-7, 1.297437148e-9]
    assert -exponents == pytest.approx(rates, rel=1e-9, abs=0)
    assert coefficients == pytest.approx(weights, rel=1e-9, abs=0)


@pytest.mark.parametrize("crews", [1, 2])
@pytest.mark.parametrize("repair", [PAPER, CYCLIC, Erlang(stages=4, rate=4), Exponential(rate=1)], ids=repr)
def test_the_terms_add_up_to_the_reliability(repair, crews):
    model = ParallelWithStandby(failure_rate=0.25, repair=repair, crews=crews)
    exponents, coefficients = model.survival_terms()
    t = np.array([0, 0.5, 3, 40])
    assert np.exp(np.outer(t, exponents)) @ coefficients == pytest.approx(model.reliability(t).value, rel=1e-8)


@pytest.mark.parametrize("crews", [1, 2])
@pytest.mark.parametrize("repair", [PAPER, Erlang(stages=3, rate=3)], ids=repr)
def test_the_slow_term_of_a_very_reliable_system(repair, crews):
    model = ParallelWithStandby(failure_rate=1e-9, repair=repair, crews=crews)
    exponents, coefficients = model.survival_terms()
    assert -1 / exponents[0] == pytest.approx(model.mttf().value, rel=1e-12)
    assert coefficients[0] == pytest.approx(1, rel=1e-12)


def test_phases_that_behave_alike_add_nothing():
    twice = PhaseType(initial=[0.5, 0.5], generator=[[-2, 0], [0, -2]])
    exponents, coefficients = ParallelWithStandby(failure_rate=0.3, repair=twice).survival_terms()
    expected = ParallelWithStandby(failure_rate=0.3, repair=Exponential(rate=2)).survival_terms()
    seen = np.abs(coefficients) > 1e-12
    assert exponents[seen] == pytest.approx(expected.exponents, rel=1e-10)
    assert coefficients[seen] == pytest.approx(expected.coefficients, rel=1e-10)


@pytest.mark.parametrize("rate", [1e-7, 0.25, 5])
@pytest.mark.parametrize(
    ("repair", "exact"), [(PAPER, "transform"), (Erlang(stages=5, rate=5), "markov_chain"), (CYCLIC, "markov_chain")]
)
def test_nystrom_agrees_with_the_exact_solvers(repair, exact, rate):
    model = ParallelWithStandby(failure_rate=rate, repair=repair)
    t = [0.01, 0.7, 3, 50]
    for measure, arguments in [
        *((name, ()) for name in ("mttf", "lifetime_std", "steady_unavailability", "failure_frequency")),
        *((name, (t,)) for name in ("reliability", "unreliability", "unavailability", "mean_availability")),
    ]:
        expected = getattr(model, measure)(*arguments)
        assert expected.method == exact
        assert_agree(getattr(model, measure)(*arguments, method="nystrom"), expected, slack=1e-15)


def test_equation_8_agrees_with_the_chain():
    model = ParallelWithStandby(failure_rate=0.4, repair=ExponentialMixture(weights=[0.3, 0.7], rates=[0.5, 4]))
    for measure in ("failure_density", "unavailability"):
        found = getattr(model, measure)([0.1, 2, 30], method="transform")
        assert_agree(found, getattr(model, measure)([0.1, 2, 30], method="markov_chain"), slack=1e-15)


@pytest.mark.parametrize("crews", [1, 2])
@pytest.mark.parametrize(
    "repair",
    [
        Weibull(shape=0.4, scale=0.5),
        Weibull(shape=12, scale=1),
        LogNormal(median=0.3, sigma=2),
        Deterministic(value=1),
        Uniform(low=0.5, high=1.5),
        Empirical(samples=[0, 0.4, 1, 1, 2.3]),
    ],
    ids=repr,
)
def test_other_laws_agree_with_simulation(repair, crews):
    model = ParallelWithStandby(failure_rate=0.4, repair=repair, crews=crews)
    for measure, arguments in [("mttf", ()), ("steady_unavailability", ()), ("unreliability", ([0.7, 3.3, 12],))]:
        solved = getattr(model, measure)(*arguments, rtol=1e-6)
        simulated = getattr(model, measure)(*arguments, method=MonteCarlo(runs=50_000, seed=5))
        assert solved.method == ("nystrom" if crews == 2 else "embedded_chain")
        assert np.all(np.abs(solved.value - simulated.value) <= 2.5 * simulated.error), measure


def test_before_a_fixed_repair_can_end_three_failures_are_needed():
    rate, t = 0.25, np.array([0.3, 0.99, 1])
    found = ParallelWithStandby(failure_rate=rate, repair=Deterministic(value=1)).unreliability(t, rtol=1e-6)
    expected = 1 - 4 * np.exp(-rate * t) + (3 + 2 * rate * t) * np.exp(-2 * rate * t)
    assert np.all(np.abs(found.value - expected) <= found.error + 2e-15)


@pytest.mark.parametrize("crews", [1, 2])
def test_it_is_a_redundant_system(crews):
    repair = Erlang(stages=3, rate=2)
    model = ParallelWithStandby(failure_rate=0.3, repair=repair, crews=crews)
    plant = RedundantSystem(units=3, active=2, life=Exponential(rate=0.3), repair=repair, crews=crews)
    other = "nystrom" if crews == 2 else "embedded_chain"
    assert_agree(model.reliability([1, 20]), plant.reliability([1, 20], method=other), slack=1e-15)
    assert_agree(
        plant.state_probabilities([1, 20], method="markov_chain"),
        plant.state_probabilities([1, 20], method=other),
        slack=1e-15,
    )


def test_the_second_crew_gains_the_ratio_of_the_moments():
    repair = LogNormal(median=1, sigma=0.8)
    one, two = (ParallelWithStandby(failure_rate=1e-7, repair=repair, crews=crews).mttf().value for crews in (1, 2))
    assert two / one == pytest.approx(np.exp(0.8**2), rel=1e-5)


@pytest.mark.parametrize("crews", [1, 2])
def test_limits(crews):
    for rate, repair in [(0, Weibull(shape=2, scale=1)), (0, PAPER), (1, Deterministic(value=0))]:
        model = ParallelWithStandby(failure_rate=rate, repair=repair, crews=crews)
        assert model.mttf().value == np.inf
        assert model.reliability(5).value == model.steady_availability().value == 1
    endless = ParallelWithStandby(failure_rate=0.5, repair=scipy.stats.lomax(0.8), crews=crews)
    assert endless.steady_availability().value == 0
    simulated = endless.mttf(method=MonteCarlo(runs=50_000, seed=1))
    assert abs(endless.mttf().value - simulated.value) <= 2.5 * simulated.error


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"failure_rate": -0.1}, "failure_rate must be"),
        ({"crews": 3}, "crews must be from 1 to 2, got 3"),
        ({"repair": Weibull(shape=2, scale=1)}, "rational transform.*Weibull"),
        ({"repair": Erlang(stages=30, rate=1)}, "phases of repair must be from 1 to 24"),
    ],
)
def test_invalid_input_is_named(parameters, message):
    with pytest.raises(ValueError, match=message):
        ParallelWithStandby(**{"failure_rate": 0.1, "repair": PAPER, **parameters}).survival_terms()


def test_it_pickles():
    model = ParallelWithStandby(failure_rate=0.1, repair=PAPER, crews=1)
    assert pickle.loads(pickle.dumps(model)) == model
