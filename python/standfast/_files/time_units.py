"""The units in which a report gives times, and into which timestamps and clock durations are converted."""

from standfast._arguments import choice

HOURS_PER_YEAR = 8760

SECONDS_IN = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86400,
    "weeks": 7 * 86400,
    "months": HOURS_PER_YEAR * 3600 // 12,
    "years": HOURS_PER_YEAR * 3600,
}


def time_unit_named(text: object) -> str:
    short = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "y": "years"}
    names = short | {unit[:-1]: unit for unit in SECONDS_IN}
    return choice("time_unit", names.get(text.lower(), text.lower()) if isinstance(text, str) else text, SECONDS_IN)
