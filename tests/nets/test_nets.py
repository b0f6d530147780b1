"""The rules of nets, each against a value that is worked out by hand; and their refusals."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import standfast as sf
from assertions import assert_agree, assert_covers, ends_down
from small_nets import OVERHAUL, WEAR, group, move
from standfast import Deterministic, Exponential, MonteCarlo, PetriNet, Transition, Uniform

SIMULATED = MonteCarlo(20_000, seed=1)
ONE, TWO = Exponential(rate=1), Exponential(rate=2)


def fixed(value):
    return Deterministic(value=value)


def assert_gives(measure, truth, *arguments):
    """Solved and simulated."""
    solved, simulated = measure(*arguments), measure(*arguments, method=SIMULATED)
    assert solved.method != "monte_carlo"
    assert_covers(solved, truth, slack=1e-13)
    assert np.all(np.abs(simulated.value - truth) <= 2 * simulated.error + 1e-13), (simulated, truth)
    assert np.all(simulated.error <= 0.2 * np.maximum(np.abs(truth), 0.1))


def assert_always_lasts(net, lifetime):
    assert net.sample_lifetimes(20, seed=1) == pytest.approx(lifetime, rel=1e-12)


def test_a_speed_changes_the_unit_of_time():
    assert_gives(
        group(speed=4).mttf, sf.GeneralParallel(life=sf.Weibull(shape=2, scale=250), repair=OVERHAUL).mttf().value
    )


def test_a_clock_keeps_its_age_at_speed_0_and_loses_it_when_disabled():
    def net(**setting):
        transitions = {
            "wear": move("good", None, fixed(3), **setting),
            "pause": move("early", "paused", fixed(1)),
            "resume": move("paused", None, fixed(10)),
        }
        return PetriNet({"good": 1, "early": 1, "paused": 0}, transitions, "good")

    assert_always_lasts(net(speed="not paused"), 13)
    assert_always_lasts(net(when="not paused"), 14)


def test_a_token_that_is_taken_and_given_back_loses_its_clock():
    transitions = {"wear": move("good", None, fixed(3)), "renew": move(["good", "kit"], "good", fixed(2))}
    assert_always_lasts(PetriNet({"good": 1, "kit": 2}, transitions, "good"), 7)


def test_the_clock_that_is_lost_is_random():
    transitions = {
        "wear": move("good", "worn", fixed(10)),
        "add": move("new", ["good", "added"], fixed(4)),
        "remove": move("added", "due", fixed(1)),
        "take": move(["due", "good"], None),
    }
    net = PetriNet({"good": 1, "new": 1, "added": 0, "due": 0, "worn": 0}, transitions, "not worn")
    lifetimes = net.sample_lifetimes(4000, seed=1)
    assert set(lifetimes) == {10, 14}
    assert lifetimes.mean() == pytest.approx(12, abs=0.15)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3])
@pytest.mark.parametrize(("priority", "lifetime"), [(0, 3), (1, 8)])
def test_tied_clocks_go_by_priority_and_then_as_listed(unit, priority, lifetime):
    transitions = {
        "fail": move("good", None, fixed(3 * unit)),
        "save": move("good", "saved", fixed(3 * unit), priority=priority),
        "end": move("saved", None, fixed(5 * unit)),
    }
    assert_always_lasts(PetriNet({"good": 1, "saved": 0}, transitions, "good or saved"), lifetime * unit)


def test_a_firing_puts_a_tied_clock_to_rest():
    net = group(2, fixed(1), fixed(0.5), speed="good == 2")
    assert net.expected_firings("fail", [1.25, 1.75], method=MonteCarlo(10)).value.tolist() == [1, 2]


def test_up_is_not_read_between_tied_clocks():
    transitions = {
        "leave": move("first", None, fixed(2)),
        "come": move("next", "second", fixed(2)),
        "end": move("second", None, fixed(1)),
    }
    assert_always_lasts(PetriNet({"first": 1, "next": 1, "second": 0}, transitions, "first or second"), 3)


def branching():
    """It starts down with probability 1/4, and else ends in a cycle or for good."""
    transitions = {
        "never": move("start", "lost", priority=-1),
        "bad": move("start", "lost"),
        "good": move("start", "trial", weight="3 * start"),
        "pass": move("trial", "on", TWO),
        "scrap": move("trial", "lost", ONE),
        "off": move("on", "off", ONE),
        "on": move("off", "on", TWO),
    }
    return PetriNet({"start": 1, "trial": 0, "lost": 0, "on": 0, "off": 0}, transitions, "trial or on")


def test_a_random_start_and_several_closed_classes():
    net = branching()
    assert_gives(net.availability, 0.75, 0)
    assert_gives(net.mttf, 0.75 * (1 / 3 + 2 / 3))
    assert_gives(net.steady_availability, 0.5 * 2 / 3)
    assert_gives(net.steady_mean, 0.5 * (2 / 3 - 5 / 3), "on - 5 * off")
    assert_gives(net.steady_firing_rate, 0.5 * 2 / 3, "off")
    assert_gives(net.transient_mean, -0.75 * math.exp(-1.5), "-trial", 0.5)
    assert_gives(net.expected_firings, 0.5 * -math.expm1(-1.5), "pass", 0.5)
    with ends_down():
        assert_covers(net.failure_frequency(), 1 / 3)


def test_instant_firings_are_counted_and_may_go_round_for_a_while():
    transitions = {
        "arrive": Transition(gives="trying", delay=TWO),
        "retry": move("trying", "trying", weight=3),
        "done": move("trying", None),
    }
    net = PetriNet({"trying": 0}, transitions, "True")
    assert_gives(net.steady_firing_rate, 6, "retry")
    assert_gives(net.expected_firings, [2, 20], "done", [1, 10])
    assert net.mttf().value == math.inf


def test_a_queue_with_any_service_has_erlangs_loss():
    transitions = {
        "arrive": Transition(gives="busy", delay=Exponential(mean=10), when="busy < 3"),
        "serve": move("busy", None, OVERHAUL),
    }
    terms = [(OVERHAUL.mean() / 10) ** k / math.factorial(k) for k in range(4)]
    assert_gives(PetriNet({"busy": 0}, transitions, "busy < 3").steady_unavailability, terms[3] / sum(terms))


def queue(load):
    transitions = {
        "arrive": Transition(gives="waiting", delay=Exponential(rate=load)),
        "serve": move("waiting", None, Uniform(low=0.5, high=1.5), servers=1),
    }
    return PetriNet({"waiting": 0}, transitions, "waiting < 4")


def test_an_unbounded_net_is_simulated():
    found = queue(0.5).steady_mean("waiting", rtol=0.01)
    assert found.method == "monte_carlo"
    assert abs(found.value - (0.5 + 0.25 * (1 + 1 / 12))) < 2 * found.error  # Pollaczek and Khinchine
    assert "unbounded" in queue(0.5).explain()


def test_a_place_that_grows_for_ever_has_no_long_run():
    with pytest.raises(ValueError, match="'waiting'"):
        queue(2).steady_mean("waiting")


@pytest.mark.parametrize("method", ["auto", SIMULATED], ids=["solved", "simulated"])
@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ({"go": move("a", "b", ONE), "ping": move("b", "c"), "pong": move("c", "b")}, "'ping'.*'pong'"),
        ({"go": move("a", "b", ONE), "breed": move("b", {"b": 2})}, "'breed'"),
        ({"go": move("a", "b", ONE), "back": move("b", "c", ONE, speed="1 - 2 * b")}, "speed of.*'back'"),
        ({"go": move("a", "b", ONE), "back": move("b", "c", ONE, speed="1 / a")}, "'back'"),
        ({"go": move("a", "b", ONE), "pick": move("b", "c", weight="-b")}, "weight of.*'pick'"),
    ],
    ids=["round", "growth", "negative speed", "division by 0", "negative weight"],
)
def test_a_fault_of_the_rules_names_its_transitions(transitions, message, method):
    with pytest.raises(ValueError, match=message):
        PetriNet({"a": 1, "b": 0, "c": 0}, transitions, "not c or b + c").mean_availability(5, method=method)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PetriNet({"good": 1}, {"fail": move("god", None, ONE)}, "good"), "'fail'.*'god'.*'good'"),
        (lambda: PetriNet({"good": 1}, {"fail": move("good", None, ONE)}, "bad"), "'bad'"),
        (lambda: PetriNet({"good": -1}, {}, "good"), "good"),
        (lambda: group(speed=-1), "speed.*'fail'"),
        (lambda: group().steady_firing_rate("fails"), "'fails'.*'fail'"),
        (lambda: PetriNet({f"p{k}": 0 for k in range(10_001)}, {"t": move("p0", None)}, "p0"), "10,?000"),
        (lambda: PetriNet({"a": 0}, dict.fromkeys(map(str, range(10_001)), move("a", None)), "a"), "10,?000"),
        (lambda: group(300_000, ONE, TWO).mttf(method="markov_chain"), "markings"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_explain_gives_the_markings_and_the_method():
    text = group(4).explain()
    assert "5 markings" in text
    assert "reduced_phases" in text


@pytest.mark.parametrize(
    ("measure", "arguments"),
    [("mttf", ()), ("steady_unavailability", ()), ("failure_frequency", ()), ("mean_unavailability", (5000,))],
)
def test_a_net_as_a_block_is_like_its_plant(measure, arguments):
    def ask(pumps, **options):
        blocks = {"pumps": pumps, "supply": sf.Unit(life=Exponential(mean=20_000), repair=OVERHAUL)}
        return getattr(sf.BlockDiagram(sf.Series(*blocks), blocks), measure)(*arguments, **options)

    truth, solved = ask(sf.RedundantSystem(units=2, life=WEAR, repair=OVERHAUL)), ask(group())
    assert solved.method == "block_diagram"
    assert_agree(solved, truth)
    assert_agree(ask(group(), method=SIMULATED), truth, 2)


@pytest.mark.parametrize("net", [group(speed="2.5 if good == 1 else 1"), branching()], ids=["pair", "branching"])
def test_a_net_is_stored_whole(net, tmp_path):
    sf.save_model(net, tmp_path / "net.toml")
    for copy in (sf.load_model(tmp_path / "net.toml"), pickle.loads(pickle.dumps(net))):
        assert copy == net
        assert copy.mttf().value == net.mttf().value


def test_threads_and_executors_change_no_bit():
    def ask(**settings):
        return group().steady_mean("failed", method=MonteCarlo(50_000, seed=3, **settings)).value

    with ThreadPoolExecutor(2) as executor:
        assert ask(threads=1) == ask(threads=2) == ask(executor=executor)


def test_studies_reach_tokens_servers_and_laws():
    table = sf.sweep(group(), "mttf", {"places.good": [2, 3], "transitions.repair.servers": [1, 2]})
    plants = [sf.RedundantSystem(units=n, crews=c, life=WEAR, repair=OVERHAUL) for n in (2, 3) for c in (1, 2)]
    assert [row["value"] for row in table] == pytest.approx([plant.mttf().value for plant in plants], rel=1e-7)
    elasticities = {row["parameter"]: row["value"] for row in sf.sensitivity(group(2, ONE, TWO), "mttf")}
    assert sum(elasticities[f"transitions.{name}.delay.rate"] for name in ("fail", "repair")) == pytest.approx(-1)


def test_a_history_can_be_drawn():
    assert sf.plot_history(group(), 5000, seed=1).has_data()


def beside_a_queue(places, transitions, up):
    """The queue makes the net unbounded."""
    return PetriNet(places | {"waiting": 0}, transitions | dict(queue(0.2).transitions), up)


def two_regimes(delay):
    transitions = {
        "right": move("a", "b", delay, servers=1, speed="1 if a > 15 else 4"),
        "left": move("b", "a", delay, servers=1, speed="1 if b > 15 else 4"),
    }
    return PetriNet({"a": 30, "b": 0}, transitions, "a > 15")


NO_REPAIR_FROM_0 = {"fail": move("a", "b", Exponential(mean=100)), "repair": move("b", "a", ONE, when="a")}


@pytest.mark.parametrize(
    "net",
    [
        two_regimes(ONE),
        two_regimes(Uniform(low=0, high=2)),
        beside_a_queue({"a": 4, "b": 0}, NO_REPAIR_FROM_0, "a >= 3"),
        beside_a_queue({"a": 1}, {"retire": move("a", None, Exponential(mean=1e9))}, "a and waiting < 2"),
        beside_a_queue(
            {"a": 1, "b": 0, "c": 0},
            {
                "a": move("a", "b", ONE),
                "pass": move("b", "c"),
                "die": move("b", None, weight=1e-9),
                "b": move("c", "a", ONE),
            },
            "a",
        ),
        PetriNet(
            {"a": 1, "b": 0, "c": 1},
            {
                "go": move("a", "b", Exponential(mean=1e7)),
                "back": move("b", "a", ONE, speed=1e-6),
                "tick": move("c", "c", ONE),
            },
            "a",
        ),
    ],
    ids=["two regimes", "the same, uniform", "a rare dead end", "a late retirement", "a rare branch", "a slow return"],
)
def test_a_long_run_that_rests_on_unseen_firings_is_not_simulated(net):
    for model in (net, sf.BlockDiagram("net", {"net": net})):
        with pytest.raises(ValueError, match=r"too rare to be seen.*'[ab]'"):
            model.steady_availability(method=SIMULATED)


def test_a_timer_that_always_wins_is_no_rare_dead_end():
    transitions = {"tick": move("a", "a", Uniform(low=1, high=2)), "alarm": move("a", None, Uniform(low=3, high=4))}
    found = beside_a_queue({"a": 1}, transitions, "a").steady_firing_rate("tick", method=SIMULATED)
    assert abs(found.value - 1 / 1.5) < 2 * found.error < 0.05


def test_delays_of_0_that_go_round_are_named():
    net = PetriNet({"a": 1}, {"spin": move("a", "a", fixed(0))}, "a")
    with pytest.raises(ValueError, match=r"'spin'.*without end"):
        net.expected_firings("spin", 1, method=MonteCarlo(2))


def test_the_clocks_of_all_transitions_are_limited_together():
    net = PetriNet(dict.fromkeys("abcde", 10**6), {name: move(name, None, WEAR) for name in "abcde"}, "a")
    with pytest.raises(ValueError, match="clocks at once"):
        net.availability(1, method=MonteCarlo(2))


@pytest.mark.parametrize("name", ["pump-a", "pump a", "True"])
def test_a_place_that_an_expression_cannot_name_is_not_misread(name):
    places, transitions = {name: 1, "pump": 3, "a": 1}, {"fail": move([name, "a"], None, ONE)}
    assert_covers(PetriNet(places, transitions, "a").mttf(), 1)
    with pytest.raises(ValueError, match="needs a name of letters"):
        PetriNet(places, transitions, f"{name} >= 1")


def test_the_interval_of_a_lifetime_allows_only_for_the_delays_before_it():
    found = group(1, speed=1e9).mttf(method=SIMULATED)
    assert abs(found.value - 1e-9 * WEAR.mean()) < 2 * found.error < 0.03 * found.value


def test_a_slow_exponential_change_is_waited_for():
    slow = Exponential(mean=500)
    transitions = {"there": move("a", "b", slow), "back": move("b", "a", slow), "tick": move("c", "c", ONE)}
    found = PetriNet({"a": 1, "b": 0, "c": 1}, transitions, "a").steady_availability(method=MonteCarlo(), rtol=0.1)
    assert abs(found.value - 0.5) < 2 * found.error < 0.11


def test_a_rare_failure_keeps_the_phase_of_a_timer_that_starts_late():
    transitions = {
        "end test": move("test", "timer", Exponential(mean=0.01)),
        "test": move("timer", "test", fixed(100)),
        "fail": move("good", "failed", Exponential(mean=1e7)),
        "find": move("failed", "good", when="test"),
    }
    net = PetriNet({"test": 1, "timer": 0, "good": 1, "failed": 0}, transitions, "good")
    found = net.unavailability(10_006, method=MonteCarlo(20_000))
    assert abs(found.value - 5e-7) < 2 * found.error


@pytest.mark.parametrize(("tries", "chance"), [(8, 1e-3), (4, 1e-6)])
def test_a_rare_row_of_instant_firings_is_listed(tries, chance):
    transitions = {
        "demand": move("idle", "trying", ONE),
        "miss": move("trying", ["trying", "missed"], weight=chance, when=f"missed < {tries}"),
        "hit": move("trying", "idle", weight=1 - chance, when=f"missed < {tries}"),
        "forget": move("missed", None, when="idle"),
    }
    net = PetriNet({"idle": 1, "trying": 0, "missed": 0}, transitions, "idle")
    assert net.mttf().value == pytest.approx(1e24)


def test_nothing_beats_a_delay_of_0():
    transitions = {"go": move("a", "b", fixed(0)), "escape": move("a", None, ONE), "fail": move("b", "c", TWO)}
    found = PetriNet({"a": 1, "b": 0, "c": 0}, transitions, "not c").mttf(method=SIMULATED)
    assert abs(found.value - 0.5) < 2 * found.error < 0.02


def test_an_expression_needs_no_value_between_tied_clocks():
    transitions = {name: move(name, "x", fixed(1)) for name in "ab"}
    assert_always_lasts(PetriNet({"a": 1, "b": 1, "x": 0}, transitions, "1 / (x - 1) < 0"), 1)


@pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
def test_a_diagram_does_not_lose_a_rare_long_life_of_a_net():
    life, rare = sf.Weibull(shape=2, scale=1), Exponential(mean=1e12)
    transitions = {"wear": move("a", None, life), "rest": move("a", "b", rare), "end": move("b", None, rare)}
    blocks = {"net": PetriNet({"a": 1, "b": 0}, transitions, "a or b"), "other": sf.FixedProbability(1e-9)}
    assert_covers(sf.BlockDiagram(sf.Series(*blocks), blocks).mttf(), 2 * life.mean(), slack=1e-8)


def test_a_net_that_starts_down_and_then_seldom_fails():
    net = PetriNet({"good": 0, "failed": 2}, group(2, fixed(7), fixed(2)).transitions, "good")
    assert net.unavailability([1, 3], method=SIMULATED).value.tolist() == [1, 0]


def test_reduced_phases_decline_a_system_without_clocks():
    net = PetriNet({"a": 1, "b": 0}, {"go": move("a", "b")}, "b")
    diagram = sf.BlockDiagram("valve", {"valve": sf.FixedProbability(0)})
    for model in (net, diagram):
        assert model.availability(1).value == 1
        assert "reduced_phases" in model.explain()
        with pytest.raises(ValueError, match="reduced_phases"):
            model.availability(1, method="reduced_phases")
