"""Each published system as a net, against its own class."""

import numpy as np
import pytest

from assertions import assert_agree
from small_nets import OVERHAUL, WEAR, group, move
from standfast import (
    ColdStandbyPool,
    CommonCauseParallel,
    Downton,
    Exponential,
    Gamma,
    GeneralParallel,
    MonteCarlo,
    ParallelWithStandby,
    PetriNet,
    PriorityStandby,
    Weibull,
)


def common_cause():
    shock = Exponential(rate=2e-4)
    transitions = {
        **group(life=Exponential(rate=1e-3)).transitions,
        "shock of two": move({"good": 2}, {"failed": 2}, shock),
        "shock of one": move("good", "failed", shock, when="good == 1"),
    }
    net = PetriNet({"good": 2, "failed": 0}, transitions, "good")
    return net, CommonCauseParallel(failure_rate=1e-3, common_cause_rate=2e-4, repair=OVERHAUL)


def with_standby(crews):
    net = group(3, Exponential(rate=0.01), active=2, crews=crews)
    return net, ParallelWithStandby(failure_rate=0.01, repair=OVERHAUL, crews=crews)


def priority():
    """A net has no correlated times, so r = 0."""
    rates = [(0, 1, 0.01), (1, 0, 0.05), (1, 6, 0.03), (2, 0, 0.02), (2, 4, 0.005), (3, 2, 0.01), (4, 5, 0.03)]
    rates += [(5, 4, 0.005), (5, 0, 0.02)]
    transitions = {f"{a} to {b}": move(f"s{a}", f"s{b}", Exponential(rate=rate)) for a, b, rate in rates}
    transitions |= {"switch": move("s6", "s2", weight=0.7), "stick": move("s6", "s3", weight=0.3)}
    net = PetriNet({f"s{k}": int(k == 0) for k in range(7)}, transitions, "not (s3 or s4)")
    return net, PriorityStandby(
        degradation=Downton(alpha=0.01, beta=0.05, r=0),
        failure=Downton(alpha=0.03, beta=0.02, r=0),
        standby=Downton(alpha=0.005, beta=0.03, r=0),
        switch_success=0.7,
        switch_repair_rate=0.01,
    )


def pool():
    lives = [WEAR, Weibull(shape=3, scale=700), Gamma(shape=2.5, scale=300)]
    transitions = {f"fail {k}": move(f"runs{k}", "free", life) for k, life in enumerate(lives)}
    transitions["start"] = move(["free", "spare"], "runs2")
    places = {"runs0": 1, "runs1": 1, "runs2": 0, "spare": 1, "free": 0}
    return PetriNet(places, transitions, "runs0 + runs1 + runs2"), ColdStandbyPool(lives=lives)


REPAIRED = {
    "general parallel": (group(), GeneralParallel(life=WEAR, repair=OVERHAUL)),
    "common cause": common_cause(),
    "standby, one crew": with_standby(1),
    "standby, two crews": with_standby(2),
    "priority": priority(),
}
PAPERS = REPAIRED | {"pool": pool()}


def assert_both_ways(net, paper, measure, *arguments, **own):
    truth = getattr(paper, measure)(*arguments, **own)
    solved = getattr(net, measure)(*arguments)
    assert solved.method in ("markov_chain", "reduced_phases")
    assert np.all(solved.error <= 1e-4 * np.abs(solved.value)), measure
    assert_agree(solved, truth)
    assert_agree(getattr(net, measure)(*arguments, method=MonteCarlo(20_000, seed=1)), truth, 2)


@pytest.mark.parametrize("name", PAPERS)
def test_the_lifetime(name):
    net, paper = PAPERS[name]
    own = {"until": "first_outage"} if name == "priority" else {}
    times = paper.mttf(**own).value * np.array([0.5, 1, 1.5])
    for measure, *arguments in [("mttf",), ("lifetime_std",), ("reliability", times), ("reliable_life", 0.9)]:
        assert_both_ways(net, paper, measure, *arguments, **own)


@pytest.mark.parametrize("name", REPAIRED)
def test_the_outages(name):
    for measure in ("steady_unavailability", "failure_frequency", "mean_down_time"):
        assert_both_ways(*REPAIRED[name], measure)
    for measure in ("unavailability", "mean_unavailability", "expected_failures"):
        assert_both_ways(*REPAIRED[name], measure, [1000, 5000])
