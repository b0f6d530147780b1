"""Seeded random block diagrams, whose blocks are down so often that a short simulation sees a small fault."""

from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.random_laws import Question, life, pick, repair, spread


def block(random: Generator, up: float, tested: bool) -> Any:
    laws = {"life": life(random, up * spread(random, 0.3, 3)), "repair": repair(random, up * spread(random, 0.01, 0.5))}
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


def diagram(random: Generator) -> tuple[Any, list[Question]]:
    up, tested = pick(random, (1, 1000, 8760)), random.random() < 0.4
    blocks = {name: block(random, up, tested) for name in "abcde"[: random.integers(2, 6)]}
    names = [*blocks, *["a"] * (len(blocks) > 3 and random.random() < 0.3)]
    model = sf.BlockDiagram(structure=structure(random, names), blocks=blocks)
    t = up * np.array([spread(random, 0.05, 1), spread(random, 0.5, 3), spread(random, 2, 30)])
    constant = pick(random, ("mttf", "lifetime_std", "steady_unavailability", "failure_frequency"))
    curve = pick(random, ("unreliability", "unavailability", "unavailability", "mean_unavailability"))
    return model, [Question(constant, {}), Question(curve, {"t": t})]
