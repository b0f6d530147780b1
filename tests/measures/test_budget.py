"""One tolerance and one budget for each call, also within a diagram. Work is counted, so nothing here is timed."""

import itertools

import numpy as np
import pytest

import standfast as sf
from assertions import assert_agree
from standfast import (
    AccuracyWarning,
    BlockDiagram,
    Exponential,
    LogNormal,
    RedundantSystem,
    Series,
    Unit,
    Weibull,
    _core,
)
from standfast._monte_carlo import within_budget
from standfast._results import collect_warnings

DISKS = RedundantSystem(
    units=20, required=17, crews=20, life=Weibull(shape=1.12, scale=461_386), repair=LogNormal(median=24, sigma=0.5)
)
PUMPS = {"units": 3, "required": 2, "life": Weibull(shape=3.7, scale=2800), "repair": LogNormal(median=1.7, sigma=0.9)}
SUPPLY = Unit(life=Exponential(mean=1e5), repair=Exponential(mean=10))
DEFAULT_WORK = 2e9


def work_of(ask, work=DEFAULT_WORK):
    budget = _core.Budget(work, 1e-3)
    with within_budget(budget):
        return ask(), budget.spent


def logged_group(longest):
    life = sf.Empirical(samples=[50, 81.3, longest])
    return RedundantSystem(units=4, required=3, life=life, repair=LogNormal(median=2, sigma=0.5))


def test_a_tolerance_reaches_a_simulated_block():
    alone, work = work_of(lambda: DISKS.unreliability(43_800, rtol=0.05), np.inf)
    single, same = work_of(lambda: BlockDiagram("g", {"g": DISKS}).unreliability(43_800, rtol=0.05), np.inf)
    assert single.value == alone.value
    assert same == pytest.approx(work, rel=1e-3)
    plant = BlockDiagram(Series("g", "s"), {"g": DISKS, "s": sf.FixedProbability(1e-20)})
    among_others, more = work_of(lambda: plant.unreliability(43_800, rtol=0.05), np.inf)
    assert among_others.error <= 0.05 * among_others.value
    assert more < 2 * work


def test_the_mean_of_a_group_is_solved_within_a_diagram():
    group = RedundantSystem(**PUMPS)
    plant = BlockDiagram(Series("g", "s"), {"g": group, "s": SUPPLY})
    found, work = work_of(lambda: plant.mean_unavailability(87_600))
    assert found.method == "block_diagram"
    assert found.error < 1e-5 * found.value
    assert work < DEFAULT_WORK / 4
    own, other = group.mean_unavailability(87_600).value, SUPPLY.mean_unavailability(87_600).value
    assert found.value == pytest.approx(own + other - own * other, rel=1e-5)


@pytest.mark.parametrize("measure", ["unavailability", "mean_unavailability", "expected_failures"])
def test_all_simulated_blocks_share_one_budget(measure):
    groups = {f"g{k}": logged_group(120 + k) for k in range(3)}
    ask = getattr(BlockDiagram(Series(*groups), groups), measure)
    with collect_warnings():
        found, work = work_of(lambda: ask(1000), 4e8)
    assert "monte_carlo" in found.method
    assert work < 1.5 * 4e8
    assert_agree(found, ask(1000, method=sf.MonteCarlo(runs=5000, seed=1)), 2)


def test_the_search_for_paths_counts_as_work():
    names = [[f"{row} {column}" for column in range(9)] for row in range(9)]
    links = [pair for line in (*names, *zip(*names, strict=True)) for pair in itertools.pairwise(line)]
    mesh = sf.Network([("in", "0 0"), ("8 8", "out"), *links, *(pair[::-1] for pair in links)])
    blocks = dict.fromkeys(itertools.chain(*names), SUPPLY)

    def bound(structure):
        ask = BlockDiagram(structure, blocks).mean_unavailability
        return work_of(lambda: ask(1e6, method=sf.MonteCarlo()), 2e8)[0].error

    # Neither sees a failure, so the width of its bound tells how many runs the budget paid for.
    assert bound(sf.Parallel(mesh, "0 1", "1 0")) > 2 * bound(sf.Parallel(*blocks))


def test_only_a_named_tolerance_or_an_error_over_three_percent_warns():
    group = RedundantSystem(
        units=5, required=4, life=Weibull(shape=2, scale=1000), repair=LogNormal(median=20, sigma=0.8)
    )
    found = group.unavailability(3000)
    assert 1e-8 * found.value < found.error < 1e-3 * found.value
    with pytest.warns(AccuracyWarning, match=r"not rtol=1e-14"):
        RedundantSystem(**PUMPS).mttf(rtol=1e-14)
    rare = BlockDiagram(
        sf.Parallel("a", "b"),
        dict.fromkeys("ab", Unit(life=sf.Empirical(samples=[5e4, 8.13e4]), repair=LogNormal(median=1e-3, sigma=0.5))),
        crews=1,
    )
    with pytest.warns(AccuracyWarning, match="monte_carlo") as caught:
        rare.unavailability(1e6)
    assert "rtol=" not in str(caught[0].message)


def test_each_costly_block_of_a_ranking_has_its_own_answer():
    groups = {f"g{k}": RedundantSystem(**{**PUMPS, "life": Weibull(shape=2, scale=1000 * k)}) for k in (1, 2, 3)}
    ranked = BlockDiagram(Series(*groups), groups).importance(5000)
    alone = [group.unavailability(5000).value for group in groups.values()]
    np.testing.assert_allclose(ranked["unavailability"], alone, rtol=1e-4)


FLEET = RedundantSystem(
    units=30,
    required=28,
    crews=2,
    life=sf.Uniform(low=0, high=1800),  # whose jump no phases follow
    repair=LogNormal(median=15, sigma=0.7),
)


@pytest.mark.parametrize("measure", ["mean_unavailability", "expected_failures"])
def test_an_integral_without_a_solver_is_simulated_whole_unless_the_whole_seldom_fails(measure):
    alone, work = work_of(lambda: getattr(FLEET, measure)(2000, rtol=0.01), np.inf)
    plant = BlockDiagram(Series("g", "s"), {"g": FLEET, "s": sf.FixedProbability(0)})
    whole, more = work_of(lambda: getattr(plant, measure)(2000, rtol=0.01), np.inf)
    assert whole.method == "monte_carlo"
    assert more < 20 * work
    assert_agree(whole, alone, 2)
    backed = BlockDiagram(sf.Parallel("g", "s"), {"g": FLEET, "s": sf.FixedProbability(1e-9)})
    with collect_warnings():
        rare = getattr(backed, measure)(2000)
    assert rare.method == "block_diagram+monte_carlo"
    assert rare.error < 0.5 * rare.value
    assert_agree(1e9 * rare, alone)
