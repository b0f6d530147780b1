"""A pool of different units, used in order without repair."""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, choice, integer, real, reals
from standfast._laws import Downton, Law, LawLike, MarshallOlkin, Weibull, as_law
from standfast._models.base import Model
from standfast._results import warn_accuracy

_MATCHES = dict(_core.WeibullMatch.__members__)


class ColdStandbyPool(Model):
    """Units that are used in order, `active` at a time, without repair (Papageorgiou and Kokolakis, 2007).

    The first `active` units start together. When one fails, the next in the list starts at once, as new. The system is
    up while any unit runs.

    Parameters
    ----------
    lives : sequence of `Law` or SciPy distributions, or `Downton` or `MarshallOlkin`
        The distributions of the independent lives of up to 10,000 units, in order of use; or the joint distribution of
        two dependent lives.
    active : int
        How many units run at a time.

    Examples
    --------
    >>> from standfast import ColdStandbyPool, Weibull
    >>> satellites = ColdStandbyPool(lives=[Weibull(shape=shape, scale=1) for shape in (2, 3, 4)])
    >>> f"{satellites.mttf():.6f}"
    '1.609746'
    """

    lives: tuple[Law, ...] | Downton | MarshallOlkin
    active: int
    _native: _core.ColdStandbyPool

    def __init__(self, *, lives: Iterable[LawLike] | Downton | MarshallOlkin, active: int = 2) -> None:
        active = integer("active", active)
        checked: tuple[Law, ...] | Downton | MarshallOlkin
        if isinstance(lives, Downton | MarshallOlkin):
            checked, native = lives, _core.ColdStandbyPool(lives._native, active)
        else:
            checked = _laws(lives)
            shared = {life: life._native for life in checked}  # the core does the work for equal laws once
            native = _core.ColdStandbyPool([shared[life] for life in checked], active)
        parameters = {"lives": checked, "active": active}
        self._freeze(parameters, **parameters, _native=native)

    def best_order(self, t: float | None = None) -> tuple[int, ...]:
        """The order of use that maximises the MTTF, or the reliability at `t`, as indices into `lives`.

        With up to 8 units, every order is tried. With 9 to 200, a local search starts from the best of the given order
        and three orders by mean life, and swaps pairs of units while that helps; it may miss the optimum. With more
        than two active units, orders are compared by simulation, unless there are at most 8 units and their lives are
        exponential or take a few discrete values.

        Examples
        --------
        >>> from standfast import ColdStandbyPool, Exponential
        >>> pool = ColdStandbyPool(lives=[Exponential(mean=mean) for mean in (10, 20, 40, 100)])
        >>> [pool.lives[position].mean() for position in pool.best_order()]
        [20.0, 40.0, 10.0, 100.0]
        """
        return tuple(self._native.best_order(None if t is None else real("t", t)))

    def weibull_approximation(self, match: str) -> Weibull:
        """A Weibull distribution that matches two properties of the system's lifetime distribution.

        Parameters
        ----------
        match : {"mean_variance", "mode_variance", "mode_curvature"}
            The two properties. The curvature is that of the log density at the mode. Matching the mode requires a
            solver for `failure_density`. If the moments have to be simulated, an `AccuracyWarning` gives their error.

        Examples
        --------
        >>> from standfast import ColdStandbyPool, Exponential
        >>> law = ColdStandbyPool(lives=[Exponential(rate=0.04)] * 3).weibull_approximation("mean_variance")
        >>> f"{law.shape:.5f} {law.scale:.5f}"
        '1.67899 55.98934'
        """
        shape, scale, warning = self._native.weibull_approximation(_MATCHES[choice("match", match, _MATCHES)])
        if warning:
            warn_accuracy(warning)
        return Weibull(shape=shape, scale=scale)

    def lifetimes_from(self, unit_lifetimes: ArrayLike) -> Floats:
        """The system's lifetime for given lifetimes of its units.

        The pool's own `lives` are not used, so the sample may come from any joint distribution.

        Parameters
        ----------
        unit_lifetimes : array of shape (..., units)
            The units' lifetimes in order of use, along the last axis. The result has the shape of the other axes.

        Examples
        --------
        >>> from standfast import ColdStandbyPool, Exponential
        >>> ColdStandbyPool(lives=[Exponential(mean=1)] * 3).lifetimes_from([[1, 4, 2], [3, 4, 2]])
        array([4., 5.])
        """
        lives, units = reals("unit_lifetimes", unit_lifetimes), self._native.units()
        if lives.shape[-1:] != (units,):
            raise ValueError(f"unit_lifetimes must have the {units} units on its last axis, got shape {lives.shape}")
        return self._native.lifetimes_from(lives).reshape(lives.shape[:-1])[()]


def _laws(lives: Iterable[LawLike]) -> tuple[Law, ...]:
    if isinstance(lives, str | bytes | set | frozenset | dict) or not isinstance(lives, Iterable):
        raise TypeError(
            f"lives must be a list of distributions in order of use, a Downton or a MarshallOlkin, got {lives!r}"
        )
    laws: list[Law] = []
    converted: dict[int, tuple[LawLike, Law]] = {}  # a SciPy law that is repeated is tabulated once
    for position, life in enumerate(lives):
        if position == _core.ColdStandbyPool.max_units:
            raise ValueError(f"lives must list from 1 to {position} distributions, got more")
        if id(life) not in converted:
            converted[id(life)] = life, as_law(f"lives[{position}]", life)
        laws.append(converted[id(life)][1])
    return tuple(laws)
