"""Seeded random groups: large ones, fleets, and small ones on which reduced phases can be checked sharply."""

from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.random_laws import PHASED, Drawn, Question, law, life, moderate, pick, repair, shifted, simulation, spread

MOST_UNITS = 60
LARGEST_FLEET = 1000
DENSE_TIMES = 40


def large_groups(random: Generator) -> Drawn:
    """Of 7 to 60 units, with repairs long enough that a simulation often sees the group fail."""
    units = round(spread(random, 7, MOST_UNITS))
    margin = min(pick(random, (1, 2, 3, 5, 8)), units - 2)  # the failed units that it survives
    active = pick(random, (units, units, units - margin, units - margin // 2))
    family = pick(random, ("embedded", "phases", "independent", "unrepaired", "ageing", "ageing"))
    crews = {"embedded": 1, "independent": units}.get(family, pick(random, (1, 2, 4)))
    up = pick(random, (1, 1000, 8760))
    down = up / units * min(crews, margin) * spread(random, 0.05, 1)

    group: dict[str, Any] = {"units": units, "required": units - margin, "life": moderate(life, random, up)}
    if family != "unrepaired":
        group |= {"repair": moderate(repair, random, down), "crews": crews}
    if family == "embedded":
        group["life"] = sf.Exponential(mean=up)
    if family == "phases":
        group |= {"life": law(random, up, PHASED), "repair": law(random, down, PHASED)}
    if family != "independent":
        group |= {"active": active, "common_cause_rate": pick(random, (0, 0, 0, spread(random, 1e-3, 0.3) / up))}
        if active < units:
            group["standby_life"] = pick(random, (None, sf.Exponential(mean=5 * up)))
            group["switch_success"] = pick(random, (1, 0.9))

    constants, curves = ["mttf", "lifetime_std"], ["unreliability"]
    if family != "unrepaired":
        constants += ["steady_unavailability", "failure_frequency"]
        curves += ["unavailability", "mean_unavailability", "expected_failures"]
    t = up * np.array([spread(random, 0.02, 0.3), spread(random, 0.3, 1), spread(random, 1, 5)])
    questions = [Question(pick(random, constants), {}), Question(pick(random, curves), {"t": t})]
    pick(random, questions).method = simulation(random)
    return sf.RedundantSystem(**group), questions


def everyday_law(random: Generator, mean: float) -> Any:
    """Of the shapes that are fitted to plant data, on which reduced phases claim many digits."""
    match pick(random, ("weibull", "weibull", "lognormal", "lognormal", "gamma", "exponential")):
        case "weibull":
            return sf.Weibull(shape=round(random.uniform(0.7, 6), 2), scale=mean)
        case "lognormal":
            return sf.LogNormal(median=mean, sigma=spread(random, 0.3, 1.2))
        case "gamma":
            shape = spread(random, 1, 8)
            return sf.Gamma(shape=shape, scale=mean / shape)
    return sf.Exponential(mean=mean)


def dense_times(random: Generator, up: float) -> np.ndarray:
    """Evenly spaced from the start, or in equal ratios from a small share of a life."""
    last = up * spread(random, 0.3, 10)
    if random.random() < 0.5:
        return np.linspace(last / DENSE_TIMES, last, DENSE_TIMES)
    return np.geomspace(up * spread(random, 0.003, 0.1), last, DENSE_TIMES)


def reduced_phases(random: Generator) -> Drawn:
    """A group that another solver takes too, often with shifted laws, and dense curves that start early.

    The error of a fit oscillates in time, and is relatively largest early and just after a shift. Three random times
    seldom fall where it exceeds its estimate.
    """
    up = spread(random, 1e3, 1e5)
    down = float(f"{up / spread(random, 30, 5000):.3g}")
    group = {
        "units": (units := int(random.integers(2, 5))),
        "required": int(random.integers(1, units)),
        "life": shifted(random, everyday_law(random, up), up / 3, chance=0.25),
        "repair": shifted(random, everyday_law(random, down), 4 * down, chance=0.6),
    }
    match family := pick(random, (*["cold pair"] * 4, "parallel pair", "independent", "embedded")):
        case "cold pair":
            group |= {"units": 2, "required": 1, "active": 1}
        case "parallel pair":
            group |= {"units": 2, "required": 1}
        case "independent":
            group["crews"] = units
        case "embedded":
            group["life"] = sf.Exponential(mean=up)

    constants = ["steady_unavailability", "failure_frequency"]
    curves = [pick(random, ("unavailability", "mean_unavailability", "expected_failures"))]
    if family != "independent":  # no other solver has the lifetime of independent units
        constants.append("mttf")
        curves.append("unreliability")
    # Only a sharp solver can check these answers, and it may need seconds for a shifted law.
    options: dict[str, Any] = {"method": "reduced_phases", "patience": 4, "rtol": pick(random, (1e-2, 1e-3, 1e-4))}
    questions = [Question(measure, {"t": dense_times(random, up)}, **options) for measure in curves]
    return sf.RedundantSystem(**group), [Question(pick(random, constants), {}, **options), *questions]


def fleets(random: Generator) -> Drawn:
    """Too many ageing units for the full chain. Two families in three have an exact solver to judge the deviations."""
    family = pick(random, ("phases", "independent", "ageing"))
    units = int(random.integers(6, 16)) if family == "phases" else round(spread(random, 7, LARGEST_FLEET))
    margin, up = int(random.integers(1, 4)), spread(random, 1e3, 1e5)
    down = float(f"{up / units * spread(random, 0.005, 0.5):.3g}")
    group: dict[str, Any] = {"units": units, "required": units - margin, "crews": pick(random, (1, 1, 2))}
    group |= {"life": everyday_law(random, up), "repair": moderate(repair, random, down)}
    if family == "phases":
        stages = int(random.integers(2, 4))
        group |= {"life": sf.Erlang(stages=stages, rate=stages / up), "repair": law(random, down, PHASED)}
    constants = ["steady_unavailability", "failure_frequency"]
    curves = ["unavailability", "mean_unavailability", "expected_failures"]
    if family == "independent":
        group["crews"] = units
    else:
        group["active"] = pick(random, (units, units, units - margin))
        group["common_cause_rate"] = pick(random, (0, 0, 0, spread(random, 1e-3, 0.3) / up))
        constants += ["mttf", "lifetime_std"]
        curves += ["unreliability"] * 2
    options: dict[str, Any] = {} if family == "ageing" else {"method": "reduced_phases", "patience": 4}
    return sf.RedundantSystem(**group), [
        Question(pick(random, constants), {}, **options),
        Question(pick(random, curves), {"t": dense_times(random, up)}, **options),
    ]
