"""A question about a model, in a form that can be pickled and sent to a worker."""

from functools import lru_cache
from typing import NamedTuple

from standfast import _core
from standfast._arguments import Floats

MEASURES = dict(_core.Measure.__members__)
EVENTS = dict(_core.Event.__members__)
UNTIL = dict(_core.Until.__members__)


class Question(NamedTuple):
    """The fields of the core's `Query`, with names for its enumerations."""

    measure: str
    t: Floats | None = None
    lag: Floats | None = None
    first: str = "system_failure"
    second: str = "system_failure"
    rewards: tuple[float, ...] = ()
    until: str = "both_failed"
    term: str | None = None
    limits: Floats | None = None
    longer_than: float | None = None

    def native(self) -> _core.Query:
        if self.t is None and self.lag is None:
            return _cached_query(self.measure, None, None, *self[3:8], None, self.longer_than)
        return _query(*self)


def _query(
    measure: str,
    t: Floats | None,
    lag: Floats | None,
    first: str,
    second: str,
    rewards: tuple[float, ...],
    until: str,
    term: str | None,
    limits: Floats | None,
    longer_than: float | None,
) -> _core.Query:
    events = EVENTS[first], EVENTS[second]
    return _core.Query(MEASURES[measure], t, lag, *events, rewards, UNTIL[until], term, limits, longer_than)


_cached_query = lru_cache(64)(_query)
"""Making one is a tenth of a cheap call."""
