"""Seeded random systems and questions, over the whole range of laws, ratios and times that standfast claims."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.hard_systems import HARD
from bench.random_diagrams import diagrams, shared_crews
from bench.random_groups import fleets, large_groups, reduced_phases
from bench.random_laws import PHASED, Drawn, Question, law, life, pick, repair, spread
from bench.random_nets import nets
from bench.random_plants import maintained_plants, planned_work, standbys_and_stocks
from bench.random_production import outages, production
from bench.voted_channels import tested_modules

EVENTS = ("all_up", "one_down", "system_failure", "common_cause_failure", "sequential_failure")


def general_parallel(random: Generator, up: float, down: float) -> Any:
    return sf.GeneralParallel(life=life(random, up), repair=repair(random, down))


def common_cause(random: Generator, up: float, down: float) -> Any:
    return sf.CommonCauseParallel(
        failure_rate=1 / up,
        common_cause_rate=pick(random, (0, 1, 1)) * spread(random, 1e-6, 1) / up,
        repair=repair(random, down),
        start=pick(random, ("all_up", "one_down")),
    )


def with_standby(random: Generator, up: float, down: float) -> Any:
    return sf.ParallelWithStandby(failure_rate=1 / up, repair=repair(random, down), crews=pick(random, (1, 2)))


def priority(random: Generator, up: float, down: float) -> Any:
    def joint() -> sf.Downton:
        alpha, beta = spread(random, 0.2, 5) / up, spread(random, 0.2, 5) / down
        return sf.Downton(alpha=alpha, beta=beta, r=round(random.uniform(0, 0.95), 2))

    return sf.PriorityStandby(
        degradation=joint(),
        failure=joint(),
        standby=joint(),
        switch_success=pick(random, (0.5, 0.9, 1)),
        switch_repair_rate=spread(random, 0.2, 5) / down,
        coupling=pick(random, ("realized", "marginal")),
    )


def pool(random: Generator, up: float, down: float) -> Any:
    units = int(random.integers(2, 8))
    if random.random() < 0.2:
        lives = [sf.Exponential(mean=up * spread(random, 0.3, 3)) for _ in range(units)]
        return sf.ColdStandbyPool(lives=lives, active=int(random.integers(1, units + 1)))
    kinds = [life(random, up * spread(random, 0.3, 3)) for _ in range(pick(random, (1, 1, 2, 3)))]
    return sf.ColdStandbyPool(lives=[pick(random, kinds) for _ in range(units)])


def plant(random: Generator, up: float, down: float) -> Any:
    """One of the families of RedundantSystem that have a solver of their own, or any small group."""
    units = int(random.integers(2, 7))
    active = int(random.integers(1, units + 1))
    shape = {"units": units, "active": active, "required": int(random.integers(1, active + 1))}
    extras = {
        "standby_life": pick(random, (None, sf.Exponential(mean=5 * up))) if active < units else None,
        "switch_success": pick(random, (1, 0.99, 0.8)) if active < units else 1,
        "common_cause_rate": pick(random, (0, 0, spread(random, 1e-5, 0.3) / up)),
    }
    match pick(random, ("embedded", "phases", "cold pair", "independent", "unrepaired", "group")):
        case "embedded":
            return sf.RedundantSystem(**shape, **extras, life=sf.Exponential(mean=up), repair=repair(random, down))
        case "group":
            if extras["standby_life"] and random.random() < 0.5:
                extras["standby_life"] = life(random, 5 * up)
            laws = {"life": life(random, up), "repair": repair(random, down) if random.random() < 0.9 else None}
            crews = pick(random, (1, 1, 2)) if laws["repair"] else 1
            return sf.RedundantSystem(**shape, **extras, **laws, crews=crews)
        case "phases":
            laws = {"life": law(random, up, PHASED), "repair": law(random, down, PHASED)}
            return sf.RedundantSystem(**shape, **extras, **laws, crews=int(random.integers(1, 4)))
        case "cold pair":
            return sf.RedundantSystem(units=2, active=1, life=life(random, up), repair=repair(random, down))
        case "independent":
            laws = {"life": life(random, up), "repair": repair(random, down)}
            return sf.RedundantSystem(units=units, required=shape["required"], crews=units, **laws)
    shape.update(pick(random, ({"active": units}, {"required": active})))
    return sf.RedundantSystem(**shape, life=life(random, up))


MODELS: tuple[Callable[[Generator, float, float], Any], ...] = (
    general_parallel,
    plant,
    common_cause,
    with_standby,
    plant,
    pool,
    priority,
    plant,
)
OTHER_KINDS = (*MODELS * 3, *HARD, *[diagrams, shared_crews, large_groups] * 2, *[reduced_phases] * 2, fleets)
NET_TURNS = (6, 15, 16, 19)  # each from a different one of the models
PLANT_TURNS = {3: planned_work, 7: standbys_and_stocks, 12: maintained_plants, 21: maintained_plants}
OUTPUT_TURNS = {10: production, 17: production, 20: outages, 34: production}
TAKEN_TURNS = dict.fromkeys(NET_TURNS, nets) | {23: tested_modules} | PLANT_TURNS | OUTPUT_TURNS
KINDS = tuple(TAKEN_TURNS.get(turn, kind) for turn, kind in enumerate(OTHER_KINDS))
"""Seeds take these in turn."""


def draw(seed: int) -> tuple[str, Any, list[Question], float]:
    """A kind of system, a model, its questions and a tolerance."""
    random = np.random.default_rng(seed)
    rtol = 10.0 ** -int(random.integers(2, 11))
    make: Any = KINDS[seed % len(KINDS)]
    if make in MODELS:
        model, questions = ordinary(random, make)
        return type(model).__name__, model, questions, rtol
    return make.__name__.replace("_", " "), *make(random), rtol


def ordinary(random: Generator, make: Callable[[Generator, float, float], Any]) -> Drawn:
    """A model, one question without a time, and one with three."""
    up = spread(random, 1e-2, 1e6)
    ratio = spread(random, 0.1, pick(random, (1e3, 1e8)))
    model = make(random, up, up / ratio)

    constants = ["mttf", "lifetime_std"]
    curves = ["reliability", "unreliability", "unreliability", "failure_density"]
    if getattr(model, "repair", None) or isinstance(model, sf.PriorityStandby):
        constants += ["steady_unavailability", "failure_frequency"]
        curves += ["availability", "unavailability", "unavailability", "mean_availability", "expected_failures"]
    independent = isinstance(model, sf.RedundantSystem) and model.crews == model.units and model.repair
    if independent:
        constants, curves = constants[2:], curves[4:]
    own = ("idle_probability", "expected_idle_time", "expected_repairs", "state_probabilities", "event_rate")
    curves += [name for name in (*own, "count_mean", "count_variance") if hasattr(model, name)]

    # The mean life is needed only roughly, and only if it can be had without simulating.
    typical = up * min(ratio, 1e3) if independent else rough_mttf(model, up)
    t = np.array(
        [
            typical * spread(random, 1e-9, 100),
            typical * spread(random, 0.05, 3),
            up * spread(random, 0.02, pick(random, (20, 20, 5000))),
        ]
    )
    curve = pick(random, curves)
    arguments = {"t": t, **({"event": pick(random, EVENTS)} if curve.startswith(("event", "count")) else {})}
    return model, [Question(pick(random, constants), {}), Question(curve, arguments)]


SOLVERS = (
    "closed_form",
    "markov_chain",
    "embedded_chain",
    "transform",
    "nystrom",
    "gap_chain",
    "convolution",
    "enumeration",
    "renewal",
    "lattice",
    "before_repairs",
    "block_diagram",
    "reduced_phases",
)


def rough_mttf(model: Any, otherwise: float) -> float:
    for name in SOLVERS:
        try:
            mean = model.mttf(method=name, rtol=0.1).value
        except ValueError:
            continue
        return float(f"{mean:.2g}") if math.isfinite(mean) else otherwise
    return otherwise
