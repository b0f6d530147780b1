"""The rules of maintained plants, against histories worked out on paper, formulas and small Markov chains."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from assertions import assert_covers
from standfast import (
    BlockDiagram,
    Buffer,
    Deterministic,
    Exponential,
    Gamma,
    LogNormal,
    MonteCarlo,
    Parallel,
    Preventive,
    Series,
    Standby,
    Stock,
    Unit,
)
from standfast._core import Budget
from standfast._monte_carlo import within_budget
from standfast._studies.parameters import leaves, replaced

LONG = 100
"""Longer than any history here."""
TIMES = (".value", ".age", ".at_age", ".interval", ".first", ".test_interval", ".first_test", ".holds")

fixed = pytest.mark.parametrize("method", [MonteCarlo(runs=100), "auto"], ids=["simulated", "auto"])
random = pytest.mark.parametrize("method", [MonteCarlo(runs=20_000, seed=1), "auto"], ids=["simulated", "auto"])


def unit(life, repair=LONG, **settings):
    return Unit(life=Deterministic(value=life), repair=Deterministic(value=repair), **settings)


def fails_once(at, repair, **settings):
    return unit(LONG, repair, age=LONG - at, **settings)


def work(duration=None, cost=1, **when):
    return Preventive(duration=duration and Deterministic(value=duration), cost=cost, **when)


def stopped_once(at, duration, defer=False, cost=1, **settings):
    return unit(LONG, preventive=work(duration, cost, interval=LONG, first=at, defer=defer), **settings)


def plant(structure, crews=None, stock=None, **blocks):
    stocks = stock and {"part": Stock(stock[0], Deterministic(value=stock[1]))}
    return BlockDiagram(structure, blocks, crews, stocks)


def watching(name, crews=None, stock=None, **blocks):
    """A plant that is up and down with one of its blocks."""
    others = Parallel("sound", *(other for other in blocks if other != name))
    return plant(Series(name, others), crews, stock, sound=Unit(life=Deterministic(value=LONG)), **blocks)


class History(NamedTuple):
    model: object
    until: int
    outages: list
    failures: list | None = None
    """By default, the start of each outage."""
    costs: dict | None = None


def at_one_instant():
    yield (
        "a life that ends at the age limit is a failure",
        History(unit(3, 1, repair_cost=10, preventive=work(2, at_age=3)), 10, [(3, 4), (7, 8)], costs={3: 10, 7: 10}),
    )
    yield (
        "so is what is left of a life",
        History(unit(3, 1, age=1, preventive=work(2, at_age=3)), 9, [(2, 3), (6, 7)], costs={}),
    )
    yield (
        "a failure on a date skips the work",
        History(unit(3, 1, preventive=work(1, interval=3)), 11, [(3, 4), (6, 7), (9, 10)], [3], {6: 1, 9: 1}),
    )
    yield (
        "a repair that ends on a date is followed by the work",
        History(unit(1, 2, preventive=work(1, interval=3)), 8, [(1, 4), (5, 7), (8, 10)], [1, 5, 8], {3: 1}),
    )
    yield (
        "work that ends on a date starts again",
        History(unit(9, 1, preventive=work(2, interval=2, first=1)), 8, [(1, LONG)], [], {1: 1, 3: 1, 5: 1, 7: 1}),
    )
    yield "a repair as long as a buffer is no outage", History(plant(Buffer("a", 2), a=unit(1, 2)), 10, [])
    yield (
        "nor are a delivery and a repair that add up to it",
        History(plant(Buffer("a", 3), stock=(0, 1), a=unit(1, 2, spares="part")), 10, []),
    )
    yield (
        "a test comes before the end of a buffer",
        History(plant(Buffer("a", 2), a=unit(1, 0, test_interval=3)), 10, []),
    )
    yield (
        "an outage goes on if the system is up for no time",
        History(plant(Series("a", "b"), a=stopped_once(1, 2), b=unit(3, 1)), 6, [(1, 4)], [3], {1: 1}),
    )
    yield (
        "a delivery comes before a failure",
        History(plant("a", stock=(1, 3), a=unit(2, 1, spares="part")), 10, [(2, 3), (5, 6), (8, 9)]),
    )
    yield (
        "the first block gets the last part",
        History(
            watching("b", stock=(1, 5), a=unit(2, 1, spares="part"), b=unit(2, 1, spares="part")),
            12,
            [(2, 8), (10, 16)],
        ),
    )
    yield (
        "a failure takes the crew that has just come free",
        History(
            watching("b", 1, a=fails_once(1, 2), b=stopped_once(2, 2), c=fails_once(3, 1)), 8, [(4, 6)], [], {4: 1}
        ),
    )
    yield (
        "a test comes before planned work",
        History(
            unit(2, 3, test_interval=4, preventive=work(1, interval=4)), 14, [(2, 7), (8, 9), (11, 15)], [2, 11], {8: 1}
        ),
    )


def planned_work():
    yield "by age", History(unit(5, 1, preventive=work(2, at_age=3)), 11, [(3, 5), (8, 10)], [], {3: 1, 8: 1})
    yield "a present age counts once", History(unit(5, 1, age=3), 10, [(2, 3), (8, 9)])
    yield (
        "overdue at the start",
        History(unit(9, 1, age=5, preventive=work(2, at_age=3)), 8, [(0, 2), (5, 7)], [], {0: 1, 5: 1}),
    )
    yield (
        "overdue and done in no time",
        History(unit(6, 1, age=5, preventive=work(at_age=3)), 7, [], [], {0: 1, 3: 1, 6: 1}),
    )
    yield (
        "a first date of 0",
        History(
            unit(9, 1, preventive=work(1, interval=3, first=0)), 7, [(0, 1), (3, 4), (6, 7)], [], {0: 1, 3: 1, 6: 1}
        ),
    )
    yield (
        "it finds a hidden failure, is charged, and gives way to the repair",
        History(
            unit(2, 3, test_interval=10, preventive=work(1, interval=4)),
            14,
            [(2, 7), (8, 9), (11, 15)],
            [2, 11],
            {4: 1, 8: 1, 12: 1},
        ),
    )
    yield (
        "so does work by age",
        History(unit(2, 3, test_interval=20, preventive=work(1, at_age=4)), 12, [(2, 7), (9, 14)], costs={4: 1, 11: 1}),
    )
    yield (
        "it takes no part",
        History(plant("a", stock=(0, 9), a=stopped_once(1, 2, spares="part")), 5, [(1, 3)], [], {1: 1}),
    )
    yield (
        "inner costs add up",
        History(
            plant(Series("a", "inner"), a=unit(2, 1, repair_cost=10), inner=plant("a", a=stopped_once(3, 1))),
            7,
            [(2, 4), (5, 6)],
            costs={2: 10, 3: 1, 5: 10},
        ),
    )


def crews_and_stocks():
    busy = fails_once(1, 4)
    yield (
        "repairs come before work that was due earlier",
        History(watching("b", 1, a=busy, b=stopped_once(2, 2), c=fails_once(3, 1)), 9, [(6, 8)], [], {6: 1}),
    )
    yield (
        "work is never interrupted",
        History(watching("b", 1, a=stopped_once(2, 4), b=fails_once(3, 1)), 9, [(3, 7)], costs={2: 1}),
    )
    yield (
        "a failure cancels work that is due",
        History(
            watching("b", 1, a=busy, b=fails_once(3, 1, preventive=work(2, interval=LONG, first=2))),
            9,
            [(3, 6)],
            costs={},
        ),
    )
    yield (
        "the work that came due first starts first",
        History(
            watching("b", 1, a=busy, b=stopped_once(3, 2), c=stopped_once(2, 2, cost=10)),
            10,
            [(7, 9)],
            [],
            {5: 10, 7: 1},
        ),
    )
    yield (
        "work that is due does not come due again",
        History(watching("b", 1, a=busy, b=unit(LONG, preventive=work(1, interval=2))), 7, [(5, 7)], [], {5: 1, 6: 1}),
    )
    yield (
        "work without a duration needs no crew",
        History(watching("b", 1, a=busy, b=unit(3, 1, preventive=work(at_age=2))), 7, [], [], {2: 1, 4: 1, 6: 1}),
    )
    trades = {"fitters": 1, "wiremen": 1}
    blocks = {"a": unit(1, 3, crew="fitters"), "b": unit(2, 3, crew="fitters"), "c": unit(2, 1, crew="wiremen")}
    yield "a unit waits for its own trade", History(watching("b", trades, **blocks), 14, [(2, 7), (9, 13)])
    yield "and for no other", History(watching("c", trades, **blocks), 10, [(2, 3), (5, 6), (8, 9)])
    yield (
        "one without a trade has its own crew",
        History(watching("d", trades, **blocks, d=unit(2, 1)), 10, [(2, 3), (5, 6), (8, 9)]),
    )
    yield "an empty stock", History(plant("a", stock=(0, 2), a=unit(1, 1, spares="part")), 8, [(1, 4), (5, 8)])
    yield (
        "a wait for a part holds no crew",
        History(watching("a", 1, (0, 3), a=unit(1, 2, spares="part"), b=unit(2, 3)), 12, [(1, 7), (8, 13)]),
    )
    yield (
        "a hidden failure orders its part when it is found",
        History(plant("a", stock=(0, 2), a=unit(1, 1, spares="part", test_interval=3)), 12, [(1, 6), (7, 12)]),
    )
    inner = plant("a", stock=(0, 2), a=fails_once(1, 1, spares="part"))
    yield (
        "an inner diagram has its own stock",
        History(
            plant(Series("a", "inner"), stock=(1, 9), a=fails_once(6, 1, spares="part"), inner=inner),
            8,
            [(1, 4), (6, 7)],
        ),
    )


def standbys():
    pair = Standby(1, "a", "b")
    yield "cold", History(plant(pair, a=unit(2, 5), b=unit(3, 4)), 15, [(5, 7), (12, 14)])
    yield "warm", History(plant(pair, a=unit(4, 10), b=unit(6, 8, dormancy=0.5)), 29, [(8, 14), (23, 28)])
    for dormancy, outage in ((0, (13, 23)), (0.5, (10, 20)), (1, (8, 17))):
        blocks = {"a": fails_once(2, 4), "mate": unit(7, 10, dormancy=dormancy), "b": unit(6)}
        yield (
            f"a stopped train at a dormancy of {dormancy}",
            History(plant(Standby(1, Series("a", "mate"), "b"), **blocks), 18, [outage]),
        )
    yield (
        "a waiting unit comes due by its dormant age",
        History(
            plant(pair, a=unit(LONG), b=unit(9, dormancy=0.5, preventive=work(1, at_age=2))), 10, [], [], {4: 1, 9: 1}
        ),
    )
    yield "a part that comes back waits", History(plant(pair, a=unit(4, 2), b=unit(5)), 23, [(13, 15), (19, 21)])
    yield (
        "or reverts",
        History(plant(Standby(1, "a", "b", revert=True), a=unit(4, 2), b=unit(5)), 23, [(17, 18), (22, 24)]),
    )
    yield (
        "in the place of the last that runs",
        History(
            plant(Standby(2, "a", "b", "c", revert=True), a=fails_once(1, 2), b=unit(6, repair_cost=1), c=unit(5)),
            10,
            [(9, LONG)],
            costs={6: 1},
        ),
    )
    balky = unit(9, 1, start_success=0, repair_cost=1)
    yield (
        "a failed start is a failure, and a vacancy is filled with no trial",
        History(plant(pair, a=unit(2, 5), b=balky), 16, [(2, 3), (14, 15)], costs={2: 1, 12: 1, 14: 1}),
    )
    yield "the first part runs with no trial", History(plant(pair, a=balky, b=unit(2)), 13, [(11, 12)])
    yield (
        "after a failed start the next is called",
        History(plant(Standby(1, "a", "b", "c"), a=unit(2), b=balky, c=unit(3)), 8, [(5, 6)], costs={2: 1, 5: 1}),
    )
    yield (
        "each unit of a train has its own trial",
        History(plant(Standby(1, "a", Series("b", "c")), a=unit(2), b=balky, c=balky), 5, [(2, 3)], costs={2: 2}),
    )
    nested = Standby(1, "a", Standby(1, "b", "c"))
    yield (
        "an inner standby runs nothing while it waits",
        History(plant(nested, a=unit(4), b=unit(2), c=unit(3)), 10, [(9, LONG)]),
    )
    yield (
        "and calls its parts when it is called",
        History(plant(nested, a=unit(4), b=unit(2, start_success=0), c=unit(3)), 10, [(7, LONG)]),
    )
    yield (
        "a hidden failure calls no standby",
        History(plant(pair, a=unit(2, 3, test_interval=5), b=unit(20)), 12, [(2, 5)]),
    )
    yield (
        "a call finds a hidden failure, and a hidden failure keeps its place",
        History(plant(pair, a=unit(4, 10), b=unit(2, 1, dormancy=1, test_interval=20)), 22, [(4, 5), (7, 20)]),
    )
    yield (
        "a test finds the failure of a waiting unit",
        History(plant(pair, a=unit(6, 10), b=unit(3, 1, dormancy=1, test_interval=4)), 14, [(8, 9), (12, 13)]),
    )
    yield (
        "without tests it shows at once",
        History(plant(pair, a=unit(6, 10), b=unit(3, 1, dormancy=1)), 14, [(7, 8), (11, 12)]),
    )


def deferred_work():
    def twins(defer):
        a, b = (unit(9, preventive=work(2, cost, at_age=3, defer=defer)) for cost in (1, 10))
        return plant(Parallel("a", "b"), a=a, b=b)

    yield "twins stop together", History(twins(False), 11, [(3, 5), (8, 10)], [], {3: 11, 8: 11})
    yield "or in turn", History(twins(True), 11, [], [], {3: 1, 5: 10, 8: 1, 10: 10})
    waiting = stopped_once(1, 3, defer=True)
    yield (
        "it waits for its backup",
        History(plant(Parallel("a", "b"), a=stopped_once(2, 3, defer=True), b=fails_once(1, 2)), 8, [], [], {3: 1}),
    )
    yield (
        "it starts during an outage",
        History(plant(Series("a", "b"), a=waiting, b=unit(4, 1)), 11, [(4, 7), (9, 10)], costs={4: 1}),
    )
    yield (
        "a backup outside its diagram does not count",
        History(
            plant(Parallel("inner", "c"), inner=plant(Series("a", "b"), a=waiting, b=unit(4, 1)), c=unit(LONG)),
            8,
            [],
            costs={4: 1},
        ),
    )
    yield (
        "nor does an outage outside it",
        History(plant(Series("inner", "b"), inner=plant("a", a=waiting), b=unit(4, 1)), 8, [(4, 5)], costs={}),
    )
    yield (
        "it supposes that standbys start",
        History(plant(Standby(1, "a", "b"), a=waiting, b=unit(9, 1, start_success=0)), 8, [(1, 2)], costs={1: 1}),
    )
    yield "a buffer counts as up", History(plant(Buffer("a", 2), a=waiting), 6, [(3, 4)], [], {1: 1})


def outages_and_buffers():
    either, both = Parallel("a", "b"), Series("a", "b")
    yield (
        "a failure during the backup's work is a system failure",
        History(plant(either, a=stopped_once(2, 4), b=fails_once(3, 1)), 8, [(3, 4)]),
    )
    yield (
        "work during the backup's repair is none",
        History(plant(either, a=stopped_once(2, 1), b=fails_once(1, 4)), 8, [(2, 3)], []),
    )
    yield (
        "a planned outage becomes a failure, once",
        History(plant(both, a=stopped_once(1, 7), b=unit(2, 1)), 10, [(1, 9)], [2]),
    )
    yield "a buffer is full again at once", History(plant(Buffer("a", 1), a=unit(1, 2)), 7, [(2, 3), (5, 6)])
    yield (
        "even if its part is up for no time",
        History(plant(Buffer(both, 3), a=fails_once(1, 2), b=fails_once(3, 2)), 7, []),
    )
    yield "nested buffers add up", History(plant(Buffer(Buffer("a", 1), 2), a=unit(1, 5)), 13, [(4, 6), (10, 12)])
    yield (
        "the end of a buffer behind planned work is no failure",
        History(plant(Buffer("a", 1), a=stopped_once(2, 3)), 7, [(3, 5)], []),
    )
    yield (
        "unless that outage has become one",
        History(plant(Buffer(both, 3), a=stopped_once(1, 7), b=fails_once(2, 1)), 9, [(4, 8)]),
    )
    yield (
        "a buffer in a standby delays the call",
        History(plant(Standby(1, Buffer("a", 2), "b"), a=unit(3, 5), b=unit(2)), 17, [(7, 8), (13, 16)]),
    )
    yield (
        "a buffer bridges a failed start",
        History(plant(Buffer(Standby(1, "a", "b"), 1), a=unit(2, 5), b=unit(9, 1, start_success=0)), 10, []),
    )


with warnings.catch_warnings(action="ignore"):  # some of these plants are badly planned
    GROUPS = (at_one_instant, planned_work, crews_and_stocks, standbys, deferred_work, outages_and_buffers)
    HISTORIES = {f"{group.__name__}: {name}": history for group in GROUPS for name, history in group()}


@pytest.fixture
def briefly():
    """Where "auto" simulates a fixed history, it would spend its whole budget on values of 0, and then warn."""
    with within_budget(Budget(1e6, 0.1)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\S*monte_carlo")
        yield


def assert_exact(result, truth):
    np.testing.assert_allclose(result.value, truth, rtol=1e-7, atol=1e-9, err_msg=result.method)


@fixed
@pytest.mark.parametrize("divisor", [1, 10], ids=["whole", "tenths"])
@pytest.mark.parametrize("name", HISTORIES)
def test_history(name, divisor, method, briefly):
    """In tenths, ties such as 0.1 + 0.2 = 0.3 hold only as decimals."""
    model, until, outages, failures, costs = HISTORIES[name]
    times = {path: value for path, value in leaves(model) if f".{path}".endswith(TIMES) and value}
    model = replaced(model, {path: value / divisor for path, value in times.items()})
    t = np.arange(2 * until + 1) / 2
    starts, ends = np.reshape(outages, (-1, 2)).T[:, :, None]
    downtime = np.clip(t - starts, 0, ends - starts).sum(0)
    assert_exact(model.mean_unavailability(t[1:] / divisor, method=method), downtime[1:] / t[1:])
    if costs is not None:
        spent = sum((cost * (t >= time) for time, cost in costs.items()), 7 * downtime / divisor)
        assert_exact(model.cost_rate(t[1:] / divisor, 7, method=method), spent[1:] / t[1:] * divisor)
    if any(path.endswith("test_interval") for path in times):
        t = t[1::2]  # instants have a test of their own
    failures = starts if failures is None else np.reshape(failures, (-1, 1))
    assert_exact(model.unavailability(t / divisor, method=method), ((starts <= t) & (t < ends)).sum(0))
    assert_exact(model.expected_failures(t / divisor, method=method), (failures <= t).sum(0))
    assert_exact(model.unreliability(t / divisor, method=method), (failures <= t).any(0))


@fixed
def test_with_proof_tests_an_instant_is_just_before_the_tests(method, briefly):
    tested = unit(2, 0, test_interval=3)
    assert_exact(plant(Standby(1, "a", "b"), a=tested, b=unit(9)).unavailability([0, 2, 3], method=method), [0, 1, 1])
    stopped = stopped_once(3, 2, test_interval=3)
    assert_exact(stopped.unavailability([3, 4, 5], method=method), [0, 1, 0])
    assert_exact(stopped.cost_rate(3, method=method), 1 / 3)
    assert_exact(plant(Buffer("a", 1), a=unit(1, 1, test_interval=3)).unavailability([2, 3], method=method), [0, 1])


@fixed
def test_the_long_run_of_a_fixed_cycle(method):
    """Up for 3, in repair for 1, up for 2, and then in planned work for 2."""
    model = unit(3, 1, repair_cost=10, preventive=work(2, interval=8, first=6))
    for measure, truth in {
        "steady_unavailability": 3 / 8,
        "failure_frequency": 1 / 8,
        "mean_up_time": 2.5,
        "mean_down_time": 1.5,
        "cost_rate": 11 / 8,
        "mttf": 3,
    }.items():
        assert_near(getattr(model, measure)(method=method), truth, 0.5)


def assert_near(result, truth, widest=0.1):
    """A solver is within its error, which is small. A simulation is within five standard errors."""
    errors, rtol = (2.6, widest) if "monte_carlo" in result.method else (1, 1e-3)
    assert_covers(result, truth, slack=1e-9, errors=errors, rtol=rtol)


@random
def test_replacement_by_age(method):
    life, repair, duration = stats.weibull_min(2.5, scale=10), LogNormal(mean=2, std=1), Gamma(shape=4, scale=0.25)
    model = Unit(life=life, repair=repair, repair_cost=5, preventive=Preventive(at_age=6, duration=duration, cost=1))
    failed, up = life.cdf(6), integrate.quad(life.sf, 0, 6)[0]
    down = 2 * failed + (1 - failed)
    assert_near(model.mean_up_time(method=method), up)
    assert_near(model.mean_down_time(method=method), down)
    assert_near(model.failure_frequency(method=method), failed / (up + down))
    assert_near(model.cost_rate(downtime_cost=3, method=method), (5 * failed + 1 - failed + 3 * down) / (up + down))
    assert_near(model.mttf(method=method), (up + 1 - failed) / failed)


@random
def test_planned_stops_on_dates_end_up_times(method):
    """With repairs in no time, no date is skipped. The unit runs for 8 of each 10."""
    model = Unit(
        life=Exponential(mean=5), repair=Deterministic(value=0), repair_cost=2, preventive=work(2, interval=10)
    )
    assert_near(model.steady_unavailability(method=method), 0.2)
    assert_near(model.cost_rate(method=method), (1 + 2 * 8 / 5) / 10)
    assert_near(model.cost_rate([5, 10, 15], method=method), np.array([2, 4 + 1, 2 * 13 / 5 + 1]) / [5, 10, 15])
    sound = Unit(life=Deterministic(value=LONG), repair=Deterministic(value=1), preventive=work(2, interval=10))
    assert_near(sound.mean_up_time(method=method), 8)


@random
def test_a_present_age_lasts_until_the_first_renewal(method):
    life = stats.weibull_min(2, scale=10)
    assert_near(Unit(life=life, age=8).mttf(method=method), integrate.quad(life.sf, 8, np.inf)[0] / life.sf(8))
    model = Unit(life=life, age=4, preventive=Preventive(at_age=6))
    truth = np.array([life.sf(5), life.sf(6) * life.sf(3), life.sf(6) ** 2 * life.sf(1)]) / life.sf(4)
    assert_near(model.reliability([1, 5, 9], method=method), truth)


@random
def test_a_warm_standby_keeps_its_age(method):
    first, second = stats.expon(scale=10), stats.weibull_min(2, scale=10)
    spare = Unit(life=second, age=3, dormancy=0.25, start_success=0.9)

    def left(called):
        return integrate.quad(second.sf, 3 + called / 4, np.inf)[0] / second.sf(3)

    truth = 10 + 0.9 * integrate.quad(lambda x: first.pdf(x) * left(x), 0, 200)[0]
    assert_near(plant(Standby(1, "a", "b"), a=Unit(life=first), b=spare).mttf(method=method), truth)


@random
def test_a_buffer_passes_on_what_is_left_of_long_repairs(method):
    repair = stats.lognorm(0.8, scale=2)
    model = plant(Buffer("a", 1.5), a=Unit(life=Exponential(mean=10), repair=repair))
    cycle, excess = 10 + repair.mean(), integrate.quad(repair.sf, 1.5, np.inf)[0]
    assert_near(model.steady_unavailability(method=method), excess / cycle)
    assert_near(model.failure_frequency(method=method), repair.sf(1.5) / cycle)
    assert_near(model.mean_down_time(method=method), excess / repair.sf(1.5))


def assert_follows_chain(model, rates, down, cost, method):
    """The chain starts in state 0. `rates` are by pairs of states, and `cost` is the rate of spending in each state."""
    generator = np.zeros((len(cost), len(cost)))
    for pair, rate in rates.items():
        generator[pair] = rate
    generator -= np.diag(generator.sum(1))
    is_down = np.isin(np.arange(len(cost)), down)
    steady = linalg.null_space(generator.T)[:, 0]
    steady /= steady.sum()
    frequency = steady[~is_down] @ generator[~is_down][:, is_down].sum(1)
    spent = integrate.quad_vec(lambda t: linalg.expm(generator * t)[0], 0, 5)[0]
    assert_near(model.steady_unavailability(method=method), steady @ is_down)
    assert_near(model.mean_up_time(method=method), steady @ ~is_down / frequency)
    assert_near(model.mttf(method=method), -np.linalg.inv(generator[~is_down][:, ~is_down])[0].sum())
    assert_near(model.unavailability(5, method=method), linalg.expm(generator * 5)[0] @ is_down)
    assert_near(model.cost_rate(downtime_cost=2, method=method), steady @ (cost + 2 * is_down))
    assert_near(model.cost_rate(5, downtime_cost=2, method=method), spent @ (cost + 2 * is_down) / 5)


def markov_unit(failure, repair, **settings):
    return Unit(life=Exponential(rate=failure), repair=Exponential(rate=repair), repair_cost=1, **settings)


@random
def test_a_warm_pair_with_failed_starts_and_one_crew(method):
    pump = markov_unit(0.4, 1, dormancy=0.25, start_success=0.8)
    rates = {(0, 1): 0.4 * 0.8 + 0.1, (0, 2): 0.4 * 0.2, (1, 0): 1, (1, 2): 0.4, (2, 1): 1}
    assert_follows_chain(plant(Standby(1, "a", "b"), 1, a=pump, b=pump), rates, [2], [0.4 * 1.2 + 0.1, 0.4, 0], method)


@random
def test_a_reverting_pair(method):
    """The states are: both sound, only the diesel, only the grid, neither."""
    model = plant(Standby(1, "a", "b", revert=True), a=markov_unit(0.3, 1), b=markov_unit(0.8, 0.5, start_success=0.9))
    rates = {(0, 1): 0.27, (0, 3): 0.03, (1, 0): 1, (1, 3): 0.8, (2, 0): 0.5, (2, 3): 0.3, (3, 1): 0.5, (3, 2): 1}
    assert_follows_chain(model, rates, [3], [0.33, 0.8, 0.3, 0], method)


@random
def test_a_stock_of_one(method):
    """The states are: up with 0 or 1 parts on order, in repair with 0 or 1, and waiting with 2."""
    model = BlockDiagram(
        "a", {"a": markov_unit(0.5, 2, spares="part")}, stocks={"part": Stock(1, Exponential(rate=0.3))}
    )
    rates = {(0, 3): 0.5, (1, 0): 0.3, (1, 4): 0.5, (2, 0): 2, (3, 1): 2, (3, 2): 0.3, (4, 3): 0.6}
    assert_follows_chain(model, rates, [2, 3, 4], [0.5, 0.5, 0, 0, 0], method)


@random
def test_two_trades(method):
    fitted, wired = markov_unit(0.5, 1, crew="fitters"), markov_unit(0.2, 1, crew="wiremen")
    model = plant(
        Series(Parallel("a", "b"), Parallel("c", "d")),
        {"fitters": 1, "wiremen": 2},
        a=fitted,
        b=fitted,
        c=wired,
        d=wired,
    )
    both_fitted = 0.5 / math.fsum([1, 1, 0.5])
    assert_near(model.steady_availability(method=method), (1 - both_fitted) * (1 - 1 / 36))


def test_an_outage_goes_on_if_a_buffer_ends_as_a_repair_does_among_tests():
    a, b = unit(4, 3, test_interval=2), unit(8, 2, test_interval=2, first_test=3)
    assert plant(Series(Buffer("a", 2), "b"), a=a, b=b).expected_failures(21.5, method=MonteCarlo(runs=16)).value == 4


def test_work_that_is_due_at_the_start_goes_in_the_order_of_the_blocks():
    dated = unit(LONG, preventive=work(1, cost=0, interval=12, first=0))
    overdue = unit(LONG, age=7, preventive=work(1, at_age=6))
    for blocks, cost in [({"a": dated, "b": overdue}, 0), ({"a": overdue, "b": dated}, 2)]:
        assert plant(Parallel("a", "b"), 1, **blocks).cost_rate(0.5, method=MonteCarlo(runs=16)).value == cost


def test_tests_beside_planned_work_do_not_look_like_a_drift():
    stops = Preventive(interval=0.6, first=0.9, duration=Gamma(shape=4, scale=0.01))
    a = Unit(life=Exponential(mean=0.9), repair=Exponential(mean=0.05), preventive=stops)
    b = Unit(life=Exponential(mean=2), repair=Exponential(mean=0.1), test_interval=0.3)
    both = plant(Series("a", "b"), a=a, b=b)
    with warnings.catch_warnings(action="error"):
        found = both.failure_frequency(method=MonteCarlo(seed=1), rtol=0.01)
    counts = both.expected_failures([30, 60], method=MonteCarlo(runs=20_000, seed=2)).value
    assert found.value == pytest.approx(np.diff(counts)[0] / 30, rel=0.02)
