"""Tabulated laws work at any scale and their errors reach the results; very wide laws are right, or say why not."""

import math
import pickle
import warnings

import mpmath
import numpy as np
import pytest
from scipy import stats

from assertions import assert_solved
from standfast import (
    AccuracyWarning,
    ColdStandbyPool,
    Exponential,
    Gamma,
    GeneralParallel,
    LogNormal,
    RedundantSystem,
    Uniform,
    Weibull,
)
from standfast._laws import as_law
from standfast.numerics import IndependentSum, renewal_density, renewal_function


def own(**functions):
    """A user's law that defines only these functions."""

    def method(function):
        return lambda self, x: function(x)

    return type("Own", (stats.rv_continuous,), {f"_{name}": method(f) for name, f in functions.items()})(a=0)


def disguised(law, kind):
    function = (lambda x: 1 - law.sf(x)) if kind == "noisy cdf" else getattr(law, kind)
    return as_law("law", own(**{kind.split()[-1]: function}))


SOURCES = {
    "light": lambda scale: stats.weibull_min(2, scale=scale),
    "pole": lambda scale: stats.weibull_min(0.5, scale=scale),
    "power": lambda scale: stats.lomax(5, scale=scale),
    "kinks": lambda scale: stats.triang(0.3, scale, 2 * scale),
}


@pytest.mark.parametrize("kind", ["cdf", "sf", "pdf"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("name", SOURCES)
def test_one_function_is_enough_at_any_scale(name, scale, kind):
    source = SOURCES[name](scale)
    law, x = disguised(source, kind), source.ppf(np.linspace(0.001, 0.999, 50))
    np.testing.assert_allclose(law.cdf(x), source.cdf(x), rtol=0, atol=1e-13)
    np.testing.assert_allclose(law.pdf(x), source.pdf(x), rtol=1e-8)
    assert_solved(ColdStandbyPool(lives=[law] * 3, active=1).mttf(), 3 * source.mean())
    assert pickle.loads(pickle.dumps(law)).sf(x).tolist() == law.sf(x).tolist()


@pytest.mark.parametrize(("index", "off"), [(1.05, 0.1), (1.5, 1e-5)])
def test_a_tail_that_the_cdf_hides_widens_the_error(index, off):
    law = disguised(stats.lomax(index), "cdf")
    with pytest.warns(AccuracyWarning, match="had to be tabulated"):
        mttf = RedundantSystem(units=1, life=law).mttf(rtol=1e-8)
    assert_solved(mttf, 1 / (index - 1))
    assert mttf.error < off * mttf.value
    with pytest.warns(AccuracyWarning, match="the mean of Own"):
        law.mean()


@pytest.mark.filterwarnings("ignore:.*had to be tabulated", "ignore:the tests expect")
@pytest.mark.parametrize("kind", ["noisy cdf", "pdf"])
@pytest.mark.parametrize(
    ("life", "repair", "ask"),
    [
        (
            Weibull(shape=3, scale=1),
            None,
            lambda **laws: RedundantSystem(units=2, **laws).unreliability([1e-5, 1e-3, 1]),
        ),
        (Weibull(shape=1.5, scale=1), None, lambda **laws: RedundantSystem(units=1, **laws).reliability([1, 9, 10.5])),
        (Gamma(shape=2, rate=1), None, lambda **laws: RedundantSystem(units=1, **laws).failure_density([1e-9, 2, 36])),
        (
            Gamma(shape=11, rate=1),
            Exponential(mean=1e-3),
            lambda **laws: RedundantSystem(units=1, **laws).unreliability([1e-4, 0.03, 5]),
        ),
        (
            Gamma(shape=11, rate=1),
            Exponential(mean=1e-3),
            lambda **laws: RedundantSystem(units=2, active=1, **laws).failure_frequency(),
        ),
        (LogNormal(mu=0, sigma=2.5), None, lambda **laws: RedundantSystem(units=2, active=1, **laws).lifetime_std()),
        (
            Weibull(shape=4, scale=1e4),
            Exponential(mean=1),
            lambda **laws: RedundantSystem(units=2, active=1, **laws).mttf(),
        ),
        (
            Uniform(low=28, high=40),
            Exponential(mean=1),
            lambda **laws: RedundantSystem(units=2, active=1, **laws).mttf(),
        ),
        (
            Weibull(shape=2, scale=1e3),
            LogNormal(mu=0, sigma=1.5),
            lambda **laws: GeneralParallel(**laws).steady_unavailability(),
        ),
    ],
)
def test_a_native_law_in_disguise_gives_the_native_result(life, repair, ask, kind):
    hidden = {"life": disguised(life, kind), "repair": repair and disguised(repair, kind)}
    assert_solved(ask(**hidden), ask(life=life, repair=repair))


def test_a_rare_failure_that_rests_on_the_hidden_tail_of_the_repair():
    def mttf(repair):
        return RedundantSystem(units=5, life=Exponential(rate=1e-7), repair=repair).mttf()

    repair = LogNormal(mu=0, sigma=1.5)
    with pytest.warns(AccuracyWarning, match="had to be tabulated"):
        assert_solved(mttf(disguised(repair, "cdf")), mttf(repair))
    assert_solved(mttf(disguised(repair, "pdf")), mttf(repair))


def test_ordinary_laws_and_sums_meet_the_tolerance_however_rare_the_failure():
    outage = IndependentSum(laws=[Gamma(shape=1.5, rate=2), Gamma(shape=2.2, rate=2)])
    for repair, same in [(outage, Gamma(shape=3.7, rate=2)), (stats.gengamma(1, 0.7), Weibull(shape=0.7, scale=1))]:
        plant, truth = (RedundantSystem(units=4, life=Exponential(rate=1e-6), repair=law) for law in (repair, same))
        assert_solved(plant.mttf(), truth.mttf())
        assert_solved(plant.steady_unavailability(), truth.steady_unavailability())
        assert_solved(plant.unavailability([0.1, 10, 1e9]), truth.unavailability([0.1, 10, 1e9]))


def test_renewals_carry_the_error_of_the_table():
    law, t = Gamma(shape=2, rate=1), np.array([1e-7, 1e-3, 1, 1e4])
    noisy = disguised(law, "noisy cdf")
    with mpmath.workdps(40):
        counts = [float(x / 2 + mpmath.expm1(-2 * x) / 4) for x in map(mpmath.mpf, t)]
    with pytest.warns(AccuracyWarning, match="had to be tabulated"):
        assert_solved(renewal_density(noisy, t), -np.expm1(-2 * t) / 2)
    with pytest.warns(AccuracyWarning, match="had to be tabulated"):
        assert_solved(renewal_function(noisy, t), counts)
    assert_solved(renewal_function(disguised(law, "pdf"), t), counts)


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ({}, "must define _pdf, _cdf or _sf"),
        ({"cdf": lambda x: -np.expm1(-x) / 2 + (x >= 1.3) / 2}, "jumps at 1.3"),
        ({"cdf": lambda x: -np.expm1(-x) - 0.2 * np.exp(-((x - 2) ** 2) * 9) * -np.expm1(-x)}, "cdf falls"),
        ({"cdf": lambda x: -0.9 * np.expm1(-x)}, "integrates to|quantiles"),
    ],
)
def test_what_is_no_continuous_law_is_refused(functions, message):
    with pytest.raises(ValueError, match=message):
        as_law("law", own(**functions))


def test_tabulating_leaves_the_warning_filters_alone():
    before, seen = (warnings.filters, list(warnings.filters)), []

    def pdf(x):
        seen.append(warnings.filters is before[0] and warnings.filters == before[1])
        return np.exp(-x - 1 / x**9) / 0.3527404

    with pytest.raises(ValueError, match="integrates to"):
        as_law("law", own(pdf=pdf))
    assert set(seen) == {True}


def log_survival_transform(log_sf, s, centre, width):
    """The integral of exp(-s x) sf(x), by the trapezoidal rule in log x."""
    u = np.arange(centre - width, min(centre + width, 7 - math.log(s)), 0.05)
    return 0.05 * np.exp(u - np.exp(u + math.log(s)) + log_sf(u)).sum()


@pytest.mark.parametrize("median", [1e-150, 1, 1e150])
@pytest.mark.parametrize("name", ["lognormal", "Weibull", "power"])
def test_transforms_of_very_wide_laws(name, median):
    mu = math.log(median)
    law, log_sf = {
        "lognormal": lambda: (LogNormal(median=median, sigma=15), lambda u: stats.norm.logsf((u - mu) / 15)),
        "Weibull": lambda: (Weibull(shape=0.02, scale=median), lambda u: -np.exp(0.02 * (u - mu))),
        "power": lambda: (as_law("law", stats.lomax(1.01, scale=median)), lambda u: -1.01 * np.logaddexp(0, u - mu)),
    }[name]()
    for s in np.array([1, 1e-40, 1e-75, 1e-100, 1e-140]) / median:
        truth = log_survival_transform(log_sf, s, mu + 160, 220)
        assert law._native.sf_laplace([s])[0].real == pytest.approx(truth, rel=1e-10, abs=0)


@pytest.mark.parametrize("kind", ["pdf", "sf"])
def test_moments_of_a_very_wide_table(kind):
    source = LogNormal(mu=0, sigma=15)
    law = disguised(source, kind)
    assert law.mean() == pytest.approx(source.mean(), rel=1e-11)
    with pytest.warns(AccuracyWarning, match="variance of Own"):  # the density underflows before it is spent
        assert law.var() == pytest.approx(source.var(), rel=0.2)


@pytest.mark.parametrize("index", [1 + 1e-6, 1.001, 2 + 1e-6])
def test_a_power_tail_just_short_of_an_infinite_moment(index):
    source = stats.lomax(index)
    law = as_law("law", source)
    assert [law.mean(), law.var()] == pytest.approx([source.mean(), source.var()], rel=1e-7)


def test_a_variance_past_the_range_of_doubles_is_not_called_infinite():
    law = LogNormal(median=1e100, sigma=15)
    for ask in (law.var, RedundantSystem(units=2, active=1, life=law).lifetime_std):
        with pytest.raises(ValueError, match="finite but above 1e308"):
            ask()


@pytest.mark.parametrize(
    "law",
    [
        *(Gamma(shape=shape, rate=rate) for shape in (1e-3, 0.5, 200, 1e4, 1e8) for rate in (1e-150, 1, 1e150)),
        *(Weibull(shape=shape, scale=scale) for shape in (0.02, 1e6) for scale in (1e-150, 1e150)),
        *(LogNormal(median=median, sigma=sigma) for sigma in (1e-8, 15) for median in (1e-150, 1e150)),
    ],
    ids=repr,
)
def test_special_functions_at_extreme_arguments(law):
    levels = np.array([0, 5e-324, 1e-310, 1e-300, 1e-280, 1e-100, 1e-17, 1e-3, 0.5, 1 - 1e-16, 1])
    x = np.array([0, 5e-324, *10.0 ** np.arange(-320, 309, 4), 1.7e308])
    assert not np.isnan([law.pdf(x), law.hazard(x)]).any()
    np.testing.assert_allclose(law.cdf(x) + law.sf(x), 1, rtol=1e-14)
    for inverse, tail, sign in ((law.ppf, law.cdf, 1), (law.isf, law.sf, -1)):
        points = inverse(levels)
        assert np.all(np.sort(sign * points) == sign * points)
        normal = (points > 1e-300) & (points < 1e300) & (levels > 1e-305) & (levels < 0.9)
        assert np.all(tail(points * (1 - sign * 1e-9))[normal] <= levels[normal])
        assert np.all(tail(points * (1 + sign * 1e-9))[normal] >= levels[normal])


def test_times_that_underflow_in_units_of_the_scale():
    assert Weibull(shape=0.02, scale=1e150).cdf(1e-200) == pytest.approx(-math.expm1(-1e-7), rel=1e-12)
    assert Gamma(shape=1e-3, scale=1e150).cdf(1e-200) == pytest.approx(10**-0.35 / math.gamma(1.001), rel=1e-12)
    with mpmath.workdps(30):
        tiny, least = (
            mpmath.gammainc(200, 0, Gamma(shape=200, rate=1).ppf(q), regularized=True) for q in (1e-300, 5e-324)
        )
        assert float(tiny) == pytest.approx(1e-300, rel=1e-11, abs=0)
        assert 0 < least < 2e-323  # the cdf is subnormal there, and right to a few of its steps


@pytest.mark.parametrize("power", [0.05, 0.2, 0.7])
def test_the_mass_at_a_pole_at_the_end_of_a_law_stays_in_its_place(power):
    pair = RedundantSystem(units=2, active=1, life=stats.beta(2, power), repair=Exponential(rate=3)).mttf()
    assert abs(pair.value - 2 / (2 + power) * (1 + 1 / float(mpmath.hyp1f1(2, 2 + power, -3)))) <= pair.error
