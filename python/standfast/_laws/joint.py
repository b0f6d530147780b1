"""Laws of two dependent times."""

from __future__ import annotations

from standfast import _core
from standfast._arguments import real
from standfast._frozen import Frozen


class Downton(Frozen):
    """Downton's bivariate exponential distribution.

    Each time is a sum of the same geometric number of exponential stages.

    Parameters
    ----------
    alpha, beta : float
        The rates of the stages. The two times are exponential with rates ``alpha * (1 - r)`` and ``beta * (1 - r)``.
    r : float
        Their correlation, in [0, 1).
    """

    alpha: float
    beta: float
    r: float
    _native: _core.Downton

    def __init__(self, *, alpha: float, beta: float, r: float) -> None:
        given = {"alpha": real("alpha", alpha), "beta": real("beta", beta), "r": real("r", r)}
        self._freeze(given, **given, _native=_core.Downton(*given.values()))


class MarshallOlkin(Frozen):
    """The Marshall-Olkin bivariate exponential distribution: each life ends at its own shock or at a common one.

    Parameters
    ----------
    rate1, rate2, common_rate : float
        The rates of the three kinds of shock. Any may be 0, provided that both lives stay finite.
    """

    rate1: float
    rate2: float
    common_rate: float
    _native: _core.MarshallOlkin

    def __init__(self, *, rate1: float, rate2: float, common_rate: float) -> None:
        given = {
            "rate1": real("rate1", rate1),
            "rate2": real("rate2", rate2),
            "common_rate": real("common_rate", common_rate),
        }
        self._freeze(given, **given, _native=_core.MarshallOlkin(*given.values()))
