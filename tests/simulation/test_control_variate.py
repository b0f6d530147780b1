"""Diagrams with shared crews that no solver takes, simulated beside the same diagram with a crew for every unit."""

import numpy as np
import pytest

from assertions import assert_agree
from standfast import BlockDiagram, Deterministic, Exponential, LogNormal, MonteCarlo, Parallel, Series, Unit, Weibull

TIMES = np.array([2000, 8000, 20_000])


def plant(crews):
    """Eight pairs and four single units. With two crews, a unit seldom waits."""
    blocks = {
        f"unit {k}": Unit(life=Weibull(shape=1.5, scale=9000 + 500 * k), repair=LogNormal(median=40, sigma=0.5))
        for k in range(20)
    }
    names = list(blocks)
    pairs = [Parallel(*names[k : k + 2]) for k in range(0, 16, 2)]
    return BlockDiagram(Series(*pairs, *names[16:]), blocks, crews=crews)


@pytest.mark.parametrize(
    ("measure", "times"),
    [
        ("mttf", ()),
        ("mean_availability", (TIMES[1:],)),
        ("mean_unavailability", (TIMES,)),
        ("expected_failures", (TIMES,)),
    ],
)
def test_it_agrees_with_a_plain_simulation_and_is_closer(measure, times):
    ask = getattr(plant(crews=2), measure)
    found, plain = ask(*times), ask(*times, method=MonteCarlo(runs=400_000, seed=3))
    assert "monte_carlo" in found.method
    assert_agree(found, plain, 1.5)
    assert np.all(found.error < plain.error)


def test_the_waits_show_in_the_answer():
    shared, own = (plant(crews).mttf(rtol=2e-4) for crews in (1, None))
    assert own.value - shared.value > shared.error + own.error


def test_the_error_allows_for_a_long_repair_that_no_run_has_seen():
    """Once in 5,000 runs it takes the crew for the rest of the time, and so stops about half of the failures."""
    quick = LogNormal(median=0.01, sigma=0.5)
    blocks = {f"unit {k}": Unit(life=Weibull(shape=3, scale=900 + 50 * k), repair=quick) for k in range(16)}
    structure = Series(*blocks, Parallel("large", "spare"))
    blocks["large"] = Unit(life=Exponential(mean=5e7), repair=Deterministic(value=20_000))
    blocks["spare"] = Unit(life=Exponential(mean=1e9), repair=Deterministic(value=1))
    shared, own = (BlockDiagram(structure, blocks, crews).expected_failures(10_000) for crews in (1, None))
    assert abs(shared.value - own.value * (1 - 1e-4)) < shared.error
