"""Settings of a simulation, and sending a question to the core with them."""

from typing import TYPE_CHECKING, TypeAlias

from standfast import _core
from standfast._frozen import Frozen
from standfast._question import Question
from standfast._results import Packed

if TYPE_CHECKING:
    from standfast._models.base import Model

__all__ = ["MonteCarlo"]


class MonteCarlo(Frozen):
    runs: int | None
    seed: int
    threads: int | None

    def __init__(self, runs: int | None = None, seed: int = 0, threads: int | None = None) -> None:
        parameters = {"runs": runs, "seed": seed, "threads": threads}
        self._freeze(parameters, **parameters)


Method: TypeAlias = str | MonteCarlo


def answer(model: "Model", question: Question, method: Method, rtol: float | None) -> Packed:
    chosen = method if isinstance(method, str) else _core.MonteCarlo(method.runs, method.seed, method.threads)
    return model._native.evaluate(question.native(), chosen, rtol)
