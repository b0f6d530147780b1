"""Columns that say whether a unit failed."""

import re
from collections.abc import Collection
from itertools import islice

import numpy as np

from standfast._files.bad_rows import BadRows, Flags
from standfast._files.cells import Uncalculated
from standfast._files.sheet import Column, plain, quoted, words


def _listed(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


_YES = _listed("1, yes, y, true, t, ja, j, oui, si, sí, sim, wahr, vrai, verdadero, vero")
_NO = _listed("0, no, n, false, nein, non, não, falsch, faux, falso")
FAILED = _listed(
    """failed, failure, fail, fails, broken, breakdown, broke down, down, dead, died, death, defective, faulty, fault,
    not ok, nok, uncensored, not censored, exact, event, ausgefallen, ausfall, defekt, en panne, panne, défaillant,
    défaillance, falla, fallo, averiado, guasto"""
)
RUNNING = _listed(
    """suspended, suspension, susp, s, censored, censor, cens, right censored, rightcensored, right censor, rc, c,
    running, survived, survivor, surviving, alive, in service, inservice, in operation, in use, operating, operational,
    working, functioning, active, up, ok, okay, good, healthy, pass, passed, intact, not failed, no failure, no fail,
    non failed, non failure, unfailed, no event, in betrieb, läuft, intakt, zensiert, en service, en marche, censuré,
    en servicio, funcionando, censurado, in servizio"""
)
"""Like `FAILED`, these mean the same whatever the column is called."""
PLANNED = _listed("preventive, preventative, pm, scheduled, planned, overhaul, no fault found, nff")
"""Reasons for taking out a unit that has not failed; whether they end its life is for the user to say."""
BETWEEN = _listed("lc, ic, left censored, leftcensored, interval censored, intervalcensored, left, interval")
"""Failures whose time is not known exactly."""

_MOST_SPELLINGS = 1000
"""A column with more different entries has an unknown one among them."""

_CENSORING_STEMS = ("cens", "cnsr", "susp", "running", "surviv", "zensiert")
_FAILURE_STEMS = ("fail", "event", "dead", "death", "died", "broken", "ausfall", "ausgefallen", "uncens")


def status_word(text: str) -> str:
    """One spelling for Right-censored and right_censored, for "Still running." and "running", for 2.0 and 2."""
    word = re.sub(r"(?<=[^\W\d])[-–/](?=[^\W\d])", " ", plain(text)).removeprefix("still ").rstrip(".!")
    return re.sub(r"^0*(\d+?)(?:[.,]0*)?$", r"\1", word)


def is_censoring(name: str) -> bool:
    """Whether a column of this name would have 1 for the units that did not fail."""
    parts = [word for word in words(name) if word not in ("is", "was", "still", "right", "flag", "unit")]
    if " ".join(parts) in RUNNING - {"s", "c"} or "".join(parts).startswith(_CENSORING_STEMS):
        return True
    negated = not {"not", "no", "non"}.isdisjoint(parts)
    mentioned = any(word.startswith(("censor", "cnsr", "suspen")) for word in parts)
    explained = any(word.isdigit() or word.startswith("fail") for word in parts)  # as "status (1 failed, 0 censored)"
    return mentioned and not negated and not explained


def is_failing(name: str) -> bool:
    """Whether a column of this name would have 1 for the units that failed."""
    parts = [word for word in words(name) if word not in ("is", "has", "was", "flag")]
    return len(parts) == 1 and parts[0].startswith(_FAILURE_STEMS)


def has_yes_or_no(column: Column) -> bool:
    return not (_YES | _NO).isdisjoint(map(status_word, set(column.texts)))


def has_running(column: Column) -> bool:
    return not RUNNING.isdisjoint(map(status_word, set(column.texts)))


def failures(column: Column, yes_means_failed: bool, intervals: bool, bad: BadRows) -> Flags:
    """Whether each row is a failure. With `intervals`, the rows have two ends, and so may be left-censored."""
    meanings = dict.fromkeys(_YES, yes_means_failed) | dict.fromkeys(_NO, not yes_means_failed)
    meanings |= dict.fromkeys(FAILED | BETWEEN if intervals else FAILED, True) | dict.fromkeys(RUNNING, False)
    seen = {status_word(text) for text in islice(dict.fromkeys(column.texts), _MOST_SPELLINGS)}
    # The company of an F tells "failed" from "false".
    if seen.isdisjoint(_YES) and (seen.isdisjoint(_NO) or not seen.isdisjoint(RUNNING)):
        meanings["f"] = True
    elif seen.isdisjoint(RUNNING) and not seen.isdisjoint(_YES):
        meanings["f"] = not yes_means_failed
    # And that of an S tells "suspended" from "sí" and "sim".
    if "s" in seen and len(seen) > 1 and seen <= {"s", "n", "no", "não", "si", "sí", "sim"}:
        meanings["s"] = yes_means_failed
    spelled = {text: status_word(text) for text in dict.fromkeys(column.texts)}
    bad.add_cells(column, {text: _why_unknown(word) for text, word in spelled.items() if word not in meanings})
    found = {text: meanings.get(word, False) for text, word in spelled.items()}
    return np.fromiter(map(found.__getitem__, column.texts), bool)


def _why_unknown(word: str) -> str:
    """It names no similar word, since those are often opposites, as are "unfailed" and "failed"."""
    if word in BETWEEN:
        return "is a failure at an unknown time; give the two ends of each row in columns named by after and by"
    if not word:
        return "is empty; fill it in, or list the entries that mean failure in failed_values"
    if word.isdigit():
        fix = "for codes, list those of a failure in failed_values; for a number of failures, use failures or found"
        return f"does not say whether the unit failed; {fix}"
    fix = "write 1/0, yes/no or failed/suspended, or list the entries that mean failure in failed_values"
    return f"does not say whether the unit failed; {fix}"


def listed_failures(column: Column, values: Collection[str], bad: BadRows) -> tuple[Flags, list[str]]:
    """Whether each row has one of the values; and what looks amiss in the list."""
    listed = {status_word(value): value for value in values}
    spelled = {text: status_word(text) for text in dict.fromkeys(column.texts)}
    others = {word for word in spelled.values() if word not in listed}
    if "" in others and any(word.isdigit() or word in RUNNING or word in _NO for word in others):
        bad.add_cells(column, {"": "is empty, though other rows say that a unit did not fail; fill it in"})
    unlisted = {text: word for text, word in spelled.items() if word in others}
    bad.add_cells(column, {text: _why_unknown(word) for text, word in unlisted.items() if word in BETWEEN})
    bad.add_cells(column, {text: Uncalculated.cause for text in unlisted if re.match(r"=.*[A-Z]\$?\d", text)})
    doubts = []
    if absent := [value for word, value in listed.items() if word not in spelled.values()]:
        doubts.append(f'failed_values has {quoted(absent)}, but "{column.name}" has only {quoted(spelled)}')
    if missed := [text for text, word in spelled.items() if word in FAILED and word in others]:
        doubts.append(
            f'{quoted(missed)} under "{column.name}" counts as still running; if not, add it to failed_values'
        )
    found = {text: word in listed for text, word in spelled.items()}
    return np.fromiter(map(found.__getitem__, column.texts), bool), doubts
