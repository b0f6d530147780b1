"""The measures that `capacity_distribution` and `sample_periods` imply, by which the sweep checks those tables."""

from typing import Any

import numpy as np

import standfast as sf
from bench.accuracy_criteria import exceeds
from bench.random_laws import Question
from bench.second_simulator import mean_of

PERIODS = 5000
DEAREST = 5  # of the failures and the planned work of random plants


def implied_loss(model: Any, table: sf.Table, simulated: bool) -> sf.Estimate:
    """The share of the demand that is not met, by a `capacity_distribution`."""
    shortfall = np.maximum(1 - table["capacity"] / model.demand, 0)
    value, error = shortfall @ table["probability"], shortfall @ table["error"]
    error += np.finfo(float).eps * table["probability"][table["capacity"] < 2 * model.demand].sum()  # of the shortfalls
    return sf.Estimate(value, error, (value - error, value + error), "monte_carlo" if simulated else "block_diagram")


def by_periods(model: Any, question: Question, seed: int) -> sf.Estimate | None:
    """The answer from the rows of `sample_periods`, if they have it."""
    arguments, measure = question.arguments, question.measure

    def exceedance(t: float, duration: float, limit: float) -> tuple[Any, Any]:
        rows = model.sample_periods(t, duration, PERIODS, seed)
        return mean_of(1.0 * exceeds(rows["downtime"], limit, t + duration), largest=1)

    def mean(t: float) -> tuple[Any, Any]:
        rows = model.sample_periods(0, t, PERIODS, seed)
        if measure == "expected_failures":
            return mean_of(rows["failures"], largest=1)
        met = rows["production"] / (model.demand * t)
        if measure == "cost_rate":
            price = arguments["downtime_cost"]
            return mean_of(rows["cost"] / t + price * (1 - met), largest=DEAREST / t + price)
        return mean_of(met if measure == "production_availability" else 1 - met, largest=1)

    if measure == "downtime_exceedance":
        found = [exceedance(*period) for period in np.broadcast(*map(arguments.get, ("t", "duration", "limit")))]
    elif (
        measure in ("production_loss", "production_availability", "cost_rate", "expected_failures") and "t" in arguments
    ):
        found = [mean(t) for t in arguments["t"]]
    else:
        return None
    value, error = np.transpose(found)
    return sf.Estimate(value, error, (value - error, value + error), "monte_carlo periods")
