"""The measures and times of a report that names none."""

import math
from typing import Any

from standfast._files.time_units import SECONDS_IN
from standfast._mistakes import warn_caller
from standfast._models.base import Model, RepairableModel
from standfast._models.block_diagram import BlockDiagram, proof_tests, simple_blocks
from standfast._models.petri_net import PetriNet
from standfast._models.safety_group import safety_groups
from standfast._models.units import FixedProbability, Unit
from standfast._report.safety import is_safety_function

_MTTF_MULTIPLES = (0.01, 0.03, 0.1, 0.3, 1, 3)
_INTERVAL_MULTIPLES = (0.5, 1, 2, 5, 10)
_SET_TIMES = "set times = [...] under [report]"
_ROUND_DIGITS = (1, 2, 5)
_MISSION_YEARS = (1, 5, 10, 20, 30)
_LONG_MTTF = 1e9
"""In any unit of time, a plant is unlikely to be kept for a hundredth of this."""


def usual_measures(model: Model, time_unit: str) -> list[str | dict[str, Any]]:
    """As a file would list them, with ... for the report's times."""
    production = ["production_availability", "production_loss"] * bool(getattr(model, "capacities", None))
    in_long_run = has_long_run(model) and not proof_tests(model)  # tests need not have a common period
    return [*(name if in_long_run else {"name": name, "t": ...} for name in production), *_of_outages(model, time_unit)]


def _of_outages(model: Model, time_unit: str) -> list[str]:
    survival, outages = ["reliability", "unreliability"], ["mean_unavailability", "unavailability"]
    steady = ["steady_availability", "steady_unavailability", *["downtime_per_year"] * bool(time_unit)]
    if not _repairs(model):
        return steady[:2]
    if not any(_repairs(model)) and not safety_groups(model):
        return ["mttf", "lifetime_std", *survival]
    costs = ["cost_rate"] * _has_costs(model)
    if proof_tests(model) or safety_groups(model):
        long_run = ["steady_unavailability", "failure_frequency", *costs] * has_long_run(model)
        return [*long_run, "mean_unavailability", *["pfh"] * is_safety_function(model), "unavailability"]
    if not has_long_run(model):
        return ["mttf", *outages, *survival]
    stays = ["mean_up_time", "mean_down_time"] * isinstance(model, BlockDiagram | PetriNet)
    return ["mttf", *steady, "failure_frequency", *stays, *costs, *survival]


def has_long_run(model: Model) -> bool:
    """Otherwise some block has by then failed for good, which says little of the plant as it is run."""
    return all(_repairs(model))


def _has_costs(model: Model) -> bool:
    units = (block for block in simple_blocks(model).values() if isinstance(block, Unit))
    return any(unit.repair_cost or (unit.preventive and unit.preventive.cost) for unit in units)


def _repairs(model: Model) -> list[bool]:
    """For each block that has a life, whether it is repaired."""
    return [
        not block._native.may_end_down()
        if isinstance(block, PetriNet)
        else isinstance(block, RepairableModel) and getattr(block, "repair", ...) is not None
        for block in simple_blocks(model, in_groups=True).values()
        if not isinstance(block, FixedProbability)
    ]


def usual_times(model: Model, mttf: float | None, time_unit: str) -> list[float]:
    """Multiples of the longest test interval, then any later overhaul; or else round times from 0.01 to 3 MTTFs.

    Missions that are shorter than those come first, and stand alone if the MTTF is unknown.
    """
    if intervals := [time for block in simple_blocks(model).values() if (time := getattr(block, "test_interval", 0))]:
        times = [max(intervals) * multiple for multiple in _INTERVAL_MULTIPLES]
        overhaul = max((group.overhaul_interval or 0 for group in safety_groups(model).values()), default=0)
        return times + [overhaul] * (overhaul > times[-1])
    missions = _missions(time_unit)
    if mttf is None or not 1e-300 < mttf < 1e300:
        if missions:
            return missions
        warn_caller(f"the MTTF is {'unknown' if mttf is None else mttf} and suggests no times; {_SET_TIMES}")
        mttf = 1000
    elif not missions and mttf > _LONG_MTTF:
        warn_caller(f"the times shown may be longer than any mission; for 1 to 30 years set time_unit, or {_SET_TIMES}")
    times = sorted({_round(mttf * multiple) for multiple in _MTTF_MULTIPLES})
    return [mission for mission in missions if mission < times[0]] + times


def possible_times(time_unit: str) -> list[float]:
    """Those among which the usual times of any likely plant are."""
    return _missions(time_unit) + [float(f"{digit}e{power}") for power in range(-6, 20) for digit in _ROUND_DIGITS]


def _missions(time_unit: str) -> list[float]:
    return [years * SECONDS_IN["years"] / SECONDS_IN[time_unit] for years in _MISSION_YEARS] if time_unit else []


def _round(time: float) -> float:
    exponent = math.floor(math.log10(time))
    near = (float(f"{digit}e{exponent}") for digit in (*_ROUND_DIGITS, 10))
    return min(near, key=lambda other: abs(math.log(other / time)))
