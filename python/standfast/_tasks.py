"""Tasks on an executor, which stop when their caller stops waiting for them."""

import os
from collections import deque
from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from standfast import _core

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Result = TypeVar("_Result")

_running: ContextVar[bytes | None] = ContextVar("running", default=None)
"""The key of the group whose task this thread runs."""
_abandoned: set[bytes] = set()


class Tasks(Generic[_Result]):
    """A group of tasks, used as a context manager. Leaving it, as on an error or Ctrl-C, cancels those not yet taken.

    Tasks that already run on threads of this process stop at the core's next look for interruptions. Each task carries
    the group's random key, so Dask, which merges tasks with equal arguments, never shares one between two groups.
    """

    def __init__(self, executor: "Executor") -> None:
        self._executor, self._key = executor, os.urandom(16)
        self._pending: deque[Future[_Result]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        if kind is not None or self._pending:
            _abandoned.add(self._key)
        for future in reversed(self._pending):
            future.cancel()

    def __len__(self) -> int:
        return len(self._pending)

    def submit(self, function: Callable[..., _Result], *arguments: Any) -> None:
        self._pending.append(self._executor.submit(_run, self._key, function, *arguments))

    def take(self) -> _Result:
        """Waits for the oldest task, and returns its result."""
        from concurrent.futures import wait

        while not self._pending[0].done():  # an endless wait would miss a Ctrl-C that came just before it
            wait([self._pending[0]], timeout=0.2)
        result = self._pending[0].result()
        self._pending.popleft()
        stop_if_abandoned()
        return result


def _run(key: bytes, function: Callable[..., _Result], *arguments: Any) -> _Result:
    token = _running.set(key)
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
