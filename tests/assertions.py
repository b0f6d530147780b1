"""Results against the truth, and against each other."""

import numpy as np
import pytest
from scipy import stats

from standfast import AccuracyWarning

ROUNDING = 3e-16  # of a true value that is given as a double


def assert_covers(result, truth, *, rtol=None, atol=0.0, errors=1.0, slack=0.0):
    """The truth is within `errors` times the reported error, and that error is at most rtol * |truth| + atol.

    `slack` is the relative accuracy of the truth itself. Without `rtol`, the required accuracy is that of the call: a
    result that misses it warns, which fails the test (see conftest.py).
    """
    truth = np.asarray(truth, float)
    miss = np.abs(result.value - truth)
    assert np.all(miss <= errors * result.error + (slack + ROUNDING) * np.abs(truth)), (result, truth)
    assert rtol is None or np.all(result.error <= rtol * np.abs(truth) + atol), (result, truth)


def assert_agree(first, second, errors=1.0, *, slack=0.0):
    """Two results differ by at most `errors` times the sum of their errors, and the relative `slack`."""
    allowed = errors * (first.error + second.error) + slack * np.abs(first.value)
    assert np.all(np.abs(first.value - second.value) <= allowed), (first, second)


def assert_solved(result, truth, *, slack=0.0):
    """The result agrees with a number or another result, and neither was simulated."""
    assert "monte_carlo" not in result.method + getattr(truth, "method", ""), (result, truth)
    (assert_agree if hasattr(truth, "error") else assert_covers)(result, truth, slack=slack)


def ends_down():
    """Expects the warning that comes with a long-run frequency of a system that ends down for good."""
    return pytest.warns(AccuracyWarning, match=r"down for good.*expected_failures\(t\) / t")


needs_scipy_1_15 = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="the true values need SciPy 1.15")
