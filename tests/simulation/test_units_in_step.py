"""Units start together. A simulated long run waits until they have drifted apart, or refuses."""

import numpy as np
import pytest

import standfast as sf
from assertions import assert_agree, assert_covers
from standfast import MonteCarlo

WHOLE_DAYS = sf.Empirical(samples=[12, 19, 23, 30, 31, 37, 44, 58])


def pair(**unit):
    return sf.BlockDiagram(sf.Parallel("a", "b"), dict.fromkeys("ab", sf.Unit(**unit)))


@pytest.mark.parametrize("repair", [sf.Deterministic(value=1 / 24), sf.Uniform(low=0.04, high=0.041)])
def test_lives_in_whole_days_with_a_repair_that_hardly_varies(repair):
    plant = sf.RedundantSystem(units=2, crews=2, life=WHOLE_DAYS, repair=repair)
    found = plant.steady_unavailability(method=MonteCarlo(), rtol=0.03)
    assert abs(found.value - (repair.mean() / (WHOLE_DAYS.mean() + repair.mean())) ** 2) < 1.5 * found.error


def test_blocks_on_a_lattice_that_forget_their_start_are_solved():
    found = pair(life=WHOLE_DAYS, repair=sf.Deterministic(value=0.01)).steady_unavailability()
    assert found.method == "block_diagram"
    assert_covers(found, (0.01 / 31.76) ** 2, slack=1e-14)


def test_tested_units_that_nearly_always_last_two_tests():
    diagram = pair(life=sf.Weibull(shape=9, scale=16), repair=sf.Deterministic(value=0), test_interval=10)
    assert_agree(diagram.steady_unavailability(method=MonteCarlo(), rtol=0.02), diagram.steady_unavailability(), 1.5)


@pytest.mark.parametrize(
    "unit",
    [
        {"life": WHOLE_DAYS, "repair": sf.Deterministic(value=0.001)},
        {"life": sf.LogNormal(median=100, sigma=1e-4), "repair": sf.Deterministic(value=1)},
        {"life": sf.Deterministic(value=0.76), "repair": sf.LogNormal(median=4e-7, sigma=0.14)},
        {"life": sf.Weibull(shape=30, scale=15), "repair": sf.Deterministic(value=0), "test_interval": 10},
    ],
)
def test_units_that_stay_in_step_for_too_long_are_refused(unit):
    with pytest.raises(ValueError, match="stay in step for over"):
        pair(**unit).steady_unavailability(method=MonteCarlo())


def test_a_crew_that_never_rests_keeps_in_step_with_tests():
    # Repairs end 10 apart from the first failure on, so the group is down from X + X' to X + 10, modulo 10.
    group = sf.RedundantSystem(units=2, active=1, life=sf.Uniform(low=4, high=6), repair=sf.Deterministic(value=10))
    tested = sf.Unit(life=sf.Exponential(mean=30), repair=sf.Deterministic(value=0), test_interval=10)
    plant = sf.BlockDiagram(sf.Parallel("group", "tested"), {"group": group, "tested": tested})
    first, later, since = np.meshgrid(*[4 + np.arange(0.01, 2, 0.02)] * 2, np.arange(0.025, 10, 0.05), sparse=True)
    both = np.mean(((since - first) % 10 > later) * -np.expm1(-since / 30))
    found = plant.steady_unavailability(rtol=0.03)
    assert abs(found.value - both) <= 2 * found.error
