"""Confidence bounds against closed forms and exhaustive searches, and in reports. All data here is synthetic."""

import csv
import io
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special, stats

import standfast as sf
from standfast._command import main
from standfast._report.rounding import within_bounds

FALL = stats.chi2.ppf(0.9, 1) / 2
LIVES, REPAIRS = np.array([310.0, 720, 1150, 1500, 2600]), np.array([3.0, 9, 14, 30])


def means_at(times, fall):
    """The two exponential means at which the log-likelihood of exact times has fallen so far."""
    return [-times.mean() / special.lambertw(-np.exp(-1 - fall / times.size), branch).real for branch in (-1, 0)]


def test_two_fits_share_the_fall_of_the_likelihood():
    fits = {"life": sf.fit(sf.Exponential, LIVES), "repair": sf.fit(sf.Exponential, REPAIRS)}
    pair = sf.GeneralParallel(life=sf.Exponential(mean=1), repair=sf.Exponential(mean=1))
    shares = np.linspace(1e-9, FALL - 1e-9, 2001)
    life, repair = np.array(means_at(LIVES, shares)), np.array(means_at(REPAIRS, FALL - shares))[::-1]
    mttf = 1.5 * life + life**2 / (2 * repair)
    assert sf.confidence_bounds(pair, "mttf", fits) == pytest.approx((mttf.min(), mttf.max()), rel=3e-4)


def test_one_fit_at_two_paths_varies_as_one():
    life, again = sf.fit(sf.Exponential, LIVES), sf.fit(sf.Exponential, LIVES)
    pool = sf.ColdStandbyPool(lives=[life.law] * 2, active=1)
    shared = sf.confidence_bounds(pool, "mttf", {"lives[0]": life, "lives[1]": life})
    assert shared == pytest.approx(2 * np.array(means_at(LIVES, FALL)), rel=1e-5)
    apart = sf.confidence_bounds(pool, "mttf", {"lives[0]": life, "lives[1]": again})
    assert apart[0] == pytest.approx(2 * means_at(LIVES, FALL / 2)[0], rel=3e-4)


def edge_of_weibull_region(times, failed):
    """For each shape the two scales solve an equation of Lambert's."""
    n, logs = failed.sum(), np.log(times[failed]).sum()

    def profile(k):
        return n * np.log(k * n / np.sum(times ** np.expand_dims(k, -1), -1)) + (k - 1) * logs - n

    top = optimize.minimize_scalar(lambda k: -profile(k), bounds=(0.1, 20))
    ends = [optimize.brentq(lambda k: profile(k) + top.fun + FALL, top.x, far) for far in (0.01, 50)]
    k = np.mean(ends) + np.ptp(ends) / 2 * np.cos(np.linspace(0, np.pi, 2000)[1:-1])
    left = profile(k) + top.fun + FALL
    ratios = [-special.lambertw(-np.exp(-1 - left / n), branch).real for branch in (-1, 0)]
    return np.tile(k, 2), np.concatenate([(np.sum(times ** k[:, None], 1) / n / ratio) ** (1 / k) for ratio in ratios])


@pytest.mark.parametrize("failed", [[1, 1, 1, 1, 1], [1, 0, 1, 0, 0]])
def test_each_time_of_a_curve_gets_the_extremes_of_the_whole_region(failed):
    life, t = sf.fit(sf.Weibull, sf.LifeData(LIVES, failed)), np.array([0, 1, 100, 700, 1500, 4000])
    unit = sf.RedundantSystem(units=1, life=life.law)
    shapes, scales = edge_of_weibull_region(LIVES, np.array(failed, bool))
    truth = -np.expm1(-((t[:, None] / scales) ** shapes))
    found = sf.confidence_bounds(unit, "unreliability", {"life": life}, t=t)
    np.testing.assert_allclose(found, [truth.min(1), truth.max(1)], rtol=1e-3, atol=1e-15)
    means = scales * special.gamma(1 + 1 / shapes)
    assert sf.confidence_bounds(unit, "mttf", {"life": life}) == pytest.approx((means.min(), means.max()), rel=1e-3)


def test_an_extreme_inside_the_region_is_found():
    """The density of an exponential life at t is greatest for the mean t."""
    life = sf.fit(sf.Exponential, LIVES)
    unit, means = sf.RedundantSystem(units=1, life=life.law), np.array(means_at(LIVES, FALL))
    bounds = sf.confidence_bounds(unit, lambda model: model.failure_density(1000), {"life": life})
    assert bounds == pytest.approx((min(np.exp(-1000 / means) / means), math.exp(-1) / 1000), rel=1e-4)


def test_a_simulated_measure_has_bounds_too():
    life = sf.fit(sf.Exponential, LIVES)
    unit, method = sf.RedundantSystem(units=1, life=life.law), sf.MonteCarlo(runs=20_000)
    assert sf.confidence_bounds(unit, "mttf", {"life": life}, method=method) == pytest.approx(
        means_at(LIVES, FALL), rel=0.04
    )


def test_without_a_failure_the_bounds_are_one_sided():
    life = sf.fit(sf.Exponential, sf.LifeData([4000, 6000], [0, 0]))
    pair = sf.GeneralParallel(life=life.law, repair=sf.Exponential(mean=10))
    assert sf.confidence_bounds(pair, "mttf", {"life": life}) == pytest.approx((pair.mttf().value, math.inf), rel=1e-5)
    low, high = sf.confidence_bounds(pair, "steady_unavailability", {"life": life})
    assert (low, high) == (0, pytest.approx(pair.steady_unavailability().value, rel=1e-5))


@pytest.mark.parametrize(
    ("fits", "keywords", "message"),
    [
        (lambda fit: {"lief": fit}, {}, "did you mean 'life'"),
        (lambda fit: {"units": fit}, {}, "units: the path of a fit must lead to a distribution"),
        (lambda fit: {"life": fit.law}, {}, "fits must map paths to fits"),
        (lambda fit: {"life": fit}, {"level": 90}, "level must be between 0 and 1"),
    ],
)
def test_mistakes_are_named(fits, keywords, message):
    life = sf.fit(sf.Exponential, LIVES)
    with pytest.raises((ValueError, TypeError), match=message):
        sf.confidence_bounds(sf.RedundantSystem(units=1, life=life.law), "mttf", fits(life), **keywords)


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((885386.723, 521004.2, 1512877.1), ("520000 to 1510000", "890000")),
        ((1000.1234, 999.51, 1000.77), ("999.51 to 1000.77", "1000.12")),
        ((0.99999123, 0.9998768, 0.99999954), ("0.999877 to 0.99999954", "0.9999912")),
        ((6.44e-8, 0, 3.91e-7), ("0 to 3.9e-07", "6.4e-08")),
        ((13028.8, 13028.8, math.inf), ("13000 or more", "13000")),
    ],
)
def test_the_digits_shown_are_those_that_the_bounds_justify(numbers, texts):
    assert within_bounds(numbers[0], 1e-9, *numbers[1:]) == texts


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def report(times, *options, family="Exponential", settings="", status="failed", key="life"):
        Path("log.csv").write_text("hours,status\n" + "".join(f"{time},{status}\n" for time in times))
        laws = dict.fromkeys(["life", "repair"], '{ type = "Exponential", mean = 10 }')
        laws[key] = f'{{ type = "{family}", data = "log.csv", time = "hours", failed = "status" }}'
        Path("model.toml").write_text(
            f'[system]\ntype = "RedundantSystem"\nunits = 1\nlife = {laws["life"]}\nrepair = {laws["repair"]}\n'
            f'[report]\nmeasures = ["mttf", "unreliability"]\ntimes = [0, 100]\n{settings}'
        )
        assert main(["run", "model.toml", *options]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if "--json" in options else text if options else " ".join(text.split())

    monkeypatch.chdir(tmp_path)
    return report


def test_a_report_puts_the_bounds_first_in_every_format(run):
    low, high = means_at(LIVES, FALL)
    assert "measure 90% bounds value method mttf 650 to 2900 1260 " in run(LIVES)
    entries = run(LIVES, "--json")
    assert entries["mttf"]["confidence"] == pytest.approx({"level": 0.9, "low": low, "high": high}, rel=1e-5)
    assert entries["unreliability"]["confidence"]["high"] == pytest.approx([0, -math.expm1(-100 / low)], rel=1e-5)
    row = next(csv.DictReader(io.StringIO(run(LIVES, "--csv"))))
    assert float(row["confidence_low"]) == entries["mttf"]["confidence"]["low"]
    half = run(LIVES, "--json", settings="confidence = 0.5")["mttf"]["confidence"]
    assert half["low"] == pytest.approx(means_at(LIVES, stats.chi2.ppf(0.5, 1) / 2)[0], rel=1e-5)


def test_a_report_without_bounds_says_what_its_errors_leave_out(run):
    assert "confidence" not in run(LIVES, "--json", settings="confidence = false")["mttf"]
    assert "exclude the uncertainty of life" in run(LIVES, settings="confidence = false")
    assert "a simulated value has no confidence bounds" in run(LIVES, settings='method = "monte_carlo"\nruns = 1000')
    assert "confidence" not in run(REPAIRS, "--json", key="repair")["mttf"]


def test_a_report_says_when_a_log_has_no_failure(run):
    assert "has no failure" in run([400, 600], status="OK")
    mttf = run([400, 600], "--json", status="OK", settings="confidence = 0.95")["mttf"]
    assert [mttf["value"], mttf["confidence"]["low"]] == pytest.approx([1000 / math.log(20)] * 2, rel=1e-5)
    assert (mttf["confidence"]["high"], mttf["fitted"]["life"]["lower_bound"]) == ("Infinity", 0.95)


def test_a_report_says_when_another_family_fits_clearly_better(run):
    times = stats.lognorm(1.5, scale=100).ppf((np.arange(150) + 0.5) / 150).round(4)
    assert "clearly better than Weibull" in run(times, family="Weibull")
    assert run(times, "--json")["mttf"]["fitted"]["life"]["better"]["type"] == "LogNormal"
    assert "better" not in run(times, family="LogNormal")


def test_swapped_fits_are_noticed():
    life, repair = sf.fit(sf.Exponential, [900, 1200, 2500]), sf.fit(sf.Exponential, [4, 9, 20])
    pair = sf.GeneralParallel(life=life.law, repair=repair.law)
    with pytest.warns(UserWarning, match="swapped"):
        sf.confidence_bounds(pair, "mttf", {"life": repair, "repair": life})


def test_an_interval_follows_a_bent_ridge_to_its_end():
    after, by = np.array([1012, 713, 1245, 1385, 44, 549, 1004, 927.0]), np.full(8, math.inf)
    by[[2, 4, 6, 7]] = 1245, 667, 1004, 927
    entry, count = np.array([305, 660, 4, 66, 44, 485, 708, 514]), np.array([60, 60, 2, 30, 2, 30, 2, 1])
    fitted = sf.fit(sf.Normal, sf.LifeData(after=after, by=by, entry=entry, count=count))

    def profile(std):
        def misfit(mean):
            law = stats.norm(mean, std)
            return -count @ np.log(np.where(after == by, law.pdf(after), law.sf(after) - law.sf(by)) / law.sf(entry))

        return -optimize.minimize_scalar(misfit, bounds=(0, 1500 + 3 * std), method="bounded").fun

    for end in fitted.interval("std"):
        assert fitted.log_likelihood - profile(end) == pytest.approx(FALL, rel=1e-6)


def test_a_ridge_that_leaves_the_range_of_its_family_is_warned_of():
    after, by = [437, 1357, 711, 1199, 1303], [1342, None, 711, None, None]
    fitted = sf.fit(sf.LogNormal, sf.LifeData(after=after, by=by, entry=[437, 153, 681, 810, 257], count=[2] * 5))
    with pytest.warns(sf.AccuracyWarning, match="end of the range"):
        assert fitted.interval("sigma")[1] == pytest.approx(15)
    with pytest.warns(sf.AccuracyWarning, match="end of the range"):
        low, _ = sf.confidence_bounds(sf.Unit(life=fitted.law), "reliability", {"life": fitted}, t=1000)
    assert low < sf.LogNormal(mu=-85.66, sigma=15).sf(1000)


def test_a_maximum_is_found_though_the_first_guess_leads_away_from_it():
    after = [982, 830, 1119, 622, 1086, 906, 894, 586, 177, 851, 965]
    by = [982, None, 1119, 1740, None, None, None, None, 604, None, None]
    entry = [663, 509, 1041, 584, 153, 390, 457, 555, 177, 231, 178]
    data = sf.LifeData(after=after, by=by, entry=entry, count=[2, 2000, 1, 2, 1000, 2000, 2000, 2000, 2, 2000, 2000])
    best = max(sf.fit(sf.Weibull, data, shape=shape).log_likelihood for shape in np.geomspace(2, 40, 30))
    assert 0 <= sf.fit(sf.Weibull, data).log_likelihood - best < 0.05
