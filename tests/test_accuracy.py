"""A quick slice of the sweep in bench/accuracy.py."""

from unittest import mock

import numpy as np
import pytest

from bench import accuracy
from bench.random_laws import Question
from standfast import Estimate

# The long run of pairs with very wide laws.
REFUSED = {7: "tail is too heavy", 21: "tail is too heavy", 28: "the repair law is so wide"}
SHORT_OF_THE_TOLERANCE = {11, *REFUSED}  # 11 asks for a density at the foot of a narrow peak


@pytest.mark.parametrize("seed", range(32))
def test_random_systems_lie_within_their_errors_or_are_refused(seed):
    verdict = accuracy.judge(seed)
    assert not (verdict.timed_out or verdict.broken), verdict.notes
    assert verdict.refused == (seed in REFUSED), verdict.notes
    assert REFUSED.get(seed, "") in " ".join(verdict.notes)
    assert verdict.reached == (seed not in SHORT_OF_THE_TOLERANCE), verdict.notes
    assert verdict.ratios or verdict.simulated or seed in REFUSED
    for route, ratios in verdict.ratios.items():
        assert max(ratios) <= (accuracy.STANDARD_ERRORS / 1.96 if route.startswith("simulated") else 1), verdict.notes


@pytest.mark.parametrize(
    ("raised", "count"), [(ValueError, "refused"), (TimeoutError, "timed_out"), (RuntimeError, "broken")]
)
def test_a_question_that_gets_no_answer_is_counted(monkeypatch, raised, count):
    model = mock.Mock(**{"mttf.side_effect": raised("no")})
    monkeypatch.setattr(accuracy, "draw", lambda seed: ("mock", model, [Question("mttf", {})], 1e-6))
    verdict = accuracy.judge(0)
    assert (getattr(verdict, count), verdict.reached, accuracy.failed(verdict)) == (1, False, count == "broken")


def test_the_comparison_sees_a_false_infinity():
    assert accuracy.excess(Estimate(np.inf, 0.0, (0, 2), "one"), Estimate(1e50, 1e40, (0, 2), "other")) == np.inf


def test_the_comparison_sees_an_understated_error():
    answer, other = Estimate(1 + 1e-6, 1e-8, (0, 2), "one"), Estimate(1.0, 1e-9, (0, 2), "other")
    np.testing.assert_allclose(accuracy.excess(answer, other), [99.9], rtol=1e-6)
