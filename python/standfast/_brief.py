"""Values and parameters in a few characters, for tables, legends and messages."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

DEFAULT_DIGITS, MOST_DIGITS = 4, 17

report_digits: ContextVar[int | None] = ContextVar("report_digits", default=None)
"""The significant digits of computed numbers while a text report is being written, and None at other times."""


@contextmanager
def rounding_to(digits: int) -> Iterator[None]:
    token = report_digits.set(digits)
    try:
        yield
    finally:
        report_digits.reset(token)


def last_place(value: float, digits: int) -> int:
    """The power of ten of the last significant digit. Between 0.9 and 1, the digits are those of 1 - value."""
    scale = 1 - value if 0.9 < value < 1 else abs(value)
    return max(_exponent(scale, digits) - digits + 1, _exponent(value, MOST_DIGITS) - 15)


def rounded_at(value: float, place: int) -> str:
    """A finite value to the nearest multiple of 10**place, with an exponent if it is very large or small."""
    value = round(float(value), -place) if abs(value) < 1e308 else value
    exponent = _exponent(value, MOST_DIGITS - 1)
    return f"{value:.{max(-place, 0)}f}" if -4 <= exponent < 9 else f"{value:.{max(exponent - place, 0)}e}"


def _exponent(value: float, digits: int) -> int:
    """In scientific notation, after rounding to that many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def brief(value: object, given_digits: int = 6) -> str:
    """A report rounds a computed number to its own digits. One that is short enough to have been typed is not."""
    if isinstance(value, float):
        if (digits := report_digits.get()) and math.isfinite(value) and float(f"{value:.12g}") != value:
            text = rounded_at(value, last_place(value, digits))
            return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.{given_digits}g}"
    return str(value)


def printable(text: str) -> str:
    """With a space for each line break or other character that does not print."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def shortened(name: str, most: int = 40) -> str:
    """It keeps both ends, since names often differ only in a number."""
    return printable(name if len(name) <= most else f"{name[: most - 13]}...{name[-10:]}")


def describe(point: Mapping[str, object]) -> str:
    return printable(", ".join(f"{name} = {brief(value):.80}" for name, value in point.items()))
