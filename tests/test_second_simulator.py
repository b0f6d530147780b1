"""The second simulator of bench/, which the accuracy sweep holds simulated answers against."""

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
    [(_, downtime, failures, _, cost)] = Plant(model, np.random.default_rng(0)).observe([10])
    assert (downtime, failures, cost) == expected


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


def test_it_declines_the_long_run_of_a_unit_that_is_always_replaced_in_time():
    with pytest.raises(Unsupported):
        simulate(REPLACED.__replace__(life=Uniform(low=2, high=3)), "steady_unavailability", events=EVENTS)
