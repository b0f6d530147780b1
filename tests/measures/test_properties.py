"""What must hold for every system, on systems that Hypothesis draws."""

import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats

import standfast as sf
from assertions import assert_solved

quick = settings(
    max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)


def between(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda hundredths: hundredths / 100)


# A law or a model is drawn as a function of the time unit.
def smooth_laws(size):
    return st.one_of(
        size.map(lambda mean: lambda unit: sf.Exponential(mean=mean * unit)),
        st.builds(lambda scale, shape: lambda unit: sf.Weibull(shape=shape, scale=scale * unit), size, between(0.8, 4)),
        st.builds(
            lambda size, sigma: lambda unit: sf.LogNormal(median=size * unit, sigma=sigma), size, between(0.3, 1)
        ),
        size.map(lambda mean: lambda unit: sf.Erlang(stages=3, rate=3 / (mean * unit))),
    )


LIVES = smooth_laws(between(0.5, 2))
REPAIRS = smooth_laws(between(0.05, 0.5)) | between(0.05, 0.5).map(
    lambda d: lambda unit: sf.Deterministic(value=d * unit)
)


@st.composite
def plants(draw):
    units = draw(st.integers(2, 5))
    active = draw(st.integers(1, units))
    shape = {"units": units, "active": active, "required": draw(st.integers(1, active))}
    repair, switch, shocks = draw(REPAIRS), draw(between(0.7, 1)), draw(between(0, 0.1))
    return lambda unit: sf.RedundantSystem(
        **shape,
        life=sf.Exponential(mean=unit),
        repair=repair(unit),
        switch_success=switch if active < units else 1,
        common_cause_rate=shocks / unit,
    )


@st.composite
def priority_systems(draw):
    r, coupling = draw(between(0, 0.9)), draw(st.sampled_from(["realized", "marginal"]))
    rates = {name: (draw(between(0.3, 2)), draw(between(1, 9))) for name in ("degradation", "failure", "standby")}
    return lambda unit: sf.PriorityStandby(
        **{name: sf.Downton(alpha=alpha / unit, beta=beta / unit, r=r) for name, (alpha, beta) in rates.items()},
        switch_success=1,
        switch_repair_rate=1 / unit,
        coupling=coupling,
    )


WITH_STATES = st.one_of(
    plants(),
    priority_systems(),
    st.builds(
        lambda repair, shocks, start: (
            lambda unit: sf.CommonCauseParallel(
                failure_rate=1 / unit, common_cause_rate=shocks / unit, repair=repair(unit), start=start
            )
        ),
        REPAIRS,
        between(0, 0.5),
        st.sampled_from(["all_up", "one_down"]),
    ),
    st.builds(
        lambda life, repair, active: (
            lambda unit: sf.RedundantSystem(units=2, active=active, life=life(unit), repair=repair(unit))
        ),
        LIVES,
        REPAIRS,
        st.integers(1, 2),
    ),
)
REPAIRABLE = WITH_STATES | st.builds(
    lambda life, repair: lambda unit: sf.GeneralParallel(life=life(unit), repair=repair(unit)), LIVES, REPAIRS
)
MODELS = st.one_of(
    REPAIRABLE,
    st.builds(
        lambda repair, crews: (
            lambda unit: sf.ParallelWithStandby(failure_rate=1 / unit, repair=repair(unit), crews=crews)
        ),
        REPAIRS,
        st.integers(1, 2),
    ),
    st.lists(LIVES, min_size=2, max_size=4).map(
        lambda lives: lambda unit: sf.ColdStandbyPool(lives=[x(unit) for x in lives])
    ),
)


AGEING_LIVES = st.builds(
    lambda scale, shape: lambda unit: sf.Weibull(shape=shape, scale=scale * unit), between(0.5, 2), between(1.2, 3)
)


@st.composite
def three_ageing_units(draw):
    life, repair = draw(AGEING_LIVES), draw(smooth_laws(between(0.02, 0.2)))
    required, active, crews = draw(st.sampled_from([(2, 3, 1), (2, 2, 1), (1, 3, 2), (1, 1, 1)]))
    return lambda unit: sf.RedundantSystem(
        units=3, required=required, active=active, crews=crews, life=life(unit), repair=repair(unit)
    )


@st.composite
def diagrams(draw):
    """An ageing unit, a unit with a constant hazard, and a unit or a cold pair, with a crew each or one for all."""
    life, repair, crews = draw(AGEING_LIVES), draw(smooth_laws(between(0.02, 0.2))), draw(st.sampled_from([None, 1]))
    structure = draw(
        st.sampled_from(
            [
                sf.Series("c", sf.Parallel("a", "b")),
                sf.KOutOfN(2, "a", "b", "c"),
                sf.Series("a", "b", "c"),
                sf.Parallel(sf.Series("a", "b"), sf.Series("a", "c")),
            ]
        )
    )
    third = draw(st.sampled_from([sf.Unit, partial(sf.RedundantSystem, units=2, active=1)]))
    return lambda unit: sf.BlockDiagram(
        structure,
        {
            "a": sf.Unit(life=life(unit), repair=repair(unit)),
            "b": sf.Unit(life=sf.Exponential(mean=2 * unit), repair=sf.Exponential(mean=0.1 * unit)),
            "c": third(life=sf.Exponential(mean=3 * unit), repair=sf.Erlang(stages=2, rate=10 / unit)),
        },
        crews=crews,
    )


# These take a good part of a second each, so they are drawn apart from the other models, and less often.
COSTLY = {"three ageing units": three_ageing_units(), "diagrams": diagrams()}
COSTLY_EXAMPLES = 5


def for_models(cheap, examples=quick.max_examples, costly=tuple(COSTLY)):
    """Makes a test of a property, with one case for the `cheap` models and one for each of the `costly` families."""

    def decorate(holds):
        @pytest.mark.parametrize("family", ["cheap models", *costly])
        def test(family):
            count = COSTLY_EXAMPLES if family in COSTLY else examples
            settings(quick, max_examples=count)(given(COSTLY.get(family, cheap))(holds))()

        return test

    return decorate


@for_models(MODELS)
def test_reliability_falls_from_one_and_complements_unreliability(make):
    model = make(1)
    t = model.mttf().value * np.array([0, 0.01, 0.3, 1, 3, 40])
    survival, failure = model.reliability(t), model.unreliability(t)
    assert survival.value[0] == 1
    assert np.all((survival.value >= 0) & (survival.value <= 1))
    assert np.all(np.diff(survival.value) <= survival.error[1:] + survival.error[:-1])
    assert np.all(np.abs(survival.value + failure.value - 1) <= survival.error + failure.error + 1e-15)


@for_models(REPAIRABLE)
def test_reliability_is_at_most_availability(make):
    model = make(1)
    survival, availability = (measure([0.037, 0.71, 5.3]) for measure in (model.reliability, model.availability))
    assert np.all(survival.value <= availability.value + survival.error + availability.error)


@for_models(WITH_STATES, costly=["three ageing units"])
def test_state_probabilities_sum_to_one(make):
    model = make(1)
    for states in (model.state_probabilities([0, 0.037, 5.3]), model.steady_state_probabilities()):
        assert np.all(np.abs(states.value.sum(-1) - 1) <= states.error.sum(-1) + 1e-15)
        assert np.all(states.error < 1e-5)


@for_models(MODELS, examples=15)
def test_reliability_integrates_to_the_mttf(make):
    model = make(1)
    mean = model.mttf().value
    t = mean * np.exp(np.arange(-12, 6, 0.1))
    area = t[0] * (1 - 0.05) + 0.1 * np.sum(t * model.reliability(t, rtol=1e-5).value)
    assert area == pytest.approx(mean, rel=3e-4)


@for_models(MODELS)
def test_seconds_and_years_give_the_same_answers(make):
    year = 31_557_600
    in_years, in_seconds = make(1), make(year)
    assert_solved(in_seconds.mttf(), year * in_years.mttf(), slack=1e-14)
    assert_solved(
        in_seconds.unreliability([0.037 * year, 2.3 * year]), in_years.unreliability([0.037, 2.3]), slack=1e-14
    )


@for_models(MODELS)
def test_models_and_their_results_survive_pickling(make):
    model = make(1)
    copy, result = pickle.loads(pickle.dumps((model, model.mttf())))
    assert copy == model
    assert hash(copy) == hash(model)
    assert copy.mttf().to_dict() == result.to_dict()


@quick
@given(REPAIRS)
def test_no_common_cause_leaves_the_plain_pair(repair):
    shocked = sf.CommonCauseParallel(failure_rate=1, common_cause_rate=0, repair=repair(1))
    plain = sf.GeneralParallel(life=sf.Exponential(rate=1), repair=repair(1))
    assert_solved(shocked.mttf(), plain.mttf(), slack=1e-14)
    assert_solved(shocked.unavailability(1.237), plain.unavailability(1.237), slack=1e-14)


@quick
@given(LIVES)
def test_a_repair_that_comes_too_late_leaves_the_unrepaired_pair(life):
    repaired = sf.GeneralParallel(life=life(1), repair=sf.Deterministic(value=1e5))
    assert_solved(repaired.mttf(), sf.ColdStandbyPool(lives=[life(1)] * 2).mttf(), slack=1e-14)


def test_until_a_repair_can_end_the_plant_is_an_unrepaired_one():
    plant = sf.ParallelWithStandby(failure_rate=0.002, repair=sf.Deterministic(value=24))
    assert_solved(
        plant.unavailability(24),
        sf.ColdStandbyPool(lives=[sf.Exponential(rate=0.002)] * 3).unreliability(24),
        slack=1e-14,
    )


@quick
@given(REPAIRS)
def test_a_spare_that_never_starts_does_not_lengthen_life(repair):
    plant = sf.RedundantSystem(units=3, active=1, life=sf.Exponential(mean=2), repair=repair(1), switch_success=0)
    assert plant.mttf().value == pytest.approx(2, rel=1e-9)


def test_an_error_covers_a_value_below_the_reach_of_the_tables():
    life = sf.Weibull(shape=7, scale=1)
    result = sf.RedundantSystem(units=1, life=life, repair=sf.LogNormal(median=1, sigma=0.1)).unavailability(1e-6)
    assert abs(result.value - life.cdf(1e-6)) <= result.error < 1e-20


@pytest.mark.filterwarnings("ignore:renewal reached a relative error")  # what is tested is that the error then holds
@pytest.mark.parametrize("rtol", [1e-6, 1e-10])
def test_narrow_outages_are_not_lost_over_many_cycles(rtol):
    """The k-th outage covers t if k lives and k - 1 repairs are over by then, and the k-th repair is not."""
    unit = sf.RedundantSystem(units=1, life=sf.Deterministic(value=12), repair=sf.Gamma(shape=3, scale=0.03))
    t, k = np.array([[36.3], [471.6], [22_930]]), np.arange(2, 2000)
    true = np.sum(
        stats.gamma.cdf(t - 12 * k, 3 * (k - 1), scale=0.03) - stats.gamma.cdf(t - 12 * k, 3 * k, scale=0.03), 1
    )
    result = unit.unavailability(t.ravel(), method="renewal", rtol=rtol)
    assert np.all(true > 1e-6)
    assert np.all(np.abs(result.value - true) <= result.error + 1e-13)


def test_the_last_state_of_a_used_up_stock_carries_its_error():
    states = sf.RedundantSystem(units=4, active=1, life=sf.Exponential(mean=110)).state_probabilities(
        [19_800, 488, 10.3], rtol=1e-5
    )
    assert abs(states.value[0, -1] - 1) <= states.error[0, -1]


def test_a_level_that_is_never_reached_gives_inf():
    model = sf.GeneralParallel(life=sf.Exponential(rate=1), repair=sf.Deterministic(value=0))
    assert model.reliable_life(0.9).value == np.inf


@pytest.mark.parametrize(
    "make",
    [
        lambda: sf.GeneralParallel(life=stats.lomax(0.8), repair=sf.Exponential(rate=1)),
        lambda: sf.ColdStandbyPool(lives=[sf.Exponential(rate=1), stats.lomax(0.8), sf.Exponential(rate=1)]),
        lambda: sf.RedundantSystem(units=2, active=1, life=stats.lomax(0.8), repair=sf.Exponential(rate=1)),
        lambda: sf.RedundantSystem(units=2, active=1, life=sf.Deterministic(value=2), repair=sf.Deterministic(value=1)),
        lambda: sf.CommonCauseParallel(failure_rate=0, common_cause_rate=0, repair=sf.Exponential(rate=1)),
        lambda: sf.ParallelWithStandby(failure_rate=1, repair=sf.Deterministic(value=0)),
    ],
)
def test_infinite_means_and_systems_that_never_fail_give_inf(make):
    model = make()
    assert model.mttf().value == np.inf
    assert 0 < model.reliability(3.3).value <= 1
