"""Stores what the installed standfast promises, beside the model files in a folder.

Run: python tests/record_release.py tests/released/next
"""

import inspect
import json
import pickle
import sys
from contextlib import suppress
from pathlib import Path

import standfast as sf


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


def mttf_by_method(model):
    """By "auto", and by name if a single solver gave that."""
    results = {"auto": model.mttf()}
    if "+" not in (method := results["auto"].method):
        results[method] = model.mttf(method=method)
    return {method: [result.value, result.error] for method, result in results.items()}


def record(folder):
    models = {file.name: sf.load_model(file) for file in sorted(folder.glob("*.toml"))}
    promises = {"names": public_names(), "mttf": {name: mttf_by_method(model) for name, model in models.items()}}
    (folder / "promises.json").write_text(json.dumps(promises) + "\n")
    curve = 1 - next(iter(models.values())).reliability([10, 100])
    objects = {"models": models, "curve": curve, "values": curve.value.tolist()}
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
