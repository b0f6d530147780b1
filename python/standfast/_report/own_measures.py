"""The measures that a report has besides those of its model."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from standfast._arguments import reals
from standfast._files.time_units import HOURS_PER_YEAR, SECONDS_IN
from standfast._models.base import RepairableModel
from standfast._monte_carlo import Method
from standfast._results import Curve, Estimate


def downtime_per_year(model: RepairableModel, method: Method = "auto", rtol: float | None = None) -> Estimate:
    """The hours of downtime in a year of 365 days, in the long run."""
    return HOURS_PER_YEAR * model.steady_unavailability(method=method, rtol=rtol)


def pfh_in(time_unit: str) -> Callable[..., Estimate]:
    """The PFH of IEC 61508, for a model whose times are in this unit; without one they are taken as hours."""
    hours_per_unit = SECONDS_IN[time_unit or "hours"] / SECONDS_IN["hours"]

    def pfh(model: RepairableModel, t: ArrayLike, method: Method = "auto", rtol: float | None = None) -> Estimate:
        times = reals("t", t)
        if np.any(times == 0):
            raise ValueError("t must be above 0, as the PFH is a mean over (0, t]")
        rate: Estimate = model.expected_failures(times, method=method, rtol=rtol) / (hours_per_unit * times).tolist()
        if isinstance(rate, Curve):
            rate._name = "pfh"
        return rate

    return pfh
