"""The base of laws, models and settings: immutable objects that are nothing but their constructor's keywords."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NoReturn, Self, TypeVar

from standfast._mistakes import rebuilding

_Value = TypeVar("_Value")


class Frozen:
    """Equality, hashing, pickling and the repr all follow from `_parameters`, the keywords as checked."""

    _parameters: Mapping[str, Any]

    def __init__(self) -> None:
        raise TypeError(
            f"{type(self).__name__} is a base class, for isinstance and annotations; use one of its subclasses"
        )

    def _freeze(self, parameters: Mapping[str, Any], /, **attributes: Any) -> None:
        """Ends a constructor. The values of `parameters` must be hashable; `attributes` are set on the object."""
        vars(self).update(attributes, _parameters=parameters)

    def _given(self) -> Mapping[str, Any]:
        """Those that are shown and saved."""
        return self._parameters

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; make a new one with another {name}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen) or type(other) is not type(self):
            return NotImplemented
        return self._parameters == other._parameters

    def __hash__(self) -> int:
        return hash((type(self), *self._parameters.items()))

    def __repr__(self) -> str:
        keywords = ", ".join(f"{name}={_brief(value)}" for name, value in self._given().items())
        return f"{type(self).__name__}({keywords})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _construct, (type(self), dict(self._parameters))

    def __replace__(self, /, **changes: Any) -> Self:
        return type(self)(**{**self._parameters, **changes})


class Named(Mapping[str, _Value]):
    """A dict that cannot be changed, and so can be hashed. It is stored as a plain one. `noun` says what it names."""

    def __init__(self, entries: Mapping[str, _Value], noun: str) -> None:
        self._entries, self.noun = dict(entries), noun

    def __getitem__(self, name: str) -> _Value:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self._entries,)

    def __repr__(self) -> str:
        shown = [f"{name!r}: {self[name]!r}" for name in list(self)[:6]]
        return "{" + ", ".join(shown) + (f", ... {len(self) - 6} more}}" if len(self) > 6 else "}")


def natives(parameters: Mapping[str, Any]) -> list[Any]:
    """The values as the core takes them."""
    return [getattr(value, "_native", value) for value in parameters.values()]


def _construct(kind: type[Frozen], parameters: dict[str, Any]) -> Frozen:
    """Stored pickles name this function, so it must stay where it is."""
    with rebuilding():
        return kind(**parameters)


def _brief(value: object) -> str:
    if not isinstance(value, tuple):
        return repr(value)
    shown = [_brief(item) for item in value[:12]]
    if len(value) > 12:
        shown[6:] = [f"... {len(value) - 6} more"]
    return f"[{', '.join(shown)}]"
