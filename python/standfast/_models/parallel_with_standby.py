"""Two units in parallel and a cold standby."""

from standfast import _core
from standfast._arguments import integer, real
from standfast._laws import Law, LawLike, as_law
from standfast._models.base import RepairableModel

__all__ = ["ParallelWithStandby"]


class ParallelWithStandby(RepairableModel):
    """Two units in parallel and a cold standby, with two repair crews or one (Vanderperre).

    The standby takes the place of a failed unit at once. The system is down while all three units are failed.

    Parameters
    ----------
    failure_rate : float
        Of each running unit.
    repair : law or SciPy distribution
        The duration of a repair.
    crews : {2, 1}
        The paper's T-system, or its S-system.

    Examples
    --------
    >>> from standfast import ExponentialMixture, ParallelWithStandby
    >>> repair = ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])
    >>> generators = ParallelWithStandby(failure_rate=0.1, repair=repair)
    >>> f"{generators.reliable_life(0.95):.4f}"
    '99.6153'
    """

    failure_rate: float
    repair: Law
    crews: int
    _native: _core.ParallelWithStandby

    def __init__(self, *, failure_rate: float, repair: LawLike, crews: int = 2) -> None:
        failure_rate, repair = real("failure_rate", failure_rate), as_law("repair", repair)
        crews = integer("crews", crews, 1, 2)
        parameters = {"failure_rate": failure_rate, "repair": repair, "crews": crews}
        self._freeze(parameters, **parameters, _native=_core.ParallelWithStandby(failure_rate, repair._native, crews))
