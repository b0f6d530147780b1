"""Reduced phases against the solvers that overlap with them, and against simulation where none does."""

import math
from functools import partial

import numpy as np
import pytest
import scipy.stats

from assertions import assert_agree, assert_covers
from standfast import (
    AccuracyWarning,
    Deterministic,
    Empirical,
    Exponential,
    ExponentialMixture,
    Gamma,
    LogNormal,
    MonteCarlo,
    RedundantSystem,
    Uniform,
    Weibull,
)
from standfast._results import collect_warnings
from standfast.numerics import IndependentSum

WEAR, OVERHAUL = Weibull(shape=2, scale=1000), LogNormal(median=20, sigma=0.8)
REDUCED = {"method": "reduced_phases"}
PUMPS = {"units": 3, "required": 2, "life": WEAR, "repair": OVERHAUL}


@pytest.mark.parametrize(
    ("plant", "other", "digits"),
    [
        ({"units": 2, "life": WEAR, "repair": OVERHAUL}, "nystrom", 8),
        ({"units": 2, "life": Weibull(shape=0.7, scale=900), "repair": Gamma(shape=2.5, scale=9)}, "nystrom", 7),
        ({"units": 2, "life": WEAR, "repair": Empirical(samples=[0, 2.5, 7, 7, 41])}, "nystrom", 7),
        ({"units": 2, "active": 1, "life": Weibull(shape=3, scale=900), "repair": OVERHAUL}, "transform", 7),
        (
            {"units": 5, "required": 3, "life": Exponential(mean=900), "repair": Uniform(low=5, high=30)},
            "embedded_chain",
            7,
        ),
    ],
)
def test_it_agrees_with_other_solvers(plant, other, digits):
    model, t = RedundantSystem(**plant), {"t": [500, 2000, 1e6]}
    for name, arguments in [("mttf", {}), ("lifetime_std", {}), ("failure_frequency", {}), ("unavailability", t)]:
        reduced = getattr(model, name)(**arguments, **REDUCED)
        assert_agree(reduced, getattr(model, name)(**arguments, method=other))
        assert np.all(reduced.error <= 10.0**-digits * reduced.value), name


def test_without_repair_it_gives_the_order_statistics():
    model, t = RedundantSystem(units=4, required=3, life=WEAR), np.array([30, 400, 1500])
    assert_covers(model.unreliability(t, **REDUCED), scipy.stats.binom.sf(1, 4, WEAR.cdf(t)))


def test_a_steep_start_is_not_aliased():
    pair, t = RedundantSystem(units=2, active=1, life=Weibull(shape=6.22, scale=1), repair=OVERHAUL), 0.2
    assert_agree(pair.unavailability(t, rtol=1e-5, **REDUCED), pair.unavailability(t, method="transform"))


@pytest.mark.parametrize(
    ("layout", "repair", "measure", "times"),
    [
        ({"units": 3, "active": 2}, LogNormal(median=2.27e-7, sigma=1.5), "unavailability", [[31_468, 3e10]]),
        ({"units": 6, "active": 3}, Weibull(shape=0.42, scale=5.01e-5), "mttf", []),
        ({"units": 5, "required": 2, "active": 2}, LogNormal(median=8.93e-5, sigma=0.78), "unavailability", [150]),
        ({"units": 5, "required": 2, "active": 3}, LogNormal(median=5.15e-7, sigma=1.34), "unavailability", [0.181]),
    ],
)
@pytest.mark.parametrize("rtol", [1e-3, 1e-5, 1e-8])
def test_the_error_covers_the_high_moments_of_a_wide_repair(layout, repair, measure, times, rtol):
    ask = partial(getattr(RedundantSystem(**layout, life=Exponential(rate=1), repair=repair), measure), *times)
    with collect_warnings():
        reduced = ask(rtol=rtol, **REDUCED)
    assert_agree(reduced, ask(method="embedded_chain"))


def test_an_overloaded_crew_keeps_oscillating():
    model = RedundantSystem(units=5, required=4, life=Exponential(mean=0.6), repair=Deterministic(value=1))
    with collect_warnings():
        reduced = model.availability(122.4, **REDUCED)
    assert_agree(reduced, model.availability(122.4, method="embedded_chain"))


def test_the_start_of_a_life_counts_at_the_scale_of_the_repair():
    pair = RedundantSystem(units=2, life=Weibull(shape=1.04, scale=1), repair=Exponential(mean=2e-6))
    assert_agree(pair.mttf(**REDUCED), pair.mttf(method="nystrom"))


def test_orders_that_stop_rising_keep_the_error_of_their_last_rise():
    """Six failures within one repair magnify even the rounding of its fit."""
    plant = {"units": 6, "active": 1, "life": Gamma(shape=2, scale=0.7), "repair": Uniform(low=0, high=0.38)}
    model = RedundantSystem(**plant, common_cause_rate=0.0018)
    with pytest.warns(AccuracyWarning):
        finer = model.unavailability([3.45, 3.77], rtol=1e-10, **REDUCED)
    assert_agree(model.unavailability([3.45, 3.77], **REDUCED), finer)


def test_a_phase_that_outlasts_many_cycles_is_not_missed():
    """With a crew each, the long run depends on the means alone."""
    repair = LogNormal(median=3, sigma=2)
    share = repair.mean() / (100 + repair.mean())
    model = RedundantSystem(units=2, crews=2, life=Exponential(mean=100), repair=repair)
    assert_covers(model.steady_unavailability(**REDUCED), share**2)


def test_every_feature_at_once_matches_simulation():
    model = RedundantSystem(
        units=4,
        active=2,
        required=2,
        crews=2,
        life=Weibull(shape=2, scale=100),
        standby_life=Weibull(shape=2, scale=300),
        repair=Gamma(shape=2, scale=15),
        switch_success=0.9,
        common_cause_rate=1e-3,
    )
    for name, arguments in [
        ("mttf", ()),
        ("crew_utilisation", ()),
        ("state_probabilities", (150,)),
        ("interval_reliability", ([0, 200], 50)),
        ("reliable_life", (0.9,)),
    ]:
        solved = getattr(model, name)(*arguments, rtol=1e-4)
        assert solved.method == "reduced_phases"
        assert_agree(solved, getattr(model, name)(*arguments, method=MonteCarlo(runs=200_000, seed=3)), 2.5)


def test_the_default_call_keeps_quiet_about_digits_that_a_named_tolerance_insists_on():
    model = RedundantSystem(units=2, life=Weibull(shape=20, scale=1000), repair=Gamma(shape=2, scale=30))
    default = model.mttf(**REDUCED)
    assert 1e-8 < default.error / default.value < 1e-3
    assert_agree(default, model.mttf())
    with pytest.warns(AccuracyWarning, match="reduced_phases reached"):
        model.mttf(rtol=1e-8, **REDUCED)


def test_a_hopeless_plant_is_refused_by_its_size():
    fans = RedundantSystem(**{**PUMPS, "units": 600, "required": 300, "crews": 2})
    with pytest.raises(ValueError, match="at most 200 failed units"):
        fans.mttf(**REDUCED)
    assert fans.mttf(rtol=0.05).method == "monte_carlo"


def test_a_failure_too_rare_for_the_phases_is_refused():
    pair = RedundantSystem(units=2, active=1, life=LogNormal(median=2700, sigma=0.5), repair=Exponential(mean=0.03))
    with pytest.raises(ValueError, match="cannot give mttf here"):
        pair.mttf(**REDUCED)


def test_lives_with_narrow_peaks_are_not_smoothed_in_silence():
    """Lives of nearly whole days keep the units in step, so they fail together several times as often."""
    life = IndependentSum(laws=[Empirical(samples=[3, 4, 4, 5, 5, 5, 6, 6, 7, 9]), Gamma(shape=4, rate=200)])
    model = RedundantSystem(**{**PUMPS, "life": life, "repair": Exponential(mean=0.05)})
    with pytest.raises(ValueError, match="peaks that are too narrow"):
        model.mttf(rtol=0.02, **REDUCED)


def test_the_earliest_times():
    model = RedundantSystem(**PUMPS)
    early = model.unreliability([0, 1e-300, 1e-9, 0.5], rtol=1e-3)
    assert early.method == "reduced_phases"
    assert_covers(early, [0, 0, 0, 3 * WEAR.cdf(0.5) ** 2], slack=1e-5)
    assert model.failure_density(0).value == 0
    assert_covers(RedundantSystem(**PUMPS, common_cause_rate=1e-4).failure_density(0), 1e-4)
    assert RedundantSystem(**{**PUMPS, "life": Weibull(shape=0.4, scale=9)}).failure_density(0).value == math.inf


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_unit_of_time_changes_nothing(unit):
    laws = {"life": Weibull(shape=2, scale=1000 * unit), "repair": Deterministic(value=24 * unit)}
    model = RedundantSystem(**{**PUMPS, **laws})
    assert_covers(model.mttf(), 6052.694425326956 * unit, slack=1e-10)
    assert_covers(model.unavailability(2000 * unit), 0.002106965673263284, slack=5e-9)


def test_threads_change_no_bit(monkeypatch):
    answers = []
    for threads in ("1", "3"):
        monkeypatch.setenv("STANDFAST_THREADS", threads)
        answer = RedundantSystem(**{**PUMPS, "units": 7, "required": 6}).mttf(rtol=1e-6)
        answers.append((answer.value, answer.error, answer.method))
    assert answers[0] == answers[1]
    assert answers[0][2] == "reduced_phases"


YEAR = np.linspace(0, 8760, 101)[1:]


def cold_pair(life, repair):
    return {"units": 2, "active": 1, "life": life, "repair": repair}


@pytest.mark.parametrize(
    ("plant", "measure", "times", "rtol", "other"),
    [
        # A curve that rises steeply long after the time that a Krylov model's shift suits.
        (
            cold_pair(LogNormal(median=7900, sigma=0.8), LogNormal(median=8, sigma=0.8, loc=8)),
            "mean_unavailability",
            [[236, 1570, 7070, 19600, 78600]],
            None,
            "transform",
        ),
        (
            {"units": 2, "life": LogNormal(median=33315, sigma=0.62, loc=3588), "repair": Deterministic(value=988)},
            "mean_unavailability",
            [YEAR[49:]],
            1e-2,
            "nystrom",
        ),
        (
            {"units": 2, "crews": 2, "life": Gamma(shape=6.77, scale=1949), "repair": Uniform(low=27, high=171)},
            "mean_unavailability",
            [YEAR[:21]],
            None,
            "renewal",
        ),
        # The difference of two levels passes through zero between two times.
        (
            cold_pair(Weibull(shape=4.6, scale=5300), Exponential(mean=1.45, loc=2.9)),
            "unreliability",
            [YEAR],
            None,
            "transform",
        ),
        (
            cold_pair(Exponential(mean=41885), Exponential(mean=990, loc=1980)),
            "mean_unavailability",
            [YEAR],
            1e-2,
            "transform",
        ),
        # Just after a shift, all levels are off alike.
        (
            {
                "units": 3,
                "required": 2,
                "crews": 3,
                "life": Weibull(shape=1.8, scale=48000, loc=4400),
                "repair": Exponential(mean=1100),
            },
            "mean_unavailability",
            [YEAR],
            None,
            "renewal",
        ),
        # Further phases of the repair gain nothing at first, or less than its misfit says.
        (
            cold_pair(Gamma(shape=5, scale=1200), Exponential(mean=34.5, loc=69)),
            "steady_unavailability",
            [],
            1e-3,
            "transform",
        ),
        (
            cold_pair(Weibull(shape=3.33, scale=31493), Uniform(low=1170, high=2805)),
            "mean_unavailability",
            [[78_730, 314_930]],
            1e-2,
            "transform",
        ),
        (
            cold_pair(LogNormal(median=15125, sigma=0.85), Deterministic(value=163)),
            "unavailability",
            [[2269, 17394, 30250]],
            1e-2,
            "transform",
        ),
        (
            cold_pair(LogNormal(median=3900, sigma=0.419), LogNormal(median=2.28, sigma=0.975)),
            "mean_unavailability",
            [[5285, 8346]],
            1e-2,
            "transform",
        ),
        # No phase lasts until the time.
        ({"units": 3, "life": LogNormal(median=1494, sigma=12.27)}, "reliability", [2.8e33], 1e-10, "closed_form"),
        (
            {"units": 3, "life": LogNormal(median=0.0171, sigma=10.92, loc=0.0404)},
            "unreliability",
            [8.44e18],
            1e-8,
            "closed_form",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
def test_the_error_holds_early_after_a_shift_and_at_loose_tolerances(plant, measure, times, rtol, other):
    ask = partial(getattr(RedundantSystem(**plant), measure), *times)
    reduced = ask(rtol=rtol, **REDUCED)
    assert_agree(reduced, ask(method=other))
    assert np.max(reduced.error) < 0.1 * max(np.max(reduced.value), 0.01 if measure == "reliability" else 1e-12)


@pytest.mark.parametrize("rtol", [1e-3, 1e-5, 1e-6])
def test_the_errors_of_the_solves_count_long_after_the_first_time(rtol):
    repair = ExponentialMixture(weights=[0.8, 0.2], rates=[0.0545, 0.00968])
    plant = {"units": 20, "required": 19, "active": 19, "crews": 4, "switch_success": 0.9}
    ask = partial(
        RedundantSystem(**plant, life=Exponential(mean=1000), repair=repair).expected_failures, [24.9, 480, 1370]
    )
    assert_agree(ask(rtol=rtol, **REDUCED), ask(method="markov_chain"))


@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
def test_a_deviation_counts_the_far_tail_of_a_life():
    def deviation(sigma):
        return RedundantSystem(units=2, life=LogNormal(median=1600, sigma=sigma), repair=OVERHAUL).lifetime_std

    for sigma in (1.5, 2.4):
        assert_agree(deviation(sigma)(**REDUCED), deviation(sigma)(method="nystrom"))


def test_the_error_holds_far_under_the_floor():
    life, repair = Exponential(rate=0.0002785515320334262), LogNormal(median=5.516246249549451e-05, sigma=2.07)
    ask = partial(
        RedundantSystem(units=3, active=2, crews=2, life=life, repair=repair).unavailability, [2.91e12, 8.69e15]
    )
    assert_agree(ask(rtol=1e-5, **REDUCED), ask(method="nystrom"))


def test_the_error_of_a_deviation_holds_with_a_steep_repair_law():
    life, repair = Weibull(shape=1.18, scale=793783.9559207966), Gamma(shape=0.426, rate=2.0285714285714284e-06)
    ask = RedundantSystem(units=2, active=1, life=life, repair=repair).lifetime_std
    assert_agree(ask(rtol=1e-8, **REDUCED), ask(method="transform"))


@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
def test_the_lattice_of_a_pair_claims_no_more_than_its_tables_hold():
    life, repair = LogNormal(median=0.9375242495638809, sigma=1.27), LogNormal(median=0.527243203480889, sigma=5.55)
    found = RedundantSystem(units=2, life=life, repair=repair).unreliability(1.2e-8, method="lattice")
    assert 0 <= found.value <= life.cdf(1.2e-8) ** 2 + found.error  # both lives must have ended


@pytest.mark.parametrize("roundings", range(6))
def test_the_error_of_an_early_chance_covers_the_rounding_of_the_phases(roundings):
    pair = RedundantSystem(units=2, life=Gamma(shape=4.13, scale=1382.5665859564165), repair=Exponential(mean=35.2))
    time = 314.05 * (1 + 2e-16 * roundings)
    assert_agree(pair.unreliability(time, **REDUCED), pair.unreliability(time, method="nystrom", rtol=1e-9))
