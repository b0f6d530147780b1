"""Stores what the installed standfast promises, beside the model files in a folder.

Run: python -m tests.record_release tests/released/next
"""

import inspect
import json
import pickle
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy import stats

import standfast as sf
from bench.random_systems import SOLVERS

METHODS = (*SOLVERS, "monte_carlo")
QUESTIONS = [("mttf", {"rtol": 0.01}), *(("unreliability", {"t": t, "rtol": 0.01}) for t in (1000, 10))]
"""Every method answers one of these for some model."""


def public_names():
    """Each with the name and the kind of its parameters, and whether they are required."""
    things = {name: getattr(module, name) for module in (sf, sf.numerics) for name in module.__all__}
    for name, kind in list(things.items()):
        if inspect.isclass(kind):
            things |= {f"{name}.{member}": getattr(kind, member) for member in dir(kind) if member[0] != "_"}
    names = {name: [] for name in things}
    for name, thing in things.items():
        if inspect.isfunction(thing) or inspect.isclass(thing):
            with suppress(ValueError):  # a class of Python's own may have no signature
                parameters = inspect.signature(thing).parameters.values()
                names[name] = [[one.name, one.kind.name, one.default is one.empty] for one in parameters]
    return names


def answer(model, measure, method, **arguments):
    """The value and the error; or None if the method refuses, or misses the tolerance."""
    with warnings.catch_warnings(action="error"), suppress(ValueError, sf.AccuracyWarning):
        result = getattr(model, measure)(method=method, **arguments)
        return [float(result.value), float(result.error)]
    return None


def mttf_by_method(model):
    """By "auto", and by each solver that gives it."""
    return {method: found for method in ("auto", *SOLVERS) if (found := answer(model, "mttf", method))}


def first_answer(models, method):
    """A model file, a measure and its arguments, with the value (well above its floor) and error of the method."""
    for measure, arguments in QUESTIONS:
        for name, model in models.items():
            if (found := answer(model, measure, method, **arguments)) and found[0] > 1e-9:
                return [name, measure, arguments, *found]
    return None


def other_objects():
    """One of each kind that a user may pickle, besides models."""
    life, repair = sf.Exponential(mean=1000), sf.Exponential(mean=20)
    plant = sf.RedundantSystem(units=3, required=2, life=life, repair=repair)
    solution = sf.numerics.solve_fredholm(np.multiply, np.cos, (0, 1))
    objects = {
        "estimate": plant.mttf(),
        "simulated curve": plant.reliability([100, 1000], method=sf.MonteCarlo(1000)),
        "settings": sf.MonteCarlo(1000, seed=3),
        "sweep": sf.sweep(plant, "mttf", {"units": [2, 3], "life": [life, sf.Gamma(shape=2, rate=0.002)]}),
        "sensitivity": sf.sensitivity(plant, "mttf"),
        "designs": sf.cheapest_design(plant, "steady_availability", at_least=0.9999, unit_cost=10, crew_cost=4),
        "solution": solution,
        "values of a solution": solution([0.25, 0.5]),
        "sum of laws": sf.numerics.IndependentSum(laws=[life, repair]),
        "SciPy laws": sf.ColdStandbyPool(active=1, lives=[stats.weibull_min(2, loc=3), stats.triang(0.5)]),
    }
    data = sf.LifeData([410, 770, 980, 1300, 1500], failed=[True, True, True, True, False])
    diagram = sf.BlockDiagram(
        sf.Series("pumps", "supply"), {"pumps": plant, "supply": sf.Unit(life=life, repair=repair)}
    )
    return objects | {"life data": data, "fit": sf.fit(sf.Weibull, data), "importance": diagram.importance()}


def numbers_in(thing):
    """What must come back from a pickle."""
    if isinstance(thing, sf.numerics.FredholmSolution):
        return thing([0.25, 0.5]).value.tolist()
    if isinstance(thing, sf.Estimate):
        return np.ravel([thing.value, thing.error, *thing.interval]).tolist()
    if isinstance(thing, sf.Table):
        return [float(cell) for row in thing for cell in row.values() if isinstance(cell, int | float)]
    if isinstance(thing, sf.Law):
        return [thing.cdf(500)]
    if isinstance(thing, sf.Model):
        return [thing.mttf().value]
    if isinstance(thing, sf.MonteCarlo):
        return [thing.runs, thing.seed]
    return [*thing.after, *thing.by] if isinstance(thing, sf.LifeData) else [thing.aic, *thing.interval("shape")]


def record(folder):
    folder.mkdir(exist_ok=True)
    models = {file.name: sf.load_model(file) for file in sorted(folder.glob("*.toml"))}
    promises = {
        "names": public_names(),
        "mttf": {name: mttf_by_method(model) for name, model in models.items()},
        "methods": {method: found for method in METHODS if (found := first_answer(models, method))},
    }
    (folder / "promises.json").write_text(json.dumps(promises) + "\n")
    curve = 1 - sf.Unit(life=sf.Weibull(shape=2, scale=100)).reliability([10, 100])
    objects = {"models": models, "curve": curve, "values": curve.value.tolist()}
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
    others = {name: (pickle.dumps(thing), numbers_in(thing)) for name, thing in other_objects().items()}
    (folder / "others.pickle").write_bytes(pickle.dumps(others))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
