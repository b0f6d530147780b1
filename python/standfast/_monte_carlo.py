"""Settings of a simulation, and sending a question to the core with them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from standfast import _core
from standfast._arguments import Floats, check_executor, integer, random_seed
from standfast._frozen import Frozen
from standfast._progress import Progress
from standfast._question import Question
from standfast._results import Packed
from standfast._tasks import Tasks, stop_if_abandoned, usable

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Tally: TypeAlias = tuple[float, float, Floats]
"""All that a batch of runs leaves: its runs, its events and a few sums."""

_MOST_PENDING_BYTES = 2**28


class _Model(Protocol):
    """What is needed of a model. It travels to workers whole, since its native part cannot be pickled."""

    _native: _core.Model


class MonteCarlo(Frozen):
    """Settings for Monte Carlo simulation. Pass an instance as the `method` of any measure to simulate it.

    The result's `error` is the larger distance from the value to an end of its 95% confidence interval. The same `seed`
    and `runs` give identical results on any number of threads or workers. Variance reduction is applied automatically
    where failures are too rare for plain simulation.

    Parameters
    ----------
    runs : int, optional
        The number of simulated histories, or of cycles for a long-run measure; at most 1e15. By default, the simulation
        continues until it meets the measure's `rtol`, or stops with a warning after two billion events.
    seed : int
        The random seed, from 0 to 2**64 - 1.
    threads : int, optional
        The number of threads, at most 1024. The default is the environment variable ``STANDFAST_THREADS`` if it is set,
        and otherwise all cores.
    executor : concurrent.futures.Executor, optional
        Runs the batches of histories in place of this process's threads. Each task uses one core and returns a few
        sums. A call made on one of the executor's own workers ignores it, so `sweep` can share the same executor. It is
        not pickled.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears after a second in a terminal or a notebook.

    Examples
    --------
    >>> from standfast import Exponential, GeneralParallel, MonteCarlo
    >>> pair = GeneralParallel(life=Exponential(mean=100), repair=Exponential(mean=10))
    >>> low, high = pair.mttf(method=MonteCarlo(runs=100_000, seed=1)).interval
    >>> low < 650 < high
    True
    """

    runs: int | None
    seed: int
    threads: int | None
    executor: "Executor | None"
    progress: bool | None

    def __init__(
        self,
        runs: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        executor: "Executor | None" = None,
        progress: bool | None = None,
    ) -> None:
        if executor is not None:
            check_executor(executor)
        if not isinstance(progress, bool | None):
            raise TypeError(f"progress must be True, False or None, got {progress!r}")
        parameters = {
            "runs": None if runs is None else integer("runs", runs, 1, 10**15),
            "seed": random_seed(seed),
            "threads": None if threads is None else integer("threads", threads, 1, 1024),
            "executor": executor,
            "progress": progress,
        }
        self._freeze(parameters, **parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        """An executor cannot leave its process, and the bits are the same without it."""
        return Frozen.__reduce__(self.__replace__(executor=None))

    def __copy__(self) -> "MonteCarlo":
        return self

    def __deepcopy__(self, memo: object) -> "MonteCarlo":
        return self


Method: TypeAlias = str | MonteCarlo

_DEFAULTS = MonteCarlo()

_terms: ContextVar[tuple[_core.Budget | None, _core.SharedRuns | None]] = ContextVar("terms", default=(None, None))


@contextmanager
def within_budget(budget: _core.Budget, shared: _core.SharedRuns | None = None) -> Iterator[None]:
    """For the questions that this thread asks meanwhile. If they share runs, they must all be about one model."""
    token = _terms.set((budget, shared))
    try:
        yield
    finally:
        _terms.reset(token)


def solver_and_settings(method: Method) -> tuple[str | None, MonteCarlo]:
    """The first is None for a simulation. The second also serves if "auto" has to simulate."""
    if not isinstance(method, (str, MonteCarlo)):
        raise TypeError(f"method must be 'auto', a solver's name or a MonteCarlo(...), got {method!r}")
    return (method, _DEFAULTS) if isinstance(method, str) else (None, method)


def shared_budget() -> _core.Budget | None:
    return _terms.get()[0]


def answer(model: _Model, question: Question, method: Method, rtol: float | None) -> Packed:
    stop_if_abandoned()
    solver, settings = solver_and_settings(method)
    executor = None if settings.executor is None else usable(settings.executor)
    send = None if executor is None else partial(_send, executor, model, question)
    with Progress("simulating", "runs", settings.progress) as bar:
        return model._native.evaluate(
            question.native(),
            solver,
            rtol,
            settings.runs,
            settings.seed,
            settings.threads,
            bar.report,
            send,
            *_terms.get(),
        )


def _send(
    executor: "Executor",
    model: _Model,
    question: Question,
    measure: str,
    term: str | None,
    times: Floats,
    lags: Floats,
    limits: Floats,
    approach: int,
    tuning: Floats,
    batches: list[tuple[int, int]],
    take: Callable[[float, float, Floats], None],
) -> None:
    """Runs the batches of one plan on the executor, and hands their tallies to the core in order."""
    most_pending = max(_MOST_PENDING_BYTES // (80 * times.size + 1), 2)  # a tally has up to ten sums per time
    # These times are in the simulator's own unit.
    question = question._replace(measure=measure, term=term, t=times, lag=lags, limits=limits)
    with Tasks[_Tally](executor) as tasks:
        for batch in batches:
            tasks.submit(_run_batch, model, question, approach, tuning, *batch)
            if len(tasks) >= most_pending:
                take(*tasks.take())
        while tasks:
            take(*tasks.take())


def _run_batch(model: _Model, question: Question, approach: int, tuning: Floats, seed: int, runs: int) -> _Tally:
    return model._native.run_batch(question.native(), approach, tuning, seed, runs)
