"""Computing what a model file asks for."""

import re
import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._files.model_file import ModelFile, read_model_file
from standfast._fitting.fit import Fit, better_fit
from standfast._mistakes import located, warn_caller
from standfast._models.block_diagram import BlockDiagram
from standfast._report.answers import GAVE_UP, Answers, derived
from standfast._report.distributions import Distribution, distributions_of
from standfast._report.ranking import Ranking, ranking_of
from standfast._report.request import Request, read_request
from standfast._report.safety import sil_of
from standfast._results import Estimate, collect_warnings
from standfast._studies.confidence import bounds_around
from standfast._studies.measures import Measure
from standfast._table import Table

_AGREEMENT = 2.5
"""In half-widths of the simulation's 95% interval: five standard errors, so that chance seldom fails a long report."""
_BOUNDS_TOLERANCE = 2e-3
"""A report shows two or three digits of a bound."""
_RAN_OUT = (
    "the simulation stopped at its share of the report's budget. To run longer and reduce the error, "
    "set {} under [report]."
)


class Confidence(NamedTuple):
    level: float
    low: Any
    high: Any


@dataclass(frozen=True)
class Finding:
    measure: Measure
    estimate: Estimate
    simulated: Estimate | None
    confidence: Confidence | None
    warnings: list[str]
    sil: NDArray[Any] | None
    """The band of each value of a PFDavg or a PFH."""

    def agrees(self) -> NDArray[np.bool_]:
        assert self.simulated is not None
        solved, simulated = self.estimate, self.simulated
        with np.errstate(invalid="ignore"):
            close = np.abs(np.subtract(solved.value, simulated.value)) <= _AGREEMENT * simulated.error + solved.error
        return np.asarray(close | np.equal(solved.value, simulated.value))

    def columns(self) -> dict[str, NDArray[Any]]:
        columns = self.measure.columns(self.estimate)
        if self.simulated is not None:
            parts = {"simulated": self.simulated.value, "simulated_error": self.simulated.error}
            columns |= {name: np.ravel(part) for name, part in (parts | {"agrees": self.agrees()}).items()}
        if self.confidence is not None:
            for name, part in self.confidence._asdict().items():
                columns[f"confidence_{name}"] = np.broadcast_to(np.ravel(part), columns["value"].shape)
        return columns if self.sil is None else columns | {"sil": np.ravel(self.sil)}


@dataclass(frozen=True)
class Report:
    file: ModelFile
    request: Request
    findings: dict[str, Finding]
    distributions: dict[str, Distribution]
    ranking: Ranking
    studies: dict[str, Table]
    notes: list[str]
    better_fits: dict[Fit, Fit]
    """For the fits that another family clearly beats."""

    def disagreements(self) -> list[str]:
        return [key for key, found in self.findings.items() if found.simulated is not None and not found.agrees().all()]


def make_report(path: str, check: bool) -> Report:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        file = read_model_file(path)
        with located(path, ValueError):
            request = read_request(file, path)
            answers = Answers(file.model, request, check)
            findings = _findings(file, request, answers)
            time = partial(_end_of_mission, request, answers)
            distributions = distributions_of(file.model, request, time)
            ranking = Ranking(None, {})
            if isinstance(file.model, BlockDiagram):
                measures = {key: found.measure for key, found in findings.items()}
                ranking = ranking_of(file.model, measures, time, request.rtol)
            studies = {}
            for name, study in request.studies.items():
                with located(name):
                    studies[name] = study()
    notes = [str(warning.message) for warning in caught] + _notes({**findings, **distributions})
    fits = {source.fit for source in file.sources.values() if source.fit}
    better_fits = {fit: better for fit in fits if (better := better_fit(fit))}
    return Report(file, request, findings, distributions, ranking, studies, list(dict.fromkeys(notes)), better_fits)


def _findings(file: ModelFile, request: Request, answers: Answers) -> dict[str, Finding]:
    """A default measure that the system lacks, or that is out of reach, is left out with a note."""
    findings: dict[str, Finding] = {}
    refusals: dict[str, list[str]] = {}
    times: list[float] = []
    for key, measure in request.measures.items():
        with located(f"report: {key}"):
            if measure.arguments.get("t") is ...:
                times = times or answers.default_times()
                measure = measure.having(t=times)
            try:
                estimate, simulated, accuracy_warnings, ran_out = answers.of(key, measure)
            except ValueError as error:
                if not request.by_default or "method" in measure.arguments:
                    raise
                refusals.setdefault(re.sub(r"^\w+ cannot be given: ", "", str(error)), []).append(key)
                continue
        remedy = 'method = "monte_carlo" and runs' if "rtol" in measure.arguments else "rtol"
        notes = accuracy_warnings + [_RAN_OUT.format(remedy)] * ran_out
        findings[key] = Finding(measure, estimate, simulated, None, notes, sil_of(file.model, measure.name, estimate))
    omissions = [
        f"{', '.join(keys)}: {reason}"
        + ". To simulate for longer, list it in measures under [report]." * (GAVE_UP in reason)
        for reason, keys in refusals.items()
    ]
    if omissions and not findings:
        raise ValueError(f"report: {' '.join(omissions)}")
    for omission in omissions:
        warn_caller(f"the report leaves out {omission}")
    return _with_bounds(file, findings, answers)


def _with_bounds(file: ModelFile, findings: dict[str, Finding], answers: Answers) -> dict[str, Finding]:
    """Adds confidence bounds. They cost dozens of solutions, so a derived measure reuses those of its source."""
    bounds: dict[str, tuple[Confidence | None, list[str]]] = {}
    bounded = {}
    for key, finding in findings.items():
        source = answers.source(key) or key
        if source not in bounds:
            notes: list[str] = []
            bounds[source] = _confidence(file, findings[source].measure, findings[source].estimate, notes), notes
        confidence, notes = bounds[source]
        if confidence is not None and source != key:
            ends = derived(key, confidence.low), derived(key, confidence.high)
            confidence = Confidence(confidence.level, np.minimum(*ends), np.maximum(*ends))
        bounded[key] = replace(finding, confidence=confidence, warnings=finding.warnings + notes)
    return bounded


def _notes(findings: dict[str, Finding | Distribution]) -> list[str]:
    """Each warning once, with all the measures that it is about."""
    keys: dict[str, list[str]] = {}
    for key, finding in findings.items():
        for warning in dict.fromkeys(finding.warnings):
            keys.setdefault(warning, []).append(key)
    return [f"{', '.join(names)}: {warning}" for warning, names in keys.items()]


def _end_of_mission(request: Request, answers: Answers) -> float:
    """The default times may go on until the system has long failed, so the third of them is taken."""
    return float(max(request.times)) if request.times else answers.default_times()[:3][-1]


def _confidence(file: ModelFile, measure: Measure, estimate: Estimate, notes: list[str]) -> Confidence | None:
    """For a solved measure that depends on a fit."""
    if file.confidence is None or not file.fits():
        return None
    if "monte_carlo" in estimate.method:
        notes.append("a simulated value has no confidence bounds; its error leaves out the uncertainty of the fits.")
        return None
    try:
        with collect_warnings() as messages:
            low, high = bounds_around(estimate, file.model, measure, file.fits(), file.confidence, _BOUNDS_TOLERANCE)
    except (ValueError, RuntimeError) as error:
        notes.append(f"it has no confidence bounds, and its error leaves out the uncertainty of the fits: {error}")
        return None
    notes += messages
    return None if np.array_equal(low, high) else Confidence(file.confidence, low, high)
