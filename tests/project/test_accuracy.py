"""A quick slice of the sweep in bench/accuracy.py, and the rules by which the sweep judges."""

import sys
from concurrent.futures import Executor
from unittest import mock

import numpy as np
import pytest

from bench import accuracy, accuracy_trial, random_systems
from bench.accuracy_criteria import SECOND_SIMULATOR, WORST_ALLOWED, error_ratios
from bench.accuracy_trial import SIMULATED_ROUTES, Route, judge
from bench.random_laws import Question
from standfast import Estimate

# Quick seeds of every kind, each with a route that must take part.
SEEDS = {
    **dict.fromkeys((2, 5, 8, 9, 11, 18, 42, 53, 58, 81, 84), Route.SHARP_SOLVER),
    **dict.fromkeys((1, 22, 44, 54), Route.COARSER),
    **dict.fromkeys((24, 25, 27, 29, 30, 65, 66, 69, 70, 223), Route.DIRECT_SUM),
    **dict.fromkeys((28, 68), Route.SIMULATED_DIRECT_SUM),
    **dict.fromkeys((31, 35, 56, 73), Route.SIMULATED_SECOND),
    **dict.fromkeys((59,), Route.SOLVED_SECOND),
    **dict.fromkeys((37, 239), Route.REDUCED_PHASES),
    # Maintained plants.
    **dict.fromkeys((203, 283), Route.DIRECT_SUM),
    **dict.fromkeys((647, 847), Route.REDUCED_PHASES),
    **dict.fromkeys((3, 7), Route.SOLVED_SECOND),
    **dict.fromkeys((12, 21, 52), Route.SIMULATED_SECOND),
    # Production and outages.
    17: Route.SOLVED_SECOND,
    20: Route.TABLES,
}
AT_KINKS = 1e-4  # what the manual says of reduced phases near the kinks of a repair
REFUSED = {1300065: "tail is too heavy"}


@pytest.mark.parametrize("seed", [*SEEDS, *REFUSED])
def test_random_systems_lie_within_their_errors_or_are_refused(monkeypatch, seed):
    monkeypatch.setattr(accuracy_trial, "ROUTE_SECONDS", 2)  # so that a slow machine compares as much
    verdict = judge(seed)
    assert (verdict.timed_out, verdict.broken, verdict.refused) == (0, 0, seed in REFUSED), verdict.notes
    if seed in REFUSED:
        assert REFUSED[seed] in " ".join(verdict.notes)
        return
    assert SEEDS[seed] in verdict.ratios, verdict
    assert not verdict.unchecked, verdict
    assert verdict.met_rtol, verdict.notes
    solved = AT_KINKS if SEEDS[seed] == Route.REDUCED_PHASES else accuracy_trial.DEFAULT_STOP
    assert verdict.default_error <= (0.03 if verdict.simulated else solved), verdict.notes
    for route, ratios in verdict.ratios.items():
        assert max(ratios) <= (WORST_ALLOWED if route in SIMULATED_ROUTES else 1), verdict.notes


def test_the_slice_has_every_kind():
    assert {random_systems.KINDS[seed % len(random_systems.KINDS)] for seed in SEEDS} == {*random_systems.KINDS}


def test_the_sweep_draws_shared_crews_large_groups_and_shifted_laws():
    def models(kind):
        return [kind(np.random.default_rng(seed))[0] for seed in range(100)]

    assert all(model.crews < len(model.blocks) for model in models(random_systems.shared_crews))
    assert 55 <= max(model.units for model in models(random_systems.large_groups)) <= 60
    assert 700 <= max(model.units for model in models(random_systems.fleets)) <= 1000
    shifts = {(model.life.loc > 0, model.repair.loc > 0) for model in models(random_systems.reduced_phases)}
    assert len(shifts) == 4


def estimate(value, error, method="one"):
    return Estimate(value, error, (value - error, value + error), method)


def sweep_of(monkeypatch, mttf, truth=None):
    """Makes every seed a model whose MTTF is that function, and that no other route takes."""
    model = mock.Mock(**{"mttf.side_effect": mttf})
    monkeypatch.setattr(accuracy_trial, "draw", lambda seed: ("mock", model, [Question("mttf", {}, truth)], 1e-6))


@pytest.mark.parametrize(
    ("raised", "count"),
    [(ValueError, "refused"), (TimeoutError, "timed_out"), (RuntimeError, "broken"), (KeyError, "broken")],
)
def test_a_question_that_gets_no_answer_is_counted(monkeypatch, raised, count):
    sweep_of(monkeypatch, raised("no"))
    verdict = judge(0)
    assert (getattr(verdict, count), verdict.met_rtol, verdict.failed) == (1, False, count == "broken")


@pytest.mark.parametrize("raised", [ValueError("it cannot give mttf"), TimeoutError()])
def test_an_answer_without_a_route_is_compared_with_nothing(monkeypatch, raised):
    def mttf(method, rtol):
        if method != "auto":
            raise raised
        return estimate(1.0, 1e-9)

    sweep_of(monkeypatch, mttf)
    verdict = judge(0)
    assert (list(verdict.ratios), verdict.uncompared["solved"], verdict.unchecked) == ([Route.ITSELF], 2, ["mttf"])
    assert "| solved, compared with nothing | 2 |" in accuracy.summary([verdict])
    assert not accuracy.passed([verdict])


@pytest.mark.parametrize(("reference_off", "finer_off", "failed"), [(1.2, 0, False), (4, 0, True), (1.2, 1.2, True)])
def test_a_reference_that_disagrees_is_asked_more_closely(monkeypatch, reference_off, finer_off, failed):
    def mttf(method, rtol):
        if method == "auto":
            return estimate(1.0, 1e-12)
        if method != "lattice":
            raise ValueError("it cannot give mttf")
        off, error = (reference_off, 1e-7) if rtol >= 1e-7 else (finer_off, 1e-9)
        return estimate(1 + off * 1e-7, error, method)

    sweep_of(monkeypatch, mttf)
    assert judge(0).failed == failed


class InProcess(Executor):
    def map(self, function, items):
        return map(function, items)


@pytest.mark.parametrize(("errors_off", "status", "seeds"), [(2.9, 0, "none"), (3.1, 1, "4 7 8")])
def test_the_sweep_fails_at_three_times_the_reported_error(monkeypatch, capsys, errors_off, status, seeds):
    sweep_of(monkeypatch, lambda method, rtol: estimate(1 + errors_off * 1e-8, 1e-8), truth=1.0)
    monkeypatch.setattr(accuracy, "ProcessPoolExecutor", lambda jobs: InProcess())
    monkeypatch.setattr(sys, "argv", ["accuracy", "--seeds", "4", "7-8"])
    monkeypatch.setenv("STANDFAST_THREADS", "1")  # the sweep sets it, and this restores it
    with pytest.raises(SystemExit) as ended:
        accuracy.main()
    assert ended.value.code == status
    assert f"Seeds that failed: {seeds}." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("measure", "answer", "reference", "ratio"),
    [
        ("mttf", (1 + 1e-6, 1e-8), (1.0, 1e-9), 99.9),
        ("mttf", (np.inf, 0.0), (1e50, 1e40), np.inf),
        ("mttf", (np.inf, 0.0), (np.inf, 0.0), 0),
        ("mttf", (np.nan, 0.0), (1.0, 0.0), np.inf),
        ("mttf", (1.0, 1e-8), (1.029, 0.01, "monte_carlo"), 0),
        ("mttf", (1.0, 1e-8), (1.031, 0.01, "monte_carlo"), 1e5),
        ("mttf", (1.0, 0.03, "monte_carlo"), (1.1, 0.04, SECOND_SIMULATOR), 2),
        ("unreliability", (1e-15, 1e-23), (0.01, 1e-3, "monte_carlo"), 7e20),
        # These compare nothing.
        ("mttf", (1.0, np.inf), (2.0, 0.0), np.nan),
        ("mttf", (1.0, 1e-8), (2.0, np.inf), np.nan),
        ("unreliability", (1e-15, 1e-23), (0.0, 1e-4, "monte_carlo"), np.nan),
        ("reliability", (1 - 1e-9, 1e-12), (1.0, 1e-4, "monte_carlo"), np.nan),
    ],
)
def test_the_true_error_over_the_reported_one(measure, answer, reference, ratio):
    np.testing.assert_allclose(error_ratios(measure, estimate(*answer), estimate(*reference)), [ratio], rtol=1e-6)
