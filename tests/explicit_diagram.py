"""Diagrams by brute force, with nothing of the product but its classes' attributes."""

import itertools

import numpy as np
from scipy import linalg

import standfast as sf


def is_up(part, blocks, failed):
    if isinstance(part, str):
        return part not in failed if isinstance(blocks[part], sf.Model) else is_up(blocks[part], blocks, failed)
    if isinstance(part, sf.Network):
        reached = {"in"}
        for _ in part.arrows:
            reached |= {b for a, b in part.arrows if a in reached and (b == "out" or is_up(b, blocks, failed))}
        return "out" in reached
    needed = {sf.Series: len(part.parts), sf.Parallel: 1}.get(type(part)) or part.k
    return sum(is_up(one, blocks, failed) for one in part.parts) >= needed


def names_of(diagram):
    return [name for name, block in diagram.blocks.items() if isinstance(block, sf.Model)]


def down_sets(diagram):
    names = names_of(diagram)
    sets = (frozenset(chosen) for size in range(len(names) + 1) for chosen in itertools.combinations(names, size))
    return {failed for failed in sets if not is_up(diagram.structure, diagram.blocks, failed)}


def chance_of(sets, chances):
    return sum(np.prod([q if name in failed else 1 - q for name, q in chances.items()], axis=0) for failed in sets)


def random_structure(draws, names, depth=2):
    """With repeated names, and networks that have loops and dead ends."""
    if depth == 0:
        return str(draws.choice(names))
    if draws.random() < 0.25:
        nodes = [str(name) for name in draws.permutation(names)[:5]]
        arrows = [("in", nodes[0]), (nodes[0], nodes[1]), (nodes[1], "out"), ("in", nodes[2]), (nodes[-1], "out")]
        return sf.Network(arrows + [tuple(map(str, draws.choice(nodes, 2, replace=False))) for _ in range(5)])
    parts = [random_structure(draws, names, int(draws.integers(depth))) for _ in range(draws.integers(2, 5))]
    return sf.KOutOfN(int(draws.integers(1, len(parts) + 1)), *parts)


def names_in(part):
    if isinstance(part, str):
        return {part} - {"in", "out"}
    return set().union(*map(names_in, sum(part.arrows, ()) if isinstance(part, sf.Network) else part.parts))


def random_diagram(seed, block, names="abcdefg", crews=None):
    draws = np.random.default_rng(seed)
    structure = random_structure(draws, list(names))
    return sf.BlockDiagram(structure, {name: block(draws) for name in sorted(names_in(structure))}, crews)


class ExplicitChain:
    """For units with exponential laws. A state lists the failed ones in the order of their failures."""

    def __init__(self, diagram):
        units = {name: diagram.blocks[name] for name in names_of(diagram)}
        states, moves = [()], []
        for state in states:
            queue = [name for name in state if units[name].repair]
            found = [((*state, name), units[name].life.rate) for name in units if name not in state]
            found += [
                (tuple(x for x in state if x != name), units[name].repair.rate) for name in queue[: diagram.crews]
            ]
            for target, rate in found:
                target = target if diagram.crews else tuple(sorted(target))
                states += [target] * (target not in states)
                moves.append((states.index(state), states.index(target), rate))
        self.rates = np.zeros((len(states), len(states)))
        for source, target, rate in moves:
            self.rates[source, target] += rate
            self.rates[source, source] -= rate
        self.states = states
        self.up = np.array([is_up(diagram.structure, diagram.blocks, state) for state in states])
        self.until_failure = self.rates[np.ix_(self.up, self.up)]

    def laws(self, t):
        """Of each state: its chance at t, the time spent in it by then, and its share of the long run."""
        size = len(self.rates)
        both = linalg.expm(np.block([[self.rates, np.eye(size)], [np.zeros((size, 2 * size))]]) * t)[0]
        steady = linalg.null_space(self.rates.T)[:, 0]
        return *np.split(both, 2), steady / steady.sum()

    def truths(self, t):
        times = linalg.inv(-self.until_failure)
        mean, square = times[0].sum(), 2 * (times @ times)[0].sum()
        alive = linalg.expm(self.until_failure * t)[0]
        law, spent, steady = self.laws(t)
        failing = self.rates[np.ix_(self.up, ~self.up)].sum(axis=1)
        return {
            ("mttf",): mean,
            ("lifetime_std",): np.sqrt(square - mean**2),
            ("reliability", t): alive.sum(),
            ("unreliability", t): 1 - alive.sum(),
            ("failure_density", t): alive @ failing,
            ("availability", t): law[self.up].sum(),
            ("unavailability", t): law[~self.up].sum(),
            ("mean_availability", t): spent[self.up].sum() / t,
            ("mean_unavailability", t): spent[~self.up].sum() / t,
            ("expected_failures", t): spent[self.up] @ failing,
            ("steady_unavailability",): steady[~self.up].sum(),
            ("failure_frequency",): steady[self.up] @ failing,
        }
