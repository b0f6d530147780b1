"""What a model file asks for in its sections [report], [sweep], [sensitivity], [design] and [optimise]."""

import inspect
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from standfast._arguments import real, reals
from standfast._files.model_file import ModelFile
from standfast._files.time_units import time_unit_named
from standfast._mistakes import check_keys, located
from standfast._models.base import Model, RepairableModel
from standfast._monte_carlo import MonteCarlo
from standfast._report.defaults import default_measures
from standfast._report.own_measures import downtime_per_year, pfh_in
from standfast._studies.design import cheapest_design
from standfast._studies.measures import Measure, checked_measure, measures_of
from standfast._studies.optimise import optimise
from standfast._studies.sensitivity import sensitivity
from standfast._studies.sweep import sweep
from standfast._table import Table

MAX_TIMES = 100_000
MAX_MEASURES = 100

_DISTRIBUTIONS = ("capacity_distribution", "sample_periods")
_DEFAULT_PERIODS = 10_000
_REPORT_KEYS = ("title", "time_unit", "times", "measures", "method", "rtol", "runs", "seed", "confidence")
_DESIGN_KEYS = ("at_least", "at_most", "unit_cost", "crew_cost", "units", "crews", "runners_up", "group")
_STUDIES: dict[str, tuple[Callable[..., Table], tuple[str, ...], tuple[str, ...]]] = {
    "design": (cheapest_design, _DESIGN_KEYS, ("unit_cost",)),
    "optimise": (optimise, ("bounds", "target"), ("bounds",)),
    "sensitivity": (sensitivity, ("parameters",), ()),
    "sweep": (sweep, ("grid",), ("grid",)),
}
"""By section: the function, its keys besides `measure`, `method` and `rtol`, and those that are required."""


@dataclass(frozen=True)
class Request:
    title: str
    time_unit: str
    """Or empty."""
    simulation: MonteCarlo
    measures: dict[str, Measure]
    """By the key under which each is reported. Where `t` is ..., the times are still to be chosen."""
    studies: dict[str, Callable[[], Table]]
    times: list[float]
    """Empty unless the file gives them."""
    by_default: bool
    """Whether the file left the choice of measures to the report."""
    distributions: dict[str, Measure]
    """The listed measures whose results are tables, by their keys."""
    rtol: float | None


def read_request(file: ModelFile, path: str) -> Request:
    """Checks the names in every section, so that most mistakes show before anything is computed."""
    section = file.sections.get("report", {})
    with located("report"):
        check_keys(section, _REPORT_KEYS)
        title = section.get("title", os.path.basename(path))
        if not isinstance(title, str):
            raise TypeError(f"title must be text in quotes, got {title!r:.80}")
        time_unit = time_unit_named(section["time_unit"]) if "time_unit" in section else ""
        simulation = MonteCarlo(runs=section.get("runs"), seed=section.get("seed", 0))
        options: dict[str, Any] = {key: section[key] for key in ("method", "rtol") if key in section}
        times = _times(section["times"]) if "times" in section else ...
        entries = section.get("measures", default_measures(file.model, time_unit))
        if not isinstance(entries, list) or not 1 <= len(entries) <= MAX_MEASURES:
            raise ValueError(f'measures must list from 1 to {MAX_MEASURES}, as ["mttf"], got {entries!r:.80}')
        _check_options(options)
    with located("report.measures"):
        measures = [_measure(file.model, entry, options, simulation, time_unit, times) for entry in entries]
    studies = {}
    for name in filter(file.sections.__contains__, _STUDIES):
        with located(name):
            studies[name] = _study(name, file.model, file.sections[name], options, simulation, time_unit)
    names = [measure.name for measure in measures]
    keys = [measure.name if names.count(measure.name) == 1 else measure.label for measure in measures]
    keys = [f"{key} #{index + 1}" if keys.count(key) > 1 else key for index, key in enumerate(keys)]
    by_key, given_times = dict(zip(keys, measures, strict=True)), [] if times is ... else times
    tables = {key: by_key.pop(key) for key in keys if by_key[key].name in _DISTRIBUTIONS}
    by_default = "measures" not in section
    return Request(title, time_unit, simulation, by_key, studies, given_times, by_default, tables, options.get("rtol"))


def _check_options(options: Mapping[str, Any]) -> None:
    if not isinstance(options.get("method", ""), str):
        raise TypeError(f'method must be "auto", "monte_carlo" or a solver\'s name, got {options["method"]!r:.80}')
    real("rtol", options.get("rtol", 1.0))


def _times(given: object) -> list[float]:
    times = np.atleast_1d(reals("times", given))
    if times.ndim > 1 or not 1 <= times.size <= MAX_TIMES:
        raise ValueError(f"times must list from 1 to {MAX_TIMES:,} numbers, got shape {times.shape}")
    if bad := [t for t in times if not 0 <= t < math.inf]:
        raise ValueError(f"times must be finite and at least 0, got {bad[0]}")
    return list(times)


def _measure(
    model: Model, entry: object, options: Mapping[str, Any], simulation: MonteCarlo, time_unit: str, times: object
) -> Measure:
    """From "mttf" or { name = "reliable_life", level = 0.9 }. A missing `t` is `times`, unless that is None."""
    arguments = {**options, **(entry if isinstance(entry, dict) else {"name": entry})}
    if not isinstance(name := arguments.pop("name", None), str):
        raise TypeError(f'write a measure as "mttf" or {{ name = "reliability", t = 100 }}, got {entry!r:.80}')
    _check_options(arguments)
    if arguments.get("method") == "monte_carlo":
        arguments["method"] = simulation
    known = measures_of(model)
    own = ["downtime_per_year", "pfh"] * isinstance(model, RepairableModel)
    tables = [table for table in _DISTRIBUTIONS if hasattr(model, table) and times is not None]
    check_keys([name], [*known, *own, *tables], noun="measure")
    if arguments.get("t") is ...:
        arguments["t"] = times
    if name == "sample_periods":  # it has no method or tolerance to take from the report
        arguments = {"t": 0, **(entry if isinstance(entry, dict) else {})}
        arguments = {"runs": _DEFAULT_PERIODS, "seed": simulation.seed} | arguments
        arguments.pop("name", None)
    if name in tables:
        parameters = inspect.signature(getattr(model, name)).parameters
        check_keys(arguments, parameters, {"duration"} & parameters.keys(), "argument")
        return Measure(name, arguments)
    if name == "downtime_exceedance":
        arguments.setdefault("t", 0)
    if name == "downtime_per_year":
        check_keys(arguments, ("method", "rtol"), noun="argument")
        return Measure(downtime_per_year, arguments)
    if name == "pfh":
        if times is not None:
            arguments.setdefault("t", [t for t in times if t > 0] or times if isinstance(times, list) else times)
        check_keys(arguments, ("t", "method", "rtol"), ("t",), "argument")
        return Measure(pfh_in(time_unit), arguments)
    if times is not None and "t" in known[name] and known[name]["t"].default is not None:
        arguments.setdefault("t", times)
    if missing := [key for key in ("expression", "transition") if key in known[name] and key not in arguments]:
        raise ValueError(f'add the missing argument {missing[0]!r}, as {{ name = "{name}", {missing[0]} = "..." }}')
    return checked_measure(model, name, arguments)


def _study(
    name: str,
    model: Model,
    section: Mapping[str, Any],
    options: Mapping[str, Any],
    simulation: MonteCarlo,
    time_unit: str,
) -> Callable[[], Table]:
    function, keys, required = _STUDIES[name]
    check_keys(section, ("measure", "method", "rtol", *keys), ("measure", *required))
    options = {**options, **{key: section[key] for key in ("method", "rtol") if key in section}}
    measure = _measure(model, section["measure"], options, simulation, time_unit, None)
    given = {key: section[key] for key in keys if key in section}
    return lambda: function(model, measure.what, **given, **measure.arguments)
