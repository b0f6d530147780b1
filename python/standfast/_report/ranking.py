"""The blocks of a diagram by importance, and its likeliest cut sets."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from standfast._mistakes import warn_caller
from standfast._models.block_diagram import BlockDiagram, simple_blocks
from standfast._models.units import Unit
from standfast._report.defaults import has_long_run
from standfast._table import Table

_CUT_SETS = 10


class Ranking(NamedTuple):
    t: float | None
    """None for the long run."""
    tables: dict[str, Table]
    """The `importance`, the most critical block first, and the `cut_sets`; unless one was refused."""


def ranking_of(model: BlockDiagram, time: Callable[[], float]) -> Ranking:
    """At that time if the plant has present ages or no long run, and else in that. A refusal is only a warning."""
    t: float | None = None
    tables: dict[str, Table] = {}
    is_aged = any(isinstance(block, Unit) and block.age for block in simple_blocks(model).values())
    if has_long_run(model) and not is_aged:
        with suppress(ValueError):
            tables["importance"] = _ranked(model.importance())
    try:
        if not tables:
            t = time()
            tables["importance"] = _ranked(model.importance(t))
        tables["cut_sets"] = model.cut_sets(_CUT_SETS, t)
    except ValueError as error:
        warn_caller(f"the {'cut sets are' if tables else 'importance is'} left out: {error}")
    return Ranking(t, tables)


def _ranked(table: Table) -> Table:
    order = np.argsort(-table["criticality"].round(12), kind="stable")  # equal blocks keep their order
    return Table({name: table[name][order] for name in table.columns}, table.measure)
