"""Block diagrams beside RePyability: W6 and its 200-block form, W7, and W6's plant simulated with one shared crew.

W6 is the unavailability of twelve blocks at 200 times. Its larger forms are bridges in series, of blocks that all
differ. W7 is the PFDavg of two out of three with yearly tests and 2% common cause. A curve's error is against the same
diagram at a twentieth of the tolerance, which for W6 is first held against the reference case.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import surpyval
from repyability import BetaFactor, CCFGroup, RepairableRBD

import standfast as sf
from bench.harness import Row, WrongAnswerError, measure, relative_error
from bench.references import fresh_model, known_curve

W6_CASE = "diagram_twelve_blocks"
TIMES = 100.0 * np.arange(1, 201)
RATE, INTERVAL, REPAIR, COMMON = 5e-6, 8760, 8, 0.02


def rows() -> Iterator[Row]:
    known, values = known_curve(W6_CASE, "unavailability")
    if not relative_error(fresh_model(W6_CASE).unavailability(known).value, values) <= 2e-8:
        raise WrongAnswerError("W6: the solver misses the reference value")
    yield from _curve("W6", partial(fresh_model, W6_CASE))
    peer, ours = _curve("200 blocks", partial(bridges, 40))
    yield from (peer, ours)
    yield _our_curve("2,000 blocks", partial(bridges, 400))[0].at_most(15, ours)
    yield from _w7()
    yield from _one_crew()
    yield from _one_crew_solved()


def bridges(count: int) -> sf.BlockDiagram:
    draws = np.random.default_rng(1)
    links = ["in a", "in c", "a b", "c d", "a e", "c e", "e b", "e d", "b out", "d out"]
    parts = [
        sf.Network([[end if end in ("in", "out") else f"{end}{k}" for end in link.split()] for link in links])
        for k in range(count)
    ]
    blocks = {
        f"{name}{k}": sf.Unit(
            life=sf.Weibull(shape=draws.uniform(0.8, 3), scale=draws.uniform(2500, 9000)),
            repair=sf.LogNormal(median=draws.uniform(6, 40), sigma=draws.uniform(0.4, 0.9)),
        )
        for k in range(count)
        for name in "abcde"
    }
    return sf.BlockDiagram(sf.Series(*parts), blocks)


def as_graph(diagram: sf.BlockDiagram, **options: Any) -> Callable[[], RepairableRBD]:
    """A series of blocks, votes and networks, in RePyability's terms. A vote is a rule at the node that follows it."""
    edges, votes, last, needed = [], {}, ["in"], 1
    for part in (*diagram.structure.parts, "out"):
        if isinstance(part, sf.Network):
            edges += [arrow for arrow in part.arrows if not {"in", "out"} & {*arrow}]
            first, ends = [b for a, b in part.arrows if a == "in"], [a for a, b in part.arrows if b == "out"]
        else:
            first = ends = [part] if isinstance(part, str) else list(part.parts)
        edges += [(a, b) for a in last for b in first]
        votes |= dict.fromkeys(first if needed > 1 else (), needed)
        last, needed = ends, getattr(part, "k", 1)

    def unit(block: sf.Unit) -> dict[str, Any]:
        return {
            "reliability": surpyval.Weibull.from_params([block.life.scale, block.life.shape]),
            "repairability": surpyval.LogNormal.from_params([block.repair.mu, block.repair.sigma]),
        }

    return lambda: RepairableRBD(
        edges, {name: unit(block) for name, block in diagram.blocks.items()}, k=votes, **options
    )


def _our_curve(work: str, make: Callable[[], sf.BlockDiagram]) -> tuple[Row, Callable[[Any], float]]:
    error = partial(relative_error, truth=make().unavailability(TIMES, rtol=5e-10).value)
    return measure(work, f"standfast, {work}", lambda: make().unavailability(TIMES).value, error, 1e-8), error


def _curve(work: str, make: Callable[[], sf.BlockDiagram]) -> tuple[Row, Row]:
    ours, error = _our_curve(work, make)
    graph = as_graph(make())
    peer = measure(work, "RePyability", lambda: graph().point_unavailability(TIMES), error, 1e-2)
    return peer, ours.against(peer, 20 if work == "W6" else 5)


def _w7() -> Iterator[Row]:
    def theirs() -> float:
        unit = {
            "reliability": surpyval.Exponential.from_params([RATE]),
            "repairability": surpyval.Exponential.from_params([1 / REPAIR]),
            "inspection": {"interval": INTERVAL},
        }
        edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
        groups = [CCFGroup(list("abc"), BetaFactor(COMMON))]
        return RepairableRBD(edges, dict.fromkeys("abc", unit), k={"out": 2}, ccf_groups=groups).mean_unavailability()

    def safety_function() -> sf.BlockDiagram:
        unit = partial(sf.Unit, repair=sf.Exponential(mean=REPAIR), test_interval=INTERVAL)
        blocks = dict.fromkeys("abc", unit(life=sf.Exponential(rate=(1 - COMMON) * RATE)))
        blocks["common"] = unit(life=sf.Exponential(rate=COMMON * RATE))
        return sf.BlockDiagram(sf.Series(sf.KOutOfN(2, *"abc"), "common"), blocks)

    error = partial(relative_error, truth=_w7_truth())
    peer = measure("W7", "RePyability", theirs, error, 1e-2, note="its common cause is a shock, which differs slightly")
    yield peer
    yield measure("W7", "standfast", lambda: safety_function().steady_unavailability().value, error, 1e-8).against(
        peer, 30
    )


def _w7_truth() -> float:
    """A repair is over long before the next test, so each test finds a unit failed with one chance."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    ends = np.array([[0, 40 * REPAIR], [40 * REPAIR, INTERVAL]])
    times = ends[:, :1] + np.diff(ends) * (1 + nodes) / 2

    def down(rate: float) -> np.ndarray:
        def delayed(t: Any) -> Any:  # the further chance of being down, for a unit that the test found failed
            return (np.exp(-t / REPAIR) - rate * REPAIR * np.exp(-rate * t)) / (1 - rate * REPAIR)

        found = -np.expm1(-rate * INTERVAL) / (1 - delayed(INTERVAL))
        return -np.expm1(-rate * times) + found * delayed(times)

    own, common = down((1 - COMMON) * RATE), down(COMMON * RATE)
    system = common + (1 - common) * own**2 * (3 - 2 * own)
    return float(np.sum(system * weights * np.diff(ends) / 2) / INTERVAL)


def _one_crew() -> Iterator[Row]:
    """Both are checked against a longer simulation with another seed."""
    work, horizon = "W6, one crew, simulated", TIMES[-1]
    graph = as_graph(fresh_model(W6_CASE), repair_crews=1)

    def ours(runs: int, seed: int) -> float:
        plant = fresh_model(W6_CASE).__replace__(crews=1)
        return plant.mean_unavailability(horizon, method=sf.MonteCarlo(runs, seed)).value

    def theirs(runs: int) -> float:
        return 1 - np.mean(graph().simulate_timelines(horizon, runs, seed=1, engine="numba").system.uptime) / horizon

    error = partial(relative_error, truth=ours(200_000, 2))
    peer = measure(
        work, "RePyability (Numba)", lambda: theirs(20_000), error, 0.05, count=20_000, note="rates are of histories"
    )
    yield peer
    yield measure(work, "standfast", lambda: ours(20_000, 1), error, 0.05, count=20_000).against(peer, 5)


def _one_crew_solved() -> Iterator[Row]:
    """It is checked against a simulation, and shows its reported error."""
    plant = fresh_model(W6_CASE).__replace__(crews=1)
    simulated = plant.steady_unavailability(method=sf.MonteCarlo(seed=1), rtol=5e-3).value

    def solve() -> sf.Estimate:
        with warnings.catch_warnings(action="ignore", category=sf.AccuracyWarning):
            return plant.__replace__().steady_unavailability(method="reduced_phases", rtol=1e-3)

    reported = []

    def miss(answer: sf.Estimate) -> float:
        reported.append(answer.error / answer.value)
        return relative_error(answer.value, simulated)

    row = measure("W6, one crew, long run", "reduced_phases", solve, miss, 0.01, budget=0)
    yield replace(row, error=reported[0], target="a reported error ≤ 1e-3", met=bool(reported[0] <= 1e-3))
