"""The blocks of a diagram by importance, and its likeliest cut sets."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from standfast import _core
from standfast._mistakes import warn_caller
from standfast._models.block_diagram import BlockDiagram, simple_blocks
from standfast._models.rankings import Importance
from standfast._models.safety_group import with_groups_opened
from standfast._models.units import Unit
from standfast._monte_carlo import within_budget
from standfast._report.answers import WORK
from standfast._report.defaults import has_long_run
from standfast._report.safety import SIL_LIMITS, is_safety_function
from standfast._results import collect_warnings, warn_accuracy
from standfast._studies.measures import Measure
from standfast._table import Table

_CUT_SETS = 10
_PRODUCTION = ("production_availability", "production_loss")


class Ranking(NamedTuple):
    t: float | None
    """None for the long run."""
    tables: dict[str, Table]
    """The `importance`, the most critical block first, and the `cut_sets`; unless one was refused."""
    measure: str = ""
    """The measure that the importance attributes to blocks. A mean is over (0, t], while the cut sets are at t."""
    is_coupled: bool = False
    """Whether the blocks depend on each other, which the probabilities of the cut sets leave out."""


def ranking_of(
    model: BlockDiagram, measures: Mapping[str, Measure], time: Callable[[], float], rtol: float | None
) -> Ranking:
    """By lost production if there are capacities, by the PFDavg of a safety function, and else by unavailability.

    That is up to the latest time at which the report gives it. Otherwise it is for the long run, or for `time` if the
    plant has present ages or no long run. A refusal is only a warning.
    """
    names = _PRODUCTION if model.capacities else SIL_LIMITS if is_safety_function(model) else ()
    ends: list[Any] = [measure.arguments.get("t") for measure in measures.values() if measure.name in names]
    t = (
        float(max(np.max(end, initial=0) for end in ends)) or None
        if ends and all(end is not None for end in ends)
        else None
    )
    measure = "production_loss" if model.capacities else "unavailability" if t is None else "mean_unavailability"
    if measure == "mean_unavailability":
        model = with_groups_opened(model)
    tables: dict[str, Table] = {}
    is_aged = any(isinstance(block, Unit) and block.age for block in simple_blocks(model).values())
    if t is None and has_long_run(model) and not is_aged:
        with suppress(ValueError):
            tables["importance"] = _importance(model, measure, None, rtol)
    doubts: list[str] = []
    try:
        if not tables:
            t = time() if t is None else t
            tables["importance"] = _importance(model, measure, t, rtol)
        with collect_warnings() as doubts:
            tables["cut_sets"] = model.cut_sets(_CUT_SETS, t)
    except ValueError as error:
        warn_caller(f"the {'cut sets are' if tables else 'importance is'} left out: {error}")
    for doubt in doubts:
        warn_accuracy(doubt)
    measure = "steady_unavailability" if measure == "unavailability" and t is None else measure
    return Ranking(t, tables, measure, any("ranked as if" in doubt for doubt in doubts))


def _importance(model: BlockDiagram, measure: str, t: float | None, rtol: float | None) -> Importance:
    is_mean = measure != "unavailability"
    at, over = (None, t) if is_mean else (t, None)
    with within_budget(_core.Budget(WORK / (4 if rtol is None else 1), 1e-3)), collect_warnings() as doubts:
        by: Any = "production" if measure == "production_loss" else "unavailability"
        table = model.importance(at, over=over, structures=is_mean, by=by, rtol=rtol)
    for doubt in doubts:
        warn_accuracy(doubt.replace("pass an rtol", "set rtol under [report]"))
    order = np.argsort(-table["criticality"].round(12), kind="stable")  # equal blocks keep their order
    return Importance({name: table[name][order] for name in table.columns}, table.measure, table._uncertainty)
