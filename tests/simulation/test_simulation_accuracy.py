"""Simulation against the solvers: random plants, rare failures, and how often the intervals hold the truth."""

import numpy as np
import pytest

import standfast as sf
from reference_cases import CASES, answers
from standfast import MonteCarlo

RARE = [case for case in CASES if case["rare"] and not case["id"].startswith(("group_", "diagram_"))]
"""Those whose rare failures the simulator seeks out. A diagram is simulated plainly."""


def random_law(random, mean, kinds):
    stages = int(random.integers(2, 4))
    return {
        "exponential": sf.Exponential(mean=mean),
        "erlang": sf.Erlang(stages=stages, rate=stages / mean),
        "mixture": sf.ExponentialMixture(weights=[0.8, 0.2], rates=[2 / mean, 1 / (3 * mean)]),
        "weibull": sf.Weibull(shape=random.uniform(0.8, 4), scale=mean),
        "lognormal": sf.LogNormal(median=mean, sigma=random.uniform(0.3, 1)),
        "uniform": sf.Uniform(low=0, high=2 * mean),
    }[random.choice(kinds)]


def random_plant(random, kind):
    """Of a kind that some solver takes, with lives of about 1."""
    phase_type, smooth = ["exponential", "erlang", "mixture"], ["erlang", "weibull", "lognormal"]
    units = int(random.integers(1, 6))
    active = int(random.integers(1, units + 1))
    shape = {"units": units, "active": active, "required": int(random.integers(1, active + 1))}
    extras = {
        "switch_success": random.choice([1, random.uniform(0.5, 1)]),
        "common_cause_rate": random.choice([0, random.uniform(0, 0.3)]),
    }
    if active == units:
        del extras["switch_success"]

    def laws(life, repair, standby=None):
        chosen = {"life": random_law(random, 1, life), "repair": random_law(random, random.uniform(0.2, 1), repair)}
        warm = {"standby_life": random_law(random, 3, standby)} if standby and random.random() < 0.5 else {}
        return chosen | (warm if active < units else {})

    if kind == "one crew":
        return sf.RedundantSystem(**shape, **extras, **laws(["exponential"], [*smooth, "uniform"], ["exponential"]))
    if kind == "phases":
        crews = int(random.integers(1, 4))
        return sf.RedundantSystem(**shape, **extras, crews=crews, **laws(phase_type, phase_type, phase_type))
    if kind == "pair":
        return sf.RedundantSystem(units=2, active=min(active, 2), **laws(smooth, smooth))
    return sf.RedundantSystem(**shape | {"active": units}, life=random_law(random, 1, smooth))


def test_solver_and_simulator_agree_on_random_plants():
    random, misses = np.random.default_rng(2), []
    for seed in range(300):
        kind = random.choice(["one crew", "phases", "pair", "no repair"], p=[0.35, 0.45, 0.1, 0.1])
        plant, t, measures = random_plant(random, kind), random.uniform(0.5, 4), 3 if kind == "pair" else 4
        at_a_time = ["unreliability", "unavailability", "mean_availability", "state_probabilities"][seed % measures]
        overall = ["mttf", "steady_unavailability", "failure_frequency", "crew_utilisation"][seed % measures]
        for name, arguments in ((at_a_time, [t]), (overall if plant.repair else "lifetime_std", [])):
            solved = getattr(plant, name)(*arguments, rtol=1e-4)
            simulated = getattr(plant, name)(*arguments, method=MonteCarlo(5000, seed, threads=1))
            assert solved.method != "monte_carlo", (plant, name)
            miss = np.max((np.abs(simulated.value - solved.value) - solved.error) / simulated.error)
            assert miss < 2.3, (plant, name, solved, simulated)
            misses += [miss] if name != "state_probabilities" else []
    assert 0.92 < np.mean(np.array(misses) <= 1) < 0.99


@pytest.mark.parametrize("case", RARE, ids=lambda case: case["id"])
def test_rare_reference_cases_to_three_percent(case):
    rare = {"mttf", "unreliability", "steady_unavailability", "failure_frequency", "reliable_life"}
    checks = [check for check in case["checks"] if check["measure"] in rare]
    if case["id"] == "gp_very_reliable_erlang2_exp":
        checks = [check for check in checks if check["args"].get("t") != 1e7]  # not rare by then: see the next test
    for check, result, miss, label in answers(
        case, checks, method=MonteCarlo(100_000 if case["id"] == "rs_disk_array" else 30_000, seed=1)
    ):
        assert miss <= 2 * result.error < 0.06 * check["value"], label


@pytest.mark.parametrize("failure_rate", [3, 6.135])
def test_overloaded_crews_with_a_fixed_repair_forget_their_start(failure_rate):
    plant = sf.ParallelWithStandby(failure_rate=failure_rate, repair=sf.Deterministic(value=1.3), crews=2)
    found = plant.failure_frequency(method=MonteCarlo(10_000, seed=1))
    assert abs(found.value - plant.failure_frequency().value) <= 1.5 * found.error


def test_a_probability_above_a_thousandth_is_simulated_plainly():
    (case,) = (case for case in CASES if case["id"] == "gp_very_reliable_erlang2_exp")
    checks = [check for check in case["checks"] if (check["measure"], check["args"]) == ("unreliability", {"t": 1e7})]
    ((check, result, miss, label),) = answers(case, checks, method=MonteCarlo(100_000, seed=1))
    binomial_error = 1.96 * np.sqrt(check["value"] / 100_000)
    assert check["value"] > 1e-3
    assert miss <= 2 * result.error, label
    assert result.error == pytest.approx(binomial_error, rel=0.2)


WEIBULL = sf.Weibull(shape=2, scale=1)
BUSY_PAIR = sf.GeneralParallel(life=WEIBULL, repair=sf.LogNormal(median=0.2, sigma=0.8))
SHOCKED = sf.CommonCauseParallel(failure_rate=0.2, common_cause_rate=0.05, repair=sf.Erlang(stages=2, rate=2))
RELIABLE_PAIR = sf.GeneralParallel(life=WEIBULL, repair=sf.LogNormal(median=1e-6, sigma=0.8))
RELIABLE_PLANT = sf.RedundantSystem(
    units=4, active=2, life=sf.Exponential(rate=1e-6), repair=sf.LogNormal(mu=0, sigma=1), switch_success=0.999
)


@pytest.mark.parametrize(
    ("measure", "arguments", "runs"),
    [
        (BUSY_PAIR.mttf, (), 1000),
        (BUSY_PAIR.lifetime_std, (), 5000),
        (BUSY_PAIR.reliability, (2,), 1000),
        (BUSY_PAIR.reliable_life, (0.8,), 1000),
        (BUSY_PAIR.mean_availability, (3,), 1000),
        (BUSY_PAIR.steady_unavailability, (), 1000),
        (SHOCKED.count_variance, ("system_failure", 10), 5000),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_intervals_hold_the_truth_95_times_in_100(measure, arguments, runs):
    assert 0.925 <= np.mean(trials(measure, arguments, runs, seeds=400)[0]) <= 0.98


def test_rare_event_intervals_hold_the_truth_95_times_in_100():
    """Of 200 right intervals, fewer than 185 hold 4 times in 100. The size of the misses is checked as well."""
    cases = [(RELIABLE_PLANT.mttf, ()), (RELIABLE_PAIR.unreliability, (0.1,))]
    held, misses = np.stack([trials(measure, arguments, 2000, seeds=100) for measure, arguments in cases], axis=1)
    assert 0.925 <= np.mean(held) <= 0.99
    assert np.all(np.sqrt(np.mean(misses**2, axis=1)) < 1.1)


def trials(measure, arguments, runs, seeds):
    """For each seed, whether the interval held the truth, and the miss in the standard errors that it claimed."""
    truth = measure(*arguments, rtol=1e-5).value
    results = [measure(*arguments, method=MonteCarlo(runs, seed, 1)) for seed in range(seeds)]
    held = [result.interval[0] <= truth <= result.interval[1] for result in results]
    return np.array([held, [1.96 * (result.value - truth) / result.error for result in results]])


@pytest.mark.parametrize(
    ("options", "name", "arguments"),
    [
        ({"standby_life": sf.Erlang(stages=2, rate=1e-3), "common_cause_rate": 1e-9}, "mttf", ()),
        ({"standby_life": sf.Erlang(stages=2, rate=1e-3), "switch_success": 0.9}, "unreliability", ([30, 3000],)),
        ({"units": 3, "crews": 2}, "unavailability", ([2000, 1e7],)),
        ({"crews": 2, "switch_success": 0.9}, "lifetime_std", ()),
        ({"repair": None}, "unreliability", (5,)),
    ],
)
def test_rare_failures_of_ageing_units(options, name, arguments):
    laws = {"life": sf.Erlang(stages=2, rate=1e-3), "repair": sf.Erlang(stages=2, rate=1)}
    measure = getattr(sf.RedundantSystem(**{"units": 4, "active": 2} | laws | options), name)
    simulated, truth = measure(*arguments, method=MonteCarlo(10_000)), measure(*arguments, method="markov_chain").value
    assert np.all((np.abs(simulated.value - truth) <= 2 * simulated.error) & (simulated.error < 0.25 * truth))


def test_many_repairs_at_once_warn():
    plant = sf.RedundantSystem(units=14, crews=14, life=sf.Exponential(rate=1e-3), repair=sf.Deterministic(value=1))
    with pytest.warns(sf.AccuracyWarning, match="more than 12 repairs"):
        plant.failure_frequency(method=MonteCarlo(5000))


def test_few_weighted_failures_warn():
    with pytest.warns(sf.AccuracyWarning, match="very few weighted failures"):
        RELIABLE_PLANT.mttf(method=MonteCarlo(5))


@pytest.mark.parametrize("t", [0.02, 1e4])
def test_rare_outages_after_a_start_with_one_unit_down(t):
    """The later ones start from the state with both units up, which the start does not show."""
    repair = sf.LogNormal(median=0.01, sigma=1.57)
    model = sf.CommonCauseParallel(failure_rate=1.4e-5, common_cause_rate=4e-11, repair=repair, start="one_down")
    found = model.unavailability(t, method=sf.MonteCarlo(20_000, seed=1))
    assert abs(found.value - model.unavailability(t).value) < 2 * found.error < 0.2 * found.value


@pytest.mark.parametrize("life", [sf.LogNormal(median=30, sigma=0.2), sf.LogNormal(median=15, sigma=0.1)])
def test_a_rare_repair_that_outlasts_two_peaked_lives_in_turn(life):
    plant = sf.RedundantSystem(units=3, active=1, life=life, repair=sf.Exponential(rate=1))
    found = plant.steady_unavailability(method=MonteCarlo(runs=20_000))
    assert abs(found.value - plant.steady_unavailability(rtol=1e-3).value) < 2 * found.error < 0.3 * found.value
