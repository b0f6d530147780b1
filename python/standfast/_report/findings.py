"""Computing what a model file asks for."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._files.model_file import ModelFile, read_model_file
from standfast._fitting.fit import Fit, better_fit
from standfast._mistakes import located, warn_caller
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, proof_tests
from standfast._monte_carlo import MonteCarlo
from standfast._report.defaults import quick_answer, quick_simulation, usual_times
from standfast._report.ranking import Ranking, ranking_of
from standfast._report.request import Request, read_request
from standfast._results import Estimate, collect_warnings
from standfast._studies.confidence import bounds_around
from standfast._studies.measures import Measure
from standfast._table import Table

_CHECK_RTOL = 5e-3
_AGREEMENT = 2.5
"""In half-widths of the simulation's 95% interval: five standard errors, so that chance seldom fails a long report."""
_DENSITIES = ("failure_density", "event_rate", "product_density", "steady_product_density")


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
            findings = _findings(file, request, check)
            ranking = _ranking(file.model, request, findings)
            studies = {}
            for name, study in request.studies.items():
                with located(name):
                    studies[name] = study()
    notes = [str(warning.message) for warning in caught]
    notes += [f"{key}: {warning}" for key, finding in findings.items() for warning in finding.warnings]
    fits = {source.fit for source in file.sources.values() if source.fit}
    better_fits = {fit: better for fit in fits if (better := better_fit(fit))}
    return Report(file, request, findings, ranking, studies, list(dict.fromkeys(notes)), better_fits)


def _findings(file: ModelFile, request: Request, check: bool) -> dict[str, Finding]:
    """Of a diagram's default measures, those that it lacks or that would take long are left out, with a note."""
    model = file.model
    quick = request.by_default and (isinstance(model, BlockDiagram) or bool(proof_tests(model)))
    simulation = quick_simulation(request.simulation) if quick else request.simulation
    findings: dict[str, Finding] = {}
    unsolved: list[str] = []
    refusals: dict[str, list[str]] = {}
    times: list[float] = []
    for key, measure in request.measures.items():
        if "mttf" in unsolved and key.endswith("reliability"):  # they have the same solvers
            unsolved.append(key)
            continue
        with located(f"report: {key}"):
            if measure.arguments.get("t") is ...:
                times = times or _usual_times(model, findings)
                measure = measure.having(t=times)
            try:
                answer = quick_answer(model, measure, simulation) if quick else (measure, *measure.of(model))
            except ValueError as error:
                if not (quick and measure.is_long_run):
                    raise
                refusals.setdefault(str(error).replace(f"{key} cannot be given: ", ""), []).append(key)
                continue
        if answer is None:
            unsolved.append(key)
            continue
        measure, estimate, accuracy_warnings = answer
        simulated = None
        if check and estimate.method != "monte_carlo" and measure.name not in _DENSITIES:
            simulated = _simulated(model, measure, simulation, accuracy_warnings)
        confidence = _confidence(file, measure, estimate, accuracy_warnings)
        findings[key] = Finding(measure, estimate, simulated, confidence, accuracy_warnings)
    if refusals and not findings:
        raise ValueError(f"report: {next(iter(refusals))}")
    for reason, keys in refusals.items():
        warn_caller(f"the report leaves out {' and '.join(keys)}: {reason}")
    if unsolved:
        warn_caller(f"no solver gives {', '.join(unsolved)} here; to simulate one, list it in measures under [report]")
    return findings


def _usual_times(model: Model, findings: dict[str, Finding]) -> list[float]:
    return usual_times(model, findings["mttf"].estimate if "mttf" in findings else None)


def _ranking(model: Model, request: Request, findings: dict[str, Finding]) -> Ranking:
    def time() -> float:
        """The end of the mission. The usual times go on until the system has long failed."""
        return float(max(request.times)) if request.times else _usual_times(model, findings)[2]

    return ranking_of(model, time) if isinstance(model, BlockDiagram) else Ranking(None, {})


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
