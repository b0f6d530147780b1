"""Results against the truth, and against each other."""

import numpy as np


def assert_covers(result, truth, slack=0.0):
    """The truth is within the reported error. That this error is small is checked by the absence of a warning."""
    miss = np.abs(result.value - np.asarray(truth, float))
    assert np.all(miss <= result.error + (slack + 3e-16) * np.abs(truth)), (result, truth)


def assert_agree(first, second, errors=1.0):
    assert np.all(np.abs(first.value - second.value) <= errors * (first.error + second.error)), (first, second)
