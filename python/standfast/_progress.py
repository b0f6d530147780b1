"""Progress bars for long work."""

import importlib.util
import sys
import time
from typing import Any, Self

_DELAY = 1.0


class Progress:
    """A bar on standard error, used as a context manager.

    With `show` None it appears only on a terminal or in a notebook, and only once the work has lasted a second, so
    quick work does not even import tqdm.
    """

    _bar: Any = None

    def __init__(self, description: str, unit: str, show: bool | None = None) -> None:
        self._description, self._unit, self._show = description, unit, show
        self._start = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def report(self, done: int, total: int | None) -> None:
        """Says how much is done so far, of a total that may change or be unknown."""
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif self._show or (self._show is None and time.monotonic() >= self._start + _DELAY and _watched()):
            large = max(done, total or 0) >= 10_000
            self._bar = _bar_class()(
                initial=done, total=total, unit_scale=large, leave=False, desc=self._description, unit=f" {self._unit}"
            )


def _bar_class() -> Any:
    """In a notebook without widgets, tqdm's own choice raises or warns, depending on its version."""
    if importlib.util.find_spec("ipywidgets") is None:
        return importlib.import_module("tqdm").tqdm
    return importlib.import_module("tqdm.auto").tqdm


def _watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
