"""Laplace's test for a trend in the failures of repaired assets.

Of an asset's n successive lives, let S_j be the sum of the first j. Without a trend, S_j / S_n averages 1/2 over j < n,
and for exponential lives the sum of those deviations has the variance (n - 1) / 12. The sums of all assets add up to a
nearly normal statistic.

Each history ends at its last failure. The lives that a period of any length holds are then alike in every order,
whatever their law, so that many short histories add up to no false trend. For lives that scatter more than exponential
ones, the variance is multiplied by their squared coefficient of variation. That is estimated from the differences of
successive lives, which a trend hardly raises.
"""

import math

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats

_LEAST_STEPS = 3
"""With fewer pairs of successive lives, the statistic is far from normal."""


def laplace_statistic(assets: NDArray[np.intp], lives: Floats) -> float:
    """Standard normal without a trend, and positive if failures come ever faster; 0 if the lives are too few.

    The lives ended in failures, and those of each asset stand together, in order of time.
    """
    kept = np.bincount(assets, lives)[assets] > 0
    _, firsts, groups, sizes = np.unique(assets[kept], return_index=True, return_inverse=True, return_counts=True)
    if (steps := groups.size - sizes.size) < _LEAST_STEPS:
        return 0
    shares, n = lives[kept] / np.bincount(groups, lives[kept])[groups], sizes[groups]
    later = n - 1 - (np.arange(groups.size) - firsts[groups])  # the number of sums S_j, j < n, that hold the life
    deviation = shares @ later - steps / 2
    # In units of an asset's mean life; (n + 1) / n makes the expectation 1 for exponential lives.
    scatter = (np.diff(shares) ** 2 * (n * (n + 1))[1:])[np.diff(groups) == 0].sum() / (2 * steps)
    return float(deviation / math.sqrt(steps / 12 * max(scatter, 1)))
