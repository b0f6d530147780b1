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
_ROUND_DIGITS = (1, 2, 5)
_MISSION_YEARS = (1, 5, 10, 20, 30)
_HOURS_ASSUMED = (
    "the file gives no time_unit, so the default times assume hours and stay within 30 years. "
    "For other times, set times = [...] or time_unit under [report]."
)


def default_measures(model: Model, time_unit: str) -> list[str | dict[str, Any]]:
    """The default measures, in the form of a model file's list. A `t` of ... stands for the report's times."""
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
    """Whether every block is repaired. If not, the steady state has a permanently failed block and is of little use."""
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


def default_times(model: Model, mttf: float | None, time_unit: str) -> list[float]:
    """Multiples of the longest test interval, then any later overhaul; or else round times from 0.01 to 3 MTTFs.

    They stay within a plant's life of 30 years, unless a test or an overhaul comes later. If the MTTF would take them
    beyond it, or is unknown, missions of 1 to 30 years replace those from a year on.
    """
    missions = _missions(time_unit)
    if intervals := [time for block in simple_blocks(model).values() if (time := getattr(block, "test_interval", 0))]:
        multiples = [max(intervals) * multiple for multiple in _INTERVAL_MULTIPLES]
        times = [time for time in multiples if time <= max(missions[-1], *intervals)]
        if times != multiples and not time_unit:
            warn_caller(_HOURS_ASSUMED)
        overhaul = max((group.overhaul_interval or 0 for group in safety_groups(model).values()), default=0)
        return times + [overhaul] * (overhaul > times[-1])
    times = []
    if mttf is not None and 1e-300 < mttf < 1e300:
        times = sorted({_round(mttf * multiple) for multiple in _MTTF_MULTIPLES})
        if times[-1] <= missions[-1]:
            return times
    if not time_unit:
        warn_caller(_HOURS_ASSUMED)
    return [time for time in times if time < missions[0]] + missions


def possible_times(time_unit: str) -> list[float]:
    """A superset of the default times of any realistic plant, for use before its MTTF is known."""
    return _missions(time_unit) + [float(f"{digit}e{power}") for power in range(-6, 20) for digit in _ROUND_DIGITS]


def _missions(time_unit: str) -> list[float]:
    return [years * SECONDS_IN["years"] / SECONDS_IN[time_unit or "hours"] for years in _MISSION_YEARS]


def _round(time: float) -> float:
    exponent = math.floor(math.log10(time))
    near = (float(f"{digit}e{exponent}") for digit in (*_ROUND_DIGITS, 10))
    return min(near, key=lambda other: abs(math.log(other / time)))
