"""Reliability and availability of redundant systems with any life and repair distributions."""

import importlib as _importlib
import typing as _typing

from standfast import numerics
from standfast._core import __version__
from standfast._laws import (
    Deterministic,
    Downton,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    FirstOf,
    Gamma,
    Law,
    LogNormal,
    MarshallOlkin,
    Normal,
    PhaseType,
    Uniform,
    Weibull,
)
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram
from standfast._models.cold_standby_pool import ColdStandbyPool
from standfast._models.common_cause import CommonCauseParallel
from standfast._models.general_parallel import GeneralParallel
from standfast._models.outputs import Capacities, Periods
from standfast._models.parallel_with_standby import ParallelWithStandby, SurvivalTerms
from standfast._models.petri_net import PetriNet, Transition
from standfast._models.priority_standby import PriorityStandby
from standfast._models.rankings import CutSets, Importance
from standfast._models.redundant_system import RedundantSystem
from standfast._models.safety_group import SafetyGroup
from standfast._models.structures import Buffer, KOutOfN, Network, Parallel, Series, Standby
from standfast._models.units import FixedProbability, Unit
from standfast._models.upkeep import Preventive, Stock
from standfast._monte_carlo import MonteCarlo
from standfast._results import AccuracyWarning, Curve, Estimate
from standfast._table import Table

if _typing.TYPE_CHECKING:
    from standfast._files.life_log import read_durations, read_life_data
    from standfast._files.model_file import load_model, save_model
    from standfast._fitting.fit import Fit, fit, fit_law
    from standfast._fitting.life_data import LifeData
    from standfast._plots.history import plot_history
    from standfast._studies.confidence import confidence_bounds
    from standfast._studies.design import Designs, cheapest_design
    from standfast._studies.optimise import Optimum, optimise
    from standfast._studies.sensitivity import Sensitivity, sensitivity
    from standfast._studies.sweep import Sweep, sweep

_ON_FIRST_USE = {
    "_files.life_log": ("read_durations", "read_life_data"),
    "_files.model_file": ("load_model", "save_model"),
    "_fitting.fit": ("Fit", "fit", "fit_law"),
    "_fitting.life_data": ("LifeData",),
    "_plots.history": ("plot_history",),
    "_studies.confidence": ("confidence_bounds",),
    "_studies.design": ("Designs", "cheapest_design"),
    "_studies.optimise": ("Optimum", "optimise"),
    "_studies.sensitivity": ("Sensitivity", "sensitivity"),
    "_studies.sweep": ("Sweep", "sweep"),
}
"""Files, fits and studies would nearly double the time of the import."""

__all__ = [
    "AccuracyWarning",
    "BlockDiagram",
    "Buffer",
    "Capacities",
    "ColdStandbyPool",
    "CommonCauseParallel",
    "Curve",
    "CutSets",
    "Designs",
    "Deterministic",
    "Downton",
    "Empirical",
    "Erlang",
    "Estimate",
    "Exponential",
    "ExponentialMixture",
    "FirstOf",
    "Fit",
    "FixedProbability",
    "Gamma",
    "GeneralParallel",
    "Importance",
    "KOutOfN",
    "Law",
    "LifeData",
    "LogNormal",
    "MarshallOlkin",
    "Model",
    "MonteCarlo",
    "Network",
    "Normal",
    "Optimum",
    "Parallel",
    "ParallelWithStandby",
    "Periods",
    "PetriNet",
    "PhaseType",
    "Preventive",
    "PriorityStandby",
    "RedundantSystem",
    "SafetyGroup",
    "Sensitivity",
    "Series",
    "Standby",
    "Stock",
    "SurvivalTerms",
    "Sweep",
    "Table",
    "Transition",
    "Uniform",
    "Unit",
    "Weibull",
    "__version__",
    "cheapest_design",
    "confidence_bounds",
    "fit",
    "fit_law",
    "load_model",
    "numerics",
    "optimise",
    "plot_history",
    "read_durations",
    "read_life_data",
    "save_model",
    "sensitivity",
    "sweep",
]

if not _typing.TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return getattr(_importlib.import_module(f"standfast.{module}"), name)
        raise AttributeError(f"module 'standfast' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
