"""The report for people."""

import textwrap
from collections.abc import Collection, Iterator

import numpy as np

from standfast._brief import DEFAULT_DIGITS, brief, printable, rounding_to
from standfast._fitting.fit import Fit
from standfast._models.block_diagram import BlockDiagram
from standfast._models.safety_group import SafetyGroup
from standfast._report.diagram_words import diagram_in_words
from standfast._report.findings import Finding, Report
from standfast._report.plant_text import distribution_text, mission_text, ranking_text
from standfast._report.rounding import in_words, within_bounds
from standfast._report.safety import is_safety_function, sil_in_words
from standfast._report.words import (
    WIDTH,
    count,
    indented,
    parameters_in_words,
    percent,
    spelled,
    system_in_words,
    with_unit,
)
from standfast._studies.design import Designs
from standfast._studies.optimise import Optimum
from standfast._table import Table, aligned

_MOST_KEYS = 6
_DURATIONS = ("mttf", "lifetime_std", "reliable_life", "expected_idle_time", "mean_up_time", "mean_down_time")
_RATES = (
    "failure_frequency",
    "cost_rate",
    "failure_density",
    "event_rate",
    "steady_event_rate",
    "steady_firing_rate",
    "profit_rate",
)
_IEC_NAMES = {"steady_unavailability": "PFDavg", "mean_unavailability": "PFDavg up to t"}
"""What IEC 61508 calls the measures of a safety function."""
_RESULT_COLUMNS = ("value", "error", "method", "simulated", "simulated_error", "agrees", "sil")
_CONFIDENCE_COLUMNS = ("confidence_level", "confidence_low", "confidence_high")


def as_text(report: Report, digits: int = DEFAULT_DIGITS) -> str:
    with rounding_to(digits):
        return "\n\n".join(_paragraphs(report)) + "\n"


def unit_of(measure: str, time_unit: str) -> str:
    if measure == "downtime_per_year":
        return "hours"
    if measure == "pfh":
        return "PFH up to t, per hour" if time_unit else "PFH up to t, if times are hours"
    if time_unit and measure in _RATES:
        return f"per {time_unit[:-1]}"
    return time_unit if measure in _DURATIONS else ""


def caveats(report: Report) -> list[str]:
    """What must reach the user in every format."""
    notes, file = list(report.notes), report.file
    keys: dict[Fit, list[str]] = {}
    for key, source in file.sources.items():
        if source.fit:
            keys.setdefault(source.fit, []).append(key)
    for fit, names in keys.items():
        if not fit.data.failures:
            notes.append(
                f"The log of {_listed(names)} has no failure, so the distribution is taken at its one-sided lower "
                f"{percent(fit._level)} confidence bound. Results that depend on it are bounds, not estimates."
            )
        if better := report.better_fits.get(fit):
            notes.append(
                f"{spelled(better.law)} fits the log of {_listed(names)} clearly better than {spelled(fit.law)}: "
                f"its AIC is {fit.aic - better.aic:.1f} lower."
            )
    bounded = file.fits() if any(found.confidence for found in report.findings.values()) else {}
    if bounded:
        studies = " The errors in the studies do not include that uncertainty." * bool(report.studies)
        notes.append(
            f"The bounds carry the uncertainty of {_listed(list(bounded))}, estimated from data. They assume "
            f"that the family of each distribution is right.{studies}"
        )
    if rest := [key for key in file.sources if key not in bounded]:
        notes.append(
            f"The digits and errors shown reflect only the computation. They exclude the uncertainty of "
            f"{_listed(rest)}, estimated from data, which is usually far larger."
        )
    return notes


def _listed(keys: list[str]) -> str:
    return " and ".join(keys) if len(keys) <= _MOST_KEYS else f"{keys[0]} and {len(keys) - 1} more"


def _paragraphs(report: Report) -> Iterator[str]:
    model, time_unit = report.file.model, report.request.time_unit
    title = printable(report.request.title)
    yield f"{title}\n{'=' * min(len(title), WIDTH)}"
    yield textwrap.fill(system_in_words(model, time_unit), WIDTH)
    if isinstance(model, BlockDiagram) and not isinstance(model, SafetyGroup):
        yield diagram_in_words(model, report.file.sources, time_unit)
    elif parameters := parameters_in_words(model, report.file.sources, time_unit):
        yield indented(aligned(parameters))
    yield from mission_text(report)

    numbers = {key: found for key, found in report.findings.items() if np.ndim(found.estimate.value) == 0}
    iec_names = _IEC_NAMES if is_safety_function(model) else {}
    if numbers:
        lines = [["measure", *_headings(numbers.values())]]
        for key, found in numbers.items():
            name = found.measure.label if key == found.measure.name else key
            unit = iec_names.get(found.measure.name) or unit_of(found.measure.name, time_unit)
            lines.append([with_unit(name, unit), *_cells(found, numbers.values())[0]])
        yield aligned(lines)
    for key, found in report.findings.items():
        if key not in numbers:
            yield _curve(found, time_unit, iec_names.get(found.measure.name, ""))
    for distribution in report.distributions.values():
        yield distribution_text(distribution, getattr(model, "demand", 1), time_unit)
    yield from ranking_text(report.ranking, time_unit)
    for name, table in report.studies.items():
        yield from _study(name, table)
    if any(found.simulated is not None for found in report.findings.values()):
        different = report.disagreements()
        yield f"The simulation DISAGREES on {', '.join(different)}." if different else _AGREED
    for note in caveats(report):
        yield textwrap.fill(f"Note: {printable(note)}", WIDTH, break_long_words=False, break_on_hyphens=False)


_AGREED = "Solver and simulation agree. They differ by at most 2.5 times the simulation's error (95% interval)."


def _headings(findings: Collection[Finding]) -> list[str]:
    levels = {found.confidence.level for found in findings if found.confidence}
    checked = any(found.simulated is not None for found in findings)
    return [*(f"{percent(level)} bounds" for level in levels), "value", "method", *["simulated", "check"] * checked]


def _cells(found: Finding, findings: Collection[Finding]) -> list[list[str]]:
    """The rows of `found`, with the columns that `_headings(findings)` names."""
    columns, checked = found.columns(), any(other.simulated is not None for other in findings)
    cells = [in_words(found.estimate), columns["method"].tolist()]
    if found.confidence is not None:
        parts = (columns[name] for name in ("value", "error", "confidence_low", "confidence_high"))
        cells[:1] = map(list, zip(*map(within_bounds, *parts), strict=True))
    elif any(other.confidence for other in findings):
        cells.insert(0, ["-"] * len(cells[0]))
    if found.simulated is not None:
        cells.append(in_words(found.simulated))
        cells.append(["agrees" if agrees else "DISAGREES" for agrees in columns["agrees"]])
    elif checked:
        cells += [["-"] * len(cells[0])] * 2
    return [list(row) for row in zip(*cells, strict=True)]


def _curve(found: Finding, time_unit: str, iec_name: str) -> str:
    axes = {
        name: values for name, values in found.columns().items() if name not in _RESULT_COLUMNS + _CONFIDENCE_COLUMNS
    }
    header = [name if name in ("state", "level") else with_unit(name, time_unit) for name in axes]
    rows = [[*(brief(axis[row]) for axis in axes.values()), *cells] for row, cells in enumerate(_cells(found, [found]))]
    header += _headings([found])
    if found.sil is not None:
        header.append("band")
        rows = [[*row, sil_in_words(level)] for row, level in zip(rows, found.sil.flat, strict=True)]
    heading = with_unit(found.measure.label, iec_name or unit_of(found.measure.name, time_unit))
    return f"{heading}\n{indented(aligned([header, *rows]))}"


def _study(name: str, table: Table) -> Iterator[str]:
    if isinstance(table, Optimum):
        yield f"{textwrap.fill(table._summary(), WIDTH)}\n{indented(table._text(1).rpartition(chr(10))[0])}"
        yield from [textwrap.fill(table.note, WIDTH)] * bool(table.note)
        return
    heading = {
        "sweep": "Sweep",
        "sensitivity": "Sensitivity: the % change in the measure when a parameter rises by 1%",
    }.get(name)
    if isinstance(table, Designs):
        best = count(int(table["units"][0]), table._noun)
        best += f" and {count(int(table['crews'][0]), 'crew')}" * table._repaired
        best += f" in {table._group}" * bool(table._group)
        heading = f"The cheapest design with {table.measure} {table._target} has {best}"
    yield f"{heading}\n{indented(table._text(len(table)))}"
    if isinstance(table, Designs) and len(table.rejected):
        yield f"Also tried\n{indented(table.rejected._text(len(table.rejected)))}"
