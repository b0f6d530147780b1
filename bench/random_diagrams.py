"""Seeded random block diagrams, whose blocks are down so often that a short simulation sees a small fault."""

from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.random_laws import Drawn, Question, life, moderate, pick, repair, simulation, spread


def laws_of_block(random: Generator, up: float, wide: bool) -> dict[str, Any]:
    means = {life: up * spread(random, 0.3, 3), repair: up * spread(random, 0.01, 0.5)}
    return {draw.__name__: draw(random, mean) if wide else moderate(draw, random, mean) for draw, mean in means.items()}


def block(random: Generator, up: float, tested: bool, wide: bool) -> Any:
    laws = laws_of_block(random, up, wide)
    match pick(random, ("unit", "unit", "unit", "unrepaired", "group", "chance", *["tested"] * 4 * tested)):
        case "tested":
            interval = round(up * pick(random, (0.1, 0.2, 0.3, 0.6)), 12)
            return sf.Unit(**laws, test_interval=interval, first_test=pick(random, (None, interval / 2)))
        case "unrepaired":
            return sf.Unit(life=laws["life"])
        case "group":
            return sf.RedundantSystem(units=2, active=pick(random, (1, 2)), **laws)
        case "chance":
            return sf.FixedProbability(failure=spread(random, 0.01, 0.5))
    return sf.Unit(**laws)


def structure(random: Generator, names: list[str]) -> Any:
    """Of all the names, which are shared out among two or three parts."""
    if len(names) == 1:
        return names[0]
    count = int(random.integers(2, min(len(names), 3) + 1))
    parts = [structure(random, names[first::count]) for first in range(count)]
    return sf.KOutOfN(int(random.integers(1, count + 1)), *parts)


def diagram(random: Generator, blocks: dict[str, Any], up: float, crews: int | None) -> Drawn:
    """One of its two questions is put to the simulator in half of the draws, whether or not a solver applies."""
    names = [*blocks, *["a"] * (len(blocks) > 3 and random.random() < 0.3)]
    model = sf.BlockDiagram(structure=structure(random, names), blocks=blocks, crews=crews)
    t = up * np.array([spread(random, 0.05, 1), spread(random, 0.5, 3), spread(random, 2, 30)])
    constant = pick(random, ("mttf", "lifetime_std", "steady_unavailability", "failure_frequency"))
    curve = pick(random, ("unreliability", "unavailability", "mean_unavailability", "expected_failures"))
    questions = [Question(constant, {}), Question(curve, {"t": t})]
    if random.random() < 0.5:
        pick(random, questions).method = simulation(random)
    return model, questions


def diagrams(random: Generator) -> Drawn:
    up, tested, wide = pick(random, (1, 1000, 8760)), random.random() < 0.4, random.random() < 0.5
    blocks = {name: block(random, up, tested, wide) for name in "abcde"[: random.integers(2, 6)]}
    return diagram(random, blocks, up, crews=None)


def shared_crews(random: Generator) -> Drawn:
    """Two to four repaired units with fewer crews, and up to two blocks of any kind."""
    up, tested, units = pick(random, (1, 1000, 8760)), random.random() < 0.2, int(random.integers(2, 5))
    names = "abcdef"[: units + pick(random, (0, 0, 1, 2))]
    blocks = {name: sf.Unit(**laws_of_block(random, up, wide=False)) for name in names[:units]}
    blocks |= {name: block(random, up, tested, wide=False) for name in names[units:]}
    return diagram(random, blocks, up, crews=min(pick(random, (1, 1, 2)), units - 1))
