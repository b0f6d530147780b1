"""One registry behind every class, and one loop over its solvers and the simulator."""

import numpy as np
import pytest

import standfast as sf

RATE, WEAR, FIXED = 1e-3, sf.Weibull(shape=2, scale=1000), sf.Deterministic(value=20)
CONSTANT = sf.Exponential(rate=RATE)
STAGED = sf.Erlang(stages=2, rate=0.002)
SAME = [
    (sf.GeneralParallel(life=CONSTANT, repair=FIXED), {"units": 2, "life": CONSTANT, "repair": FIXED}),
    (sf.GeneralParallel(life=WEAR, repair=STAGED), {"units": 2, "life": WEAR, "repair": STAGED}),
    (
        sf.CommonCauseParallel(failure_rate=RATE, common_cause_rate=1e-5, repair=STAGED),
        {"units": 2, "life": CONSTANT, "repair": STAGED, "common_cause_rate": 1e-5},
    ),
    *(
        (
            sf.ParallelWithStandby(failure_rate=RATE, repair=repair, crews=crews),
            {"units": 3, "active": 2, "life": CONSTANT, "repair": repair, "crews": crews},
        )
        for crews in (1, 2)
        for repair in (STAGED, sf.Weibull(shape=2, scale=20))
    ),
    *(
        (sf.ColdStandbyPool(lives=[life] * 5, active=active), {"units": 5, "active": active, "life": life})
        for life, active in ((CONSTANT, 2), (WEAR, 2), (STAGED, 3))
    ),
]


@pytest.mark.parametrize(("model", "parameters"), SAME, ids=range(len(SAME)))
def test_the_same_system_gets_the_same_method_under_any_name(model, parameters):
    plant = sf.RedundantSystem(**parameters)
    for measure, arguments in (("mttf", ()), ("unreliability", (1500,)), ("unavailability", (1500,))):
        if hasattr(model, measure):
            named, general = (getattr(one, measure)(*arguments) for one in (model, plant))
            assert (named.method, named.value) == (general.method, general.value)
            assert named.method != "monte_carlo"


def test_solved_rows_are_kept_when_others_must_be_simulated():
    plant = sf.RedundantSystem(units=5, crews=2, life=sf.Empirical(samples=[5, 15, 25, 35]), repair=FIXED)
    curve = plant.unreliability([10, 100], rtol=0.01)
    assert curve.method == "before_repairs+monte_carlo"
    assert curve.value[0] == pytest.approx(0.25**5, rel=1e-12)
    alone = plant.unreliability(100, rtol=0.01)
    np.testing.assert_array_equal([curve.value[1], curve.interval[0][1]], [alone.value, alone.interval[0]])


def test_a_feature_that_a_solver_does_not_declare_is_refused_with_its_reason():
    plant = sf.RedundantSystem(units=2, life=WEAR, repair=FIXED, common_cause_rate=1e-5)
    with pytest.raises(ValueError, match="it allows no common cause"):
        plant.mttf(method="nystrom")
    assert "not nystrom (two units in parallel, one crew): it allows no common cause" in plant.explain()


def test_the_states_of_a_pair_with_discrete_lives():
    pair = sf.RedundantSystem(units=2, life=sf.Empirical(samples=[3, 4, 7]), repair=sf.Exponential(mean=1))
    # With exponential repairs the long run depends on the mean life alone.
    load = 1 / np.mean([3, 4, 7])
    truth = np.array([1, 2 * load, 2 * load**2]) / (1 + 2 * load + 2 * load**2)
    np.testing.assert_allclose(pair.steady_state_probabilities().value, truth, rtol=1e-8)
    assert pair.crew_utilisation().value == pytest.approx(1 - truth[0], rel=1e-8)


def test_a_reason_is_true_of_the_system_as_it_was_given():
    """Until the first failure only three of its crews can work, and solvers are offered that simpler system."""
    laws = {"life": sf.Weibull(shape=1.12, scale=4e5), "repair": sf.LogNormal(median=24, sigma=0.5)}
    disks = sf.RedundantSystem(units=20, required=17, crews=20, **laws)
    assert "a crew for each unit" not in disks.explain()
    with pytest.raises(ValueError, match=r"renewal \(independent units\): it has no formula for this measure\."):
        disks.mttf(method="renewal")
    assert "a crew for each unit" in sf.RedundantSystem(units=20, required=17, crews=19, **laws).explain()
