"""Are the reported errors honest? Solves random systems and holds each answer against other routes to it.

    python -m bench.accuracy [--systems 2000] [--first 0] [--jobs N] [--verbose]

Each question is answered at the default tolerance and at a random one from 1e-3 to 1e-10. If its truth is known from a
direct sum or a formula, it is held against that. Otherwise it is put to every other solver that applies, and to the
simulator if none of them is as accurate as the answer. It is then also compared with its own solver at a hundredth of
its tolerance, which is sharp but not independent, and is counted apart. Where another solver gives the answer, reduced
phases are asked too, and are held against it.

A refusal and a time-out are counted, in an answer and in a route. The exit status is 1 if a true error is more than ten
times the reported one, or if anything else was raised.
"""

import argparse
import os
import signal
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import standfast as sf
from bench.random_laws import Question
from bench.random_systems import SOLVERS, draw
from standfast._results import collect_warnings

ANSWER_SECONDS = 20
ROUTE_SECONDS = 0.5
STANDARD_ERRORS = 5
WORST_ALLOWED = 10
ROUTES = (
    "direct sum",
    "sharp solver",
    "coarser solver or simulation",
    "itself, finer",
    "reduced phases, against another solver",
    "simulated, against a direct sum",
)


@dataclass
class Verdict:
    """`ratios` holds, per route, each answer's least possible true error over its reported one."""

    seed: int
    model: str = ""
    reached: bool = True
    simulated: bool = False
    refused: int = 0
    timed_out: int = 0
    broken: int = 0
    routes_timed_out: int = 0
    seconds: float = 0
    ratios: dict[str, list[float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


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


def attempt(verdict: Verdict, model: Any, question: Question, **options: Any) -> sf.Estimate | None:
    """An answer by another route, if that route takes the question, is quick, and does not disown its error."""
    try:
        with collect_warnings() as warned, time_limit(ROUTE_SECONDS):
            result = getattr(model, question.measure)(**question.arguments, **options)
    except TimeoutError:
        verdict.routes_timed_out += 1
        return None
    except ValueError as refusal:
        if isinstance(options.get("method"), str) and "cannot give" not in str(refusal):
            raise RuntimeError(f"{options['method']}: {refusal}") from refusal
        return None
    return None if any("may be too narrow" in message for message in warned) else result


def other_solvers(verdict: Verdict, model: Any, question: Question, used: set[str]) -> Iterator[sf.Estimate]:
    for name in (name for name in SOLVERS if name not in {*used, "reduced_phases"}):
        rtol = 1e-7 if name == "lattice" else 1e-10  # a lattice would run out of time
        if result := attempt(verdict, model, question, method=name, rtol=rtol):
            yield result


def excess(answer: sf.Estimate, other: sf.Estimate, allowance: float = 1) -> np.ndarray:
    """The true error over the reported one, giving the answer the benefit of the other's own error."""
    with np.errstate(all="ignore"):
        gap = np.abs(np.subtract(answer.value, other.value)) - allowance * other.error - 4e-16 * np.abs(other.value)
        gap = np.where(
            np.isinf(answer.value) & np.isfinite(other.value) | np.isinf(other.value) & np.isfinite(answer.value),
            np.inf,
            gap,
        )
        return np.ravel(
            np.where((gap > 0) & np.isfinite(answer.error) & np.isfinite(other.error), gap / answer.error, 0)
        )


def answers_to(verdict: Verdict, model: Any, question: Question, rtol: float) -> list[tuple[sf.Estimate, float]]:
    answers = []
    for tolerance in (None, rtol):
        start = time.process_time()
        with collect_warnings() as warned, time_limit(ANSWER_SECONDS):
            answer = getattr(model, question.measure)(**question.arguments, rtol=tolerance)
        if tolerance is None:
            verdict.seconds = max(verdict.seconds, time.process_time() - start)
            verdict.reached &= not warned
            verdict.notes += [f"{question.measure}: {message}" for message in warned]
        answers.append((answer, tolerance or 1e-8))
        if "monte_carlo" in answer.method:
            verdict.simulated = True
            break
    return answers


def note_misses(verdict: Verdict, question: Question, answer: sf.Estimate, tolerance: float, found: dict) -> None:
    verdict.notes += [
        f"{question.measure} by {answer.method} at rtol={tolerance:g}: {ratios.max():.2g} times its error from {route}"
        for route, ratios in found.items()
        if ratios.max() > 1
    ]


def against_truth(verdict: Verdict, question: Question, answers: list[tuple[sf.Estimate, float]]) -> None:
    # A direct sum drops terms under 1e-40.
    truth = sf.Estimate(
        question.truth,
        question.truth_error * np.abs(question.truth) + 1e-36 * bool(question.arguments),
        (0, 0),
        "truth",
    )
    for answer, tolerance in answers:
        route = ROUTES[-1] if "monte_carlo" in answer.method else ROUTES[0]
        verdict.ratios.setdefault(route, []).extend(ratios := excess(answer, truth))
        note_misses(verdict, question, answer, tolerance, {route: ratios})


def against_routes(
    verdict: Verdict, model: Any, question: Question, answers: list[tuple[sf.Estimate, float]]
) -> list[sf.Estimate]:
    """Returns the other solvers' results."""
    used = {name for answer, _ in answers for name in answer.method.split("+")}
    solvers = list(other_solvers(verdict, model, question, used))
    best_error = np.min([np.ravel(other.error) for other in solvers], axis=0) if solvers else np.inf
    simulation = None
    if np.any(best_error > np.ravel(answers[0][0].error)):
        simulation = attempt(verdict, model, question, method=sf.MonteCarlo(runs=10_000, seed=verdict.seed))
    finest = attempt(verdict, model, question, rtol=min(tolerance for _, tolerance in answers) / 100)

    for answer, tolerance in answers:
        found = {other.method: excess(answer, other) for other in solvers}
        if simulation:
            found["simulation"] = excess(answer, simulation, STANDARD_ERRORS / 1.96)
        # A solver whose own error is ten times the answer's would miss most faults.
        sharp = best_error <= 10 * np.ravel(answer.error)
        for is_sharp, ratio in zip(sharp, np.max(list(found.values()), axis=0) if found else sharp, strict=True):
            route = "none" if not found else "sharp solver" if is_sharp else "coarser solver or simulation"
            verdict.ratios.setdefault(route, []).append(float(ratio))
        if finest and "monte_carlo" not in finest.method:
            found["itself"] = excess(answer, finest)
            verdict.ratios.setdefault("itself, finer", []).extend(found["itself"])
        note_misses(verdict, question, answer, tolerance, found)
    return solvers


def judge_reduced_phases(
    verdict: Verdict, model: Any, question: Question, results: list[sf.Estimate], rtol: float
) -> None:
    """Against the sharpest of the `results`, of which the first is the default answer."""
    if not hasattr(model, "mttf") or {"reduced_phases", "monte_carlo"} & {*results[0].method.split("+")}:
        return
    answer = min(results, key=lambda result: np.max(result.error))
    if reduced := attempt(verdict, model, question, method="reduced_phases", rtol=rtol):
        verdict.ratios.setdefault(ROUTES[-2], []).extend(ratios := excess(reduced, answer))
        note_misses(verdict, question, reduced, rtol, {answer.method: ratios})


def judge(seed: int) -> Verdict:
    with collect_warnings():
        kind, model, questions, rtol = draw(seed)
    verdict = Verdict(seed, kind)
    for question in questions:
        try:
            answers = answers_to(verdict, model, question, rtol)
            results = [answers[0][0]]
            if question.truth is not None:
                against_truth(verdict, question, answers)
            elif solved := [answer for answer in answers if answer[0].method != "monte_carlo"]:
                results += against_routes(verdict, model, question, solved)
            judge_reduced_phases(verdict, model, question, results, rtol)
        except (ValueError, TimeoutError, RuntimeError) as failure:
            verdict.reached = False
            verdict.refused += isinstance(failure, ValueError)
            verdict.timed_out += isinstance(failure, TimeoutError)
            verdict.broken += isinstance(failure, RuntimeError)
            verdict.notes.append(f"{question.measure}: {type(failure).__name__}: {failure}")
    return verdict


def failed(verdict: Verdict) -> bool:
    return verdict.broken > 0 or any(max(ratios) > WORST_ALLOWED for ratios in verdict.ratios.values())


def summary(verdicts: list[Verdict]) -> str:
    lines = ["| compared with | answers | within the reported error | worst true / reported |", "|---|---|---|---|"]
    for route in ROUTES:
        ratios = np.array([ratio for verdict in verdicts for ratio in verdict.ratios.get(route, [])])
        if ratios.size:
            lines.append(f"| {route} | {ratios.size} | {np.mean(ratios <= 1):.2%} | {ratios.max():.2g} |")
    lines.append(f"| nothing independent | {sum(len(verdict.ratios.get('none', [])) for verdict in verdicts)} | | |")
    lines += [
        "",
        "| kind | systems | reach the default tolerance | simulated | refused | timed out | median, 95% time (ms) |",
        "|---|---|---|---|---|---|---|",
    ]
    for name in (*sorted(Counter(verdict.model for verdict in verdicts)), "all"):
        group = [verdict for verdict in verdicts if name in (verdict.model, "all")]
        median, slow = 1000 * np.quantile([verdict.seconds for verdict in group], [0.5, 0.95])
        reached = np.mean([verdict.reached for verdict in group])
        simulated = np.mean([verdict.simulated for verdict in group])
        lost = " | ".join(str(sum(getattr(one, count) for one in group)) for count in ("refused", "timed_out"))
        lines.append(f"| {name} | {len(group)} | {reached:.1%} | {simulated:.1%} | {lost} | {median:.2g}, {slow:.0f} |")
    lines += [
        "",
        f"Routes that timed out: {sum(verdict.routes_timed_out for verdict in verdicts)}.",
        f"Seeds that failed: {[verdict.seed for verdict in verdicts if failed(verdict)] or 'none'}.",
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--systems", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes, of one thread each")
    parser.add_argument("--verbose", action="store_true", help="print each miss and warning with its seed")
    options = parser.parse_args()
    os.environ["STANDFAST_THREADS"] = "1"
    verdicts = []
    with ProcessPoolExecutor(options.jobs) as executor:
        for verdict in executor.map(judge, range(options.first, options.first + options.systems)):
            verdicts.append(verdict)
            for note in verdict.notes if options.verbose else ():
                print(f"seed {verdict.seed}, {verdict.model}: {note}", flush=True)
    print(summary(verdicts))
    raise SystemExit(any(map(failed, verdicts)))


if __name__ == "__main__":
    main()
