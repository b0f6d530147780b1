"""The measures and times of a report that names none."""

import math
import warnings
from contextlib import suppress

from standfast._models.base import Model, RepairableModel
from standfast._models.block_diagram import BlockDiagram, proof_tests, simple_blocks
from standfast._models.units import FixedProbability
from standfast._monte_carlo import MonteCarlo
from standfast._results import Estimate
from standfast._studies.measures import Measure

_MTTF_MULTIPLES = (0.01, 0.03, 0.1, 0.3, 1, 3)
_INTERVAL_MULTIPLES = (0.5, 1, 2, 5, 10)
_DIAGRAM_SOLVERS = ("block_diagram", "reduced_phases")
_SECONDARY = ("mttf", "reliability", "unreliability", "mean_up_time", "mean_down_time")
"""Of a diagram with repairs. A simulation may take minutes over each, so they are given only if a solver has them."""
_QUICK_RTOL, _QUICK_RUNS = 0.01, 100_000
"""For the others. A curve gets a number of runs, since its early values are too small to reach any tolerance soon."""


def usual_measures(model: Model, time_unit: str) -> list[str]:
    survival, outages = ["reliability", "unreliability"], ["mean_unavailability", "unavailability"]
    steady = ["steady_availability", "steady_unavailability", *["downtime_per_year"] * bool(time_unit)]
    if not _repairs(model):
        return steady[:2]
    if not any(_repairs(model)):
        return ["mttf", "lifetime_std", *survival]
    if proof_tests(model):
        return [*["steady_unavailability", "failure_frequency"] * has_long_run(model), *outages]
    if not has_long_run(model):
        return ["mttf", *outages, *survival]
    stays = ["mean_up_time", "mean_down_time"] * isinstance(model, BlockDiagram)
    return ["mttf", *steady, "failure_frequency", *stays, *survival]


def has_long_run(model: Model) -> bool:
    """Otherwise some block has by then failed for good, which says little of the plant as it is run."""
    return all(_repairs(model))


def _repairs(model: Model) -> list[bool]:
    """For each block that has a life, whether it is repaired."""
    return [
        isinstance(block, RepairableModel) and getattr(block, "repair", ...) is not None
        for block in simple_blocks(model).values()
        if not isinstance(block, FixedProbability)
    ]


def quick_simulation(given: MonteCarlo) -> MonteCarlo:
    return given if given.runs else given.__replace__(runs=_QUICK_RUNS)


def quick_answer(model: Model, measure: Measure, simulation: MonteCarlo) -> tuple[Measure, Estimate, list[str]] | None:
    """A default measure of a diagram, as it was asked in the end: solved, or else simulated briefly or not at all."""
    if measure.arguments.get("method", "auto") != "auto" or not any(_repairs(model)):
        return measure, *measure.of(model)
    for method in _DIAGRAM_SOLVERS:
        with suppress(ValueError):
            return (asked := measure.having(method=method)), *asked.of(model)
    if measure.name in _SECONDARY:
        return None
    if "rtol" not in measure.arguments:
        measure = measure.having(rtol=_QUICK_RTOL) if measure.is_long_run else measure.having(method=simulation)
    return measure, *measure.of(model)


def usual_times(model: Model, mttf: Estimate | None) -> list[float]:
    """Multiples of the longest test interval; or else round times from a hundredth of the MTTF to three times it."""
    if tests := proof_tests(model):
        longest = max(interval for interval, _ in tests.values())
        return [longest * multiple for multiple in _INTERVAL_MULTIPLES]
    scale = (mttf or Measure("mttf", {"rtol": 0.05}).of(model)[0]).value
    if not 1e-300 < scale < 1e300:
        warnings.warn(f"the MTTF is {scale} and suggests no times; set times = [...] under [report]", stacklevel=1)
        scale = 1000
    return sorted({_round(scale * multiple) for multiple in _MTTF_MULTIPLES})


def _round(time: float) -> float:
    exponent = math.floor(math.log10(time))
    return min((float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / time)))
