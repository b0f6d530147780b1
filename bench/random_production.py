"""Seeded plants with capacities, and questions about their production and their outages."""

from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.random_laws import Drawn, Question, pick, simulation, spread
from bench.random_plants import (
    maintained_plant,
    plant,
    smooth,
    sometimes,
    standby_pair,
    supplied_vote,
    tenths,
    tests,
    work,
)

CAPACITIES = (0.2, 0.3, 0.5, 0.5, 0.7, 1, 1.3)
EXCEEDANCE_RUNS = 4000  # they are slow if a limit is rarely exceeded


def network(random: Generator, names: list[str]) -> sf.Network:
    """A chain of the names, with arrows that skip some of them, and at times one that leads back."""
    nodes = ["in", *names, "out"]
    skips = [(a, b) for k, a in enumerate(nodes) for b in nodes[k + 2 :] if (a, b) != ("in", "out")]
    others = [arrow for arrow in (*skips, (names[-1], names[0])) if random.random() < 0.6]
    return sf.Network([*pairwise(nodes), *others])


def layout(random: Generator, models: dict[str, Any], up: float, coupled: bool) -> tuple[str, dict[str, Any]]:
    """The name of a structure of all the models, and the blocks, among which each structure has a name.

    Only if `coupled` are there standbys and buffers. A part outside the standbys may be used twice.
    """
    blocks, numbers, free = dict(models), count(1), list[str]()

    def named(structure: Any) -> str:
        blocks[name := f"part {next(numbers)}"] = structure
        return name

    def arrange(names: list[str], waits: bool) -> str:
        whole = names[0]
        units = coupled and all(isinstance(models[name], sf.Unit) for name in names)
        if names[1:]:
            ways = int(random.integers(2, min(len(names), 4) + 1))
            kind = pick(random, ("series", "parallel", "parallel", "vote", "network", *["standby"] * 4 * units))
            parts = [arrange(names[first::ways], waits or kind == "standby") for first in range(ways)]
            if (
                not waits
                and kind != "standby"
                and (others := [name for name in free if name not in parts])
                and random.random() < 0.3
            ):
                parts[0] = named(sf.Series(parts[0], pick(random, others)))
            k = int(random.integers(1, ways + 1))
            match kind:
                case "series":
                    whole = named(sf.Series(*parts))
                case "parallel":
                    whole = named(sf.Parallel(*parts))
                case "vote":
                    whole = named(sf.KOutOfN(k, *parts))
                case "network":
                    whole = named(network(random, parts))
                case _:
                    whole = named(sf.Standby(min(k, max(ways - 1, 2)), *parts, revert=bool(random.random() < 0.4)))
        if units and random.random() < 0.12 and not any(name in free for name in names):
            whole = named(sf.Buffer(whole, holds=tenths(random, up, 1, 2)))
        if not waits:
            free.append(whole)
        return whole

    return arrange([str(name) for name in random.permutation([*models])], False), blocks


def with_capacities(random: Generator, model: sf.BlockDiagram, up: float, coupled: bool) -> sf.BlockDiagram:
    """Its blocks in a new structure. Inner diagrams get capacities too."""
    models = {
        name: with_capacities(random, block, up, coupled) if isinstance(block, sf.BlockDiagram) else block
        for name, block in model.blocks.items()
    }
    while True:
        top, blocks = layout(random, models, up, coupled)
        scale, share = pick(random, (1, 1, 150)), pick(random, (0.6, 0.9, 1))
        limited = [name for name in blocks if random.random() < (share if name in models else 0.25)]
        capacities = {name: scale * pick(random, CAPACITIES) for name in limited or [top]}
        demand = scale * pick(random, (0.5, 1, 1, spread(random, 0.3, 3)))
        try:
            return model.__replace__(structure=top, blocks=blocks, capacities=capacities, demand=demand)
        except ValueError as refusal:
            if "twice" not in str(refusal):
                raise


def laws(random: Generator, up: float) -> dict[str, Any]:
    return {
        "life": smooth(random, up * spread(random, 0.5, 2)),
        "repair": smooth(random, up * spread(random, 0.05, 0.5)),
    }


def group(random: Generator, up: float) -> sf.RedundantSystem:
    units = int(random.integers(2, 5))
    active = int(random.integers(1, units + 1))
    return sf.RedundantSystem(
        units=units,
        active=active,
        required=int(random.integers(1, active + 1)),
        crews=pick(random, (1, 2)),
        **laws(random, up) | sometimes(random, 0.7, life=sf.Exponential(mean=up)),
        **sometimes(random, 0.3 * (active < units), switch_success=0.8),
    )


def independent_block(random: Generator, up: float) -> Any:
    match pick(random, ("unit", "unit", "unit", "tested", "planned", "group", "group", "diagram")):
        case "tested":
            return sf.Unit(**laws(random, up), **tests(random, up))
        case "planned":
            plan = work(random, up, pick(random, (None, sf.Deterministic(value=up / 10))))
            return sf.Unit(**laws(random, up), preventive=plan, repair_cost=5)
        case "group":
            return group(random, up)
        case "diagram":
            return sf.BlockDiagram(sf.Parallel("a", "b"), {name: sf.Unit(**laws(random, up)) for name in "ab"})
    return sf.Unit(**laws(random, up), repair_cost=1)


def coupled_plant(random: Generator, up: float) -> sf.BlockDiagram:
    """Units without planned work that share crews or a stock, and at times an independent block."""
    units = {name: laws(random, up) for name in "abcd"[: pick(random, (2, 2, 3, 3, 4))]}
    for unit in units.values():
        unit |= sometimes(random, 0.6, life=sf.Exponential(mean=up * spread(random, 0.5, 2)))
    model = plant(random, up, units, smooth(random, up * spread(random, 0.1, 1)))
    if random.random() < 0.3:
        return model.__replace__(
            structure=sf.Series(model.structure, "group"), blocks={**model.blocks, "group": group(random, up)}
        )
    return model


def outage_questions(random: Generator, up: float) -> tuple[Question, Question]:
    """Their limits are often tenths, which tie with fixed times."""
    length = pick(random, (tenths(random, up, 0, 4), up * spread(random, 0.01, 0.5)))
    duration = tenths(random, up, 5, 30)
    limit = np.array([0, tenths(random, up, 1, 4), duration * spread(random, 0.05, 0.6)])
    period = {"t": pick(random, (0, tenths(random, up, 1, 20))), "duration": duration, "limit": limit}
    return (
        Question("failure_frequency", {"longer_than": length}, method=simulation(random)),
        Question("downtime_exceedance", period, method=simulation(random, EXCEEDANCE_RUNS), tables=True),
    )


def production_questions(random: Generator, up: float, measures: tuple[str, ...]) -> tuple[Question, Question]:
    """One of the long run, and one with times."""
    t = np.array([up * spread(random, 0.2, 1.5), tenths(random, up, 6, 24), up * spread(random, 2, 8)])
    constant, curve = (Question(pick(random, measures), arguments, tables=True) for arguments in ({}, {"t": t}))
    if curve.measure == "capacity_distribution":
        curve.arguments["t"] = pick(random, t)
    for question in (constant, curve):
        if question.measure == "cost_rate":
            question.arguments["downtime_cost"] = 10 / up
    return constant, curve


def production(random: Generator) -> Drawn:
    """Independent blocks, which are solved; coupled ones, which may be; and maintained plants, which are simulated."""
    up, family = pick(random, (1, 1000)), pick(random, ("independent", "coupled", "maintained"))
    tied = family == "maintained" and random.random() < 1 / 3
    if family == "independent":
        blocks = {name: independent_block(random, up) for name in "abcde"[: random.integers(1, 6)]}
        model = sf.BlockDiagram(sf.Series(*blocks), blocks)
    else:
        model = (
            coupled_plant(random, up)
            if family == "coupled"
            else maintained_plant(random, up, tied, random.random() < 0.4)
        )
    model = with_capacities(random, model, up, family != "independent")
    measures = ("production_loss", "production_loss", "production_availability", "cost_rate", "capacity_distribution")
    asked = [*production_questions(random, up, measures)]
    if tied:  # it may stay in step
        asked[0] = production_questions(random, up, measures)[1]
    for question in asked:
        # A table does not tell whether "auto" simulated it.
        unsure = question.measure == "capacity_distribution" and family != "independent"
        if unsure or random.random() < {"independent": 0.2, "coupled": 0.6, "maintained": 0.9}[family]:
            question.method = simulation(random)
    return model, asked


def outages(random: Generator) -> Drawn:
    """Long outages and the downtime of a period, of maintained plants, independent blocks, groups and nets."""
    up, tied = pick(random, (1, 1000)), False
    match pick(random, ("maintained", "maintained", "independent", "group", "net")):
        case "maintained":
            tied = random.random() < 1 / 3
            model = maintained_plant(random, up, tied, random.random() < 0.4)
            model = with_capacities(random, model, up, True) if random.random() < 0.5 else model
        case "independent":
            top, blocks = layout(random, {name: independent_block(random, up) for name in "ab"}, up, False)
            model = sf.BlockDiagram(top, blocks)
        case "group":
            model = group(random, up)
        case _:
            model = pick(random, (standby_pair, supplied_vote))(random, up)[1]
    asked = [*outage_questions(random, up)]
    if tied:  # it may stay in step
        t = np.array([tenths(random, up, 6, 24), up * spread(random, 2, 8)])
        asked[0] = Question("expected_failures", {"t": t}, method=simulation(random), tables=True)
    if random.random() < 0.15:  # "auto" spends its whole budget
        pick(random, asked).method = "auto"
    return model, asked
