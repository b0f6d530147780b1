"""The second simulator of bench/, which the accuracy sweep holds simulated answers against."""

import numpy as np
import pytest

from bench import accuracy_trial
from bench.accuracy_criteria import WORST_ALLOWED
from bench.accuracy_trial import Route
from bench.random_laws import Question
from bench.second_simulator import simulate
from bench.second_system import Unsupported
from standfast import (
    BlockDiagram,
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
    RedundantSystem,
    Series,
    Transition,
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
