"""The laws of lives and repairs."""

from standfast._laws.base import Law
from standfast._laws.families import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    LogNormal,
    Normal,
    PhaseType,
    Uniform,
    Weibull,
)
from standfast._laws.first_of import FirstOf
from standfast._laws.foreign import LawLike, as_law
from standfast._laws.joint import Downton, MarshallOlkin

__all__ = [
    "Deterministic",
    "Downton",
    "Empirical",
    "Erlang",
    "Exponential",
    "ExponentialMixture",
    "FirstOf",
    "Gamma",
    "Law",
    "LawLike",
    "LogNormal",
    "MarshallOlkin",
    "Normal",
    "PhaseType",
    "Uniform",
    "Weibull",
    "as_law",
]
