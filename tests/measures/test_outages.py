"""Long outages, the downtime of a period and its histories, against Takács' formula and cases worked out on paper."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import standfast as sf
from assertions import assert_covers
from standfast import (
    BlockDiagram,
    Deterministic,
    Exponential,
    Gamma,
    MonteCarlo,
    Parallel,
    Preventive,
    RedundantSystem,
    Series,
    Unit,
)

PUMP = Unit(life=Exponential(mean=2000), repair=Gamma(shape=2, scale=4))
FEW = MonteCarlo(runs=4)


def timed(life, repair, **keywords):
    return Unit(life=Deterministic(value=life), repair=Deterministic(value=repair), **keywords)


def takacs(mean_life, repairs_exceed, duration, limit):
    """Takács (1957): the downtime passes x if the repairs of the failures in an up time of T - x add up to more."""
    counts = np.arange(1, 200)
    return stats.poisson.pmf(counts, (duration - limit) / mean_life) @ repairs_exceed(counts, limit)


def gamma_repairs(counts, limit):
    return stats.gamma.sf(limit, 2 * counts, scale=4)


def as_net(unit):
    moves = {
        "fail": sf.Transition(takes="up", gives="down", delay=unit.life),
        "mend": sf.Transition(takes="down", gives="up", delay=unit.repair),
    }
    return sf.PetriNet(places={"up": 1, "down": 0}, transitions=moves, up="up == 1")


@pytest.mark.parametrize("model", [PUMP, as_net(PUMP), BlockDiagram("a", {"a": PUMP})], ids=["unit", "net", "diagram"])
def test_one_unit_follows_takacs_formula(model):
    limits = [60, 0, 20, 100]
    found = model.downtime_exceedance(0, 8760, limits, method=MonteCarlo(runs=40_000))
    truth = np.array([takacs(2000, gamma_repairs, 8760, limit) for limit in limits])
    assert np.all(np.abs(found.value - truth) <= 2 * found.error)
    downtime = model.sample_periods(0, 8760, 20_000, seed=1)["downtime"]
    assert np.mean(downtime[:, None] > limits, axis=0) == pytest.approx(truth, abs=0.012)


@pytest.mark.parametrize(("mean_life", "limit"), [(1e12, 0), (1e10, 10), (1e9, 80), (1e5, 100)])
def test_a_rare_exceedance_is_found_by_branching(mean_life, limit):
    unit = Unit(life=Exponential(mean=mean_life), repair=PUMP.repair)
    found = unit.downtime_exceedance(0, 8760, limit, rtol=0.1)
    assert abs(found.value - takacs(mean_life, gamma_repairs, 8760, limit)) <= 2 * found.error


@pytest.mark.parametrize("limit", [8, 20])
def test_a_rare_exceedance_may_take_several_outages(limit):
    unit = Unit(life=Exponential(mean=1e8), repair=Deterministic(value=8))
    found = unit.downtime_exceedance(0, 8760, limit, rtol=0.1)
    assert abs(found.value - takacs(1e8, lambda counts, x: 8 * counts > x, 8760, limit)) <= 2 * found.error


def test_a_later_period_has_only_its_own_downtime():
    """It is down from 10 to 14, from 24 to 28, and so on. A downtime that equals the limit is within it."""
    found = timed(10, 4).downtime_exceedance([[0], [12]], 14, [1, 4, 4.5], method=FEW)
    assert found.value.tolist() == [[1, 0, 0], [1, 0, 0]]
    assert timed(0.1, 0.2).downtime_exceedance(0.3, 0.6, [0.39, 0.4], method=FEW).value.tolist() == [1, 0]


@pytest.mark.parametrize("method", ["auto", MonteCarlo(runs=30_000)], ids=["auto", "simulated"])
@pytest.mark.parametrize("model", [PUMP, as_net(PUMP)], ids=["unit", "net"])
def test_long_outages_of_one_unit_are_its_long_repairs(model, method):
    found = model.failure_frequency(longer_than=12, method=method, rtol=0.05)
    assert abs(found.value - PUMP.repair.sf(12) / 2008) <= 2 * found.error


def test_a_long_outage_once_in_many_centuries_is_simulated_by_branching():
    """With a crew each and exponential repairs, an outage ends at twice the rate of a repair."""
    pair = RedundantSystem(units=2, crews=2, life=Exponential(mean=1e5), repair=Exponential(mean=2))
    truth = pair.failure_frequency().value * math.exp(-5)
    found = pair.failure_frequency(longer_than=5, method=MonteCarlo(), rtol=0.15)
    assert abs(found.value - truth) <= 2 * found.error
    assert_covers(pair.failure_frequency(5, rtol=1e-3), truth, slack=1e-9)


def test_a_limit_far_in_the_tail_of_the_repair_is_reached():
    unit = Unit(life=Exponential(mean=1e8), repair=PUMP.repair)
    for found, truth in (
        (unit.failure_frequency(120, method=MonteCarlo(runs=10_000)), unit.repair.sf(120) / 1e8),
        (unit.downtime_exceedance(0, 8760, 120, method=MonteCarlo(runs=10_000)), takacs(1e8, gamma_repairs, 8760, 120)),
    ):
        assert abs(found.value - truth) <= 2 * found.error < truth


@pytest.mark.parametrize("seed", [2, 12])
def test_a_long_outage_may_need_two_long_repairs(seed):
    unit = Unit(life=Exponential(rate=0.01), repair=Exponential(rate=1))
    found = BlockDiagram(Parallel("a", "b"), {"a": unit, "b": unit}).failure_frequency(
        6, method=MonteCarlo(20_000, seed)
    )
    assert abs(found.value - 2 * (0.01 / 1.01) ** 2 * math.exp(-12)) <= 1.5 * found.error


def test_the_long_outages_of_a_net_with_a_timer_are_simulated_by_branching():
    """It is down once both units have been for 0.01, and the rest of that outage is one repair."""
    moves = {
        "fail": sf.Transition(takes="running", gives="failed", delay=sf.LogNormal(median=0.8, sigma=0.7)),
        "fit": sf.Transition(takes="failed", gives="running", delay=Exponential(mean=0.07), servers=1),
        "drain": sf.Transition(takes="full", gives="empty", delay=Deterministic(value=0.01), when="running == 0"),
        "fill": sf.Transition(takes="empty", gives="full", when="running >= 1"),
    }
    net = sf.PetriNet({"running": 2, "failed": 0, "full": 1, "empty": 0}, moves, up="full")
    found = net.failure_frequency(0.35, method=MonteCarlo(runs=60_000))
    assert abs(found.value - net.failure_frequency(rtol=1e-3).value * math.exp(-0.35 / 0.07)) <= 2 * found.error


def test_an_outage_is_longer_only_if_it_is():
    unit = Unit(life=Exponential(mean=90), repair=sf.Empirical(samples=[0, 10, 10, 20]))
    for longer_than, share in ((0, 0.75), (9.9, 0.75), (10, 0.25), (20, 0)):
        found = unit.failure_frequency(longer_than, method=MonteCarlo(runs=20_000))
        assert abs(found.value - share / 100) <= 2 * found.error < 5e-4
    assert PUMP.failure_frequency(0).value == PUMP.failure_frequency().value


def test_planned_work_prolongs_an_outage_but_is_no_failure():
    """Every 100, b's work waits for a's repair and starts as that ends: 10 of repair, and then 10 of work."""
    work = Preventive(interval=100, first=95, duration=Deterministic(value=10))
    plant = BlockDiagram(Series("a", "b"), {"a": timed(90, 10), "b": timed(1000, 1, preventive=work)}, crews=1)
    runs = MonteCarlo(runs=3000)
    assert plant.failure_frequency(15, method=runs).value == pytest.approx(0.01, rel=0.03)
    assert plant.failure_frequency(20, method=runs).value == 0
    row = next(iter(plant.sample_periods(50, 100, 1)))
    assert row == pytest.approx({"downtime": 20, "failures": 1, "longest_outage": 20, "production": 80, "cost": 0})
    alone = Unit(life=Deterministic(value=1000), repair=Deterministic(value=1), preventive=work)
    assert alone.failure_frequency(5, method=runs).value == 0
    assert next(iter(alone.sample_periods(0, 100, 1))) == {"downtime": 5, "failures": 0, "longest_outage": 5}


def test_the_end_of_a_buffer_at_the_instant_of_a_test_is_a_failure_by_then():
    plant = BlockDiagram(sf.Buffer("a", 200), {"a": timed(400, 500, test_interval=600)})
    assert plant.unreliability([599, 600], method=FEW).value.tolist() == [0, 1]
    assert plant.expected_failures(600, method=FEW).value == 1
    assert [plant.sample_periods(t, 600, 1)["failures"][0] for t in (0, 600)] == [1, 0]


def test_the_means_of_sampled_periods_are_the_measures():
    pump = Unit(life=sf.Weibull(shape=2, scale=100), repair=PUMP.repair, repair_cost=5)
    plant = BlockDiagram(Parallel("a", "b"), {"a": pump, "b": pump}, capacities={"a": 20, "b": 20}, demand=30)
    ends = [100, 400]
    table = plant.sample_periods(100, 300, 20_000, seed=3)
    for column, total in {
        "downtime": plant.mean_unavailability(ends) * ends,
        "failures": plant.expected_failures(ends),
        "production": plant.production_availability(ends) * ends * 30,
        "cost": plant.cost_rate(ends) * ends,
    }.items():
        assert abs(table[column].mean() - np.diff(total.value)[0]) < 4 * stats.sem(table[column])
    assert np.all(table["longest_outage"] <= table["downtime"])
    assert table.to_dict() == plant.sample_periods(100, 300, 20_000, seed=3).to_dict()


def test_workers_give_the_same_bits():
    unit = Unit(life=sf.Empirical(samples=[10.1, 20.5]), repair=sf.Empirical(samples=[0.5, 1.2]))
    with ThreadPoolExecutor(2) as pool:
        methods = MonteCarlo(runs=3000), MonteCarlo(runs=3000, executor=pool)
        assert len({float(unit.downtime_exceedance(5, 50, 2.5, method=method)) for method in methods}) == 1
        assert len({float(PUMP.failure_frequency(12, method=method)) for method in methods}) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PUMP.failure_frequency(-1), "longer_than must be"),
        (lambda: PUMP.downtime_exceedance(0, 10, -1), "limit must be"),
        (lambda: PUMP.downtime_exceedance([0, 1], 10, [1, 2, 3]), "limit must broadcast"),
        (lambda: PUMP.downtime_exceedance(0, 10, 1, method="renewal"), "cannot give downtime_exceedance"),
        (lambda: PUMP.sample_periods(-1, 10, 5), "t must be"),
        (lambda: PUMP.sample_periods(0, 0, 5), "duration must be"),
        (lambda: PUMP.sample_periods(0, 10, 0), "runs must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
