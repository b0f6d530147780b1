"""Rows that may be no observations: totals, and periods with a date that stands for none."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from standfast._arguments import Floats
from standfast._files.sheet import Column
from standfast._files.time_units import SECONDS_IN

_LABELS = frozenset({"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "summe", "gesamt"})
_SUMMARY = (
    r"(?im)^(?:.*\b(?:(?:sub ?)?total[es]?|totaal)\b|gesamt\w*|zwischensumme|(?:overall )?result$|ergebnis$"
    r"|(?:sum|average|mean) of\b).*"
)
_ROUNDING = 1e-3
"""By so much of itself, a total that was shown rounded may differ from the sum of its rows."""
_NEW_YEAR = r"(?i)(?<![\d:])(?:0?1|12|31|jan|dec)\W(?:0?1|12|31|jan|dec)(?![\d:])"
_LONELY = 10 * SECONDS_IN["years"]
"""A placeholder is at least so far from every other date of its log."""


def summaries(columns: Sequence[Column]) -> dict[int, str]:
    """The rows whose first cell that is not empty is a label such as Total, by their indices."""
    found = {}
    for place, column in enumerate(columns):
        whole = "\0".join(column.texts).casefold()
        if any(label in whole for label in _LABELS):
            for row, text in enumerate(column.texts):
                if text.casefold().rstrip(":") in _LABELS and not any(left.texts[row] for left in columns[:place]):
                    found[row] = text
        if "" not in column.texts:
            break
    return found


def totals(labels: Column, times: Floats) -> Iterator[str]:
    """`labels` is the first column. In most rows, the word Total is rather the name of a firm."""
    if (labelled := re.findall(_SUMMARY, "\n".join(labels.texts))) and 2 * len(labelled) <= len(times):
        line = next(line for line, text in zip(labels.lines, labels.texts, strict=True) if labelled[0] in text)
        yield f"line {line}: {labelled[0]!r:.60} counts as an observation; if it is a summary, delete the row"
    elif len(times) > 2 and abs(times[:-1].sum() - times[-1]) < _ROUNDING * times[-1]:
        unlabelled = not labels.texts[-1] and all(labels.texts[:-1])
        if unlabelled or len(times) > 5:
            yield f"line {labels.lines[-1]}: the time is the sum of those above it; if it is a total, delete the row"


def lonely_dates(dates: Column, seconds: Floats, any_day: bool) -> Iterator[str]:
    """The first or last date, if it is far from all others: on `any_day`, or at the turn of a year as 1970-01-01."""
    distinct = np.unique(seconds[~np.isnan(seconds)])
    ends: Sequence[Floats] = (distinct[:2], distinct[:-3:-1]) if distinct.size > 2 else ()
    for end, neighbour in ends:
        row = int(np.argmax(seconds == end))
        if abs(end - neighbour) > _LONELY and (any_day or re.search(_NEW_YEAR, dates.texts[row])):
            doubt = "is far from every other date; if it is not the true one, correct it, or leave an open end empty"
            yield f"line {dates.lines[row]}: {dates.texts[row]!r:.60} {doubt}"
