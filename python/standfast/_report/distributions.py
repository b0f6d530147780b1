"""The results of a report that are whole distributions: of the capacity, and of what a period brings."""

from collections.abc import Callable
from typing import Any, NamedTuple

from standfast import _core
from standfast._mistakes import located, warn_caller
from standfast._models.base import Model
from standfast._models.outputs import Capacities, Periods
from standfast._monte_carlo import within_budget
from standfast._report.answers import WORK
from standfast._report.defaults import has_long_run
from standfast._report.request import Request
from standfast._results import collect_warnings
from standfast._studies.measures import Measure
from standfast._table import Table


class Distribution(NamedTuple):
    measure: Measure
    table: Capacities | Periods
    warnings: list[str]

    def summary(self) -> Table:
        """What is exported: the capacities, or the statistics of the periods."""
        if isinstance(self.table, Capacities):
            return self.table
        found = {name: self.table._statistics(name) for name in self.table.columns}
        rows = [(name, statistic, *numbers) for name in found for statistic, numbers in found[name].items()]
        columns = zip(("measure", "statistic", "value", "error"), zip(*rows, strict=True), strict=True)
        return Table(dict(columns), self.measure.name)


def distributions_of(model: Model, request: Request, time: Callable[[], float]) -> dict[str, Distribution]:
    """The distributions that the file lists, and the capacity distribution of any plant with capacities.

    That one is for the long run, or at `time()` if the plant has no steady state.
    """
    found = {}
    for key, measure in request.distributions.items():
        with located(f"report: {key}"):
            found[key] = _distribution(model, measure)
    if getattr(model, "capacities", None) and not any(isinstance(one.table, Capacities) for one in found.values()):
        when = {} if has_long_run(model) else {"t": time()}
        try:
            usual = Measure("capacity_distribution", {**when, "rtol": request.rtol})
            found[usual.name] = _distribution(model, usual)
        except ValueError as error:
            warn_caller(f"the capacity distribution is left out: {error}")
    return found


def _distribution(model: Model, measure: Measure) -> Distribution:
    work = WORK / (8 if measure.arguments.get("rtol") is None else 2)
    with within_budget(_core.Budget(work, 0.01)), collect_warnings() as warnings:
        table: Any = getattr(model, measure.name)(**measure.arguments)
    if isinstance(table, Periods):
        says_nothing = {"production": not getattr(model, "capacities", None)}
        says_nothing["cost"] = "cost" in table.columns and not table["cost"].any()
        table = Periods({name: table[name] for name in table.columns if not says_nothing.get(name)}, table.measure)
    return Distribution(measure, table, warnings)
