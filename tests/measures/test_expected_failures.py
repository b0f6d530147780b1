"""The expected number of system failures, from which a PFH follows, against formulas and across methods."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import standfast as sf
from assertions import assert_agree, assert_covers, ends_down
from standfast import (
    BlockDiagram,
    Deterministic,
    Exponential,
    FixedProbability,
    KOutOfN,
    MonteCarlo,
    Parallel,
    RedundantSystem,
    Series,
    Unit,
    Weibull,
)
from standfast._command import main

WEAR, OVERHAUL = Weibull(shape=2, scale=1000), sf.LogNormal(median=60, sigma=0.8)
AT_ONCE = Deterministic(value=0)
TIMES = np.array([30, 700, 2500, 40_000])


def assert_simulated_alike(model, t, solved):
    assert_agree(solved, model.expected_failures(t, method=MonteCarlo(runs=20_000)), 2)


@pytest.mark.parametrize("method", ["markov_chain", "embedded_chain", "renewal", "reduced_phases"])
def test_one_markov_unit_has_its_formula(method):
    life, repair = 0.01, 0.5
    total = life + repair
    truth = life * repair / total * TIMES - (life / total) ** 2 * np.expm1(-total * TIMES)
    unit = RedundantSystem(units=1, life=Exponential(rate=life), repair=Exponential(rate=repair))
    assert_covers(unit.expected_failures([0, *TIMES], method=method), [0, *truth], slack=1e-14)


@pytest.mark.parametrize("repair", [sf.Gamma(shape=1.5, scale=300), AT_ONCE])
def test_one_gamma_unit_sums_the_laws_of_its_failure_times(repair):
    counts = np.arange(400)[:, None]
    shapes = 0.6 * (counts + 1) + getattr(repair, "shape", 0) * counts
    unit = Unit(life=sf.Gamma(shape=0.6, scale=300), repair=repair)
    assert_covers(unit.expected_failures(TIMES), stats.gamma.cdf(TIMES, shapes, scale=300).sum(axis=0), slack=1e-13)


def test_fixed_times_are_counted_exactly():
    unit = Unit(life=Deterministic(value=10), repair=Deterministic(value=2))
    assert_covers(unit.expected_failures([9.9, 10, 21.9, 22, 1000]), [0, 1, 1, 2, 83])
    twins = BlockDiagram(Series("a", "b"), dict.fromkeys("ab", unit))
    assert twins.expected_failures(23, method=MonteCarlo(runs=100)).value == 2
    with pytest.raises(ValueError, match="may fail at the same instant"):
        twins.expected_failures(23, method="block_diagram")


@pytest.mark.parametrize(
    ("plant", "methods"),
    [
        ({"units": 2}, ("nystrom", "reduced_phases")),
        ({"units": 2, "active": 1, "switch_success": 0.9}, ("transform", "reduced_phases")),
        ({"units": 3, "required": 2, "crews": 3, "repair": Exponential(mean=80)}, ("renewal", "reduced_phases")),
        ({"units": 2, "life": Exponential(mean=900), "common_cause_rate": 1e-4}, ("transform", "renewal")),
        ({"units": 2, "life": Exponential(mean=900), "repair": Deterministic(value=90)}, ("renewal", "embedded_chain")),
        ({"units": 3, "active": 2, "crews": 2, "life": Exponential(mean=300)}, ("nystrom", "reduced_phases")),
    ],
)
def test_the_solvers_of_a_group_agree(plant, methods):
    model = RedundantSystem(**{"life": WEAR, "repair": OVERHAUL, **plant})
    first, second = (model.expected_failures(TIMES[1:], method=method, rtol=1e-6) for method in methods)
    assert_agree(first, second)
    assert_simulated_alike(model, TIMES[1:], first)


def test_a_priority_unit_fails_with_each_outage():
    law = sf.Downton(alpha=0.02, beta=0.1, r=0.3)
    model = sf.PriorityStandby(degradation=law, failure=law, standby=law, switch_success=0.8, switch_repair_rate=0.5)
    assert_simulated_alike(model, TIMES[:3], model.expected_failures(TIMES[:3]))
    early, late = model.expected_failures([1e4, 2e4]).value
    assert (late - early) / 1e4 == pytest.approx(model.failure_frequency().value, rel=1e-7)


def test_without_repair_it_is_the_unreliability():
    for model in (
        RedundantSystem(units=3, active=2, life=WEAR),
        BlockDiagram(KOutOfN(2, *"abc"), dict.fromkeys("abc", Unit(life=WEAR))),
    ):
        assert_agree(model.expected_failures(TIMES), model.unreliability(TIMES))


def test_failures_that_no_test_finds_count_towards_the_pfh():
    found, missed, interval = 9e-7, 1e-7, 8760
    blocks = {
        "found": Unit(life=Exponential(rate=found), repair=AT_ONCE, test_interval=interval),
        "missed": Unit(life=Exponential(rate=missed)),
    }
    trip = BlockDiagram(Series(*blocks), blocks)
    each_year = np.exp(-missed * interval * np.arange(20)) * -np.expm1(-(found + missed) * interval)
    assert_covers(trip.expected_failures([interval, 20 * interval]), [each_year[0], each_year.sum()], slack=1e-13)
    with ends_down():
        assert trip.failure_frequency().value == 0


def test_early_failures_make_the_pfh_higher_than_the_long_run():
    life, interval = Weibull(shape=0.5, scale=1e7), 8760
    channel = Unit(life=life, repair=Deterministic(value=8), test_interval=interval)
    trip = BlockDiagram(Parallel("a", "b"), dict.fromkeys("ab", channel))
    assert_covers(trip.expected_failures(interval), life.cdf(interval) ** 2, slack=1e-13)
    solved = trip.expected_failures(10 * interval)
    assert solved.value / (10 * interval) > 3 * trip.failure_frequency().value
    assert_agree(solved, trip.expected_failures(10 * interval, method=MonteCarlo(runs=1_000_000)), 2)


def test_a_group_fails_the_system_while_the_rest_is_up():
    group = RedundantSystem(units=2, life=Exponential(mean=500), repair=Exponential(mean=50))
    plant = BlockDiagram(Series("group", "pipe"), {"group": group, "pipe": Unit(life=WEAR)})

    def rate(t):
        states = group.state_probabilities(t).value
        return states[1] / 500 * WEAR.sf(t) + (1 - states[2]) * WEAR.pdf(t)

    assert_covers(plant.expected_failures(1500), integrate.quad(rate, 0, 1500, epsrel=1e-11)[0], slack=1e-10)


def test_a_fixed_probability_is_drawn_once():
    assert FixedProbability(0.1).expected_failures(1e6).value == 0
    unit = Unit(life=WEAR, repair=OVERHAUL)
    backed = BlockDiagram(Parallel("mains", "start"), {"mains": unit, "start": FixedProbability(0.1)})
    assert_agree(backed.expected_failures(TIMES), 0.1 * unit.expected_failures(TIMES))


def test_only_a_system_that_may_end_down_is_warned_of():
    lost, kept = Unit(life=WEAR), Unit(life=WEAR, repair=OVERHAUL)
    blocks = {"lost": lost, "kept": kept, "start": FixedProbability(0.1)}
    with ends_down():
        BlockDiagram(Series("kept", Parallel("lost", "start")), blocks).failure_frequency()
    degraded = BlockDiagram(Series("start", Parallel("lost", "kept")), blocks | {"start": FixedProbability(0)})
    assert_agree(degraded.failure_frequency(), kept.failure_frequency())


@pytest.mark.parametrize(("time_unit", "hours"), [("hours", 1), ("days", 24)])
def test_a_report_gives_the_pfh_per_hour_over_each_period(tmp_path, capsys, time_unit, hours):
    blocks = {
        "found": Unit(life=Exponential(rate=9e-7), repair=AT_ONCE, test_interval=100),
        "missed": Unit(life=Exponential(rate=1e-7)),
    }
    path = tmp_path / "trip.toml"
    sf.save_model(BlockDiagram(Series(*blocks), blocks), path)
    path.write_text(path.read_text() + f'\n[report]\ntime_unit = "{time_unit}"\ntimes = [0, 100]\n')
    assert main(["run", str(path), "--json", "--plot", str(tmp_path / "trip.png")]) == 0
    pfh = json.loads(capsys.readouterr().out)["pfh"]
    assert pfh["t"] == [100]
    assert pfh["value"] == pytest.approx([-np.expm1(-1e-4) / (100 * hours)], rel=1e-8)
