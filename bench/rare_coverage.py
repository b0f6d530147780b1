"""How often the 95% intervals of rare failures hold the solvers' values, for diagrams and nets.

Run: python -m bench.rare_coverage [SEEDS]
"""

import sys
import warnings
from collections.abc import Iterator

from bench.nets_of_units import REPAIR, parallel_net
from standfast import (
    AccuracyWarning,
    BlockDiagram,
    Estimate,
    Exponential,
    Gamma,
    Model,
    MonteCarlo,
    Parallel,
    PetriNet,
    Series,
    Transition,
    Unit,
    Weibull,
)

LONG_LIFE = Weibull(shape=2, scale=1e5)
_TRIPLE = dict.fromkeys("abc", Unit(life=LONG_LIFE, repair=REPAIR))
_MIXED = {
    "a": Unit(life=LONG_LIFE, repair=REPAIR),
    "b": Unit(life=Exponential(mean=3e5), repair=Gamma(shape=2, scale=30)),
    "c": Unit(life=Exponential(mean=1e6), repair=Exponential(mean=5)),
    "d": Unit(life=Exponential(mean=2e4), repair=REPAIR),
}
_CALL_OUT = {
    "fail": Transition(takes="good", gives="failed", delay=Exponential(mean=1e5), speed="3 if good == 1 else 1"),
    "come": Transition(takes="away", gives="here", delay=Gamma(shape=3, scale=10), when="failed"),
    "repair": Transition(takes="failed", gives="good", delay=REPAIR, servers=1, when="here"),
    "leave": Transition(takes="here", gives="away", when="not failed"),
}
MODELS: dict[str, Model] = {
    "three in parallel, as a diagram": BlockDiagram(Parallel(*_TRIPLE), _TRIPLE, crews=1),
    "three in parallel, as a net": parallel_net(3, LONG_LIFE),
    "two unlike pairs in series": BlockDiagram(Series(Parallel("a", "b"), Parallel("c", "d")), _MIXED),
    "shared load and a call-out": PetriNet({"good": 3, "failed": 0, "away": 1, "here": 0}, _CALL_OUT, "good"),
}
QUESTIONS = {"steady_unavailability": (), "unreliability": (1e5,)}
RUNS = 4000


def trials(seeds: int) -> Iterator[tuple[str, float, list[Estimate]]]:
    """For each case its name, its solved value, and a simulated one for each seed."""
    for name, model in MODELS.items():
        for measure, arguments in QUESTIONS.items():
            ask = getattr(model, measure)
            with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
                truth = ask(*arguments).value
                results = [ask(*arguments, method=MonteCarlo(RUNS, seed)) for seed in range(seeds)]
            yield f"{name}: {measure}", truth, results


def held(truth: float, results: list[Estimate]) -> int:
    return sum(bool(result.interval[0] <= truth <= result.interval[1]) for result in results)


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    for name, truth, results in trials(seeds):
        error = sorted(result.error for result in results)[seeds // 2] / truth
        print(f"{name}: {truth:.1e} is in {held(truth, results)} of {seeds} intervals, of median ±{error:.0%}")


if __name__ == "__main__":
    main()
