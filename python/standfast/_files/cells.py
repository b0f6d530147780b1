"""Columns of a spreadsheet as durations and as flags. A column is read as a whole, since one cell may be ambiguous."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from standfast._arguments import suggestion


class Cell(NamedTuple):
    line: int
    text: str

    def mistake(self, cause: str) -> ValueError:
        return ValueError(f"line {self.line}: {self.text!r:.60} {cause}")


def plain(text: str) -> str:
    """Without case, spacing and the differences of Unicode spelling that the eye does not see."""
    import unicodedata

    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def durations(cells: Sequence[Cell], delimiter: str, decimal: str | None) -> list[float]:
    """The numbers, read with the one decimal mark that fits them all. Thousands may be grouped."""
    readings = {mark: _numbers(cells, mark) for mark in decimal or ".,"}
    complete = [values for values in readings.values() if len(values) == len(cells)]
    if not complete:
        raise _not_a_number(cells[max(map(len, readings.values()))], decimal)
    if complete[0] != complete[-1]:
        _check_point_is_decimal(cells, delimiter)
    for cell, value in zip(cells, complete[0], strict=True):
        if not 0 <= value < math.inf:
            raise cell.mistake("is not a duration, which must be finite and at least 0")
    return complete[0]


def _numbers(cells: Sequence[Cell], mark: str) -> list[float]:
    """The values up to the first cell that is no number with this decimal mark."""
    grouping = " '’\u00a0\u202f\u2009" + ("," if mark == "." else ".")
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}})"
    number = re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")
    to_python = str.maketrans(mark + "−", ".-", grouping)
    values = []
    for cell in cells:
        if not number.fullmatch(cell.text):
            break
        values.append(float(cell.text.translate(to_python)))
    return values


def _not_a_number(cell: Cell, decimal: str | None) -> ValueError:
    if decimal and _numbers([cell], "." if decimal == "," else ","):
        return cell.mistake(f"is not a number with decimal = {decimal!r}")
    if _numbers([cell], ".") or _numbers([cell], ","):
        return cell.mistake("has another decimal mark than the lines above; use one throughout")
    return cell.mistake("is not a number; write the duration as a plain number without a unit, or delete the row")


def _check_point_is_decimal(cells: Sequence[Cell], delimiter: str) -> None:
    """For a column in which every mark has three digits after it, so that it may as well group thousands."""
    marked = [cell for cell in cells if "." in cell.text or "," in cell.text]
    fixed_decimals = delimiter != ";" and len(marked) == len(cells)
    if "," in marked[0].text or not (delimiter == "," or fixed_decimals):
        raise marked[0].mistake('may have three decimals or a thousands mark; set decimal = "." or decimal = ","')


_YES = ("1", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "wahr", "vrai", "verdadero")
_NO = ("0", "no", "n", "false", "nein", "non", "falsch", "faux", "falso")
_FAILED = ("failed", "failure", "fail")
_CENSORED = ("suspended", "suspension", "s", "censored", "right censored", "c", "running", "survived")


def failures(cells: Sequence[Cell], yes_means_failed: bool) -> list[bool]:
    """Whether each row is a failure. Words such as "suspended" mean the same whatever the column is called."""
    meanings = dict.fromkeys(_YES, yes_means_failed) | dict.fromkeys(_NO, not yes_means_failed)
    meanings |= dict.fromkeys(_FAILED, True) | dict.fromkeys(_CENSORED, False)
    words = {text: re.sub(r"^([01])[.,]0*$", r"\1", plain(text)) for text in {cell.text for cell in cells}}
    seen = set(words.values())
    if seen.isdisjoint(_CENSORED) != seen.isdisjoint(_YES):  # the company of an F tells "failed" from "false"
        meanings["f"] = True if seen.isdisjoint(_YES) else not yes_means_failed
    for cell in cells:
        if words[cell.text] not in meanings:
            hint = suggestion(cell.text[:60], _FAILED + _CENSORED)
            raise cell.mistake(f"does not say whether the unit failed; use 1/0, yes/no or failed/suspended{hint}")
    return [meanings[words[cell.text]] for cell in cells]


def is_yes_or_no(cell: Cell) -> bool:
    return plain(cell.text) not in _FAILED + _CENSORED


def is_censoring(name: str) -> bool:
    """Whether a column of this name would have 1 for the units that did not fail."""
    return plain(name).removeprefix("is ").removeprefix("right ").startswith(("cens", "susp", "running", "surviv"))
