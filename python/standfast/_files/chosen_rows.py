"""The rows that the key `where` keeps."""

from collections.abc import Collection, Iterator

import numpy as np

from standfast._arguments import suggestion
from standfast._files.bad_rows import Flags
from standfast._files.cells import unreadable
from standfast._files.sheet import Column, gist, quoted
from standfast._files.status import status_word

_MOST_COMPARED = 1000


class Condition:
    """A column and the entries to keep, in any letter case and with 2.0 the same as 2."""

    def __init__(self, column: Column, entries: Collection[str]) -> None:
        self.column = column
        self._kept = {status_word(entry): entry for entry in entries}
        self._words = {text: status_word(text) for text in dict.fromkeys(column.texts)}

    def rows(self) -> Flags:
        """Those that meet it, or of which that cannot be told."""
        kept = {text: word in self._kept for text, word in self._words.items()}
        rows = np.fromiter(map(kept.__getitem__, self.column.texts), bool)
        rows[list(unreadable(self.column.texts))] = True
        return rows

    def absent(self) -> Iterator[str]:
        """A note on the entries that no row has."""
        present = set(self._words.values())
        if absent := [entry for word, entry in self._kept.items() if word not in present]:
            hint = suggestion(absent[0][:60], list(self._words)[:_MOST_COMPARED]) or f"; it has {quoted(self._words)}"
            yield f'where has {quoted(absent)}, but "{self.column.name}" has no such entry{hint}'

    def near_misses(self) -> list[str]:
        """The entries that are left out, though they are empty or only spelled otherwise than one that is kept."""
        gists = {"", *map(gist, self._kept)}
        return [text for text, word in self._words.items() if word not in self._kept and gist(text) in gists]
