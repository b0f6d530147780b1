"""Which models are safety functions, and the safety integrity levels of IEC 61508-1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from standfast._models.base import Model
from standfast._models.block_diagram import proof_tests
from standfast._models.safety_group import safety_groups
from standfast._results import Estimate

SIL_LIMITS = {"mean_unavailability": (1e-1, 1e-2, 1e-3, 1e-4), "pfh": (1e-5, 1e-6, 1e-7, 1e-8)}
"""What the PFDavg and the PFH must stay below for SIL 1 to 4."""


def is_safety_function(model: Model) -> bool:
    """A plant with capacities is there to produce, even if it has a tested standby."""
    return bool(proof_tests(model) or safety_groups(model)) and not getattr(model, "capacities", None)


def sil_of(model: Model, measure: str, estimate: Estimate) -> NDArray[Any] | None:
    """The band that the whole interval of each value meets, or 0; None for a measure without bands."""
    if measure not in SIL_LIMITS or not is_safety_function(model):
        return None
    return np.asarray(np.less.outer(estimate.interval[1], SIL_LIMITS[measure]).sum(axis=-1))


def sil_in_words(level: int) -> str:
    return f"SIL {level}" if level else "no SIL"


def sil_bands(measure: str) -> dict[str, tuple[float, float]]:
    return {sil_in_words(level): (limit / 10, limit) for level, limit in enumerate(SIL_LIMITS[measure], 1)}
