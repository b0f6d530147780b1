"""Rows as text."""

from collections.abc import Iterable

from bench.harness import Row, duration

_HEADER = ("work", "who", "time", "per second", "error", "peak MB", "ratio", "target", "met", "note")


def table(rows: Iterable[Row], markdown: bool = False) -> str:
    """Aligned columns, without those that are empty, and with each work named once."""
    lines, previous = [_HEADER], None
    for row in rows:
        lines.append(("" if row.work == previous else row.work, *_cells(row)))
        previous = row.work
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    padded = [list(map(str.ljust, line, widths)) for line in zip(*columns, strict=True)]
    padded.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(line)} |" if markdown else "  ".join(line).rstrip() for line in padded)


def _cells(row: Row) -> tuple[str, ...]:
    return (
        row.who,
        duration(row.seconds),
        "" if row.rate is None else f"{row.rate:.2e}",
        f"{row.error:.0e}" if row.error else "0",
        "" if row.megabytes is None else f"{row.megabytes:.1f}",
        "" if row.ratio is None else f"{row.ratio:.0f}" if row.ratio >= 100 else f"{row.ratio:.3g}",
        row.target,
        {None: "", True: "yes", False: "NO"}[row.met],
        row.note,
    )
