"""Computing what a model file asks for."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._files.model_file import ModelFile, read_model_file
from standfast._fitting.fit import Fit, better_fit
from standfast._mistakes import located
from standfast._models.base import Model
from standfast._monte_carlo import MonteCarlo
from standfast._report.request import Request, read_request
from standfast._results import Estimate, collect_warnings
from standfast._studies.confidence import bounds_around
from standfast._studies.measures import Measure
from standfast._studies.table import Table

_CHECK_RTOL = 5e-3
_AGREEMENT = 2.5
"""In half-widths of the simulation's 95% interval: five standard errors, so that chance seldom fails a long report."""
_DENSITIES = ("failure_density", "event_rate", "product_density", "steady_product_density")
_MTTF_MULTIPLES = (0.01, 0.03, 0.1, 0.3, 1, 3)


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
        return columns


@dataclass(frozen=True)
class Report:
    file: ModelFile
    request: Request
    findings: dict[str, Finding]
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
            findings = _findings(file, request, check)
            studies = {}
            for name, study in request.studies.items():
                with located(name):
                    studies[name] = study()
    notes = [str(warning.message) for warning in caught]
    notes += [f"{key}: {warning}" for key, finding in findings.items() for warning in finding.warnings]
    fits = {source.fit for source in file.sources.values() if source.fit}
    better_fits = {fit: better for fit in fits if (better := better_fit(fit))}
    return Report(file, request, findings, studies, list(dict.fromkeys(notes)), better_fits)


def _findings(file: ModelFile, request: Request, check: bool) -> dict[str, Finding]:
    model = file.model
    findings: dict[str, Finding] = {}
    times: list[float] = []
    for key, measure in request.measures.items():
        with located(f"report: {key}"):
            if measure.arguments.get("t") is ...:
                times = times or _usual_times(model, findings.get("mttf"))
                measure = measure.having(t=times)
            estimate, accuracy_warnings = measure.of(model)
        simulated = None
        if check and estimate.method != "monte_carlo" and measure.name not in _DENSITIES:
            simulated = _simulated(model, measure, request.simulation, accuracy_warnings)
        confidence = _confidence(file, measure, estimate, accuracy_warnings)
        findings[key] = Finding(measure, estimate, simulated, confidence, accuracy_warnings)
    return findings


def _confidence(file: ModelFile, measure: Measure, estimate: Estimate, notes: list[str]) -> Confidence | None:
    """For a solved measure that depends on a fit."""
    if file.confidence is None or not file.fits():
        return None
    if "monte_carlo" in estimate.method:
        notes.append(
            "it is simulated, so it has no confidence bounds; its error leaves out the uncertainty of the fits."
        )
        return None
    try:
        with collect_warnings() as messages:
            low, high = bounds_around(estimate, file.model, measure, file.fits(), file.confidence)
    except (ValueError, RuntimeError) as error:
        notes.append(f"it has no confidence bounds, and its error leaves out the uncertainty of the fits: {error}")
        return None
    notes += messages
    return None if np.array_equal(low, high) else Confidence(file.confidence, low, high)


def _simulated(model: Model, measure: Measure, simulation: MonteCarlo, notes: list[str]) -> Estimate | None:
    """A wide interval is no fault in a check, since it is shown; so the simulation's accuracy warnings are dropped."""
    try:
        return measure.having(method=simulation, rtol=None if simulation.runs else _CHECK_RTOL).of(model)[0]
    except ValueError as error:
        notes.append(f"not checked: {error}")
        return None


def _usual_times(model: Model, mttf: Finding | None) -> list[float]:
    """Round times from a hundredth of the MTTF to three times it."""
    scale = (mttf.estimate if mttf else Measure("mttf", {"rtol": 0.05}).of(model)[0]).value
    if not 1e-300 < scale < 1e300:
        warnings.warn(f"the MTTF is {scale} and suggests no times; set times = [...] under [report]", stacklevel=1)
        scale = 1000
    return sorted({_round(scale * multiple) for multiple in _MTTF_MULTIPLES})


def _round(time: float) -> float:
    exponent = math.floor(math.log10(time))
    return min((float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / time)))
