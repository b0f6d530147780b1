"""Every function of every law agrees with the others, with SciPy and with mpmath."""

import pickle

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from assertions import needs_scipy_1_15
from standfast import (
    Deterministic,
    Downton,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    FirstOf,
    Gamma,
    GeneralParallel,
    LogNormal,
    MarshallOlkin,
    Normal,
    PhaseType,
    Uniform,
    Unit,
    Weibull,
)
from standfast._laws import as_law
from standfast.numerics import IndependentSum

# Each law beside the same one in SciPy. A lone SciPy distribution is tabulated.
CONTINUOUS = [
    (Exponential(mean=4), stats.expon(scale=4)),
    (Erlang(stages=3, rate=2), stats.gamma(3, scale=0.5)),
    (Gamma(shape=0.3, scale=1e7), stats.gamma(0.3, scale=1e7)),
    (Gamma(shape=250, rate=3), stats.gamma(250, scale=1 / 3)),
    (Weibull(shape=0.3, scale=1e-7), stats.weibull_min(0.3, scale=1e-7)),
    (Weibull(shape=20, scale=3), stats.weibull_min(20, scale=3)),
    (LogNormal(median=20, sigma=0.8), stats.lognorm(0.8, scale=20)),
    (LogNormal(mu=0, sigma=2.5), stats.lognorm(2.5)),
    (Normal(mean=0, std=3), stats.halfnorm(scale=3)),
    (Uniform(low=0, high=3), stats.uniform(0, 3)),
    # The larger of two or three unit exponentials.
    (ExponentialMixture(weights=[3, -3, 1], rates=[1, 2, 3]), stats.exponweib(3, 1)),
    (PhaseType(initial=[1, 0], generator=[[-2, 2], [0, -1]]), stats.exponweib(2, 1)),
    (IndependentSum(laws=[Exponential(rate=1), Exponential(rate=2)]), stats.exponweib(2, 1)),
    (FirstOf([Weibull(shape=2, scale=15), stats.weibull_min(2, scale=20)]), stats.weibull_min(2, scale=12)),
    *[
        (as_law("law", source), source)
        for source in (
            stats.invgauss(0.5),
            stats.burr12(2, 1.7, scale=1e5),
            stats.gengamma(0.8, 0.5),
            stats.loglaplace(3.5),
            stats.gompertz(0.1),
        )
    ],
]
continuous = pytest.mark.parametrize(("law", "truth"), CONTINUOUS, ids=lambda case: type(case).__name__)


@continuous
def test_functions_are_relatively_accurate_in_both_tails(law, truth):
    depth = 1e-9 if isinstance(law, IndependentSum | Uniform) else 1e-30
    levels = np.array([depth, 1e-6, 0.01, 0.4])
    lower, upper = law.ppf(levels), law.isf(levels)
    np.testing.assert_allclose(truth.cdf(lower), levels, rtol=1e-10)
    np.testing.assert_allclose(truth.sf(upper), levels, rtol=1e-6 if isinstance(law, Uniform) else 1e-10)
    x = np.concatenate([lower, upper[1:]] if isinstance(law, Uniform) else [lower, upper])
    for name in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(law, name)(x), getattr(truth, name)(x), rtol=2e-10, err_msg=name)
    np.testing.assert_allclose(law.hazard(x), truth.pdf(x) / truth.sf(x), rtol=2e-10)
    np.testing.assert_allclose([law.mean(), law.var(), law.std()], [truth.mean(), truth.var(), truth.std()], rtol=1e-8)


@continuous
def test_the_ends_of_the_range(law, truth):
    assert law.cdf([-np.inf, -1, 0, np.inf]).tolist() == [0, 0, 0, 1]
    assert law.sf([-np.inf, -1, 0, np.inf]).tolist() == [1, 1, 1, 0]
    assert law.pdf([-np.inf, -1, 1e300, np.inf]).tolist() == [0, 0, 0, 0]
    assert not np.isnan(law.hazard([-np.inf, 0, 1e-320, 1e300, np.inf])).any()
    assert tuple(law.ppf([0, 1])) == tuple(law.isf([1, 0])) == truth.support()


@continuous
@needs_scipy_1_15
def test_transforms(law, truth):
    edges = np.concatenate([[0], law.ppf([1e-12, 1e-6, 1e-3, 0.1, 0.5]), law.isf([0.1, 1e-3, 1e-8, 1e-17])])
    s = np.array([1e-9, 0.5 + 2j, 3 - 10j]) / law.ppf(0.5)
    integral = integrate.tanhsinh(
        lambda x, s: np.exp(-s * x.real) * truth.sf(x.real),
        edges[:-1, None],
        edges[1:, None],
        args=(s,),
        rtol=1e-11,
        maxlevel=7,
    )
    np.testing.assert_allclose(law._native.sf_laplace(s), integral.integral.sum(0), rtol=1e-7)
    np.testing.assert_allclose(law.laplace(s) + s * law._native.sf_laplace(s), 1, rtol=1e-14)
    # A complex step gives the moments.
    step = 1e-30 / law.mean()
    assert -law.laplace(1j * step).imag / step == pytest.approx(law.mean(), rel=1e-13)
    assert -2 * law._native.sf_laplace([1j * step])[0].imag / step == pytest.approx(
        law.var() + law.mean() ** 2, rel=1e-12
    )


@continuous
def test_samples_follow_the_law(law, truth):
    draws = law.sample((2, 500), seed=3)
    assert stats.kstest(draws.ravel(), truth.cdf).pvalue > 1e-3
    assert law.sample(seed=3) == draws[0, 0] != law.sample(seed=4)


@pytest.mark.parametrize("s", [1e-3, 1 + 40j, 300j, 1e6, 1e9 + 1e10j])
def test_tabulated_transforms_are_exact_at_any_s(s):
    with mpmath.workdps(60):
        z = mpmath.mpmathify(s)
        rayleigh = 1 - z * mpmath.sqrt(mpmath.pi) / 2 * mpmath.exp(z * z / 4) * mpmath.erfc(z / 2)
        root = mpmath.sqrt(mpmath.pi / z) / 2 * mpmath.exp(1 / (4 * z)) * mpmath.erfc(1 / (2 * mpmath.sqrt(z)))
    assert Weibull(shape=2, scale=1).laplace(s) == pytest.approx(complex(rayleigh), rel=1e-11, abs=0)
    assert Weibull(shape=0.5, scale=1).laplace(s) == pytest.approx(complex(root), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("law", "x", "hazard"),
    [
        (Weibull(shape=2, scale=1), 40, 80),
        (Erlang(stages=2, rate=1), 1e4, 1e4 / 10001),
        (Normal(mean=5, std=2), 105, float(mpmath.npdf(50) / mpmath.ncdf(-50) / 2)),
        (PhaseType(initial=[1, 0], generator=[[-1, 1], [0, -1]]), 1e4, 1e4 / 10001),
        (ExponentialMixture(weights=[0.5, 0.5], rates=[2, 3]), 1e4, 2),
        (
            LogNormal(mu=0, sigma=0.01),
            2,
            float(mpmath.npdf(100 * mpmath.log(2)) / mpmath.ncdf(-100 * mpmath.log(2)) * 50),
        ),
    ],
)
def test_the_hazard_outlives_the_survival_function(law, x, hazard):
    assert law.sf(x) == 0
    assert law.hazard(x) == pytest.approx(hazard, rel=1e-12)


def test_the_first_of_an_atom_and_a_scipy_law_as_a_life():
    law = FirstOf([Deterministic(value=3), stats.lomax(2)])
    assert law.sf([1, 3]) == pytest.approx([0.25, 0])
    assert law.ppf(0.99) == pytest.approx(3)
    assert float(Unit(life=law).mttf()) == pytest.approx(0.75)


def test_a_stiff_chain():
    generator = [[-1e6 - 2.0**-20, 1e6], [1e6, -1e6]]
    law = PhaseType(initial=[0, 1], generator=generator)
    with mpmath.workdps(50):
        for x in (1e-12, 1, 1e6, 1e8):
            left = sum(mpmath.expm(mpmath.matrix(generator) * x)[1, :])
            assert [law.sf(x), law.cdf(x)] == pytest.approx([float(left), float(1 - left)], rel=1e-12, abs=0)


@pytest.mark.parametrize("samples", [[2.5], [3, 0, 1, 1, 7.5], np.random.default_rng(0).lognormal(size=100_000)])
def test_laws_of_atoms(samples):
    law, x = Empirical(samples=samples), np.sort(samples)[:50]
    assert law.cdf(x).tolist() == [np.mean(np.less_equal(samples, point)) for point in x]
    assert law.sf(x).tolist() == [np.mean(np.greater(samples, point)) for point in x]
    assert law.ppf(law.cdf(x)).tolist() == law.isf(law.sf(x)).tolist() == x.tolist()
    assert [law.mean(), law.var()] == pytest.approx([np.mean(samples), np.var(samples)], rel=1e-13)
    s = np.array([1e-9, 0.3 + 5j, 2000j, 100])
    np.testing.assert_allclose(law.laplace(s), np.exp(-np.outer(s, samples)).mean(1), rtol=1e-9)
    np.testing.assert_allclose(law._native.sf_laplace(s), -np.expm1(-np.outer(s, samples)).mean(1) / s, rtol=1e-11)
    assert np.isin(law.sample(20), samples).all()


@pytest.mark.parametrize(
    "law",
    [
        *(law for law, _ in CONTINUOUS),
        Deterministic(value=2),
        LogNormal(mean=3, std=1),
        Weibull(shape=2, scale=3, loc=1),
        as_law("law", stats.fisk(3, loc=2)),
        Downton(alpha=1, beta=2, r=0.5),
        MarshallOlkin(rate1=0, rate2=1, common_rate=2),
    ],
    ids=lambda law: type(law).__name__,
)
def test_laws_are_values(law):
    copy = pickle.loads(pickle.dumps(law))
    assert (copy, hash(copy), repr(copy)) == (law, hash(law), repr(law))
    with pytest.raises(AttributeError, match="immutable"):
        law.scale = 1


def test_lognormal_parameters_are_not_misread():
    law = LogNormal(median=20, sigma=0.8)
    assert as_law("law", stats.lognorm(0.8, scale=20)) == law
    assert round(law.mean(), 4) == 27.5426
    assert LogNormal(mean=law.mean(), std=law.std()).median == pytest.approx(20, rel=1e-14)


def test_a_location_is_not_taken_for_a_scale():
    life = GeneralParallel(life=stats.weibull_min(2, 1000), repair=Deterministic(value=1)).life
    assert round(life.mean(), 3) == 1000.886
    assert repr(life) == "Weibull(shape=2.0, scale=1.0, loc=1000.0)"
    assert life.laplace(1e-3) == pytest.approx(np.exp(-1) * Weibull(shape=2, scale=1).laplace(1e-3))


@pytest.mark.parametrize(("mean", "std"), [(1e-3, 1), (1, 2), (8, 4), (100, 15), (1e7, 1e6), (1, 1e-3)])
def test_the_normal_law_is_cut_off_at_zero(mean, std):
    law, levels = Normal(mean=mean, std=std), [1e-40, 1e-12, 1e-3, 0.03, 0.2, 0.5, 0.7]
    with mpmath.workdps(90):
        kept = mpmath.ncdf(mean, 0, std)
        cdf = [float((mpmath.ncdf(x, mean, std) - mpmath.ncdf(0, mean, std)) / kept) for x in law.ppf(levels)]
        sf = [float(mpmath.ncdf(-x, -mean, std) / kept) for x in law.isf(levels)]
    np.testing.assert_allclose([cdf, sf, law.cdf(law.ppf(levels)), law.sf(law.isf(levels))], [levels] * 4, rtol=1e-11)
    truth = stats.truncnorm(-mean / std, np.inf, mean, std)
    assert [law.mean(), law.var(), law.pdf(mean)] == pytest.approx([*truth.stats(), truth.pdf(mean)], rel=1e-12)


def test_a_system_of_normal_laws_is_that_of_their_tables():
    native = GeneralParallel(life=Normal(mean=100, std=60), repair=Normal(mean=8, std=4))
    tabulated = GeneralParallel(life=stats.truncnorm(-5 / 3, np.inf, 100, 60), repair=stats.truncnorm(-2, np.inf, 8, 4))
    assert native.mttf().value == pytest.approx(tabulated.mttf().value, rel=2e-8)


@pytest.mark.parametrize(
    "law",
    [*(law for law, _ in CONTINUOUS if not isinstance(law, IndependentSum)), Empirical(samples=[1, 2])],
    ids=lambda law: type(law).__name__,
)
def test_every_family_takes_a_location(law):
    kind, step = type(law), law.mean()
    later = kind(**law._parameters, loc=step)
    assert (later.loc, later.cdf(step), law.loc) == (step, 0, 0)
    assert [later.mean(), later.var(), later.sf(2 * step)] == pytest.approx([2 * step, law.var(), law.sf(step)])
    assert kind(**law._parameters, loc=0) == law != later


@needs_scipy_1_15
def test_new_style_distributions():
    weibull = stats.make_distribution(stats.weibull_min)
    assert as_law("law", 1000 * weibull(c=2) + 5) == as_law("law", stats.weibull_min(2, 5, 1000))
    assert as_law("law", stats.Uniform(a=1, b=2)) == Uniform(low=1, high=2)
    mixture, x = stats.Mixture([weibull(c=0.5), 4 * weibull(c=30)]), np.array([1e-20, 1, 3.9, 400])
    law = pickle.loads(pickle.dumps(as_law("law", mixture)))
    np.testing.assert_allclose([law.cdf(x), law.sf(x)], [mixture.cdf(x), mixture.ccdf(x)], rtol=1e-12)


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x * x)


@pytest.mark.parametrize(
    "source",
    [
        stats.triang(0.5, 1, 4),
        stats.trapezoid(0.2, 0.7),
        stats.beta(0.5, 0.5),
        stats.beta(2, 0.1, scale=3),
        stats.pareto(2.5),
        stats.truncnorm(-0.3 / 0.7, np.inf, 0.3, 0.7),
        stats.rv_histogram(([1, 0, 5, 2], [0, 1, 2, 3, 4])),
        OnlyCdf(a=0),
    ],
)
def test_kinks_jumps_and_poles(source):
    law, x = as_law("law", source), source.ppf([0.001, 0.1, 0.3, 0.5, 0.6])
    np.testing.assert_allclose(law.cdf(x), source.cdf(x), rtol=1e-9 if isinstance(source, OnlyCdf) else 1e-12)
    assert [law.mean(), law.var()] == pytest.approx([source.mean(), source.var()], rel=1e-9)


@pytest.mark.parametrize(
    ("index", "mean", "var"),
    [(0.3, np.inf, np.inf), (1, np.inf, np.inf), (1.05, 20, np.inf), (2, 1, np.inf), (3, 0.5, 0.75)],
)
def test_heavy_tails(index, mean, var):
    law = as_law("law", stats.lomax(index))
    assert [law.mean(), law.var()] == pytest.approx([mean, var], rel=1e-11)
    assert law.sf(1e80) == pytest.approx(1e80**-index, rel=1e-10, abs=0)


class Improper(stats.rv_continuous):
    def _pdf(self, x):
        return 1.5 * np.exp(-x)

    def _ppf(self, p):
        return -np.log1p(-p)


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        (stats.norm(10, 1), ValueError, "repair .* mass below zero"),
        (stats.expon(-1), ValueError, "repair .* mass below zero"),
        (stats.gamma(-1), ValueError, "repair .* invalid"),
        (stats.gamma([1, 2]), ValueError, "repair .* one distribution"),
        (Improper(a=0), ValueError, "repair .* integrates to 1.5"),
        (stats.poisson(3), TypeError, "repair must be continuous"),
        (stats.gamma, TypeError, "repair must be a frozen"),
        (3, TypeError, "repair must be a distribution"),
    ],
)
def test_what_is_no_law_is_refused(source, error, message):
    with pytest.raises(error, match=message):
        GeneralParallel(life=Exponential(rate=1), repair=source)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Exponential(rate=1, mean=1), "one of rate and mean"),
        (lambda: Exponential(rate=0), "rate must be .* got 0"),
        (lambda: Erlang(stages=2.5, rate=1), "stages must be a whole number"),
        (lambda: Gamma(shape=np.nan, rate=1), "shape must be"),
        (lambda: Weibull(shape=2, scale=-1), "scale must be .* got -1"),
        (lambda: LogNormal(mu=1, median=2, sigma=1), "give mu and sigma"),
        (lambda: LogNormal(mu=1000, sigma=1), "log of the median"),
        (lambda: Normal(mean=-1, std=1), "mean must be .* got -1"),
        (lambda: Normal(mean=1, std=0), "std must be .* got 0"),
        (lambda: Weibull(shape=2, scale=1, loc=-1), "loc must be .* got -1"),
        (lambda: Exponential(rate=1, loc=np.nan), "loc must be"),
        (lambda: Uniform(low=2, high=2), "high must be above low"),
        (lambda: Deterministic(value=-1), "value must be"),
        (lambda: Empirical(samples=[]), "number of samples"),
        (lambda: Empirical(samples=[1, np.nan]), "samples must be"),
        (lambda: ExponentialMixture(weights=[0.5, 0.4], rates=[1, 2]), "sum of weights"),
        (lambda: ExponentialMixture(weights=[0.5, 0.5], rates=[1]), "length of rates"),
        (lambda: ExponentialMixture(weights=[3, -2], rates=[1, 2]), "weights .* negative at time 0"),
        (lambda: ExponentialMixture(weights=[-1, 2], rates=[1, 2]), "weights .* negative"),
        # The density is proportional to y ((y - 1/2)² - 1e-6) with y = exp(-x): it dips only briefly.
        (
            lambda: ExponentialMixture(
                weights=np.array([0.249999, -1 / 2, 1 / 3]) / (0.249999 - 1 / 6), rates=[1, 2, 3]
            ),
            "negative at time 0.693",
        ),
        (lambda: PhaseType(initial=[1, 0], generator=[[-1, 2], [0, -1]]), r"sum of generator\[0\]"),
        (lambda: PhaseType(initial=[1, 0], generator=[[-1, 1], [1, -1]]), "never does"),
        (lambda: PhaseType(initial=[1], generator=[[-1, 0]]), "1 by 1"),
        (lambda: Downton(alpha=1, beta=1, r=1), "r must be"),
        (lambda: MarshallOlkin(rate1=0, rate2=1, common_rate=0), "rate1"),
        (lambda: Exponential(rate=1).ppf(1.5), "q must be"),
        (lambda: Exponential(rate=1).cdf(np.nan), "x must be a number"),
        (lambda: Exponential(rate=1).laplace(-1), "real part of s"),
        (lambda: Exponential(rate=1).sample(10**9), "size must be"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
