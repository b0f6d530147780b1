"""One seed of the accuracy sweep: its questions are answered, and each answer is held against other routes to it."""

import signal
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np

import standfast as sf
from bench import second_simulator
from bench.accuracy_criteria import SHARP, WORST_ALLOWED, error_ratios, is_simulated, relative_errors
from bench.accuracy_tables import by_periods, implied_loss
from bench.random_laws import Question
from bench.random_systems import SOLVERS, draw
from bench.second_plant import is_maintained
from bench.second_system import Unsupported
from standfast._results import collect_warnings

# Seconds of one core. A route's limit sets the length of the sweep; what it cuts off counts as compared with nothing.
ANSWER_SECONDS = 20
ROUTE_SECONDS = 0.5
TWIN_SECONDS = 2
REFERENCE_RUNS = 10_000
FINEST_RTOL = 1e-10  # inversions reach about 1e-11 at best
FINEST_LATTICE_RTOL = 1e-7  # beyond it a lattice runs out of time
DEFAULT_STOP = 1e-5  # a call without `rtol` ends with a larger error only if its budget ran out
SIMULATED_RTOL = 0.02
LOOSEST_RTOL = 0.1


class Route(Enum):
    """What an answer was compared with. The values are the rows of the table in docs/accuracy.md."""

    DIRECT_SUM = "direct sum"
    SHARP_SOLVER = "sharp solver"
    COARSER = "coarser solver or simulation"
    SOLVED_SECOND = "solved net or plant, against the second simulator"
    ITSELF = "itself, finer"
    REDUCED_PHASES = "reduced phases, against another solver"
    SIMULATED_DIRECT_SUM = "simulated, against a direct sum"
    SIMULATED_SOLVER = "simulated, against a solver"
    SIMULATED_SECOND = "simulated, against the second simulator"
    TABLES = "capacities and periods, against the measure that they imply"


SIMULATED_ROUTES = (Route.SIMULATED_DIRECT_SUM, Route.SIMULATED_SOLVER, Route.SIMULATED_SECOND, Route.TABLES)


@dataclass
class Verdict:
    """What one seed showed.

    `ratios` has, by route, the true over the reported error of each value that was compared. `uncompared` counts the
    "solved" and the "simulated" values that had no independent route, and `unchecked` names the measures of which no
    value had one. `default_error` is the worst relative error that was reported without `rtol`.
    """

    seed: int
    kind: str = ""
    ratios: dict[Route, list[float]] = field(default_factory=lambda: defaultdict(list))
    uncompared: Counter[str] = field(default_factory=Counter)
    unchecked: list[str] = field(default_factory=list)
    default_error: float = 0
    met_rtol: bool = True
    simulated: bool = False
    refused: int = 0
    timed_out: int = 0
    broken: int = 0
    routes_timed_out: int = 0
    seconds: float = 0
    notes: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        return self.broken > 0 or any(max(ratios) > WORST_ALLOWED for ratios in self.ratios.values())


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    def expire(*_: object) -> None:
        raise TimeoutError(f"over {seconds} s")

    previous = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


@dataclass
class Trial:
    """One question to one model. Its findings go into the verdict."""

    verdict: Verdict
    model: Any
    question: Question
    rtol: float

    def run(self) -> None:
        answers = self.answers()
        if self.question.truth is None:
            references = self.other_solvers(answers)
            compared = self.against_routes(answers, references)
        else:
            references = [self.truth()]
            compared = [self.against_truth(answer, references[0]) for answer in answers]
        for answer, rows in zip(answers, compared, strict=True):
            self.verdict.uncompared["simulated" if is_simulated(answer) else "solved"] += int(np.sum(~rows))
        if not np.any(compared):
            self.verdict.unchecked.append(self.question.measure)
        self.try_reduced_phases(answers, references)
        if self.question.tables:
            self.try_tables(answers)

    def ask(self, seconds: float, method: Any, rtol: float | None) -> tuple[sf.Estimate, list[str]]:
        """The result and its warnings."""
        with collect_warnings() as warned, time_limit(seconds):
            result = getattr(self.model, self.question.measure)(**self.question.arguments, method=method, rtol=rtol)
        if self.question.measure == "capacity_distribution":
            result = implied_loss(self.model, result, isinstance(method, sf.MonteCarlo))
        return result, warned

    def answers(self) -> list[sf.Estimate]:
        """Without a tolerance, and then with one, unless the runs are fixed or no digit was reached."""
        verdict, measure, method = self.verdict, self.question.measure, self.question.method
        default, warned = self.ask(ANSWER_SECONDS, method, None)
        verdict.notes += [f"{measure}: {message}" for message in warned]
        if isinstance(method, sf.MonteCarlo):
            return [default]
        verdict.simulated |= is_simulated(default)
        reached = float(relative_errors(measure, default).max())
        verdict.default_error = max(verdict.default_error, reached)
        if (rtol := self.within_reach(default, reached)) > LOOSEST_RTOL:
            verdict.met_rtol = False
            return [default]
        try:
            asked, _ = self.ask(ANSWER_SECONDS, method, rtol)
        except (ValueError, TimeoutError) as failure:
            count_failure(verdict, f"{measure} at rtol={rtol:g}", failure)
            return [default]
        verdict.met_rtol &= bool(relative_errors(measure, asked).max() <= rtol)
        return [default, asked]

    def within_reach(self, default: sf.Estimate, reached: float) -> float:
        """The tolerance to ask for. One beyond what the default budget reached would spend the largest, up to 20 s."""
        if self.question.rtol:
            return self.question.rtol
        if is_simulated(default):
            return max(SIMULATED_RTOL, reached)
        return max(self.rtol, reached) if reached > DEFAULT_STOP else self.rtol

    def attempt(self, method: Any, rtol: float | None = None, seconds: float | None = None) -> sf.Estimate | None:
        """An answer by another route, if that route takes the question, is quick, and does not disown its error."""
        try:
            result, warned = self.ask(seconds or ROUTE_SECONDS * self.question.patience, method, rtol)
        except TimeoutError:
            self.verdict.routes_timed_out += 1
            return None
        except ValueError as refusal:
            if method in SOLVERS and "cannot give" not in str(refusal):
                raise RuntimeError(f"{method}: {refusal}") from refusal
            return None
        return None if any("may be too narrow" in message for message in warned) else result

    def finer_rtol(self, answers: list[sf.Estimate]) -> float:
        """A hundredth of the least relative error that the answers report."""
        errors = np.concatenate([relative_errors(self.question.measure, answer) for answer in answers])
        return float(np.min(errors, where=errors > 0, initial=1e-2) / 100) if errors.any() else FINEST_RTOL

    def other_solvers(self, answers: list[sf.Estimate]) -> list[sf.Estimate]:
        """The results of the solvers that had no part in the answers. Reduced phases vouch only for a simulation."""
        excluded = {name for answer in answers for name in answer.method.split("+")}
        if not all(map(is_simulated, answers)):
            excluded.add("reduced_phases")
        rtol = self.finer_rtol(answers)
        results = (
            self.reference(name, max(rtol, FINEST_LATTICE_RTOL if name == "lattice" else FINEST_RTOL), answers)
            for name in SOLVERS
            if name not in excluded
        )
        return [result for result in (*results, self.of_twin()) if result and not is_simulated(result)]

    def of_twin(self) -> sf.Estimate | None:
        if self.question.twin is None:
            return None
        return replace(self, model=self.question.twin).attempt("auto", seconds=TWIN_SECONDS)

    def reference(self, name: str, rtol: float, answers: list[sf.Estimate]) -> sf.Estimate | None:
        """Where a solver contradicts a solved answer, either may be wrong. A finer result of its own judges both."""
        result = self.attempt(name, rtol)
        solved = [answer for answer in answers if not is_simulated(answer)]
        if not result or not any(np.any(error_ratios(self.question.measure, one, result) > 1) for one in solved):
            return result
        finer = self.attempt(name, rtol / 100, ANSWER_SECONDS)
        if not finer or np.any(finer.error > result.error):
            return result
        self.record(Route.ITSELF, self.compare(result, [finer]))
        return finer

    def truth(self) -> sf.Estimate:
        question = self.question
        error = question.truth_error * np.abs(question.truth) + question.truth_dropped
        return sf.Estimate(question.truth, error, (question.truth - error, question.truth + error), "the truth")

    def compare(self, answer: sf.Estimate, references: list[sf.Estimate | None]) -> np.ndarray:
        """The worst ratio of each value over the references that there are, or NaN. Misses are noted."""
        worst = np.full(np.size(answer.value), np.nan)
        for reference in filter(None, references):
            ratios = error_ratios(self.question.measure, answer, reference)
            worst = np.fmax(worst, ratios)
            if np.any(ratios > 1):
                row = int(np.nanargmax(ratios))
                one, other = (
                    f"{np.ravel(result.value)[row]:.12g} ± {np.ravel(result.error)[row]:.2g} by {result.method}"
                    for result in (answer, reference)
                )
                self.verdict.notes.append(
                    f"{self.question.measure}[{row}] is {ratios[row]:.3g} times its error off: {one}, against {other}"
                )
        return worst

    def record(self, route: Route, ratios: np.ndarray) -> np.ndarray:
        """Returns which values were compared."""
        compared = ~np.isnan(ratios)
        if compared.any():
            self.verdict.ratios[route] += ratios[compared].tolist()
        return compared

    def against_truth(self, answer: sf.Estimate, truth: sf.Estimate) -> np.ndarray:
        route = Route.SIMULATED_DIRECT_SUM if is_simulated(answer) else Route.DIRECT_SUM
        return self.record(route, self.compare(answer, [truth]))

    def against_routes(self, answers: list[sf.Estimate], solvers: list[sf.Estimate]) -> list[np.ndarray]:
        """Returns which values of each answer were compared with something independent."""
        solved = [answer for answer in answers if not is_simulated(answer)]
        least_error = np.min([np.ravel(other.error) for other in solvers], axis=0) if solvers else np.inf
        simulation = second = None
        if solved and np.any(least_error > SHARP * np.ravel(solved[0].error)):
            simulation = self.attempt(sf.MonteCarlo(runs=REFERENCE_RUNS, seed=self.verdict.seed))
        # The solvers and the simulator of a net or a maintained plant cannot show that they all misread its rules.
        has_rules = isinstance(self.model, sf.PetriNet) or is_maintained(self.model)
        if len(solved) < len(answers) or has_rules:
            second = self.second_simulation()
        if solved and self.question.method == "auto":
            self.against_itself(solved)

        compared = []
        for answer in answers:
            if is_simulated(answer):
                rows = self.record(Route.SIMULATED_SOLVER, self.compare(answer, [*solvers]))
                rows |= self.record(Route.SIMULATED_SECOND, self.compare(answer, [second]))
            else:
                ratios = self.compare(answer, [*solvers, simulation])
                sharp = least_error <= SHARP * np.ravel(answer.error)
                route = Route.REDUCED_PHASES if answer.method == "reduced_phases" else Route.SHARP_SOLVER
                rows = self.record(route, np.where(sharp, ratios, np.nan))
                rows |= self.record(Route.COARSER, np.where(sharp, np.nan, ratios))
                if has_rules:
                    rows |= self.record(Route.SOLVED_SECOND, self.compare(answer, [second]))
            compared.append(rows)
        return compared

    def second_simulation(self) -> sf.Estimate | None:
        question, arguments = self.question, self.question.arguments
        term = arguments.get("expression") or arguments.get("transition")
        known = {
            name: arguments[name]
            for name in ("t", "downtime_cost", "longer_than", "duration", "limit")
            if name in arguments
        }
        try:
            return second_simulator.simulate(self.model, question.measure, **known, term=term, seed=self.verdict.seed)
        except Unsupported as reason:
            self.verdict.notes.append(f"{question.measure}: the second simulator declines: {reason}")
            return None

    def against_itself(self, solved: list[sf.Estimate]) -> None:
        """Sharp, but not independent: a value that has only this is still compared with nothing."""
        finest = self.attempt("auto", min(self.rtol, 1e-8) / 100)
        if finest and not is_simulated(finest):
            for answer in solved:
                self.record(Route.ITSELF, self.compare(answer, [finest]))

    def try_reduced_phases(self, answers: list[sf.Estimate], references: list[sf.Estimate]) -> None:
        """Wherever other solvers gave the answers, reduced phases are held against those and the references."""
        if any(is_simulated(answer) or "reduced_phases" in answer.method for answer in answers):
            return
        if isinstance(self.model, sf.Model) and (reduced := self.attempt("reduced_phases", self.rtol)):
            self.record(Route.REDUCED_PHASES, self.compare(reduced, [*answers, *references]))

    def try_tables(self, answers: list[sf.Estimate]) -> None:
        """Not independent of the answers, but the tables have code of their own."""
        if self.question.measure == "production_loss" and not self.question.arguments:
            method = sf.MonteCarlo(REFERENCE_RUNS, self.verdict.seed) if is_simulated(answers[0]) else "auto"
            implied = replace(self, question=Question("capacity_distribution", {})).attempt(method)
        else:
            implied = by_periods(self.model, self.question, self.verdict.seed)
        if implied:
            self.record(Route.TABLES, self.compare(implied, [*answers]))


def count_failure(verdict: Verdict, call: str, failure: Exception) -> None:
    if isinstance(failure, ValueError):
        verdict.refused += 1
    elif isinstance(failure, TimeoutError):
        verdict.timed_out += 1
    else:
        verdict.broken += 1
    verdict.met_rtol = False
    verdict.notes.append(f"{call}: {type(failure).__name__}: {failure}")


def judge(seed: int) -> Verdict:
    start = time.process_time()
    with collect_warnings(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # random plants have settings without effect, and poor plans
        kind, model, questions, rtol = draw(seed)
    verdict = Verdict(seed, kind)
    for question in questions:
        try:
            Trial(verdict, model, question, question.rtol or rtol).run()
        except Exception as failure:
            count_failure(verdict, question.measure, failure)
            verdict.default_error = np.inf
    verdict.seconds = time.process_time() - start
    return verdict
