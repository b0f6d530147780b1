"""Saying where in the user's input a mistake lies."""

import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from standfast._arguments import suggestion
from standfast._brief import printable


@contextmanager
def located(place: object, kind: type[Exception] | None = None) -> Iterator[None]:
    """Puts `place` before the message of a ValueError or TypeError raised inside, and makes it a `kind` if given."""
    try:
        yield
    except (ValueError, TypeError) as error:
        kind = kind or (TypeError if isinstance(error, TypeError) else ValueError)
        raise kind(f"{printable(str(place))}: {error}") from None


def check_keys(given: Iterable[str], known: Collection[str], required: Iterable[str] = (), noun: str = "key") -> None:
    given = list(given)
    for key in given:
        if key not in known:
            hint = suggestion(key[:80], known) or f"; the {noun}s here are {', '.join(known) or 'none'}"
            raise ValueError(f"unknown {noun} {key!r:.80}{hint}")
    if missing := [key for key in required if key not in given]:
        raise ValueError(f"add the missing {noun}{'s' * (len(missing) > 1)} {', '.join(map(repr, missing))}")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns at the first caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "standfast":
        level, frame = level + 1, frame.f_back
    warnings.warn(printable(message), category, stacklevel=level)


_MOST_NAMED = 6

_rebuilding = ContextVar("rebuilding", default=False)


@contextmanager
def rebuilding() -> Iterator[None]:
    """Models made inside are copies or variants of the user's, who has been told of its unused settings already."""
    token = _rebuilding.set(True)
    try:
        yield
    finally:
        _rebuilding.reset(token)


def warn_of_settings(messages: Callable[[], Iterable[str]]) -> None:
    """Warns of what is doubtful in a new model."""
    if not _rebuilding.get():
        for message in messages():
            warn_caller(message)


def warn_unused(settings: Mapping[str, str]) -> None:
    """Warns of the settings of a new model that have no effect, given with the reason for each."""
    if not _rebuilding.get():
        for reason in dict.fromkeys(settings.values()):
            names = [name for name in settings if settings[name] == reason]
            if len(names) > _MOST_NAMED:
                names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
            warn_caller(f"{' and '.join(names)} {'have' if len(names) > 1 else 'has'} no effect: {reason}")
