"""The reference cases: values computed by methods independent of the product, in `reference/`."""

import warnings

import numpy as np
import pytest

import standfast
from reference_cases import CASES, answers

DENSITIES = {"event_rate", "product_density", "steady_product_density"}

pytestmark = pytest.mark.filterwarnings("ignore:the planned stops of")  # two cases are planned so on purpose


def has_kinks(case):
    return any(name in str(case["params"]) for name in ("Deterministic", "Uniform", "Empirical"))


def accuracy_wanted(case, check):
    rtol = case.get("accuracy", 1e-6 if has_kinks(case) else 1e-7)
    floor = 0
    if check["measure"] in ("unreliability", "unavailability"):
        floor = 1e-20 / rtol
    elif check["args"].keys() & {"t", "t1", "duration", "lag"}:
        floor = (
            max(np.abs(other["value"]).max() for other in case["checks"] if other["measure"] == check["measure"]) / 100
        )
    return rtol * (np.abs(check["value"]) + floor)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_solvers_are_accurate_and_know_their_error(case):
    with warnings.catch_warnings():
        if has_kinks(case) or not case.get("solved", True):
            warnings.simplefilter("ignore", standfast.AccuracyWarning)
        for check, result, miss, label in answers(case, case["checks"]):
            if not case.get("solved", True):
                assert np.all(miss <= 2.6 * result.error), label
                assert np.all(result.error <= 0.03 * np.abs(check["value"])), label
                continue
            wanted = accuracy_wanted(case, check)
            assert result.method != "monte_carlo", label
            assert np.all(miss <= wanted), label
            assert np.all(miss <= result.error), label
            assert np.all(result.error <= 10 * wanted), label


@pytest.mark.parametrize("case", [case for case in CASES if not case["rare"]], ids=lambda case: case["id"])
def test_simulation_is_within_five_standard_errors(case):
    checks = [check for check in case["checks"] if check["measure"] not in DENSITIES]
    has_long_histories = case["id"].startswith(("group_", "fleet_", "diagram_", "net_", "upkeep_", "output_"))
    runs = 5_000 if has_long_histories else 100_000
    for _, result, miss, label in answers(case, checks, method=standfast.MonteCarlo(runs=runs, seed=7)):
        assert result.method == "monte_carlo", label
        assert np.all(np.isfinite(result.error)), label
        assert np.all(miss <= 2.6 * result.error), label
