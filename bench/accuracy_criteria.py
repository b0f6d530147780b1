"""When an answer of the accuracy sweep counts as compared, as wrong, and as within a tolerance."""

import numpy as np

import standfast as sf

WORST_ALLOWED = 3
"""The sweep fails if a true error exceeds this multiple of the reported one.

A simulation reports the half-width of a 95% interval, so for it this is 5.9 standard errors. A normal estimate is that
far out with probability 4e-9, a count of no events with 6e-7, and a mean of 16 histories, the fewest that a long-run
measure takes, with 1e-5 (Student's t). 2,000 seeds compare under 20,000 simulated values, of which under 1,000 are
long-run ones, so they raise at most about 0.02 false alarms.
"""
SHARP = 10
"""A reference whose error is more than this multiple of the answer's would miss most understated errors."""
ROUNDING = 4e-16  # two units in the last place of the reference
UNDERFLOW = 1e-300  # an absolute error this small is as good as none, even for a value of 0

SECOND_SIMULATOR = "second simulator"
NEAR_ONE = ("reliability", "availability", "mean_availability", "steady_availability", "production_availability")
OTHER_PROBABILITIES = ("state_probabilities", "idle_probability", "interval_reliability")
RATES = ("failure_density", "renewal_density", "event_rate")


def is_simulated(result: sf.Estimate) -> bool:
    """Wholly, or in some of its times or blocks."""
    return "monte_carlo" in result.method or result.method == SECOND_SIMULATOR


def exceeds(downtime: np.ndarray, limit: np.ndarray | float, end: np.ndarray | float) -> np.ndarray:
    """In a period that ends then. A downtime that equals the limit but for rounding does not exceed it."""
    return downtime > limit + 1e-10 * end


def error_ratios(measure: str, answer: sf.Estimate, reference: sf.Estimate) -> np.ndarray:
    """For each value, the least true error that the reference proves, over the reported error.

    The answer gets the benefit of the reference's error, or of `WORST_ALLOWED` times that if the reference is
    simulated. Two simulations are independent, so their gap is measured by the root sum of squares of their errors.

    The ratio is NaN where nothing was compared: an error is infinite, or the reference agrees but is neither sharp nor
    fine enough to notice a factor of two in the value (in its complement, for a probability near 1).
    """
    value, error, other, other_error = map(np.ravel, (answer.value, answer.error, reference.value, reference.error))
    margin = other_error * (WORST_ALLOWED if is_simulated(reference) else 1)
    with np.errstate(all="ignore"):
        gap = np.abs(value - other) - ROUNDING * np.abs(other)
        gap = np.where(np.isinf(value) | np.isinf(other), np.where(value == other, 0, np.inf), gap)
        if is_simulated(answer) and is_simulated(reference):
            ratios = np.where(gap > 0, gap / np.hypot(error, other_error), 0)
        else:
            ratios = np.where(gap > margin, (gap - margin) / error, 0)
    size = np.minimum(value, 1 - value) if measure in NEAR_ONE else np.abs(value)
    informative = (margin <= np.maximum(SHARP * error, size) + UNDERFLOW) | (ratios > 1)
    ratios = np.where(informative & np.isfinite(error) & np.isfinite(other_error), ratios, np.nan)
    return np.where(np.isnan(value + other) | np.isnan(error), np.inf, ratios)


def relative_errors(measure: str, answer: sf.Estimate) -> np.ndarray:
    """The reported errors over the larger of the value and the measure's floor, as docs/accuracy.md defines `rtol`.

    The floor of a rate is taken from its largest value at the times that were asked for, and is at least that of a
    count divided by the time.
    """
    size, error = np.abs(np.ravel(answer.value)), np.ravel(answer.error)
    if not isinstance(answer, sf.Curve):
        floor = 0.0
    elif measure in RATES:
        floor = np.maximum(0.01 * size.max(), 1e-12 / np.maximum(np.ravel(answer.t), UNDERFLOW))
    else:
        floor = 0.01 if measure in NEAR_ONE + OTHER_PROBABILITIES else 1e-12
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.where(error == 0, 0, error / np.maximum(size, floor)), nan=np.inf, posinf=np.inf)
