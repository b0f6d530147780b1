"""The base of laws, models and settings: immutable objects that are nothing but their constructor's keywords."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn, Self

from standfast._mistakes import rebuilding


class Frozen:
    """Equality, hashing, pickling and the repr all follow from `_parameters`, the keywords as checked."""

    _parameters: Mapping[str, Any]

    def __init__(self) -> None:
        raise TypeError(f"{type(self).__name__} is a base class, for isinstance and annotations; use one of its kinds")

    def _freeze(self, parameters: Mapping[str, Any], /, **attributes: Any) -> None:
        """Ends a constructor. The values of `parameters` must be hashable; `attributes` are set on the object."""
        vars(self).update(attributes, _parameters=parameters)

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
        keywords = ", ".join(f"{name}={_brief(value)}" for name, value in self._parameters.items())
        return f"{type(self).__name__}({keywords})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _construct, (type(self), dict(self._parameters))

    def __replace__(self, /, **changes: Any) -> Self:
        return type(self)(**{**self._parameters, **changes})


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
