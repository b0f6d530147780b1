"""The rows that the key `where` keeps."""

from collections.abc import Collection, Iterator

import numpy as np

from standfast._arguments import suggestion
from standfast._files.bad_rows import Flags
from standfast._files.cells import unreadable
from standfast._files.sheet import Column, gist, quoted, words
from standfast._files.status import status_word

_MOST_COMPARED = 1000
_MOST_ENTRIES = 20
_SHORTEST_MISSPELLED = 5
"""Shorter words that differ in a letter, such as CM and PM, are different codes."""
_ALIKE = 0.8
"""A misspelling has more than this share of its letters in common with the word."""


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
        """The entries that are left out, though they are empty or may be meant as one that is kept."""
        gists = {"", *map(gist, self._kept)}
        others = [text for text, word in self._words.items() if word not in self._kept]
        kept = list(filter(None, map(words, self._kept.values())))[:_MOST_ENTRIES]
        alike = {text for text in others[:_MOST_COMPARED] if any(_begins_like(words(text), entry) for entry in kept)}
        return [text for text in others if text in alike or gist(text) in gists]


def _begins_like(found: list[str], entry: list[str]) -> bool:
    """As "Repair (urgent)" and "Repiar" do for Repair. A further number or letter, as in P1 A, makes another name."""
    rest = found[len(entry) :]
    if len(found) < len(entry) or (rest and (len(rest[0]) == 1 or rest[0].isdigit())):
        return False
    return all(word == meant or _is_misspelled(word, meant) for word, meant in zip(found, entry, strict=False))


def _is_misspelled(word: str, meant: str) -> bool:
    """Another beginning often makes the opposite, as in "unplanned"."""
    from difflib import SequenceMatcher

    comparable = meant.isalpha() and len(meant) >= _SHORTEST_MISSPELLED and word[0] == meant[0]
    return comparable and SequenceMatcher(None, word[:60], meant[:60]).ratio() > _ALIKE
