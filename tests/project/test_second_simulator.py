"""The second simulator of bench/, which the accuracy sweep holds simulated answers against."""

import warnings

import numpy as np
import pytest

from bench import accuracy_trial
from bench.accuracy_criteria import WORST_ALLOWED
from bench.accuracy_trial import Route
from bench.random_laws import Question
from bench.second_plant import Plant
from bench.second_simulator import simulate
from bench.second_system import Unsupported
from standfast import (
    BlockDiagram,
    Buffer,
    Deterministic,
    Erlang,
    Exponential,
    FixedProbability,
    KOutOfN,
    LogNormal,
    MonteCarlo,
    Network,
    Parallel,
    PetriNet,
    Preventive,
    RedundantSystem,
    Series,
    Standby,
    Stock,
    Transition,
    Uniform,
    Unit,
    Weibull,
)

EVENTS = 150_000
PUMP = Unit(life=Erlang(stages=2, rate=2), repair=Exponential(mean=0.3))
TESTED = Unit(life=Exponential(mean=2), repair=Deterministic(value=0.1), test_interval=0.5, first_test=0.2)
BRIDGE = [("in", "a"), ("in", "b"), ("a", "c"), ("b", "c"), ("a", "d"), ("c", "out"), ("d", "out")]
SOLVED = {
    "warm standbys, a switch and shocks": RedundantSystem(
        units=5,
        active=3,
        required=2,
        crews=2,
        life=Erlang(stages=2, rate=2),
        repair=Exponential(mean=0.6),
        standby_life=Erlang(stages=2, rate=1),
        switch_success=0.8,
        common_cause_rate=0.2,
    ),
    "a shared crew": BlockDiagram(KOutOfN(2, "a", "b", "c"), dict.fromkeys("abc", PUMP), crews=1),
    "a network": BlockDiagram(Network(BRIDGE), {"a": PUMP, "b": PUMP, "c": PUMP, "d": FixedProbability(0.5)}),
}
MEASURES = {
    "mttf": None,
    "unreliability": [0.7, 2],
    "unavailability": [0.7, 2],
    "mean_unavailability": [0.7, 2],
    "expected_failures": [0.7, 2],
    "steady_unavailability": None,
    "failure_frequency": None,
}


def assert_agrees_with_the_solver(model, measure):
    t = MEASURES[measure]
    solved = getattr(model, measure)(*[t] if t else [], rtol=1e-4)
    second = simulate(model, measure, t, events=EVENTS)
    assert "monte_carlo" not in solved.method
    assert np.all(np.abs(second.value - solved.value) <= WORST_ALLOWED * second.error), (second, solved)
    assert np.all(second.error < 0.1 * solved.value), second


@pytest.mark.parametrize(
    ("name", "measure"),
    [(name, measure) for name in SOLVED for measure in MEASURES if (name, measure) != ("a network", "mttf")],
)
def test_it_agrees_with_the_solvers(name, measure):
    assert_agrees_with_the_solver(SOLVED[name], measure)


@pytest.mark.parametrize("measure", ["unavailability", "expected_failures", "steady_unavailability"])
def test_it_agrees_on_proof_tests(measure):
    assert_agrees_with_the_solver(BlockDiagram(Parallel("a", "b"), {"a": TESTED, "b": PUMP}), measure)


@pytest.mark.parametrize(("order", "down"), [("ab", 0), ("ba", 1)])
def test_units_that_fail_together_queue_in_the_order_of_the_blocks(order, down):
    repairs = {"a": 1, "b": 3}
    blocks = {name: Unit(life=Deterministic(value=10), repair=Deterministic(value=repairs[name])) for name in order}
    model = BlockDiagram(Parallel("a", "b"), blocks, crews=1)
    assert simulate(model, "unavailability", 12, events=1000).value == down
    assert model.unavailability(12, method=MonteCarlo(runs=100)).value == down


@pytest.mark.parametrize(
    ("life", "measure"), [(LogNormal(median=1, sigma=5), "mttf"), (Deterministic(value=1), "steady_unavailability")]
)
def test_it_declines_what_a_sample_cannot_show(life, measure):
    with pytest.raises(Unsupported):
        simulate(Unit(life=life, repair=Exponential(mean=0.1)), measure)


def station(crews=1, first_test=0.2, scale=1.0):
    """No solver takes a crew that is shared with a proof-tested unit."""
    pump = Unit(life=Weibull(shape=2, scale=scale), repair=LogNormal(median=0.2, sigma=0.5))
    valve = TESTED.__replace__(first_test=first_test)
    return BlockDiagram(Series(Parallel("a", "b"), "valve"), {"a": pump, "b": pump, "valve": valve}, crews=crews)


@pytest.mark.parametrize("fault", [{}, {"crews": 2}, {"first_test": 0.25}, {"scale": 1.1}], ids=str)
def test_the_sweep_notices_a_planted_fault(monkeypatch, fault):
    """The core is given a system that differs a little from the one that the model's parameters describe."""
    model = station()
    vars(model)["_native"] = station(**fault)._native
    question = Question("unavailability", {"t": np.array([0.83, 1.5, 3])}, method=MonteCarlo(runs=200_000))
    monkeypatch.setattr(accuracy_trial, "draw", lambda seed: ("planted", model, [question], 1e-3))
    verdict = accuracy_trial.judge(0)
    assert list(verdict.ratios) == [Route.SIMULATED_SECOND]
    assert (verdict.failed, verdict.broken) == (bool(fault), 0), verdict.ratios


def interrupted(**rule):
    """A job of length 1, which stops at rate 1 for pauses of mean 1."""
    transitions = {
        "finish": Transition(takes="job", gives="done", delay=Deterministic(value=1), **rule),
        "pause": Transition(takes="free", gives="busy", delay=Exponential(mean=1)),
        "resume": Transition(takes="busy", gives="free", delay=Exponential(mean=1)),
    }
    return PetriNet({"job": 1, "done": 0, "free": 1, "busy": 0}, transitions, up="not done")


@pytest.mark.parametrize(
    ("rule", "measure", "term", "t", "exact"),
    [
        ("speed", "mttf", None, None, 2),  # the job is resumed
        ("when", "mttf", None, None, 2 * (np.e - 1)),  # the job starts again
        ("when", "expected_firings", "finish", 1, np.exp(-1)),
        ("when", "transient_mean", "3 * busy", 1, 1.5 * (1 - np.exp(-2))),
        ("speed", "steady_mean", "busy + done", None, 1.5),
        ("speed", "steady_firing_rate", "pause", None, 0.5),
    ],
)
def test_the_token_game_gives_exact_values(rule, measure, term, t, exact):
    second = simulate(interrupted(**{rule: "free"}), measure, t, term=term, events=2 * EVENTS)
    assert abs(second.value - exact) <= WORST_ALLOWED * second.error < 0.15 * exact, second


def test_the_sweep_notices_a_fault_that_a_net_s_solvers_and_simulator_share(monkeypatch):
    model = interrupted(speed="free")
    vars(model)["_native"] = interrupted(when="free")._native
    monkeypatch.setattr(accuracy_trial, "draw", lambda seed: ("planted", model, [Question("mttf", {})], 1e-3))
    assert max(accuracy_trial.judge(0).ratios[Route.SOLVED_SECOND]) > WORST_ALLOWED


def fixed(life, repair, **keywords):
    return Unit(life=Deterministic(value=life), repair=Deterministic(value=repair), **keywords)


def stop(**keywords):
    return Preventive(duration=Deterministic(value=2), cost=1, **keywords)


PAIR = Standby(1, "a", "b")
# A plant with one history, and its downtime, failures and cost up to time 10.
HISTORIES = {
    "a planned stop is no failure": (fixed(9, 1, age=1, preventive=stop(at_age=4)), (3, 0, 2)),
    "a life that ends at the age limit": (fixed(4, 1, preventive=stop(at_age=4), repair_cost=5), (2, 2, 10)),
    "a date in a repair is skipped": (fixed(3, 2, preventive=stop(interval=4)), (4, 2, 0)),
    "work finds a hidden failure": (fixed(3, 1, test_interval=20, preventive=stop(at_age=6)), (4, 2, 1)),
    "a dormant unit ages": (BlockDiagram(PAIR, {"a": fixed(4, 9), "b": fixed(5, 9, dormancy=0.5)}), (3, 1, 0)),
    "a hidden failure calls no standby": (
        BlockDiagram(PAIR, {"a": fixed(4, 9, test_interval=7), "b": fixed(9, 9)}),
        (3, 1, 0),
    ),
    "a start fails at a planned stop": (
        BlockDiagram(PAIR, {"a": fixed(9, 1, preventive=stop(at_age=6)), "b": fixed(9, 1, start_success=0)}),
        (1, 1, 1),
    ),
    "a standby reverts": (
        BlockDiagram(Standby(1, "a", "b", revert=True), {"a": fixed(3, 2), "b": fixed(3, 9, repair_cost=1)}),
        (1, 1, 1),
    ),
    "work is deferred": (
        BlockDiagram(Parallel("a", "b"), {"a": fixed(9, 1, preventive=stop(at_age=5, defer=True)), "b": fixed(4, 3)}),
        (0, 0, 1),
    ),
    "a buffer ends": (BlockDiagram(Buffer("a", holds=2), {"a": fixed(4, 3)}), (1, 1, 0)),
    "a repair as long as the buffer": (BlockDiagram(Buffer("a", holds=3), {"a": fixed(4, 3)}), (0, 0, 0)),
    "a stock runs out": (
        BlockDiagram("a", {"a": fixed(2, 1, spares="s")}, stocks={"s": Stock(1, Deterministic(value=6))}),
        (5, 2, 0),
    ),
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_maintained_plant_follows_its_rules(name):
    model, expected = HISTORIES[name]
    [seen] = Plant(model, np.random.default_rng(0)).observe([10])
    assert (seen.downtime, seen.failures, seen.cost) == expected


def flows(structure, capacities, **blocks):
    """Unless they are given, "a" is down in (4, 7], and the others stay up."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of settings that have little or no effect
        return BlockDiagram(structure, {"a": fixed(4, 3), "b": LASTING} | blocks, capacities=capacities, demand=10)


LASTING = fixed(99, 1)
BOTH = Standby(2, "a", "b")
DEFERRED = fixed(99, 1, preventive=stop(at_age=5, defer=True))
# A plant with one history, and how much of its demand it misses up to time 10.
LOSSES = {
    "a series passes the least": (flows(Series("a", "b"), {"a": 8, "b": 6}), 7 * 4 + 3 * 10),
    "a sum meets no more than the demand": (flows(Parallel("a", "b"), {"a": 8, "b": 6}), 3 * 4),
    "a vote that is down passes nothing": (flows(KOutOfN(2, "a", "b"), {"a": 8, "b": 6}), 3 * 10),
    "a standby that is down passes what runs": (flows(BOTH, {"a": 8, "b": 6}), 3 * 4),
    "but not if that is unlimited": (flows("both", {"both": 9}, both=BOTH), 7 * 1 + 3 * 10),
    "a part that waits passes nothing": (flows(PAIR, {"a": 8, "b": 6}), 4 * 2 + 6 * 4),
    "a buffer bridges at full capacity": (flows(Buffer(BOTH, holds=2), {"a": 3, "b": 6}), 9 * 1 + 1 * 4),
    "a network passes its narrowest cut": (
        flows(Network(BRIDGE), {"a": 5, "b": 4, "c": 3, "d": 9}, c=LASTING, d=LASTING),
        7 * 2 + 3 * 7,
    ),
    "a shared block stops both lines": (
        flows(Parallel(Series("a", "b"), Series("a", "c")), {"b": 4, "c": 5}, c=LASTING),
        7 * 1 + 3 * 10,
    ),
    "a group passes what its running units do": (
        flows(
            Parallel("a", "b"),
            {"a": 1, "b": 3},
            b=RedundantSystem(units=3, active=2, required=1, life=Deterministic(value=8)),
        ),
        5 * 3 + 3 * 4 + 2 * 6,
    ),
    "an inner diagram passes all or nothing": (
        flows(Series("a", "b"), {"a": 9}, a=flows(Parallel("a", "b"), {"a": 1, "b": 1})),
        10 * 1,
    ),
    "work waits while it would lower the output": (flows(Parallel("a", "b"), {"a": 10, "b": 6}, b=DEFERRED), 3 * 4),
    "even during an outage": (flows(BOTH, {"a": 8, "b": 6}, b=DEFERRED), 3 * 4),
    "and does not start for a smaller standby": (
        flows(PAIR, {"a": 10, "b": 6}, a=DEFERRED),
        0,
    ),
}


@pytest.mark.parametrize("name", LOSSES)
def test_a_plant_passes_what_its_rules_say(name):
    model, missed = LOSSES[name]
    [seen] = Plant(model, np.random.default_rng(0)).observe([10])
    assert seen.lost * model.demand == pytest.approx(missed)


@pytest.mark.parametrize(
    ("model", "length", "count"),
    [
        (fixed(4, 3), 2.9, 1),
        (fixed(4, 3), 3, 0),
        (fixed(9, 1, preventive=stop(at_age=6)), 1, 0),
        # The system is up for no time at 7, so the outage lasts from 4 to 9.
        (BlockDiagram(Series("a", "b"), {"a": fixed(4, 3), "b": fixed(7, 2)}), 4.9, 1),
    ],
)
def test_only_failures_with_longer_outages_count(model, length, count):
    [seen] = Plant(model, np.random.default_rng(0), longer_than=length).observe([10])
    assert seen.long_failures == count


@pytest.mark.parametrize("keywords", [{}, {"repair_cost": 1}], ids=["as a system", "as a plant"])
def test_a_downtime_that_equals_the_limit_does_not_exceed_it(keywords):
    unit = fixed(0.4, 0.3, **keywords)
    second = simulate(unit, "downtime_exceedance", 0.5, duration=0.7, limit=[0.29, 0.3], events=20_000)
    assert second.value.tolist() == [1, 0]


QUICK = Unit(life=Exponential(mean=1), repair=Exponential(mean=0.5))
COLD_PAIR = BlockDiagram(PAIR, {"a": QUICK, "b": QUICK}, crews=1)  # 0, 1 and 2 are down in the ratio 4 : 2 : 1
# A cycle has a mean of 0.75 up, and is as likely to end in a repair of mean 0.5 as in a stop of 2.
REPLACED = QUICK.__replace__(life=Uniform(low=0, high=2), preventive=stop(at_age=1), repair_cost=5)


@pytest.mark.parametrize(
    ("model", "measure", "t", "exact"),
    [
        (COLD_PAIR, "mttf", None, 4),
        (COLD_PAIR, "steady_unavailability", None, 1 / 7),
        (REPLACED, "failure_frequency", None, 0.25),
        (REPLACED, "mean_up_time", None, 0.75),
        (REPLACED, "mean_down_time", None, 1.25),
        (REPLACED, "cost_rate", None, 1.5),
        (REPLACED.__replace__(age=0.5), "reliability", 3, 2 / 3 * 0.75),
    ],
)
def test_maintained_plants_give_exact_values(model, measure, t, exact):
    second = simulate(model, measure, t, events=5 * EVENTS)
    assert abs(second.value - exact) <= WORST_ALLOWED * second.error < 0.15 * exact, second


HALVES = BlockDiagram(Parallel("a", "b"), {"a": QUICK, "b": QUICK}, capacities={"a": 0.5, "b": 0.5})
QUICK_NET = PetriNet(
    {"up": 1, "down": 0},
    {
        "fail": Transition(takes="up", gives="down", delay=QUICK.life),
        "repair": Transition(takes="down", gives="up", delay=QUICK.repair),
    },
    up="up",
)


@pytest.mark.parametrize(
    ("model", "measure", "arguments", "exact"),
    [
        (HALVES, "production_availability", {}, 2 / 3),
        (HALVES, "cost_rate", {"t": 1, "downtime_cost": 9}, 2 + np.exp(-3)),
        (HALVES, "capacity_distribution", {"t": 0.5}, (1 - np.exp(-1.5)) / 3),
        (HALVES, "failure_frequency", {"longer_than": 0.1}, 4 / 9 * np.exp(-0.4)),
        (QUICK_NET, "failure_frequency", {"longer_than": 0.5}, 2 / 3 * np.exp(-1)),
        (QUICK_NET, "downtime_exceedance", {"t": 0, "duration": 1, "limit": 0}, 1 - np.exp(-1)),
    ],
)
def test_production_and_outages_have_exact_values(model, measure, arguments, exact):
    second = simulate(model, measure, **arguments, events=3 * EVENTS)
    assert abs(second.value - exact) <= WORST_ALLOWED * second.error < 0.2 * exact, second


def test_the_sweep_notices_a_wrong_capacity(monkeypatch):
    model = HALVES.__replace__()
    vars(model)["_native"] = HALVES.__replace__(capacities={"a": 0.5, "b": 0.4})._native
    monkeypatch.setattr(
        accuracy_trial, "draw", lambda seed: ("planted", model, [Question("production_loss", {})], 1e-3)
    )
    assert max(accuracy_trial.judge(0).ratios[Route.SOLVED_SECOND]) > WORST_ALLOWED


def test_it_declines_the_long_run_of_a_unit_that_is_always_replaced_in_time():
    with pytest.raises(Unsupported):
        simulate(REPLACED.__replace__(life=Uniform(low=2, high=3)), "steady_unavailability", events=EVENTS)
