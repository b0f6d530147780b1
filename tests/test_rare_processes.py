"""Rare failures of diagrams and nets: the intervals are narrow, and hold."""

import pytest

from bench.rare_coverage import LONG_LIFE, MODELS, held, trials
from small_nets import OVERHAUL
from standfast import MonteCarlo, RedundantSystem


@pytest.mark.parametrize("name", [name for name in MODELS if name.startswith("three")])
def test_three_ageing_units_with_one_crew_reach_five_percent(name):
    truth = RedundantSystem(units=3, life=LONG_LIFE, repair=OVERHAUL).steady_unavailability().value
    found = MODELS[name].steady_unavailability(method=MonteCarlo(seed=1), rtol=0.05)
    assert truth < 3e-10
    assert abs(found.value - truth) < 2 * found.error < 0.11 * truth


def test_the_intervals_hold():
    """Of 24 intervals that each hold 95 times in 100, fewer than 20 hold 6 times in 1,000."""
    cases = list(trials(3))
    assert sum(held(truth, results) for _, truth, results in cases) >= 20
    assert all(result.error < truth for _, truth, results in cases for result in results)
