"""A quick slice of the sweep in bench/accuracy.py."""

import numpy as np
import pytest

from bench import accuracy
from standfast import Estimate


@pytest.mark.parametrize("seed", range(32))
def test_reported_errors_cover_the_distance_to_other_routes(seed):
    verdict = accuracy.judge(seed)
    assert verdict.ratios or verdict.simulated, verdict.notes
    for ratios in verdict.ratios.values():
        assert max(ratios) <= 1, verdict.notes


def test_the_comparison_sees_an_understated_error():
    answer, other = Estimate(1 + 1e-6, 1e-8, (0, 2), "one"), Estimate(1.0, 1e-9, (0, 2), "other")
    np.testing.assert_allclose(accuracy.excess(answer, other), [99.9], rtol=1e-6)
