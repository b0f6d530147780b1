"""Saying where in the user's input a mistake lies."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from standfast._arguments import suggestion


@contextmanager
def located(place: object, kind: type[Exception] | None = None) -> Iterator[None]:
    """Puts `place` before the message of a ValueError or TypeError raised inside, and makes it a `kind` if given."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise (kind or (TypeError if isinstance(error, TypeError) else ValueError))(f"{place}: {error}") from None


def check_keys(given: Iterable[str], known: Collection[str], required: Iterable[str] = (), noun: str = "key") -> None:
    given = list(given)
    for key in given:
        if key not in known:
            hint = suggestion(key[:80], known) or f"; the {noun}s here are {', '.join(known) or 'none'}"
            raise ValueError(f"unknown {noun} {key!r:.80}{hint}")
    if missing := [key for key in required if key not in given]:
        raise ValueError(f"add the missing {noun}{'s' * (len(missing) > 1)} {', '.join(map(repr, missing))}")
