"""The paragraphs of a report on a safety function's mission, on distributions and on rankings."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from standfast._brief import brief, shortened
from standfast._files.time_units import SECONDS_IN
from standfast._models.outputs import Capacities, Periods
from standfast._models.rankings import Importance
from standfast._report.diagram_words import listed
from standfast._report.distributions import Distribution
from standfast._report.findings import Report
from standfast._report.ranking import Ranking
from standfast._report.rounding import in_words, within_bounds
from standfast._report.safety import sil_in_words
from standfast._report.words import WIDTH, count, indented, percent, span, with_unit
from standfast._table import aligned, readable

_MOST_RANKED = 20
_MOST_CAPACITIES = 20
_SHARES_OF_DEMAND = (0.25, 0.5, 0.75, 0.9, 0.95, 1, 1.05, 1.1, 1.25, 1.5)
_MODES = {"mean_unavailability": "PFDavg (low demand)", "pfh": "PFH (high demand, per hour)"}
_BAND_ONLY = (
    "  The PFH counts detected failures too, as if they did not shut the plant down. A SIL also sets\n"
    "  architectural constraints and a systematic capability, which are not assessed here."
)
BLAMED = {"production_loss": "lost production", "mean_unavailability": "PFDavg"}
"""By measure, the name of the quantity that a ranking attributes to blocks, where it is not the unavailability."""


def mission_text(report: Report) -> Iterator[str]:
    """The PFDavg and the PFH up to the latest time that the report has for them, each with its band."""
    unit, rows = report.request.time_unit, {}
    for found in report.findings.values():
        if found.sil is not None and found.sil.size:
            columns = found.columns()
            last = int(np.argmax(columns["t"]))
            value, band = in_words(found.estimate)[last], sil_in_words(columns["sil"][last])
            if found.confidence is not None:
                parts = (columns[name][last] for name in ("value", "error", "confidence_low", "confidence_high"))
                value = "{1} ({level} bounds {0})".format(*within_bounds(*parts), level=percent(found.confidence.level))
            elif columns["error"][last] < 1e-3 * columns["value"][last]:
                value = f"{columns['value'][last]:.2e}"
            rows[float(columns["t"][last]), found.measure.name] = [_MODES[found.measure.name], value, band]
    if rows:
        mission = max(t for t, _ in rows)
        table = aligned([row for (t, _), row in rows.items() if t == mission])
        years = f" ({mission * SECONDS_IN[unit] / SECONDS_IN['years']:.3g} years)" if unit not in ("", "years") else ""
        yield f"SIL bands over a mission of {span(mission, unit)}{years}\n{indented(table)}\n{_BAND_ONLY}"


def when(t: float | None, time_unit: str, is_mean: bool = False) -> str:
    if t is None:
        return "in the long run"
    return f"over the first {span(t, time_unit)}" if is_mean else f"at t = {span(t, time_unit)}"


def period(found: Distribution, time_unit: str) -> str:
    start, duration = (float(found.measure.arguments[name]) for name in ("t", "duration"))
    return f"{span(duration, time_unit)} from t = {brief(start)}"


def period_label(column: str, time_unit: str) -> str:
    if column == "production":
        return with_unit(column, f"capacity × {time_unit or 'time'}")
    return with_unit(column, time_unit if column in ("downtime", "longest_outage") else "")


def distribution_text(found: Distribution, demand: float, time_unit: str) -> str:
    if isinstance(table := found.table, Periods):
        summary = table._summary((name, period_label(name, time_unit).replace("×", "x")) for name in table.columns)
        sides = "A bad period is described by the P10 of downtime" + " and the P90 of production" * (
            "production" in table.columns
        )
        return (
            f"sample_periods: {len(table):,} histories of {period(found, time_unit)}\n{indented(summary)}\n  {sides}."
        )
    heading = f"Capacity {when(found.measure.arguments.get('t'), time_unit)}, against a demand of {brief(demand)}"
    return f"{heading}\n{indented(aligned(_capacities(table, demand)))}"


def _capacities(table: Capacities, demand: float) -> list[tuple[str, ...]]:
    """A row for each capacity; or if there are many, P(capacity < x) for x at fixed fractions of the demand."""
    levels, chances, errors = (table[name] for name in ("capacity", "probability", "error"))
    if len(table) <= _MOST_CAPACITIES:
        shares = (f"{100 * level / demand:.4g}%" if np.isfinite(level) else "all" for level in levels)
        rows = zip(map(brief, levels), shares, map(readable, chances, errors), strict=True)
        return [("capacity", "of the demand", "probability"), *rows]
    lines: list[tuple[str, ...]] = [("capacity below", "of the demand", "probability")]
    for share in _SHARES_OF_DEMAND:
        below = levels < share * demand * (1 - 1e-12)
        lines.append((brief(share * demand), percent(share), readable(chances[below].sum(), errors[below].sum())))
    return lines


def _cut_set(blocks: Sequence[str]) -> str:
    return listed([f"({name})" if "," in name and len(blocks) > 1 else name for name in blocks])


def ranking_text(ranking: Ranking, time_unit: str) -> Iterator[str]:
    if isinstance(blocks := ranking.tables.get("importance"), Importance) and len(blocks):
        names = list(map(shortened, blocks["block"][:_MOST_RANKED]))
        numbers = [blocks._digits(column, _MOST_RANKED) for column in blocks.columns[1:]]
        rest = f"\n... and {count(len(blocks) - len(names), 'more block')}" * (len(blocks) > len(names))
        lines = [aligned([blocks.columns, *zip(names, *numbers, strict=True)]) + rest]
        is_mean = ranking.measure in BLAMED
        lines += ["The shares overlap: each is the part that would be avoided if that item were never down."]
        lines += [f"Each criticality is accurate to about {blocks._uncertainty:.2g}."] * bool(blocks._uncertainty)
        heading = (
            f"Blocks{' and structures' * is_mean} by criticality, their share of the "
            f"{BLAMED.get(ranking.measure, 'unavailability')} {when(ranking.t, time_unit, is_mean)}"
        )
        yield heading + "\n" + indented("\n".join(lines))
    if cut_sets := ranking.tables.get("cut_sets"):
        if ranking.is_coupled:
            heading = (
                "Minimal cut sets, in the order that independent blocks would give. These blocks depend on each other, "
                "so no probabilities are shown."
            )
            yield textwrap.fill(heading, WIDTH) + "\n" + indented("\n".join(map(_cut_set, cut_sets["blocks"])))
            return
        digits = 2 if getattr(blocks, "_uncertainty", 0) else 4
        rows = [(f"{row['probability']:.{digits}g}", _cut_set(row["blocks"])) for row in cut_sets]
        table = aligned([("probability", "blocks"), *rows])
        yield f"The likeliest minimal cut sets {when(ranking.t, time_unit)}\n{indented(table)}"
