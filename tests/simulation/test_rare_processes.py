"""Rare failures of diagrams and nets: the intervals are narrow, and hold."""

import math

import pytest

from bench.rare_coverage import LONG_LIFE, MODELS, held, trials
from small_nets import OVERHAUL
from standfast import BlockDiagram, Deterministic, MonteCarlo, Parallel, RedundantSystem, Unit, Weibull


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


def test_a_unit_that_seldom_fails_so_early_is_followed_when_it_fails_first():
    lives = {"a": Weibull(shape=2.5, scale=0.34), "b": Weibull(shape=6, scale=2.2), "c": Weibull(shape=1, scale=0.9)}
    blocks = {name: Unit(life=life, repair=Deterministic(value=0.5)) for name, life in lives.items()}
    found = BlockDiagram(Parallel(*blocks), blocks, crews=1).unreliability(0.07, method=MonteCarlo(runs=10_000, seed=1))
    truth = math.prod(life.cdf(0.07) for life in lives.values())
    assert abs(found.value - truth) < 2 * found.error < 0.1 * truth
