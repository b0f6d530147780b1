"""What a diagram passes, by brute force, with nothing of the product but its classes' attributes."""

import itertools
import math
from collections import defaultdict

import numpy as np

import standfast as sf
from explicit_diagram import is_up, names_in, names_of


def passed(part, diagram, failed):
    """For a diagram without standbys and buffers."""
    blocks = diagram.blocks
    if isinstance(part, str):
        own = diagram.capacities.get(part, math.inf)
        if isinstance(blocks[part], sf.Model):
            return 0 if part in failed else own
        return min(passed(blocks[part], diagram, failed), own)
    if isinstance(part, sf.Network):
        flows = {name: passed(name, diagram, failed) for name in names_in(part)}
        cuts = (cut for size in range(len(flows) + 1) for cut in itertools.combinations(flows, size))
        anything = dict.fromkeys(flows, sf.FixedProbability(0))
        return min(sum(flows[name] for name in cut) for cut in cuts if not is_up(part, anything, cut))
    flows = [passed(one, diagram, failed) for one in part.parts]
    if isinstance(part, sf.Series):
        return min(flows)
    return sum(flows) if isinstance(part, sf.Parallel) or is_up(part, blocks, failed) else 0


def states_of(chances):
    """Each set of failed blocks with its probability."""
    for size in range(len(chances) + 1):
        for failed in itertools.combinations(chances, size):
            yield failed, np.prod([q if name in failed else 1 - q for name, q in chances.items()], axis=0)


def law_of_flow(diagram, states):
    law = defaultdict(float)
    for failed, chance in states:
        law[round(passed(diagram.structure, diagram, failed), 9)] += chance
    return dict(sorted(law.items()))


def mean_loss(law, demand):
    return sum(chance * max(1 - flow / demand, 0) for flow, chance in law.items())


def random_plant(seed, block, crews=None):
    """Named structures of every kind. An unlimited block may be anywhere, and a limited one in several in series."""
    draws = np.random.default_rng(seed)
    blocks, capacities = {}, {}

    def new_block(name, is_limited):
        blocks[name] = blocks.get(name) or block(draws)
        if is_limited:
            capacities.setdefault(name, round(draws.uniform(0.1, 1), 1))
        return name

    def structure(names, depth):
        if len(names) == 1:
            own = new_block(names[0], True)
            return (
                sf.Series(own, new_block(str(draws.choice(["x", "x" if crews else "y"])), False))
                if draws.random() < 0.3
                else own
            )
        cuts = sorted(draws.choice(range(1, len(names)), min(draws.integers(1, 4), len(names) - 1), replace=False))
        parts = [structure(list(map(str, some)), depth + 1) for some in np.split(names, cuts)]
        kind = draws.integers(4)
        if kind == 3 and len(parts) > 2:
            nodes = [part if isinstance(part, str) else named(part) for part in parts]
            arrows = [("in", nodes[0]), (nodes[0], nodes[1]), (nodes[1], "out"), ("in", nodes[2]), (nodes[-1], "out")]
            made = sf.Network(arrows + [tuple(map(str, draws.choice(nodes, 2, replace=False))) for _ in range(2)])
        elif kind == 2:
            made = sf.KOutOfN(int(draws.integers(1, len(parts) + 1)), *parts)
        else:
            made = sf.Series(*parts) if kind == 1 and depth > 0 else sf.Parallel(*parts)
        return named(made) if draws.random() < 0.4 else made

    def named(made):
        blocks[name := f"structure {len(blocks)}"] = made
        if draws.random() < 0.5:
            capacities[name] = round(draws.uniform(0.3, 2), 2)
        return name

    names = list("abcdef"[: draws.integers(3, 5 if crews else 7)])
    top = structure(names, 0)
    if draws.random() < 0.5:
        top = sf.Series(top, structure(list(map(str, draws.permutation(names)[:3])), 0))
    return sf.BlockDiagram(top, blocks, crews, capacities=capacities, demand=round(draws.uniform(0.2, 1.5), 2))


def fixed_chances(diagram):
    return {name: diagram.blocks[name].failure for name in names_of(diagram)}
