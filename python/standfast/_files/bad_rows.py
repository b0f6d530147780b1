"""The rows of a log that cannot be read, collected so that one message can list them all."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._files.sheet import Column

Flags = NDArray[np.bool_]

_MOST_LINES = 10


class _Kind(NamedTuple):
    example: str
    lines: list[int]
    """The first is that of the example."""


class BadRows:
    """A row counts under the first fault that is found in it, since any others may only follow from that."""

    def __init__(self) -> None:
        self._kinds: dict[object, _Kind] = {}
        self._lines: set[int] = set()
        self._excused: set[int] = set()

    def __len__(self) -> int:
        return len(self._lines)

    def excuse(self, lines: Iterable[int]) -> None:
        """These rows are not wanted, so their faults do not count."""
        self._excused.update(lines)

    def add_cells(self, column: Column, causes: Mapping[str, str]) -> None:
        """`causes` says what is wrong with each bad text."""
        for line, text in zip(column.lines, column.texts, strict=True) if causes else ():
            if text in causes and self._is_new(line):
                self._add(line, (column.name, causes[text]), f"{text or column.name!r:.60} {causes[text]}")

    def add_rows(self, lines: Sequence[int], bad: Flags, cause: str | Callable[[int], str]) -> None:
        """Rows with one kind of fault. `cause` may be a function of a row's index."""
        kind, example = object(), ""
        for row in np.flatnonzero(bad).tolist():
            if self._is_new(lines[row]):
                example = example or (cause if isinstance(cause, str) else cause(row))
                self._add(lines[row], kind, example)

    def among(self, lines: Sequence[int]) -> Flags:
        return np.isin(lines, list(self._lines)) if self._lines else np.zeros(len(lines), bool)

    def listing(self) -> str:
        """Each kind with its first example, its count and its lines."""
        kinds = sorted(self._kinds.values(), key=lambda kind: kind.lines[0])
        return ". ".join(
            f"line {lines[0]}: {example}" + f" ({rows_in_words(len(lines))}: {lines_in_words(lines)})" * (len(self) > 1)
            for example, lines in kinds
        )

    def _is_new(self, line: int) -> bool:
        return line not in self._lines and line not in self._excused

    def _add(self, line: int, kind: object, example: str) -> None:
        self._lines.add(line)
        self._kinds.setdefault(kind, _Kind(example, [])).lines.append(line)


def rows_in_words(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def lines_in_words(lines: Iterable[int]) -> str:
    ordered = sorted(lines)
    rest = f" and {len(ordered) - _MOST_LINES:,} more" * (len(ordered) > _MOST_LINES)
    return f"line{'s' * (len(ordered) > 1)} {', '.join(map(str, ordered[:_MOST_LINES]))}{rest}"
