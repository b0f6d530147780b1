"""What share of the units had failed by each age, as the data say without any law: the points of a probability plot.

This is the product-limit estimate with one more unit at risk, which gives the i-th of n exact failures the mean rank
i / (n + 1) and never reaches 1. A failure in an interval is shared among the ages in it, in proportion to the estimate
itself (Turnbull, 1976, "The empirical distribution function with arbitrarily grouped, censored and truncated data").
"""

import math

import numpy as np

from standfast._arguments import Floats
from standfast._fitting.likelihood import Rows

_MOST_ROUNDS = 300
_VISIBLE = 1e-5
"""A smaller change of a probability does not show in a plot."""


def plotting_positions(rows: Rows) -> tuple[Floats, Floats]:
    """Ages, and the probability of failure by each for a unit that reached the first entry age."""
    failed = rows.by < math.inf
    ages, last = np.unique(rows.by[failed], return_inverse=True)
    first = np.minimum(np.searchsorted(ages, rows.after[failed], "right"), last)
    counts, size = rows.counts[failed], ages.size

    def at_or_past(times: Floats, weights: Floats) -> Floats:
        return np.bincount(np.searchsorted(ages, times, "right"), weights, size + 1)[:0:-1].cumsum()[::-1]

    # A unit that fails at its very entry is at risk there.
    entries = np.where(rows.entry == rows.by, np.nextafter(rows.entry, -1), rows.entry)
    others_at_risk = at_or_past(rows.after[~failed], rows.counts[~failed]) - at_or_past(entries, rows.counts)
    cdf = np.arange(size + 1) / (size + 1)
    for _ in range(_MOST_ROUNDS):
        shares = counts / np.maximum(cdf[last + 1] - cdf[first], 1e-12)
        covering = np.bincount(first, shares, size + 1) - np.bincount(last + 1, shares, size + 1)
        failures = np.diff(cdf) * np.maximum(covering.cumsum()[:-1], 0)
        at_risk = np.maximum(failures[::-1].cumsum()[::-1] + others_at_risk, failures)
        previous, cdf = cdf, np.append(0, -np.expm1(np.log1p(-failures / (at_risk + 1)).cumsum()))
        if np.abs(cdf - previous).max() < _VISIBLE:
            break
    ties = np.bincount(last, counts * (rows.after == rows.by)[failed], size)  # which share their middle rank
    return ages, cdf[1:] - np.diff(cdf) * np.maximum(ties - 1, 0) / (2 * np.maximum(failures, 1))
