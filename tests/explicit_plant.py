"""A plant with phase-type laws as a dense chain, found by search from the rules alone and solved in long doubles.

A law is a pair (initial, generator). A state holds the sorted phases of the running, waiting and repairing units.
"""

from collections import defaultdict

import numpy as np

from standfast import PhaseType, RedundantSystem

ENDLESS = ([1.0], [[0.0]])
ALL_AT_ONCE = {"units": 6, "active": 3, "required": 2, "switch_success": 0.9, "common_cause_rate": 0.01}


def erlang(stages, mean):
    rate = stages / mean
    return np.eye(stages)[0], rate * (np.eye(stages, k=1) - np.eye(stages))


def mixture(weights, means):
    return np.array(weights), -np.diag(1 / np.array(means))


def replaced(phases, index=None, new=None):
    kept = [phase for position, phase in enumerate(phases) if position != index]
    return tuple(sorted(kept if new is None else [*kept, new]))


class ExplicitPlant:
    def __init__(self, units, life, repair=None, required=1, active=None, crews=1, standby_life=None, **more):
        laws = {"life": life, "repair": repair, "standby_life": standby_life}
        native = {name: law and PhaseType(initial=law[0], generator=law[1]) for name, law in laws.items()}
        self.model = RedundantSystem(units=units, required=required, active=active, crews=crews, **native, **more)
        self.laws = life, standby_life or ENDLESS, repair or ENDLESS
        self.crews = crews if repair else 0

        starts = [(((), (), ()), 1.0)]
        for unit in range(units):
            role = 0 if unit < (active or units) else 1
            starts = [(after, p * q) for state, p in starts for after, q in self.begin(state, role)]
        states = list(dict.fromkeys(state for state, _ in starts))
        rates = defaultdict(float)
        for state in states:
            for event, rate in self.events(state):
                for target, chance in self.staffed(event):
                    if rate * chance > 0 and target != state:
                        rates[state, target] += rate * chance
                        states += [] if target in states else [target]
        place = {state: index for index, state in enumerate(states)}
        self.rates = np.zeros((len(states), len(states)), np.longdouble)
        for (state, target), rate in rates.items():
            self.rates[place[state], place[target]] = rate
        self.start = np.zeros(len(states), np.longdouble)
        for state, chance in starts:
            self.start[place[state]] += chance
        self.failed = np.array([units - len(running) - len(waiting) for running, waiting, _ in states])
        self.up = np.array([len(running) >= required for running, _, _ in states])
        self.levels = self.failed[:, None] == np.arange(units + 1)
        self.failing = self.rates[self.up][:, ~self.up].sum(axis=1)
        self.until_failure = self.rates * self.up[:, None]

    @staticmethod
    def changed(state, role, index=None, new=None):
        return tuple(replaced(phases, index, new) if k == role else phases for k, phases in enumerate(state))

    def begin(self, state, role):
        return [(self.changed(state, role, new=phase), p) for phase, p in enumerate(self.laws[role][0]) if p > 0]

    def staffed(self, state):
        """Idle crews take up waiting repairs."""
        if len(state[2]) >= min(self.crews, self.model.units - len(state[0]) - len(state[1])):
            return [(state, 1.0)]
        return [(last, p * q) for after, p in self.begin(state, 2) for last, q in self.staffed(after)]

    def refilled(self, state):
        """Standbys are called, one at a time, until the slots are full."""
        outcomes = defaultdict(float)
        if not state[1] or len(state[0]) == (self.model.active or self.model.units):
            return [(state, 1.0)]
        for index in range(len(state[1])):
            called = self.changed(state, 1, index)
            success = self.model.switch_success
            for after, p in [(called, 1 - success), *((s, success * q) for s, q in self.begin(called, 0))]:
                for last, q in self.refilled(after):
                    outcomes[last] += p * q / len(state[1])
        return outcomes.items()

    def events(self, state):
        for role, phases in enumerate(state):
            generator = np.asarray(self.laws[role][1])
            for index, phase in enumerate(phases):
                yield from ((self.changed(state, role, index, new), rate) for new, rate in enumerate(generator[phase]))
                ended = self.changed(state, role, index)
                slot_free = len(state[0]) < (self.model.active or self.model.units)
                after = self.begin(ended, 0 if slot_free else 1) if role == 2 else self.refilled(ended)
                yield from ((target, -generator[phase].sum() * p) for target, p in after)
        yield from ((target, self.model.common_cause_rate * p) for target, p in self.refilled(((), *state[1:])))

    def steady(self):
        return stationary(self.rates)

    def mttf(self):
        """From the chain that starts again one unit of time after each failure."""
        cycle = np.block([[self.rates[self.up][:, self.up], self.failing[:, None]], [self.start[self.up], 0]])
        shares = stationary(cycle)
        return shares[:-1].sum() / shares[-1]

    def at(self, t):
        return self.start @ evolution(self.rates, t)

    def lifetime_at(self, t):
        return self.start @ evolution(self.until_failure, t)

    def interval_reliability(self, t, duration):
        return self.at(t) @ evolution(self.until_failure, duration) @ self.up


def stationary(rates):
    """By state reduction, which never subtracts. The last state must be reachable from all."""
    rates = rates[::-1, ::-1].copy()
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    shares = np.ones(len(rates), np.longdouble)
    for k in range(1, len(rates)):
        shares[k] = shares[:k] @ rates[:k, k]
    return shares[::-1] / shares.sum()


def evolution(rates, t):
    """The transition probabilities over `t`, from a series of positive terms and squaring."""
    totals = rates.sum(axis=1)
    squarings = max(0, int(np.log2(float(1 + totals.max() * t))) + 4)
    step = (rates + np.diag(totals.max() - totals)) * (np.longdouble(t) / 2.0**squarings)
    power = np.eye(len(rates), dtype=np.longdouble)
    for order in range(24, 0, -1):
        power = np.eye(len(rates)) + power @ step / order
    for _ in range(squarings):
        power /= power.sum(axis=1, keepdims=True)
        power = power @ power
    return power / power.sum(axis=1, keepdims=True)
