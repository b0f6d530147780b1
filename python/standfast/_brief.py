"""Values and parameters in a few characters, for tables, legends and messages."""

from collections.abc import Mapping


def brief(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.6g}"
    return str(value)


def printable(text: str) -> str:
    """With a space for each line break or other character that does not print."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def shortened(name: str, most: int = 40) -> str:
    """It keeps both ends, since names often differ only in a number."""
    return printable(name if len(name) <= most else f"{name[: most - 13]}...{name[-10:]}")


def describe(point: Mapping[str, object]) -> str:
    return printable(", ".join(f"{name} = {brief(value):.80}" for name, value in point.items()))
