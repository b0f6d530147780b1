"""Are the reported errors honest? Solves random systems and holds each answer against other routes to it.

    python -m bench.accuracy [--systems 2000] [--first 0] [--jobs N] [--verbose]

Each question is answered at the default tolerance and at a random one from 1e-3 to 1e-10. It is then put to every
other solver that applies, the same system described as a RedundantSystem included, and to the simulator if none of
them is as accurate as the answer. The answer is also compared with its own solver at a hundredth of its tolerance,
which is sharp but not independent, and is counted apart.
"""

import argparse
import os
import signal
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import standfast as sf
from bench.random_systems import SOLVERS, draw
from standfast._results import collect_warnings

ANSWER_SECONDS = 20
ROUTE_SECONDS = 0.5
STANDARD_ERRORS = 5


@dataclass
class Verdict:
    """`ratios` holds, per route, each answer's least possible true error over its reported one."""

    seed: int
    model: str = ""
    reached: bool = True
    simulated: bool = False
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


def as_plant(model: Any) -> sf.RedundantSystem | None:
    if isinstance(model, sf.GeneralParallel):
        return sf.RedundantSystem(units=2, life=model.life, repair=model.repair)
    if isinstance(model, sf.ColdStandbyPool) and len(set(model.lives)) == 1:
        return sf.RedundantSystem(units=len(model.lives), active=model.active, life=model.lives[0])
    if isinstance(model, sf.ParallelWithStandby):
        shape = {"units": 3, "active": 2, "crews": model.crews}
    elif isinstance(model, sf.CommonCauseParallel) and model.start == "all_up":
        shape = {"units": 2, "common_cause_rate": model.common_cause_rate}
    else:
        return None
    return sf.RedundantSystem(**shape, life=sf.Exponential(rate=model.failure_rate), repair=model.repair)


def attempt(model: Any, measure: str, arguments: dict[str, Any], **options: Any) -> sf.Estimate | None:
    """An answer by another route, if that route applies, is quick, and does not disown its error."""
    with suppress(ValueError, TimeoutError), collect_warnings() as warned, time_limit(ROUTE_SECONDS):
        result = getattr(model, measure)(**arguments, **options)
        return None if any("may be too narrow" in message for message in warned) else result
    return None


def other_solvers(model: Any, measure: str, arguments: dict[str, Any], used: set[str]) -> Iterator[sf.Estimate]:
    described = [one for one in (model, as_plant(model)) if hasattr(one, measure)]
    for name in SOLVERS:
        rtol = 1e-7 if name == "lattice" else 1e-10  # a lattice would run out of time
        found = (attempt(one, measure, arguments, method=name, rtol=rtol) for one in described if name not in used)
        if result := next(filter(None, found), None):
            yield result


def excess(answer: sf.Estimate, other: sf.Estimate, allowance: float = 1) -> np.ndarray:
    """The true error over the reported one, giving the answer the benefit of the other's own error."""
    with np.errstate(all="ignore"):
        gap = np.abs(np.subtract(answer.value, other.value)) - allowance * other.error - 4e-16 * np.abs(other.value)
        return np.ravel(np.where(gap > 0, gap / answer.error, 0))


def examine(verdict: Verdict, model: Any, measure: str, arguments: dict[str, Any], rtol: float) -> None:
    answers = []
    for tolerance in (None, rtol):
        start = time.process_time()
        with collect_warnings() as warned, time_limit(ANSWER_SECONDS):
            answer = getattr(model, measure)(**arguments, rtol=tolerance)
        if tolerance is None:
            verdict.seconds = max(verdict.seconds, time.process_time() - start)
            verdict.reached &= not warned
            verdict.notes += [f"{measure}: {message}" for message in warned]
        if answer.method == "monte_carlo":
            verdict.simulated = True
            return
        answers.append((answer, tolerance or 1e-8))

    used = {name for answer, _ in answers for name in answer.method.split("+")}
    solvers = list(other_solvers(model, measure, arguments, used))
    best_error = np.min([np.ravel(other.error) for other in solvers], axis=0) if solvers else np.inf
    simulation = None
    if np.any(best_error > np.ravel(answers[0][0].error)):
        simulation = attempt(model, measure, arguments, method=sf.MonteCarlo(runs=10_000, seed=verdict.seed))
    finest = attempt(model, measure, arguments, rtol=min(rtol, 1e-8) / 100)

    for answer, tolerance in answers:
        found = {other.method: excess(answer, other) for other in solvers}
        if simulation:
            found["simulation"] = excess(answer, simulation, STANDARD_ERRORS / 1.96)
        # A solver whose own error is ten times the answer's would miss most faults.
        sharp = best_error <= 10 * np.ravel(answer.error)
        for is_sharp, ratio in zip(sharp, np.max(list(found.values()), axis=0) if found else sharp, strict=True):
            route = "none" if not found else "sharp solver" if is_sharp else "coarser solver or simulation"
            verdict.ratios.setdefault(route, []).append(float(ratio))
        if finest and finest.method != "monte_carlo":
            found["itself"] = excess(answer, finest)
            verdict.ratios.setdefault("itself, finer", []).extend(found["itself"])
        verdict.notes += [
            f"{measure} by {answer.method} at rtol={tolerance:g}: {ratios.max():.2g} times its error from {route}"
            for route, ratios in found.items()
            if ratios.max() > 1
        ]


def judge(seed: int) -> Verdict:
    with collect_warnings():
        model, questions, rtol = draw(seed)
    verdict = Verdict(seed, type(model).__name__)
    for measure, arguments in questions:
        try:
            examine(verdict, model, measure, arguments, rtol)
        except (ValueError, TimeoutError) as refusal:
            verdict.reached = False
            verdict.notes.append(f"{measure}: {refusal}")
    return verdict


def summary(verdicts: list[Verdict]) -> str:
    lines = ["| compared with | answers | within the reported error | worst true / reported |", "|---|---|---|---|"]
    for route in ("sharp solver", "coarser solver or simulation", "itself, finer"):
        ratios = np.array([ratio for verdict in verdicts for ratio in verdict.ratios.get(route, [])])
        if ratios.size:
            lines.append(f"| {route} | {ratios.size} | {np.mean(ratios <= 1):.2%} | {ratios.max():.2g} |")
    lines.append(f"| nothing independent | {sum(len(verdict.ratios.get('none', [])) for verdict in verdicts)} | | |")
    lines += [
        "",
        "| model | systems | reach the default tolerance | simulated | median, 95% time (ms) |",
        "|---|---|---|---|---|",
    ]
    for name in (*sorted(Counter(verdict.model for verdict in verdicts)), "all"):
        group = [verdict for verdict in verdicts if name in (verdict.model, "all")]
        median, slow = 1000 * np.quantile([verdict.seconds for verdict in group], [0.5, 0.95])
        reached = np.mean([verdict.reached for verdict in group])
        simulated = np.mean([verdict.simulated for verdict in group])
        lines.append(f"| {name} | {len(group)} | {reached:.1%} | {simulated:.1%} | {median:.2g}, {slow:.0f} |")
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


if __name__ == "__main__":
    main()
