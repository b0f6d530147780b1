"""`optimise` against formulas."""

import pytest

import standfast as sf

AGES = {"preventive.at_age": (100, 3000)}
NO_TIME = sf.Deterministic(value=0)


def bearing(shape=2.5):
    work = sf.Preventive(at_age=800, cost=1)
    return sf.Unit(life=sf.Weibull(shape=shape, scale=1000), repair=NO_TIME, repair_cost=5, preventive=work)


def test_the_best_age_and_its_plot():
    found = sf.optimise(bearing(), "cost_rate", AGES)
    assert found.best.preventive.at_age == pytest.approx(493.047, rel=1e-4)
    assert found.plot().get_xlabel() == "preventive.at_age"


def test_a_simulated_measure():
    found = sf.optimise(bearing(), "cost_rate", AGES, method=sf.MonteCarlo(runs=2000))
    assert found.best.preventive.at_age == pytest.approx(493, rel=0.25)


def test_the_longest_test_interval():
    trip = sf.Unit(life=sf.Exponential(rate=1e-6), repair=NO_TIME, test_interval=8760)
    found = sf.optimise(trip, "steady_unavailability", {"test_interval": (100, 50_000)}, target=1e-3)
    assert found.best.test_interval == pytest.approx(2000 * (1 + 2e-3 / 3), rel=1e-5)


def test_several_parameters_with_a_count():
    group = sf.RedundantSystem(units=2, life=sf.Exponential(mean=9), repair=sf.Exponential(mean=1))
    best = sf.optimise(group, "steady_unavailability", {"units": (1, 3), "repair.mean": (1, 2)}).best
    assert (best.units, best.repair.mean()) == (3, 1)


def test_running_to_failure():
    with pytest.warns(UserWarning, match="Running to failure is best"):
        sf.optimise(bearing(0.8), "cost_rate", AGES)


def test_mistakes():
    with pytest.raises(ValueError, match="first below the second"):
        sf.optimise(bearing(), "cost_rate", {"preventive.at_age": (3, 1)})
    with pytest.raises(ValueError, match="does not reach"):
        sf.optimise(bearing(), "cost_rate", AGES, target=1)
