"""A table of text with named columns, from any kind of file. Only empty rows and repeated headers are dropped."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import compress, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import suggestion
from standfast._files.cells import all_unwrapped, unwrapped
from standfast._mistakes import warn_caller

MAX_LINES = 2_000_000
MAX_CELLS = 50_000_000
MAX_TITLE_LINES = 200

_ONE_VALUE = r"(?i)(?!\d+([-/.])\d\d?\1\d)[-+−.,<>~]?\d[-+\d\s.,:'’edhmins]*"
_NO_VALUE = r"(?i)[\W\d]*|#?n/?a|nan|null|none|unknown|missing|tb[cd]"
DURATION_WORDS = frozenset(
    """t h hr hrs hour hours min mins minutes s sec seconds day days weeks months years cycles km miles time times
    duration durations downtime uptime runtime life lives lifetime age ttf ttr tbf dauer stunden zeit tage heures
    durée horas tiempo""".split()  # noqa: SIM905
)


class Column(NamedTuple):
    name: str
    lines: Sequence[int]
    texts: Sequence[str]

    def mistake(self, text: str, cause: str) -> ValueError:
        """At the first cell with this text."""
        line = self.lines[self.texts.index(text)]
        return ValueError(f"line {line}: {text!r:.60} {cause}" if text else f"line {line}: {self.name!r:.60} {cause}")

    def where(self, kept: Sequence[bool]) -> "Column":
        return Column(self.name, list(compress(self.lines, kept)), list(compress(self.texts, kept)))

    def groups(self) -> NDArray[np.intp]:
        """A number for each cell, the same for those that differ only in case or spacing; -1 for an empty one."""
        numbers = {"": -1}
        of_text = {text: numbers.setdefault(plain(text), len(numbers) - 1) for text in dict.fromkeys(self.texts)}
        return np.fromiter(map(of_text.__getitem__, self.texts), np.intp, len(self.texts))


class Header(NamedTuple):
    """A row near the top, as one of the delimiters splits it; a workbook has none."""

    line: int
    names: list[str]
    delimiter: str = ""

    def titles(self) -> list[str]:
        """A column without a name goes by its number."""
        return [name or f"column {place}" for place, name in enumerate(self.names, start=1)]

    def has(self, names: Collection[str]) -> bool:
        return set(map(plain, names)) <= set(map(plain, self.titles()))

    def position(self, name: str) -> int:
        matches = [index for index, found in enumerate(self.titles()) if plain(found) == plain(name)]
        if len(matches) > 1:
            raise ValueError(f"line {self.line}: {len(matches)} columns are named {name!r:.60}; rename all but one")
        if not matches:
            names = [name[:60] for name in self.names if name]
            raise ValueError(f"no column is named {name!r:.60}{suggestion(name[:60], names) or '; ' + _listed(names)}")
        return matches[0]


class Sheet(NamedTuple):
    header: Header
    columns: list[Column]
    overlong: Sequence[int] = ()
    """The lines of the rows that have more cells than the header."""

    def column(self, name: str) -> Column:
        return self.columns[self.header.position(name)]

    def where(self, kept: Sequence[bool]) -> "Sheet":
        lines = list(compress(self.columns[0].lines, kept))
        return self._replace(
            columns=[Column(name, lines, list(compress(texts, kept))) for name, _, texts in self.columns]
        )

    def why_overlong(self) -> str:
        fix = (
            'put numbers with a comma in quotes, or save with ";"' if self.header.delimiter == "," else "quote the cell"
        )
        return f"the row has more cells than the header's {len(self.header.names)}; {fix}"


def plain(text: str) -> str:
    """Without case, spacing and the differences of Unicode spelling that the eye does not see."""
    import unicodedata

    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def gist(text: str) -> str:
    """One spelling for P-01, P 1, p1 and <b>P1</b>, which may be the same name; but not for 1.11 and 11.1."""
    bare = re.sub(r"</?[a-z][^<>]*>|&\w+;|\x1b\[[\d;]*m", "", plain(text))
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(re.findall(r"[^\W\d_]+|[1-9]\d*|0(?!\d)", bare)))


def words(name: str) -> list[str]:
    """Those of a column's name, also where it is written as entryAge or Qty(pcs)."""
    return re.findall(r"[^\W\d]+|\d+|#", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def quoted(texts: Iterable[str], most: int = 40) -> str:
    """The first few, for a message."""
    shown = list(map(repr, islice(texts, most + 1)))
    return f"{', '.join(shown[:most]):.120}" + ", ..." * (len(shown) > most)


def likeliest_header(rows: Sequence[Header], wanted: Collection[str]) -> Header:
    """The first of the top rows that has the wanted names; or one from which a missing name can be reported."""
    if not rows:
        raise ValueError("the file is empty")
    if matches := [row for row in rows if row.has(wanted)]:
        return matches[0]
    partial = [row for row in rows if any(row.has([name]) for name in wanted)]
    return partial[0] if partial else _wordiest(rows)


def _wordiest(rows: Sequence[Header]) -> Header:
    return max(rows, key=lambda row: sum(name[:1].isalpha() for name in row.names))


def lone_header(rows: Sequence[Header], path: object) -> Header:
    """That of a file with one column, which is the last line above its values."""
    if not rows:
        raise ValueError("the file is empty")
    lines = list({row.line: row for row in reversed(rows)}.values())[::-1]  # each as its first reading has it
    texts = [row.delimiter.join(row.names).strip(",;|\t") for row in lines]
    first = next((index for index, text in enumerate(texts) if re.fullmatch(_ONE_VALUE, text)), None)
    if first == 0 or (first is None and re.match(r"[-+.,]?\d", texts[0])):
        raise ValueError(f"line {lines[0].line}: there is no header; add a first line that names the columns")
    above = [row for row, text in zip(lines[:first], texts, strict=False) if not re.fullmatch(_NO_VALUE, text)]
    header = above[-1] if first and above else _wordiest(lines)
    title = lone_name(header.names)
    titles, name = [words(text) for text in texts[: lines.index(header)]], words(title)
    # Under titles, it may as well be a first row that is no number, beneath the true header.
    if titles and not (name and DURATION_WORDS.issuperset(name)):
        unlike_a_header = DURATION_WORDS.isdisjoint(name) or any(map(str.isdigit, name))
        if unlike_a_header and not all(map(DURATION_WORDS.isdisjoint, titles)):
            raise ValueError(f"line {header.line}: {title!r:.60} is not a number; if it is the header, set time")
        if unlike_a_header or any(line and DURATION_WORDS.issuperset(line) for line in titles):
            warn_caller(f"{path}: line {header.line} is taken as the header; if it is, set time = {title!r:.60}")
    return header


def lone_name(names: Sequence[str]) -> str:
    if len(given := list(filter(None, names))) != 1:
        raise ValueError(f"say which column holds the durations with time = ...; {_listed(given)}")
    return given[0]


def sheet_of(header: Header, lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Sheet:
    """From the rows under the header."""
    width = len(header.names)
    if len(rows) * width > MAX_CELLS:
        raise ValueError(f"the table is over the limit of {MAX_CELLS:,} cells")
    overlong = []
    if set(map(len, rows)) != {width}:
        overlong = [line for line, row in zip(lines, rows, strict=True) if any(map(unwrapped, row[width:]))]
        rows = [row if len(row) >= width else (*row, *[""] * (width - len(row))) for row in rows]
    cells = [all_unwrapped(list(map(itemgetter(place), rows))) for place in range(width)]
    if all(name in texts or "" in texts for name, texts in zip(header.names, cells, strict=True)):
        names = tuple(header.names)  # which joined files and printed pages repeat
        kept = [any(row) and row != names for row in zip(*cells, strict=True)]
        lines, cells = list(compress(lines, kept)), [list(compress(texts, kept)) for texts in cells]
    if not lines:
        raise ValueError(f"there are no rows under the header on line {header.line}")
    columns = [Column(name, lines, texts) for name, texts in zip(header.titles(), cells, strict=True)]
    return Sheet(header, columns, overlong)


def _listed(names: list[str]) -> str:
    return f"the columns seem to be {', '.join(map(repr, names)):.200}"
