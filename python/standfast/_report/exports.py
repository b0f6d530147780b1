"""The report for programs and spreadsheets."""

import csv
import io
import json
import math
import numbers
import re
from typing import Any

import numpy as np

from standfast._files.model_file import Source, as_table
from standfast._models.outputs import CONVENTION, Periods
from standfast._report.findings import Confidence, Report
from standfast._report.text import unit_of
from standfast._table import Table


def as_json(report: Report) -> str:
    """An object with an entry for each measure and study, with a `value`, an `error` and a `method`.

    A diagram also has the columns of its `importance` and `cut_sets`.
    """
    entries: dict[str, dict[str, Any]] = {}
    for key, found in report.findings.items():
        entries[key] = entry = found.estimate.to_dict()
        arguments = {name: value for name, value in found.measure.arguments.items() if name not in ("method", "t")}
        extras = {
            "arguments": arguments,
            "unit": unit_of(found.measure.name, report.request.time_unit),
            "warnings": found.warnings,
            "confidence": found.confidence and _confidence(found.confidence),
            "fitted": {name: _fitted(source, report) for name, source in report.file.sources.items()},
        }
        entry |= {name: value for name, value in extras.items() if value}
        if found.sil is not None:
            entry["sil"] = found.sil.tolist()
        if found.simulated is not None:
            entry["check"] = found.simulated.to_dict() | {"agrees": bool(found.agrees().all())}
    for key, distribution in report.distributions.items():
        arguments = {
            name: value for name, value in distribution.measure.arguments.items() if name not in ("method", "rtol")
        }
        extras = {"arguments": arguments, "warnings": distribution.warnings, **_convention(distribution.table)}
        entries[key] = distribution.summary().to_dict() | {name: value for name, value in extras.items() if value}
    when = {} if report.ranking.t is None else {"t": report.ranking.t}
    entries |= {name: when | table.to_dict() | _doubts(report, name) for name, table in report.ranking.tables.items()}
    if "importance" in entries:
        entries["importance"]["ranked_by"] = report.ranking.measure
    entries |= {name: {"measure": table.measure} | table.to_dict() for name, table in report.studies.items()}
    return json.dumps(_finite(entries), indent=2, allow_nan=False, default=as_table) + "\n"


def as_csv(report: Report) -> str:
    """A tidy table with a row for each number."""
    rows = []
    for key, found in report.findings.items():
        unit = unit_of(found.measure.name, report.request.time_unit)
        rows += [{"measure": key, **row, "unit": unit} for row in Table(found.columns(), key)]
    for key, distribution in report.distributions.items():
        place = {name: value for name, value in distribution.measure.arguments.items() if name in ("t", "duration")}
        for row in distribution.summary():
            value = {"value": row.pop("probability")} if "probability" in row else {"study": key}
            rows.append({"measure": key, **place, **row, **value, **_convention(distribution.table)})
    for name, table in report.ranking.tables.items():
        for row in table:
            blocks = row.pop("block") if "block" in row else " & ".join(row.pop("blocks"))
            place = {"t": report.ranking.t, "study": name, "block": blocks} | _doubts(report, name)
            place |= {"ranked_by": report.ranking.measure} if name == "importance" else {}
            rows += [{"measure": column, "value": value, **place} for column, value in row.items()]
    for name, table in report.studies.items():
        rows += [{"measure": table.measure, **row, "study": name} for row in table]
    names = ["system", "measure", "t", "value", "error", "method", "unit", *(name for row in rows for name in row)]
    output = io.StringIO()
    writer = csv.DictWriter(output, list(dict.fromkeys(names)), lineterminator="\n")
    writer.writerow({name: _inert(name) for name in writer.fieldnames})
    writer.writerows(
        {name: _inert(cell) for name, cell in {"system": report.request.title, **row}.items()} for row in rows
    )
    return output.getvalue()


def _convention(table: Table) -> dict[str, Any]:
    return {"method": "monte_carlo", "convention": CONVENTION} if isinstance(table, Periods) else {}


def _doubts(report: Report, name: str) -> dict[str, Any]:
    """The `method` of a ranking whose digits are not all the plant's."""
    if name == "cut_sets":
        return {"method": "as if independent"} if report.ranking.is_coupled else {}
    uncertainty = getattr(report.ranking.tables[name], "_uncertainty", 0)
    return {"method": f"criticality within {uncertainty:.2g}"} if uncertainty else {}


def _confidence(confidence: Confidence) -> dict[str, Any]:
    return {name: np.asarray(part).tolist() for name, part in confidence._asdict().items()}


def _fitted(source: Source, report: Report) -> dict[str, Any]:
    origin = {"data": source.path, "failures": source.data.failures, "censored": source.data.censored}
    if (fit := source.fit) is None:
        return {"type": "Empirical", **origin}
    entry: dict[str, Any] = {**as_table(fit.law), **origin, "log_likelihood": fit.log_likelihood, "aic": fit.aic}
    if not source.data.failures:
        entry["lower_bound"] = fit._level
    if better := report.better_fits.get(fit):
        entry["better"] = as_table(better.law) | {"aic": better.aic}
    return entry


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes the string that Python's float() and JavaScript's Number() read as one."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value


def _inert(cell: object) -> object:
    """Keeps a spreadsheet from taking text for a formula, a number or a date, whichever delimiter it splits at."""
    if cell is None or isinstance(cell, numbers.Number):
        return cell
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", str(cell))  # a swept structure has names in its repr too
    text = re.sub(r"(^|;)(?=[\s\"]*[-=+@＝＋－＠])", r"\1'", text)
    return "'" + text if re.fullmatch(r"[\s(.$€£]*\d[-+\d\s.,:/%()eE]*", text) else text
