"""Reliability and availability of redundant systems with any life and repair laws."""

from standfast import numerics
from standfast._core import __version__
from standfast._files.csv_log import read_durations
from standfast._files.fitting import fit_law
from standfast._files.model_file import load_model, save_model
from standfast._laws import (
    Deterministic,
    Downton,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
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
from standfast._models.cold_standby_pool import ColdStandbyPool
from standfast._models.common_cause import CommonCauseParallel
from standfast._models.general_parallel import GeneralParallel
from standfast._models.parallel_with_standby import ParallelWithStandby, SurvivalTerms
from standfast._models.priority_standby import PriorityStandby
from standfast._models.redundant_system import RedundantSystem
from standfast._monte_carlo import MonteCarlo
from standfast._plots.history import plot_history
from standfast._results import AccuracyWarning, Curve, Estimate
from standfast._studies.design import Designs, cheapest_design
from standfast._studies.sensitivity import Sensitivity, sensitivity
from standfast._studies.sweep import Sweep, sweep
from standfast._studies.table import Table

__all__ = [
    "AccuracyWarning",
    "ColdStandbyPool",
    "CommonCauseParallel",
    "Curve",
    "Designs",
    "Deterministic",
    "Downton",
    "Empirical",
    "Erlang",
    "Estimate",
    "Exponential",
    "ExponentialMixture",
    "Gamma",
    "GeneralParallel",
    "Law",
    "LogNormal",
    "MarshallOlkin",
    "Model",
    "MonteCarlo",
    "Normal",
    "ParallelWithStandby",
    "PhaseType",
    "PriorityStandby",
    "RedundantSystem",
    "Sensitivity",
    "SurvivalTerms",
    "Sweep",
    "Table",
    "Uniform",
    "Weibull",
    "__version__",
    "cheapest_design",
    "fit_law",
    "load_model",
    "numerics",
    "plot_history",
    "read_durations",
    "save_model",
    "sensitivity",
    "sweep",
]
