"""The least of independent times."""

from __future__ import annotations

from collections.abc import Iterable

from standfast import _core
from standfast._laws.base import Law
from standfast._laws.foreign import LawLike, as_law


class FirstOf(Law):
    """Competing risks: the minimum of independent times, such as the life of a unit with several failure modes.

    Its hazard rate is the sum of the hazard rates of the distributions in `laws`, at most 200. A repair renews all the
    failure modes.

    Examples
    --------
    >>> from standfast import Exponential, FirstOf, Weibull
    >>> bathtub = FirstOf([Weibull(shape=0.5, scale=1e6), Exponential(mean=20_000), Weibull(shape=4, scale=10_000)])
    >>> round(bathtub.mean())
    6757
    """

    laws: tuple[Law, ...]

    def __init__(self, laws: Iterable[LawLike], *, loc: float = 0.0) -> None:
        if isinstance(laws, str) or not isinstance(laws, Iterable):
            raise TypeError(f"laws must be a list of distributions, got {laws!r:.80}")
        checked = tuple(as_law(f"laws[{index}]", law) for index, law in enumerate(laws))
        self._define({"laws": checked}, _core.first_of([law._native for law in checked]), loc, laws=checked)
