"""Capacities beside RePyability, a hundred generators, the compression station, and draws of a safety function.

The plants that RePyability also solves are twelve generators in parallel, and five bridges in series. Its answers are
held against ours. A distribution's error is that of its cumulative probabilities, at every level of either answer.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import standfast as sf
from bench.diagrams import as_graph, bridges
from bench.harness import Row, WrongAnswerError, measure, relative_error
from bench.references import case, fresh_model

YEAR, EARLY = 8760, 2000
MISSION, DRAWS = 20 * YEAR, 1000
STATION = "output_station"


def rows() -> Iterator[Row]:
    yield from _beside_peer("12 generators", partial(generators, 12))
    yield from _beside_peer("5 bridges", _limited_bridges)
    yield from _hundred_generators()
    yield _station()
    yield from _safety_function()


def generators(count: int) -> sf.BlockDiagram:
    """Their sizes are different whole numbers, and the demand is 90% of their sum."""
    draws = np.random.default_rng(1)
    sizes = {f"g{k}": float(size) for k, size in enumerate(draws.choice(np.arange(20, 400), count, replace=False))}
    blocks = {
        name: sf.Unit(
            life=sf.Weibull(shape=draws.uniform(1, 2), scale=draws.uniform(1000, 3000)),
            repair=sf.LogNormal(median=draws.uniform(30, 90), sigma=0.6),
        )
        for name in sizes
    }
    return sf.BlockDiagram(sf.Series(sf.Parallel(*sizes)), blocks, capacities=sizes, demand=0.9 * sum(sizes.values()))


def _limited_bridges() -> sf.BlockDiagram:
    plant = bridges(5)
    sizes = np.random.default_rng(1).integers(40, 80, len(plant.blocks)).tolist()
    return plant.__replace__(capacities=dict(zip(plant.blocks, sizes, strict=True)), demand=90)


def _columns(table: sf.Table) -> tuple[np.ndarray, np.ndarray]:
    return table["capacity"], table["probability"]


def _distribution_error(answer: tuple[np.ndarray, np.ndarray], truth: tuple[np.ndarray, np.ndarray]) -> float:
    levels = np.union1d(answer[0], truth[0])
    below = [
        np.append(0, np.cumsum(chances))[np.searchsorted(own, levels, "right")] for own, chances in (answer, truth)
    ]
    return relative_error(*below, floor=1e-12)


def _beside_peer(name: str, make: Callable[[], sf.BlockDiagram]) -> Iterator[Row]:
    plant = make()
    graph = as_graph(plant, capacity=dict(plant.capacities))

    def pair(
        what: str, ours: Callable[..., Any], theirs: Callable[[], Any], error: Callable[..., float], tolerance: float
    ) -> Iterator[Row]:
        work, error = f"{name}, {what}", partial(error, truth=ours(rtol=1e-9))
        peer = measure(work, "RePyability", theirs, error, tolerance)
        yield peer
        yield measure(work, "standfast", ours, error, 1e-7).against(peer, 1)

    def their_columns(found: Any) -> tuple[np.ndarray, np.ndarray]:
        return found.levels, found.probabilities

    yield from pair(
        "long-run loss",
        lambda **options: make().production_loss(**options).value,
        lambda: 1 - graph().capacity_distribution().delivered_fraction(plant.demand),
        relative_error,
        1e-7,
    )
    yield from pair(
        "long-run distribution",
        lambda **options: _columns(make().capacity_distribution(**options)),
        lambda: their_columns(graph().capacity_distribution()),
        _distribution_error,
        1e-7,
    )
    yield from pair(
        "distribution at a time",
        lambda **options: _columns(make().capacity_distribution(EARLY, **options)),
        lambda: their_columns(graph().point_capacity(EARLY)),
        _distribution_error,
        1e-5,
    )
    yield from pair(
        "loss in a year",
        lambda **options: make().production_loss(YEAR, **options).value,
        lambda: 1 - graph().mission_capacity(YEAR).delivered_fraction(plant.demand),
        relative_error,
        1e-5,
    )


def _hundred_generators() -> Iterator[Row]:
    """The truth is a convolution over whole numbers."""
    plant, chances = generators(100), np.ones(1)
    for name, unit in plant.blocks.items():
        down, gap = unit.repair.mean() / (unit.life.mean() + unit.repair.mean()), np.zeros(int(plant.capacities[name]))
        chances = down * np.append(chances, gap) + (1 - down) * np.append(gap, chances)
    levels, work = np.arange(chances.size), "100 generators, long run"
    error = partial(relative_error, truth=np.maximum(1 - levels / plant.demand, 0) @ chances)
    yield measure(work, "loss", lambda: generators(100).production_loss().value, error, 1e-8).under(0.5)
    error = partial(_distribution_error, truth=(levels, chances))
    yield measure(work, "distribution", lambda: _columns(generators(100).capacity_distribution()), error, 1e-8).under(
        0.5
    )


def _station() -> Row:
    """It is checked against the reference, and shows its reported error."""
    [check] = (check for check in case(STATION)["checks"] if check["measure"] == "production_loss")
    reported = []

    def miss(answer: sf.Estimate) -> float:
        reported.append(answer.error / answer.value)
        return relative_error(answer.value, check["value"])

    row = measure(
        "The compression station, loss",
        "the default budget",
        lambda: fresh_model(STATION).production_loss(),
        miss,
        check["rel_tol"] + 0.02,
        budget=0,
        note=lambda answer: f"it reports {answer.error / answer.value:.2%}",
    )
    return replace(row, error=reported[0], target="a reported error ≤ 1%", met=bool(reported[0] <= 0.01))


def _safety_function() -> Iterator[Row]:
    """Sensors, logic and valves. Some draws are checked at a tenth of the tolerance, and the first by simulation."""
    factors = np.random.default_rng(1).lognormal(0, 0.5, (DRAWS, 4))

    def evaluate(sensors: float, logic: float, valves: float, common: float, **options: Any) -> list[Any]:
        group = partial(sf.SafetyGroup, test_interval=YEAR, repair=sf.Deterministic(value=8))
        blocks = {
            "sensors": group(
                3, 2, 3e-7 * sensors, detected_rate=2e-6 * sensors, beta=0.05 * common, beta_detected=0.02
            ),
            "logic": group(1, 1, 1e-8 * logic, detected_rate=1e-6 * logic),
            "valves": group(
                2,
                1,
                2e-6 * valves,
                beta=0.1 * common,
                test_coverage=0.9,
                overhaul_interval=10 * YEAR,
                partial_interval=YEAR / 4,
                partial_coverage=0.6,
            ),
        }
        function = sf.BlockDiagram(sf.Series(*blocks), blocks)
        return [
            function.mean_unavailability(MISSION, **options).value,
            function.expected_failures(MISSION, **options).value / MISSION,
        ]

    truth, work = [evaluate(*draw, rtol=1e-9) for draw in factors[:3]], "A safety function, PFDavg and PFH"
    if not relative_error(truth[0], evaluate(*factors[0], method=sf.MonteCarlo(500_000, 1))) <= 0.05:
        raise WrongAnswerError(f"{work}: the solver misses the simulation")
    one = measure(work, "one draw", lambda: evaluate(*factors[0]), partial(relative_error, truth=truth[0]), 1e-7)
    yield one.under(0.01)
    yield measure(
        work,
        f"{DRAWS:,} draws",
        lambda: [evaluate(*draw) for draw in factors],
        lambda answers: relative_error(answers[: len(truth)], truth),
        1e-7,
        budget=0,
    ).under(10)
