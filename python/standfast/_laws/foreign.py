"""SciPy's distributions as laws."""

from typing import Any, TypeAlias

from standfast._laws.base import Law

LawLike: TypeAlias = Any
"""A `Law`, or a continuous SciPy distribution on [0, inf)."""


def as_law(name: str, value: LawLike) -> Law:
    if not isinstance(value, Law):
        raise TypeError(f"{name} must be a law, got {value!r}")
    return value
