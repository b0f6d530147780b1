"""Reliability and availability of redundant systems with any life and repair laws."""

# ruff: noqa: F401, F403
from standfast import numerics
from standfast._core import __version__
from standfast._laws import *
from standfast._models.cold_standby_pool import *
from standfast._models.common_cause import *
from standfast._models.general_parallel import *
from standfast._models.parallel_with_standby import *
from standfast._models.priority_standby import *
from standfast._models.redundant_system import *
from standfast._monte_carlo import *
from standfast._results import AccuracyWarning, Curve, Estimate
from standfast._workflow import *
