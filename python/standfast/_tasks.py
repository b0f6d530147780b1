"""Tasks on an executor, which stop when their caller stops waiting for them.

A task may have tasks of its own, as a point of a sweep has the batches of its simulation. If every worker of a pool
waited for tasks that are queued on that pool, none would ever start. So a worker does not use its own pool (`usable`).
Where a wrapper hides that it is the same pool, the worker runs those of its tasks that have not started (`Tasks.take`).
"""

import os
import threading
from collections import deque
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from standfast import _core

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Result = TypeVar("_Result")


class _Group(NamedTuple):
    key: bytes
    process: int | None
    """The one that submits the tasks; None on Dask, whose workers always get copies."""


_running: ContextVar[_Group | None] = ContextVar("running", default=None)
"""The group whose task this thread runs."""
_abandoned: set[_Group] = set()


def usable(executor: "Executor | None") -> "Executor | None":
    """None on a thread of this executor, and in a worker process, which can have no more than a copy of it."""
    group = _running.get()
    return None if _works_for(executor) or (group and group.process != os.getpid()) else executor


def _works_for(executor: "Executor | None") -> bool:
    return threading.current_thread() in getattr(executor, "_threads", ())


class Tasks(Generic[_Result]):
    """A group of tasks, used as a context manager. Leaving it, as on an error or Ctrl-C, cancels those not yet taken.

    Tasks that already run on threads of this process stop at the core's next look for interruptions. Each task carries
    the group's random key, so Dask, which merges tasks with equal arguments, never shares one between two groups.
    """

    def __init__(self, executor: "Executor") -> None:
        self._executor, self._on_dask = executor, type(executor).__module__.startswith("distributed.")
        self._group = _Group(os.urandom(16), None if self._on_dask else os.getpid())
        self._pending: deque[tuple[Future[_Result], Callable[[], _Result]]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        if kind is not None or self._pending:
            _abandoned.add(self._group)
        for future, _ in reversed(self._pending):
            future.cancel()

    def __len__(self) -> int:
        return len(self._pending)

    def submit(self, function: Callable[..., _Result], *arguments: Any) -> None:
        future = self._executor.submit(_run, self._group, function, *arguments)
        self._pending.append((future, partial(function, *arguments)))

    def take(self) -> _Result:
        """Waits for the oldest task, and returns its result."""
        from concurrent.futures import wait

        future, task = self._pending[0]
        is_worker = _running.get() is not None or _works_for(self._executor)
        if is_worker and not self._on_dask and not future.done() and future.cancel():  # Dask cancels started ones too
            result = task()
        else:
            while not future.done():  # an endless wait would miss a Ctrl-C that came just before it
                wait([future], timeout=0.2)
            result = future.result()
        self._pending.popleft()
        stop_if_abandoned()
        return result


def _run(group: _Group, function: Callable[..., _Result], *arguments: Any) -> _Result:
    token = _running.set(group)
    try:
        stop_if_abandoned()
        return function(*arguments)
    finally:
        _running.reset(token)


def stop_if_abandoned() -> None:
    if _running.get() in _abandoned:
        from concurrent.futures import CancelledError

        raise CancelledError("the caller no longer waits for this task")


_core.set_interrupt_check(stop_if_abandoned)
