"""Fits against their likelihood equations, SciPy and surpyval. All data here is synthetic."""

import itertools
import math
import pickle
import warnings

import mpmath
import numpy as np
import pytest
from scipy import optimize, special, stats

import standfast as sf


@pytest.fixture
def censored_sample():
    random = np.random.default_rng(1)
    lives, ends = random.weibull(1.7, 60), random.uniform(0, 1.2, 60)
    return np.minimum(lives, ends), lives < ends


@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_weibull_solves_its_likelihood_equations(censored_sample, unit):
    times, failed = censored_sample

    def score(k):
        return 1 / k + np.log(times[failed]).mean() - np.average(np.log(times), weights=times**k)

    shape = optimize.brentq(score, 0.1, 20, xtol=1e-14)
    law = sf.fit_law(sf.Weibull, times * unit, failed)
    assert law.shape == pytest.approx(shape, rel=1e-8)
    assert law.scale == pytest.approx(unit * (np.sum(times**shape) / failed.sum()) ** (1 / shape), rel=1e-8)


def test_a_known_shape(censored_sample):
    times, failed = censored_sample
    law = sf.fit_law(sf.Weibull, times, failed, shape=2)
    assert (law.shape, law.scale) == (2, pytest.approx(np.sqrt(np.sum(times**2) / failed.sum()), rel=1e-8))
    assert sf.fit_law(sf.Erlang, times, stages=3).mean() == pytest.approx(times.mean(), rel=1e-8)
    assert sf.fit_law(sf.Weibull, [5.0], shape=3).scale == pytest.approx(5, rel=1e-8)


@pytest.mark.parametrize("spread", [1e-2, 1, 4])
def test_complete_samples_have_their_classical_fits(spread):
    logs = np.random.default_rng(2).normal(3, spread, 40)
    lognormal, gamma = sf.fit_law(sf.LogNormal, np.exp(logs)), sf.fit_law(sf.Gamma, np.exp(logs))
    assert (lognormal.mu, lognormal.sigma) == pytest.approx((logs.mean(), logs.std()), rel=1e-8)
    assert gamma.mean() == pytest.approx(np.exp(logs).mean(), rel=1e-6)
    gap = np.log(np.exp(logs).mean()) - logs.mean()
    assert np.log(gamma.shape) - special.digamma(gamma.shape) == pytest.approx(gap, rel=1e-5)


@pytest.mark.parametrize(("kind", "names"), [(sf.LogNormal, ("median", "sigma")), (sf.Gamma, ("shape", "scale"))])
def test_censored_fits_are_maxima(censored_sample, kind, names):
    times, failed = censored_sample

    def log_likelihood(law):
        return np.log(law.pdf(times[failed])).sum() + np.log(law.sf(times[~failed])).sum()

    best = sf.fit_law(kind, times, failed)
    for factors in [(1, 1.0001), (1, 0.9999), (1.0001, 1), (0.9999, 1)]:
        near = kind(**{name: getattr(best, name) * factor for name, factor in zip(names, factors, strict=True)})
        assert log_likelihood(near) < log_likelihood(best)


@pytest.mark.parametrize(
    ("kind", "times", "failed", "message"),
    [
        (sf.Empirical, [1, 2], [1, 0], "Empirical cannot use the 1 censored"),
        (sf.Weibull, [1, 2], [0, 0], "at least one failure"),
        (sf.Weibull, [], None, "at least one failure"),
        (sf.Weibull, [3, 3, 3], None, "too few or too alike"),
        (sf.Weibull, [1, 2, 3], [0, 0, 1], "too few or too alike"),
        (sf.LogNormal, [0, 1, 2], None, "failure at time 0"),
        (sf.Weibull, [1, 2], [1, 2], "failed must hold"),
        (sf.Weibull, [1, 2], [1], "one length"),
        (sf.Weibull, [1, np.nan], None, "times must be finite"),
        (sf.Erlang, [1, 2], None, "stages"),
        (sf.Uniform, [1, 2], None, "only Weibull"),
    ],
)
def test_fits_that_do_not_exist(kind, times, failed, message):
    with pytest.raises(ValueError, match=message):
        sf.fit_law(kind, times, failed)


@pytest.fixture(scope="module")
def mixed():
    """Exact, left-, right- and interval-censored rows, with counts and entry ages."""
    random = np.random.default_rng(3)
    lives, entry = 100 * random.weibull(2.2, 70), random.uniform(0, 40, 70) * (random.random(70) < 0.5)
    lives, entry = lives[lives > entry], entry[lives > entry]
    kind = np.arange(lives.size) % 4
    after = np.select(
        [kind == 0, kind == 1], [lives, entry], entry + (lives - entry) * random.uniform(0.5, 1, lives.size)
    )
    by = np.select([kind == 0, kind == 2], [lives, np.inf], lives * random.uniform(1, 1.4, lives.size))
    return sf.LifeData(after=after, by=by, entry=entry, count=random.integers(1, 4, lives.size))


def log_likelihood(law, data):
    """Plainly, from the functions of a SciPy distribution."""
    chances = np.where(data.after == data.by, law.pdf(data.after), law.sf(data.after) - law.sf(data.by))
    return data.count @ np.log(chances / law.sf(data.entry))


IN_SCIPY = {
    sf.Weibull: (("shape", "scale"), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    sf.LogNormal: (("mu", "sigma"), lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu))),
    sf.Gamma: (("shape", "rate"), lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
    sf.Exponential: (("rate",), lambda rate: stats.expon(scale=1 / rate)),
    sf.Normal: (("mu", "sigma"), lambda mu, sigma: stats.truncnorm(-mu / sigma, np.inf, mu, sigma)),
}


@pytest.mark.parametrize("family", IN_SCIPY, ids=lambda family: family.__name__)
def test_every_kind_of_row_at_once(family, mixed):
    names, in_scipy = IN_SCIPY[family]
    fitted = sf.fit(family, mixed)
    best = np.array([getattr(fitted.law, name) for name in names])
    assert fitted.log_likelihood == pytest.approx(log_likelihood(in_scipy(*best), mixed), rel=1e-12)
    assert fitted.aic == 2 * len(names) - 2 * fitted.log_likelihood
    for step in 1e-6 * np.diag(best):
        for near in (best - step, best + step):
            assert log_likelihood(in_scipy(*near), mixed) < fitted.log_likelihood


def test_surpyval_finds_the_same_laws(mixed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import surpyval

        codes = np.select([mixed.by == np.inf, mixed.after == mixed.by, mixed.after == 0], [1, 0, -1], 2)
        ends = np.column_stack(
            [np.where(codes == -1, mixed.by, mixed.after), np.where(codes == 1, mixed.after, mixed.by)]
        )
        for family in (sf.Weibull, sf.LogNormal):
            theirs = getattr(surpyval, family.__name__).fit(x=ends, c=codes, n=mixed.count.astype(int), tl=mixed.entry)
            ours, times = sf.fit(family, mixed), np.array([30.0, 90, 150])
            np.testing.assert_allclose(ours.law.sf(times), theirs.sf(times), rtol=1e-4)
            assert ours.aic == pytest.approx(theirs.aic(), rel=1e-8)


def test_a_gamma_fit_outlives_a_survivor_whose_chance_underflows():
    data = sf.LifeData(time=[9, 10, 11, 2000], failed=[1, 1, 1, 0], count=[10**5] * 3 + [1])
    fitted = sf.fit(sf.Gamma, data)

    def exact(shape, scale):
        failures = 10**5 * stats.gamma.logpdf([9, 10, 11], shape, scale=scale).sum()
        return failures + float(mpmath.log(mpmath.gammainc(shape, 2000 / scale, regularized=True)))

    shape, scale = fitted.law.shape, fitted.law.scale
    assert fitted.law.sf(2000) == 0
    assert fitted.log_likelihood == pytest.approx(exact(shape, scale), rel=1e-11)
    for k, s in [(1.001, 1 / 1.001), (1 / 1.001, 1.001), (1, 1.0001), (1, 0.9999)]:
        assert exact(shape * k, scale * s) < fitted.log_likelihood


@pytest.mark.parametrize("family", [sf.Weibull, sf.LogNormal, sf.Gamma, sf.Normal], ids=lambda family: family.__name__)
def test_an_early_interval_whose_chance_underflows(family):
    """Among so many, a failure in a narrow interval weighs nearly as an exact one."""
    times, count = [990, 1000, 1010, 1], [10**6] * 3 + [1]
    fitted = sf.fit(family, sf.LifeData(after=[*times[:3], 1 - 5e-6], by=[*times[:3], 1 + 5e-6], count=count))
    exact = sf.fit(family, sf.LifeData(time=times, count=count))
    assert fitted.law.cdf(1) == 0
    assert fitted.log_likelihood == pytest.approx(exact.log_likelihood + math.log(1e-5), abs=0.1)


@pytest.mark.parametrize("family", [sf.Weibull, sf.Gamma], ids=lambda family: family.__name__)
def test_a_long_log_is_fitted_as_its_counts(family):
    random = np.random.default_rng(4)
    times, failed = np.ceil(50 * random.weibull(1.5, 30_000)), random.random(30_000) < 0.3
    rows, count = np.unique([times, failed], axis=1, return_counts=True)
    long, short = sf.fit(family, sf.LifeData(times, failed)), sf.fit(family, sf.LifeData(*rows, count=count))
    assert [long.law.shape, long.law.scale, long.aic] == pytest.approx(
        [short.law.shape, short.law.scale, short.aic], rel=1e-8
    )


def test_a_known_location(censored_sample):
    times, failed = censored_sample
    plain = sf.fit(sf.Weibull, sf.LifeData(times, failed))
    later = sf.LifeData([*times + 5, 4], [*failed, False])
    for fitted in (
        sf.fit(sf.Weibull, later, loc=5),
        sf.fit(sf.Weibull, sf.LifeData(later.after, later.by < np.inf, loc=5)),
    ):
        assert [fitted.law.shape, fitted.law.loc, fitted.aic] == pytest.approx([plain.law.shape, 5, plain.aic])
        assert fitted.interval("mean") == pytest.approx(np.add(plain.interval("mean"), 5))


@pytest.mark.parametrize(("size", "level"), [(60, 0.9), (60, 0.5), (6, 0.99)])
def test_an_interval_ends_where_the_profile_likelihood_has_fallen(censored_sample, size, level):
    times, failed = (column[:size] for column in censored_sample)
    fitted = sf.fit(sf.Weibull, data := sf.LifeData(times, failed))
    floor = fitted.log_likelihood - stats.chi2.ppf(level, 1) / 2
    for shape in fitted.interval("shape", level):
        scale = (np.sum(times**shape) / failed.sum()) ** (1 / shape)
        assert log_likelihood(sf.Weibull(shape=shape, scale=scale), data) == pytest.approx(floor, abs=1e-6)
    for scale in fitted.interval("scale", level):
        best = optimize.minimize_scalar(
            lambda shape, scale=scale: -log_likelihood(sf.Weibull(shape=shape, scale=scale), data), bounds=(0.02, 12)
        )
        assert -best.fun == pytest.approx(floor, abs=1e-6)
    assert pickle.loads(pickle.dumps(fitted)).interval("shape") == fitted.interval("shape")


def test_without_a_failure_the_law_is_its_one_sided_bound():
    data = sf.LifeData(time=[100, 300], failed=[0, 0], count=[2, 1], entry=[0, 100])
    fitted = sf.fit(sf.Exponential, data)
    assert fitted.law.mean() == pytest.approx(400 / math.log(10), rel=1e-12)
    assert fitted.interval("mean", 0.95) == pytest.approx((400 / math.log(20), math.inf))
    assert fitted.interval("rate") == pytest.approx((0, math.log(10) / 400))
    assert "lower 90% bound" in repr(fitted)
    scale = ((2 * 100**3 + 300**3 - 100**3) / math.log(5)) ** (1 / 3)
    assert sf.fit(sf.Weibull, data, shape=3, level=0.8).law.scale == pytest.approx(scale, rel=1e-12)
    with pytest.raises(ValueError, match="give its shape"):
        sf.fit(sf.Weibull, data)


def test_bounds_that_the_data_leave_open_warn():
    fitted = sf.fit(sf.Weibull, sf.LifeData(after=[0, 10, 0, 20], by=[10, None, 20, None], count=[2, 3, 3, 2]))
    with pytest.warns(sf.AccuracyWarning, match="end of the range"):
        assert fitted.interval("shape")[0] < 0.021


@pytest.mark.parametrize(
    ("family", "columns", "message"),
    [
        (sf.Weibull, {"after": [0, 5], "by": [5, None]}, "too few or too alike"),
        (sf.Exponential, {"after": [0, 0], "by": [5, 9]}, "no unit was seen to work"),
        (sf.Weibull, {"after": [0, 10, 0, 20], "by": [10, None, 20, None], "count": [3, 2, 2, 3]}, "no clear maximum"),
        (sf.Normal, {"time": [1, 2, 3, 5, 400]}, "no clear maximum"),
        (sf.Weibull, {"time": [2, 0]}, "index 1: a failure at time 0 .* resolution"),
        (sf.Weibull, {"time": [1, 2], "count": [1]}, "one length"),
        (sf.Weibull, {"time": [1, 2], "by": [1, 2]}, "give time, or both after and by"),
    ],
)
def test_data_that_give_no_law(family, columns, message):
    with pytest.raises(ValueError, match=message):
        sf.fit(family, sf.LifeData(**columns))


def test_a_probability_plot_has_mean_ranks_and_a_straight_law():
    fitted = sf.fit(sf.Weibull, [3, 1, 4, 9, 4])
    ax = fitted.plot()
    points, line = ax.lines
    np.testing.assert_allclose(points.get_xydata(), [[1, 1 / 6], [3, 2 / 6], [4, 3.5 / 6], [9, 5 / 6]])
    np.testing.assert_allclose(fitted.law.cdf(line.get_xdata()), line.get_ydata())
    slopes = np.divide(*np.diff(ax.transData.transform(line.get_xydata()), axis=0).T)
    np.testing.assert_allclose(slopes, slopes[0], rtol=1e-6)


def band_at(ax, age):
    """Its lower and upper edge."""
    x, y = ax.collections[0].get_paths()[0].vertices.T
    at_age = y[x == age]
    return at_age.min(), at_age.max()


def test_a_probability_plot_names_the_parameters_and_has_their_band():
    times = np.array([1200, 3100, 4300, 5200, 6600, 9400])
    fitted = sf.fit(sf.Weibull, times, level=0.8)
    ax = fitted.plot()
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    legend = ["data", f"Weibull: shape {shape:.3g}, scale {round(scale, -1):,.0f}", "80% confidence"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == legend
    shapes, scales = np.meshgrid(np.geomspace(0.5, 6, 500), np.geomspace(2000, 15000, 500))
    likelihood = stats.weibull_min.logpdf(times[:, None, None], shapes, scale=scales).sum(axis=0)
    likely = likelihood >= likelihood.max() - stats.chi2.ppf(0.8, 1) / 2
    for age in ax.lines[1].get_xdata()[[10, 50, 90]]:
        shares = stats.weibull_min.cdf(age, shapes[likely], scale=scales[likely])
        assert band_at(ax, age) == pytest.approx((shares.min(), shares.max()), rel=0.02)


@pytest.mark.parametrize("ends", [(3, 5), (9e4, 1.2e5), (700, 9000), (1, 1e6), (1e7, 1e9), (1e-9, 1e9)])
def test_the_times_of_a_probability_plot_are_readable(ends):
    ax = sf.fit(sf.Weibull, np.geomspace(*ends, 9)).plot()
    ax.figure.set_size_inches(4.8, 3.7)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) >= 3
    assert all(left.x1 + 3 < right.x0 for left, right in itertools.pairwise(boxes))
    assert not any("e" in label.get_text() for label in [*ax.get_xticklabels(), *ax.get_yticklabels()])


@pytest.mark.parametrize("survivors", [20, 500, 10**6])
def test_a_narrow_range_of_probabilities_has_several_labels(survivors):
    ax = sf.fit(sf.Weibull, sf.LifeData([100, 300, 900], [1, 1, 0], count=[1, 1, survivors])).plot()
    shown = [float(label.get_text().removesuffix("%")) / 100 for label in ax.get_yticklabels()]
    assert len(shown) >= 3
    assert shown == pytest.approx(ax.get_yticks())


def test_the_points_of_censored_data_are_the_nonparametric_estimate():
    """SciPy has Kaplan and Meier's; large counts hide the one more unit at risk."""
    many = [10**7] * 4
    inspected = sf.LifeData(after=[0, 0, 1, 2], by=[1, 2, 2, None], count=many)
    np.testing.assert_allclose(sf.fit(sf.Gamma, inspected).plot().lines[0].get_ydata(), [3 / 8, 3 / 4], atol=1e-4)
    rounded = sf.LifeData(time=[0, 1.5, 2, 3], failed=[1, 0, 1, 0], count=many, resolution=1)
    theirs = stats.ecdf(stats.CensoredData(uncensored=[1, 3], right=[1.5, 3])).cdf.evaluate([1, 3])
    np.testing.assert_allclose(sf.fit(sf.LogNormal, rounded).plot().lines[0].get_ydata(), theirs, rtol=1e-6)
