"""Petri nets beside the special code for the same system, and rare failures of any process."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from bench import numba_loops
from bench.harness import Row, measure, relative_error
from bench.nets_of_units import REPAIR, parallel_net
from bench.w1_peers import TIMES
from standfast import (
    BlockDiagram,
    GeneralParallel,
    Model,
    MonteCarlo,
    Parallel,
    PetriNet,
    RedundantSystem,
    Transition,
    Unit,
    Weibull,
)

LIFE = Weibull(shape=2, scale=numba_loops.SCALE)


def rows() -> Iterator[Row]:
    yield from solved_rows()
    yield from simulated_rows()
    yield from size_rows()
    yield from rare_rows()


def solved_rows() -> Iterator[Row]:
    work = "W1 solved: the MTTF and R at 200 times"

    def answer(model: Model, rtol: float | None = None) -> np.ndarray:
        return np.append(model.reliability(TIMES, rtol=rtol).value, model.mttf(rtol=rtol).value)

    pair = partial(GeneralParallel, life=LIFE, repair=REPAIR)
    error = partial(relative_error, truth=answer(pair(), 1e-9), floor=0.01)
    special = measure(work, "GeneralParallel", lambda: answer(pair()), error, 1e-8, budget=1)
    yield special
    yield measure(work, "PetriNet", lambda: answer(parallel_net(2, LIFE)), error, 1e-8, budget=1).at_most(2, special)


def simulated_rows() -> Iterator[Row]:
    work, runs, life = "W1 simulated, Weibull shape 1.7", 200_000, Weibull(shape=1.7, scale=numba_loops.SCALE)
    pair = GeneralParallel(life=life, repair=REPAIR)
    error = partial(relative_error, truth=pair.mttf().value)
    peer = partial(numba_loops.simulate, runs, 1.7, 1)
    numba = measure(work, "Numba loop", peer, lambda got: error(got[0].mean()), 0.01, count=lambda got: got[1])
    yield numba

    def simulate() -> float:
        return parallel_net(2, life).mttf(method=MonteCarlo(runs, seed=1)).value

    events = 2 * runs * pair.expected_repairs().value
    yield measure(work, "PetriNet", simulate, error, 0.01, count=events, budget=1).against(numba, 0.3)


def size_rows() -> Iterator[Row]:
    """Both nets are too large to list, so both run by their rules and not by a table of their markings."""
    error = partial(relative_error, truth=GeneralParallel(life=LIFE, repair=REPAIR).mean_unavailability(1e7).value)

    def row(idle: int) -> Row:
        net = parallel_net(2, LIFE, idle)
        arrivals = Transition(gives="p0", delay=Weibull(shape=2, scale=1e15))
        places, transitions = net.places, {**net.transitions, "arrive": arrivals}

        def simulate() -> float:
            return PetriNet(places, transitions, net.up).mean_unavailability(1e7, method=MonteCarlo(400, seed=1)).value

        return measure("that pair in a larger net", f"{idle:,} idle transitions", simulate, error, 0.03, budget=2)

    small = row(30)
    yield small
    yield row(3000).at_most(1.5, small)


def rare_rows() -> Iterator[Row]:
    work, life = "three in parallel, down 2e-10 of the time, to 5%", Weibull(shape=2, scale=1e5)
    plant = partial(RedundantSystem, units=3, life=life, repair=REPAIR)
    blocks = dict.fromkeys("abc", Unit(life=life, repair=REPAIR))
    diagram = partial(BlockDiagram, Parallel(*blocks), blocks, crews=1)
    error = partial(relative_error, truth=plant().steady_unavailability().value)

    def simulate(make: Callable[[], Any]) -> float:
        return make().steady_unavailability(method=MonteCarlo(seed=1), rtol=0.05).value

    for make in (plant, diagram, partial(parallel_net, 3, life)):
        yield measure(work, type(make()).__name__, partial(simulate, make), error, 0.1).under(3)
