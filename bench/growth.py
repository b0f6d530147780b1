"""How the time and memory of RedundantSystem grow from 2 to 200 units.

A tenth of the units, and at least one, can be spared, and the load on a crew stays the same. Each answer is checked by
a balance that the solver does not impose: in the long run units fail as fast as they are repaired, and a curve ends at
its long-run value.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.harness import Row, measure, relative_error
from standfast import Deterministic, Erlang, Exponential, Law, LogNormal, RedundantSystem

LOAD = 0.2
PLANTS = [
    ("embedded chain, fixed repair", "embedded_chain", 1, 1, Deterministic(value=1)),
    ("embedded chain, lognormal repair", "embedded_chain", 1, 1, LogNormal(mean=1, std=0.5)),
    ("chain of phases, 2 crews, Erlang repair", "markov_chain", 1, 2, Erlang(stages=2, rate=2)),
    ("chain of phases, 2 crews, Erlang life and repair", "markov_chain", 2, 2, Erlang(stages=2, rate=2)),
]


def plant(units: int, stages: int, crews: int, repair: Law) -> RedundantSystem:
    life = Erlang(stages=stages, rate=stages * LOAD * crews / units)
    return RedundantSystem(units=units, required=units - max(1, units // 10), crews=crews, life=life, repair=repair)


def rows_of(name: str, method: str, units: int, stages: int, crews: int, repair: Law) -> Iterator[Row]:
    build = partial(plant, units, stages, crews, repair)
    model, failed = build(), np.arange(units + 1)

    def imbalance(shares: np.ndarray) -> float:
        failures = shares @ (units - failed) / model.life.mean()
        return relative_error(failures, shares @ np.minimum(failed, crews) / repair.mean())

    yield measure(
        f"steady state: {name}",
        f"{units} units",
        lambda: build().steady_state_probabilities(method=method).value,
        imbalance,
        1e-9,
        budget=0.1,
    )
    if stages == 1 or units <= 50:
        t = np.linspace(0, 30 * model.life.mean(), 201)[1:]
        steady = model.steady_unavailability(method=method).value
        yield measure(
            f"unavailability at 200 times: {name}",
            f"{units} units",
            lambda: build().unavailability(t, method=method).value,
            lambda curve: relative_error(curve[-1], steady, floor=1e-12),
            1e-8,
            budget=0.1,
        )


def rows() -> Iterator[Row]:
    def cheap() -> float:
        pair = RedundantSystem(units=2, life=Exponential(rate=0.01), repair=Exponential(rate=1))
        return float(pair.steady_availability())

    exact = 1 - 2e-4 / (1 + 2e-2 + 2e-4)
    yield measure(
        "steady availability of a new pair", "2 units", cheap, partial(relative_error, truth=exact), 1e-13
    ).under(1e-4)
    for name, method, *laws in PLANTS:
        found = [row for units in (2, 5, 20, 50, 200) for row in rows_of(name, method, units, *laws)]
        yield from sorted(found, key=lambda row: row.work)
