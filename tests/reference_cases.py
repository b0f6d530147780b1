"""The cases in `reference/`, and standfast's answers to them."""

import json

import numpy as np

import standfast
from folders import TESTS

FILES = sorted((TESTS / "reference").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text())]


def made(description):
    match description:
        case {"type": kind, "parts": parts, **rest}:
            vote = [rest.pop("k")] if "k" in rest else []
            return getattr(standfast, kind)(*vote, *made(parts), **rest)
        case {"type": kind, **parameters}:
            return getattr(standfast, kind)(**{name: made(value) for name, value in parameters.items()})
        case {**blocks}:
            return {name: made(block) for name, block in blocks.items()}
        case [*items]:
            return [made(item) for item in items]
    return description


def answers(case, checks, **options):
    """Each check with its result, and by how much that misses the reference beyond the reference's own accuracy."""
    model = made({"type": case["model"], **case["params"]})
    for check in checks:
        result = getattr(model, check["measure"])(**check["args"], **options)
        true = np.array(check["value"])
        label = f"{check['measure']}({check['args']}) = {result}, reference {true}"
        assert np.shape(result.value) == true.shape, label
        uncertainty = check.get("abs_tol", 0) + (check.get("rel_tol", 0) + 1e-15) * np.abs(true)
        yield check, result, np.abs(result.value - true) - uncertainty, label
