"""GeneralParallel against closed forms, an explicit chain in high precision, its other solver and simulation."""

import itertools

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from assertions import assert_covers
from standfast import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    GeneralParallel,
    LogNormal,
    MonteCarlo,
    RedundantSystem,
    Uniform,
    Weibull,
)

SYNTHETIC_REPAIRS = Empirical(samples=np.random.default_rng(5).lognormal(0.7, 1.1, 46).round(1) + 0.1)


class ErlangPair:
    """The chain of both units' stages, for Erlang lives and repairs. A failed unit is in `None`."""

    def __init__(self, life, repair):
        stages, fixes = range(life.stages), range(repair.stages)
        self.states = [(a, b, None) for a in stages for b in stages]
        self.states += [(a, None, k) for a, k in itertools.product([*stages, None], fixes)]
        self.up = [i for i, state in enumerate(self.states) if state[0] is not None]
        self.rates = mpmath.zeros(len(self.states))
        for i, (a, b, k) in enumerate(self.states):
            moves = []
            if k is None:
                moves.append(((a + 1, b, None) if a + 1 in stages else (b, None, 0), life.rate))
                moves.append(((a, b + 1, None) if b + 1 in stages else (a, None, 0), life.rate))
            else:
                back = (0, None, 0) if a is None else (a, 0, None)
                moves.append(((a, None, k + 1) if k + 1 in fixes else back, repair.rate))
                if a is not None:
                    moves.append(((a + 1 if a + 1 in stages else None, None, k), life.rate))
            for state, rate in moves:
                self.rates[i, self.states.index(state)] += rate
                self.rates[i, i] -= rate

    def unavailability(self, t):
        row = mpmath.expm(self.rates * t)[0, :]
        return float(sum(p for i, p in enumerate(row) if i not in self.up))

    def moments(self):
        inside = -mpmath.matrix([[self.rates[i, j] for j in self.up] for i in self.up])
        mean = mpmath.lu_solve(inside, mpmath.ones(len(self.up), 1))
        return float(mean[0]), float(mpmath.sqrt(2 * mpmath.lu_solve(inside, mean)[0] - mean[0] ** 2))


@pytest.mark.parametrize("ratio", [0.2, 10, 1e4, 1e8])
def test_erlang_pair_matches_its_chain(ratio):
    life, repair = Erlang(stages=2, rate=2), Erlang(stages=2, rate=2 * ratio)
    model = GeneralParallel(life=life, repair=repair)
    times = [0.01, 0.7, 3, 200]
    with mpmath.workdps(50):
        chain = ErlangPair(life, repair)
        mean, std = chain.moments()
        down = [chain.unavailability(t) for t in times]
    assert_covers(model.mttf(), mean, rtol=1e-8, atol=1e-20)
    assert_covers(model.lifetime_std(), std, rtol=1e-8, atol=1e-20)
    assert_covers(model.unavailability(times), down, rtol=1e-8, atol=1e-20)
    assert_covers(model.steady_unavailability(), down[-1], rtol=1e-8, atol=1e-20)
    assert_covers(model.steady_availability(), 1 - down[-1], rtol=1e-8, atol=1e-20)


@pytest.mark.parametrize(
    ("measure", "arguments"),
    [
        ("state_probabilities", ([0.05, 1, 9],)),
        ("steady_state_probabilities", ()),
        ("crew_utilisation", ()),
        ("failure_frequency", ()),
        ("interval_reliability", ([0, 0.5, 30], [1, 2, 0.1])),
    ],
)
def test_as_a_redundant_system_it_matches_the_phase_chain(measure, arguments):
    plant = RedundantSystem(units=2, life=Erlang(stages=3, rate=2), repair=Erlang(stages=2, rate=5))
    first, second = (getattr(plant, measure)(*arguments, method=name) for name in ("nystrom", "markov_chain"))
    assert np.all(np.abs(first.value - second.value) <= first.error + second.error)


def test_a_power_law_repair_tail_is_in_the_error():
    repair = stats.lomax(1.77)
    model = GeneralParallel(life=Exponential(rate=10), repair=repair)
    in_time = model.repair.laplace(10).real
    assert_covers(model.failure_frequency(), (1 - in_time) / (repair.mean() + in_time / 20), rtol=1e-8, atol=1e-20)


def test_ohashi_example_2_has_its_corrected_closed_form():
    model = GeneralParallel(life=Uniform(low=0, high=1), repair=Deterministic(value=0.5))
    w = 1 / np.cos(0.5) + np.tan(0.5)
    assert_covers(model.mttf(), w / 4 + 3 / 8, rtol=1e-8, atol=1e-20)
    assert_covers(model.expected_idle_time(), 3 * w / 4 - 7 / 8, rtol=1e-8, atol=1e-20)
    assert_covers(model.expected_repairs(), 2 * w - 2, rtol=1e-8, atol=1e-20)


def test_reliability_before_at_and_just_after_a_fixed_repair_time():
    rate, delay = 1e-3, 20
    model = GeneralParallel(life=Exponential(rate=rate), repair=Deterministic(value=delay))
    times = np.array([10, 20, 20.001])
    # Until a repair can have ended the units are independent; just after, those that failed first are back.
    late = np.maximum(times - delay, 0)
    failed = np.expm1(-rate * times) ** 2 - np.exp(-rate * delay) * np.expm1(-rate * late) ** 2
    result = model.reliability(times)
    np.testing.assert_allclose(result.value, 1 - failed, rtol=1e-9)
    assert np.all(np.abs(result.value - (1 - failed)) <= result.error)
    assert model.mttf().value == pytest.approx(26250.833328, abs=1e-6)


def test_time_zero_is_exact():
    model = GeneralParallel(life=Weibull(shape=0.5, scale=1), repair=LogNormal(median=0.1, sigma=1))
    for result in (model.reliability([0, 1e-12, 1]), model.availability([0, 1e-12, 1])):
        assert (result.value[0], result.error[0]) == (1, 0)
        assert result.value[1] == pytest.approx(1, abs=1e-11)
        assert 0 < result.value[2] < 1
    assert model.failure_density(0).value == pytest.approx(1)


def test_a_tiny_steady_unavailability_is_not_rounded_away():
    model = GeneralParallel(life=Exponential(rate=1e-6), repair=Deterministic(value=1))
    assert model.steady_unavailability().value == pytest.approx(9.999986667e-13, rel=1e-9, abs=0)


@pytest.mark.parametrize("shape", [0.5, 1.06, 10])
@pytest.mark.parametrize(
    "repair",
    [LogNormal(median=2, sigma=2), Deterministic(value=3), Uniform(low=1, high=5), SYNTHETIC_REPAIRS],
    ids=lambda law: type(law).__name__,
)
def test_hard_laws_agree_with_simulation(shape, repair):
    model = GeneralParallel(life=Weibull(shape=shape, scale=60), repair=repair)
    simulation = MonteCarlo(runs=100_000, seed=3)
    for measure, arguments in [("mttf", ()), ("steady_unavailability", ()), ("reliability", ([170, 400],))]:
        solved = getattr(model, measure)(*arguments)
        simulated = getattr(model, measure)(*arguments, method=simulation)
        assert solved.method == "nystrom"
        assert np.all(np.abs(solved.value - simulated.value) <= 2.3 * simulated.error)


@pytest.mark.parametrize("shape", [0.7, 2, 10])
@pytest.mark.parametrize("repair", [LogNormal(median=1, sigma=1), SYNTHETIC_REPAIRS], ids=["lognormal", "empirical"])
def test_very_long_lives_approach_the_limit_of_rare_overlaps(shape, repair):
    life = Weibull(shape=shape, scale=1e8)
    model = GeneralParallel(life=life, repair=repair)
    assert model.mttf().value == pytest.approx(life.mean() ** 2 / (2 * repair.mean()), rel=1e-4)
    assert model.reliability(model.mttf().value).value == pytest.approx(np.exp(-1), rel=1e-4)


@pytest.mark.parametrize(
    "measure",
    ["unreliability", "failure_density", "idle_probability", "expected_idle_time", "expected_repairs", "unavailability",
     "mean_availability"],
)  # fmt: skip
def test_the_two_solvers_agree(measure):
    model = GeneralParallel(life=Weibull(shape=3, scale=1), repair=Uniform(low=0.25, high=0.5))
    first, second = (getattr(model, measure)([0.6, 1.7], method=name, rtol=1e-7) for name in ("nystrom", "lattice"))
    assert np.all(np.abs(first.value - second.value) <= first.error + second.error)


def test_density_quantiles_and_mean_availability_follow_from_the_curves():
    model = GeneralParallel(life=Weibull(shape=2, scale=1), repair=LogNormal(median=0.2, sigma=0.5))
    life = model.reliable_life([0.999999, 0.9, 0.05])
    np.testing.assert_allclose(model.unreliability(life.value).value, [1e-6, 0.1, 0.95], rtol=1e-7)
    area = integrate.fixed_quad(lambda t: model.failure_density(t).value, 0, life.value[1], n=60)[0]
    assert area == pytest.approx(0.1, rel=1e-7)
    area = integrate.fixed_quad(lambda t: model.availability(t).value, 0, 2, n=60)[0]
    assert model.mean_availability(2).value == pytest.approx(area / 2, rel=1e-8)


def test_repairs_that_take_no_time_never_let_it_fail():
    model = GeneralParallel(life=Weibull(shape=2, scale=1), repair=Deterministic(value=0))
    assert model.mttf().value == np.inf
    assert model.steady_availability().value == 1
    assert model.reliability(50).value == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda model: model.reliability(-1), ValueError, "t must be finite and at least 0, got -1"),
        (lambda model: model.availability([1, np.nan]), ValueError, "t must be .* got nan"),
        (lambda model: model.reliability("soon"), TypeError, "t must be a real number"),
        (lambda model: model.reliable_life(1), ValueError, "level must be above 0 and below 1"),
        (lambda model: model.mttf(rtol=-1), ValueError, "rtol must be"),
        (lambda model: model.mttf(method="magic"), ValueError, "'magic'.*'nystrom'.*MonteCarlo"),
        (lambda model: model.mttf(method="lattice"), ValueError, "no formula for this measure.*'nystrom'"),
        (lambda model: model.mttf(method=3), TypeError, "method must be"),
        (lambda model: model.failure_density(1, method=MonteCarlo()), ValueError, "never simulated"),
        (lambda model: GeneralParallel(life=5, repair=model.repair), TypeError, "life must be"),
        (lambda model: GeneralParallel(life=Deterministic(value=0), repair=model.repair), ValueError, "life must be"),
    ],
)
def test_bad_input_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call(GeneralParallel(life=Exponential(rate=1), repair=Exponential(rate=10)))


def test_late_times_do_not_suffer_from_the_mesh_that_early_ones_need():
    logged = Empirical(samples=np.random.default_rng(1).lognormal(3, 1.2, 200))
    pair = GeneralParallel(life=Weibull(shape=2, scale=1000), repair=logged)
    times = np.linspace(250, 50000, 200)
    curve = pair.reliability(times, method="nystrom")
    other = pair.reliability(times[-13:], method="reduced_phases", rtol=3e-9)
    assert np.all(curve.error <= 1e-8 * curve.value)
    assert np.all(np.abs(curve.value[-13:] - other.value) <= curve.error[-13:] + other.error)
