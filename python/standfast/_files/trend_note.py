"""Successive lives of an asset follow one law only if each repair makes it new. A trend shows that it does not."""

import math

import numpy as np

from standfast._arguments import Floats
from standfast._files.histories import Integers
from standfast._files.log_table import Log
from standfast._fitting.trend import laplace_statistic

_LEVEL = 0.05


def note_trend(log: Log, key: str, assets: Integers, lives: Floats) -> None:
    """The lives ended in failures, and each asset's are in order of time. `key` names their column."""
    order = np.argsort(assets, kind="stable")
    statistic = laplace_statistic(assets[order], lives[order])
    if (chance := math.erfc(abs(statistic) / math.sqrt(2))) < _LEVEL:
        p = "p < 0.001" if chance < 0.001 else f"p = {chance:.3f}"
        log.doubt(
            key,
            f"an asset's successive times get {'shorter' if statistic > 0 else 'longer'} (Laplace's test for a trend: "
            f"U = {statistic:.2f}, {p}), so repairs may not make it as good as new, which the fit assumes; "
            "fit a period without a trend",
        )
