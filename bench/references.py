"""The reference cases of the tests, whose values come from methods independent of the library."""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

import standfast
from bench.harness import Row, measure, relative_error

W1_CASE, W1_MTTF = "gp_weibull2_lognormal", 15155.697749

TOLERANCE = 1e-7
"""The default tolerance of the solvers, with room for the accuracy of the references themselves."""


@functools.cache
def case(name: str) -> dict[str, Any]:
    files = sorted((Path(__file__).parents[1] / "tests/reference").glob("*.json"))
    return next(found for file in files for found in json.loads(file.read_text()) if found["id"] == name)


def fresh_model(name: str) -> Any:
    return _built({"type": case(name)["model"], **case(name)["params"]})


def known_curve(name: str, curve: str) -> tuple[np.ndarray, np.ndarray]:
    """The times and values that the case has for this measure with its default arguments."""
    checks = [check for check in case(name)["checks"] if check["measure"] == curve]
    checks = [check for check in checks if check["args"].get("until", "both_failed") == "both_failed"]
    return np.array([check["args"]["t"] for check in checks]), np.array([check["value"] for check in checks])


def curve_row(
    work: str, who: str, name: str, curve: str = "reliability", points: int = 200, horizon: float | None = None
) -> Row:
    """A fresh model's curve at evenly spaced times and at the known ones, where it is checked."""
    known, truth = known_curve(name, curve)
    count = points - known.size
    times = np.concatenate([known, np.arange(1, count + 1) / count * (horizon or known.max())])

    def run() -> standfast.Curve:
        return getattr(fresh_model(name), curve)(times)

    def error(answer: standfast.Curve) -> float:
        return relative_error(answer.value[: known.size], truth, 1e-12 if curve.startswith("un") else 0.01)

    return measure(work, who, run, error, TOLERANCE, note=lambda answer: answer.method)


def _built(specification: Any) -> Any:
    if isinstance(specification, list):
        return [_built(item) for item in specification]
    if not isinstance(specification, dict):
        return specification
    parameters = {name: _built(value) for name, value in specification.items() if name != "type"}
    if "type" not in specification:
        return parameters
    kind, parts = getattr(standfast, specification["type"]), parameters.pop("parts", None)
    return kind(**parameters) if parts is None else kind(*parameters.values(), *parts)
