"""Results against the truth, and against each other."""

import numpy as np
import pytest

from standfast import AccuracyWarning


def assert_covers(result, truth, slack=0.0):
    """The truth is within the reported error. That this error is small is checked by a warning: see conftest.py."""
    miss = np.abs(result.value - np.asarray(truth, float))
    assert np.all(miss <= result.error + (slack + 3e-16) * np.abs(truth)), (result, truth)


def assert_agree(first, second, errors=1.0):
    assert np.all(np.abs(first.value - second.value) <= errors * (first.error + second.error)), (first, second)


def ends_down():
    """Expects the warning that comes with a long-run frequency of a system that ends down for good."""
    return pytest.warns(AccuracyWarning, match=r"down for good.*expected_failures\(t\) / t")
