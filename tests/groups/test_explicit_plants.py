"""The solvers of RedundantSystem against dense chains that are built from its rules alone."""

import math

import numpy as np
import pytest

from assertions import assert_covers
from bench.accuracy_criteria import relative_errors
from explicit_plant import ALL_AT_ONCE, ExplicitPlant, erlang, mixture

LOOPING = np.array([0.6, 0.4]), np.array([[-3, 2], [1, -1.5]])
PLANTS = {
    "everything": (
        {**ALL_AT_ONCE, "life": erlang(1, 10), "repair": erlang(3, 1), "standby_life": erlang(1, 40)},
        "embedded_chain",
    ),
    "rare": (
        {"units": 6, "required": 2, "life": erlang(1, 1e7), "repair": mixture([0.9, 0.1], [1, 30])},
        "embedded_chain",
    ),
    "overloaded": ({"units": 12, "life": erlang(1, 0.05), "repair": erlang(3, 1)}, "embedded_chain"),
    "dead switch": (
        {"units": 4, "active": 2, "switch_success": 0, "life": erlang(1, 9), "repair": LOOPING},
        "embedded_chain",
    ),
    "one unit": ({"units": 1, "life": erlang(1, 9), "repair": erlang(2, 1)}, "embedded_chain"),
    "series": ({"units": 3, "required": 3, "life": erlang(1, 9), "repair": erlang(2, 1)}, "embedded_chain"),
    "cold pair": (
        {"units": 2, "active": 1, "switch_success": 0.8, "life": erlang(3, 4), "repair": erlang(2, 1)},
        "transform",
    ),
    "rare cold pair": ({"units": 2, "active": 1, "life": erlang(3, 1e6), "repair": erlang(2, 1)}, "transform"),
    "ageing standbys": (
        {
            **ALL_AT_ONCE,
            "units": 4,
            "active": 2,
            "crews": 2,
            "life": LOOPING,
            "repair": erlang(2, 1),
            "standby_life": erlang(2, 3),
        },
        None,
    ),
    "stiff": ({"units": 3, "crews": 2, "life": mixture([0.5, 0.5], [1e3, 1e8]), "repair": erlang(2, 1)}, None),
}


REDUCED_RTOL = 1e-6
# Signed phases cancel, so a rare state keeps fewer digits than in a chain of true ones. These plants miss that
# tolerance and warn; their relative errors must still hold, and stay within these bounds.
SHORT_OF_DIGITS = {"overloaded": 1e-4, "stiff": 1e-3}
MAY_WARN = pytest.mark.filterwarnings("ignore::standfast.AccuracyWarning")
BEYOND_PHASES = {"rare cold pair"}  # a life ends within a repair once in 1e17


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, method) for name, (_, own) in PLANTS.items() for method in ("markov_chain", own) if method]
    + [
        pytest.param(name, "reduced_phases", marks=[MAY_WARN] if name in SHORT_OF_DIGITS else [])
        for name in PLANTS
        if name not in BEYOND_PHASES
    ],
)
def test_every_measure_matches_an_explicit_chain(name, method):
    chain = ExplicitPlant(**PLANTS[name][0])
    model, up = chain.model, chain.up
    rtol = REDUCED_RTOL if method == "reduced_phases" else 1e-8
    bound = SHORT_OF_DIGITS.get(name, rtol) if method == "reduced_phases" else rtol

    def check(measure, truth, *times):
        result = getattr(model, measure)(*times, method=method, rtol=rtol)
        assert_covers(result, truth)
        assert relative_errors(measure, result).max() <= bound, (measure, result)

    mttf, steady = chain.mttf(), chain.steady()
    check("mttf", mttf)
    check("steady_state_probabilities", steady @ chain.levels)
    check("steady_availability", steady @ up)
    check("steady_unavailability", steady @ ~up)
    check("failure_frequency", steady[up] @ chain.failing)
    check("crew_utilisation", steady @ np.minimum(chain.failed, model.crews) / model.crews)

    t = np.array([0, 0.1 if method == "reduced_phases" else 1e-3, 2.5, 0.7 * float(mttf)])
    states, unfailed = np.array([chain.at(x) for x in t]), np.array([chain.lifetime_at(x) for x in t])
    check("reliability", unfailed @ up, t)
    check("unreliability", unfailed @ ~up, t)
    check("failure_density", unfailed[1:, up] @ chain.failing, t[1:])
    check("availability", states @ up, t)
    check("unavailability", states @ ~up, t)
    check("state_probabilities", states @ chain.levels, t)
    for duration in (0, 1.5):
        truth = [chain.interval_reliability(x, duration) for x in t]
        check("interval_reliability", truth, t, duration)


@pytest.mark.parametrize(("name", "method"), [("everything", "embedded_chain"), ("cold pair", "transform")])
def test_spread_and_integrals_match_an_explicit_chain(name, method):
    chain = ExplicitPlant(**PLANTS[name][0])
    outflow = (np.diag(chain.rates.sum(axis=1)) - chain.rates)[chain.up][:, chain.up].astype(float)
    means = np.linalg.solve(outflow, np.ones(len(outflow)))
    start = chain.start[chain.up]
    spread = math.sqrt(2 * start @ np.linalg.solve(outflow, means) - (start @ means) ** 2)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    shares = weights @ [chain.at(1.5 * (1 + node)) for node in nodes] / 2
    for solver in (method, "markov_chain", "reduced_phases"):
        assert_covers(chain.model.lifetime_std(method=solver), spread, slack=1e-13)
        assert_covers(chain.model.mean_availability(3, method=solver), shares @ chain.up, slack=1e-14)
        assert_covers(
            chain.model.expected_failures(3, method=solver), 3 * shares[chain.up] @ chain.failing, slack=1e-14
        )


def test_phase_type_standbys_without_repair():
    chain = ExplicitPlant(4, erlang(2, 1), active=2, standby_life=erlang(2, 3), switch_success=0.9)
    assert_covers(chain.model.mttf(), chain.mttf())
    assert_covers(chain.model.state_probabilities(1.3), chain.at(1.3) @ chain.levels)
