"""The renewal kernel and sums of laws, against series whose terms are known exactly."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

from assertions import assert_covers
from standfast import AccuracyWarning, Deterministic, Empirical, Exponential, Gamma, LogNormal, Uniform, Weibull
from standfast.numerics import IndependentSum, renewal_density, renewal_function, solve_renewal


def gamma_series(function, shape, t, shift=0.0, mass=1.0, first_shape=None):
    """The nth renewal of a shifted gamma law has a shifted gamma law."""
    n = np.arange(1, 3000)[:, None]
    shapes, weights = (n * shape, mass**n) if first_shape is None else ((n - 1) * shape + first_shape, mass ** (n - 1))
    return (weights * function(np.asarray(t) - n * shift, shapes)).sum(0)


def uniform_sum_cdf(n, x):
    x = Fraction(x)
    return sum((-1) ** k * math.comb(n, k) * (x - k) ** n for k in range(n + 1) if k < x) / math.factorial(n)


def test_the_renewal_function_does_not_drift_at_long_times():
    found = renewal_function(Weibull(shape=2, scale=1), [10, 20, 200])
    np.testing.assert_allclose(found, [10.9204114433, 22.204203114278, 225.3124532], rtol=5e-10)


def test_a_density_that_is_infinite_at_zero():
    law = Weibull(shape=0.5, scale=1)
    np.testing.assert_allclose(renewal_function(law, [1, 20]), [1.307984264211, 11.846813254004], rtol=1e-9)
    density = renewal_density(law, [0, 1e-9, 1]).value
    assert density[0] == np.inf
    assert np.all(np.isfinite(density[1:]))


@pytest.mark.parametrize(
    ("shape", "shift", "mass"), [(0.3, 0, 1), (2.5, 0, 0.7), (400, 0, 1), (1, 0.7, 1), (1.5, 2, 0.9)]
)
def test_gamma_laws_shifted_and_defective(shape, shift, mass):
    law = stats.gamma(shape, loc=shift)
    t = law.mean() * np.array([1e-6, 0.3, 0.95, 1.05, 2.5, 7.1, 60])
    count = gamma_series(stats.gamma.cdf, shape, t, shift, mass)
    assert_covers(renewal_function(law, t, mass=mass), count, slack=1e-14, rtol=1e-8, atol=1e-20)
    assert_covers(
        solve_renewal(lambda x: mass * law.cdf(x), law, t[2:], mass=mass), count[2:], slack=1e-14, rtol=1e-8, atol=1e-20
    )
    density, truth = renewal_density(law, t, mass=mass), gamma_series(stats.gamma.pdf, shape, t, shift, mass)
    assert np.all(np.abs(density.value - truth) <= density.error + 1e-11 * truth)


def test_a_delayed_process():
    t = [0.1, 3, 40]
    law, first = Gamma(shape=3, rate=1), Gamma(shape=0.5, rate=1)
    assert_covers(
        renewal_function(law, t, first=first),
        gamma_series(stats.gamma.cdf, 3, t, first_shape=0.5),
        slack=1e-14,
        rtol=1e-8,
        atol=1e-20,
    )
    assert_covers(
        renewal_density(law, t, first=first),
        gamma_series(stats.gamma.pdf, 3, t, first_shape=0.5),
        slack=1e-14,
        rtol=1e-8,
        atol=1e-20,
    )
    late = renewal_function(Exponential(rate=2), [0.5, 1, 3], first=Deterministic(value=1))
    assert_covers(late, [0, 1, 5], slack=1e-14, rtol=1e-8, atol=1e-20)
    assert_covers(
        renewal_function(Deterministic(value=1), 2.5, first=Exponential(rate=1)),
        3 - np.exp([-2.5, -1.5, -0.5]).sum(),
        slack=1e-14,
        rtol=1e-8,
        atol=1e-20,
    )


@pytest.mark.parametrize("low", [0, 1, math.sqrt(2)])
def test_uniform_laws_on_and_between_their_kinks(low):
    t = [0.5, 1, 2, low + 1, 2 * low + 1, 3.3, 9]
    truth = [float(sum(uniform_sum_cdf(n, Fraction(x) - n * Fraction(low)) for n in range(1, 70))) for x in t]
    assert_covers(renewal_function(Uniform(low=low, high=low + 1), t), truth, slack=1e-14, rtol=1e-8, atol=1e-20)


def test_atoms_count_from_their_own_instant():
    assert_covers(
        renewal_function(Deterministic(value=0.1), [0, 0.05, 0.3, 0.35, 1000]),
        [0, 0, 3, 3, 10000],
        slack=1e-14,
        rtol=1e-8,
        atol=1e-20,
    )
    assert_covers(
        renewal_function(Empirical(samples=[0, 2]), [0, 1, 2, 5]), [1, 1, 3, 5], slack=1e-14, rtol=1e-8, atol=1e-20
    )
    assert_covers(renewal_function(Deterministic(value=1), 1e10 + 0.25), 1e10, slack=1e-14, rtol=1e-8, atol=1e-20)
    assert_covers(
        solve_renewal(np.cos, Deterministic(value=0.7), 2.1),
        np.cos([2.1, 1.4, 0.7, 0]).sum(),
        slack=1e-14,
        rtol=1e-8,
        atol=1e-20,
    )


def test_two_atoms_without_a_common_unit():
    t = np.array([1, 1 + math.sqrt(2), 5.5, 12])
    i, j = np.mgrid[:14, :14]
    weights = special.comb(i + j, i) / 2.0 ** (i + j)
    truth = [weights[i + j * math.sqrt(2) <= x + 1e-12].sum() - 1 for x in t]
    assert_covers(renewal_function(Empirical(samples=[1, math.sqrt(2)]), t), truth, slack=1e-14, rtol=1e-8, atol=1e-20)


def test_a_long_lattice_by_fft():
    # For a law uniform on 1 ... n, M(k) = (1 + 1/n)^k - 1 up to k = n.
    n = 30_000
    found = renewal_function(Empirical(samples=np.arange(1, n + 1)), [n // 2, n])
    assert found.method == "lattice"
    assert_covers(found, np.expm1(np.log1p(1 / n) * np.array([n // 2, n])), slack=1e-14, rtol=1e-8, atol=1e-20)


def test_many_atoms_without_a_common_unit_are_bracketed():
    samples = np.random.default_rng(1).uniform(1, 1.4, 2000)
    with pytest.warns(AccuracyWarning, match="share no grid"):
        found = renewal_function(Empirical(samples=samples), 2.4)
    assert_covers(found, 1 + np.mean(np.add.outer(samples, samples) <= 2.4), slack=1e-14, rtol=1e-3, atol=1e-20)


def test_a_long_log_has_no_density():
    # Its masses add up to 1 - 2e-12.
    law = Empirical(samples=1 + np.arange(100_000) / 100_000)
    assert_covers(renewal_function(law, [0.5, 1.500004]), np.array([0, 0.50001]), slack=1e-14, rtol=1e-8, atol=1e-20)


def test_any_forcing():
    law, t = Exponential(rate=2), np.array([0.3, 1, 1.7, 30])  # Z = g + 2 ∫ g
    assert_covers(
        solve_renewal(lambda x: 1.0 * (x >= 1), law, t), (t >= 1) * (2 * t - 1), slack=1e-14, rtol=1e-8, atol=1e-20
    )
    assert_covers(solve_renewal(lambda x: x**-0.5, law, t), t**-0.5 + 4 * t**0.5, slack=1e-14, rtol=1e-8, atol=1e-20)
    assert_covers(solve_renewal(np.cos, law, t), np.cos(t) + 2 * np.sin(t), slack=1e-14, rtol=1e-7, atol=1e-20)
    life = LogNormal(median=1, sigma=1.5)
    assert_covers(solve_renewal(life.sf, life, [0, 1, 1e4]), 1, slack=1e-14, rtol=1e-8, atol=1e-20)


def test_times_keep_their_shape():
    t = np.array([[3, 0], [1, 3]])
    assert_covers(renewal_function(Exponential(rate=2), t), 2 * t, slack=1e-14, rtol=1e-8, atol=1e-20)
    assert renewal_function(Exponential(rate=2), []).value.shape == (0,)


def test_an_exception_in_the_forcing_reaches_the_caller():
    def forcing(t):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        solve_renewal(forcing, Exponential(rate=1), 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda law: renewal_function(law, -1), "t must be"),
        (lambda law: renewal_function(law, 1, mass=1.5), "mass must be"),
        (lambda law: renewal_function(law, 1, rtol=0), "rtol must be"),
        (lambda law: renewal_function(Deterministic(value=0), 1), "always 0"),
        (lambda law: renewal_density(Deterministic(value=1), 1), "law must be continuous"),
        (lambda law: solve_renewal(lambda t: t * np.nan, law, 1), "forcing at t"),
        (lambda law: IndependentSum(laws=[]), "number of laws"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(Exponential(rate=1))


@pytest.mark.parametrize(
    ("laws", "truth"),
    [
        ([Gamma(shape=0.3, rate=1), Gamma(shape=0.4, rate=1)], stats.gamma(0.7)),
        ([Gamma(shape=0.5, rate=1), Gamma(shape=900, rate=1)], stats.gamma(900.5)),
        ([Exponential(rate=1)] * 20, stats.gamma(20)),
        ([stats.gamma(0.5, loc=1), Deterministic(value=2), stats.expon(3)], stats.gamma(1.5, loc=6)),
        ([Uniform(low=1, high=2), Uniform(low=0, high=3)], stats.trapezoid(0.25, 0.75, 1, 4)),
        ([stats.levy(), stats.levy()], stats.levy(scale=4)),
    ],
)
def test_sums_with_known_laws(laws, truth):
    law = IndependentSum(laws=laws)
    x = truth.ppf([1e-9, 1e-3, 0.3, 0.8, 1 - 1e-6])
    assert np.all(np.abs(law.cdf(x) - truth.cdf(x)) <= law.error + 1e-15)
    assert law.error < 1e-11
    for name in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(law, name)(x), getattr(truth, name)(x), rtol=1e-8)
    np.testing.assert_allclose(law.mean(), truth.mean())


def test_a_sum_of_atoms_and_its_use_as_a_law():
    dice = IndependentSum(laws=[Empirical(samples=np.arange(1, 7) / 10)] * 2)
    np.testing.assert_allclose(dice.cdf([0.19, 0.3, 0.7, 1.2]), [0, 3 / 36, 21 / 36, 1])
    pair = pickle.loads(pickle.dumps(IndependentSum(laws=[Exponential(rate=1), Exponential(rate=1)])))
    t = np.array([0.5, 4])
    assert_covers(renewal_function(pair, t), t / 2 + np.expm1(-2 * t) / 4, slack=1e-14, rtol=1e-8, atol=1e-20)
    assert_covers(solve_renewal(pair.cdf, pair, t), t / 2 + np.expm1(-2 * t) / 4, slack=1e-14, rtol=1e-8, atol=1e-20)
