"""TOML with limits, and with hints at the mistakes that people make in it."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from standfast._files.text import FilePath, read_bytes, readings, unicode_encoding
from standfast._mistakes import warn_caller

MAX_NESTING = 16

_STRINGS_AND_COMMENTS = (
    r'"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}|'
    r"'''(?:[^']|'(?!''))*+'{0,5}|"
    r'"(?:[^"\\\n]|\\.?)*+"?|'
    r"'[^'\n]*'?|#.*"
)
_HINTS = (
    ("[“”„‘’]", 'use straight quotes (")'),
    ("[\u00a0\u200b\u202f]", "replace the invisible no-break space by a plain one"),
    (r'"[^"]*\\', "write a path with / or in single quotes"),
    (r"=\s*\d+,\d", "write numbers with a decimal point and no thousands mark"),
    (r"[=\[,]\s*\.\d|\d\.(?![\d\w])", "write a digit on both sides of the decimal point"),
    (r"=\s*[\d.]+\s*[/*^]", "TOML does no arithmetic; write the result"),
    (r"=\s*[\d.]+\s*[a-df-zA-DF-Z%]", "write the number without a unit"),
    (r"=\s*(?!true|false|inf|nan)[A-Za-z]", "put text in quotes"),
    (r"\{[^}]*$", "keep { ... } on one line"),
    (r"^\s*\w+\s*:", "write key = value"),
)


def read_toml(path: FilePath) -> dict[str, Any]:
    import tomllib

    content = read_bytes(path)
    text = next(readings(content))
    check_nesting(text)
    if unicode_encoding(content) is None and (doubtful := _first_beyond_ascii(text)):
        warn_caller(f"{path} is not UTF-8, so its letters may be misread, as in {doubtful!r:.80}; save it as UTF-8")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1][:200].strip() if place else ""
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        raise ValueError(f"{error!s:.200}{f' in {line!r:.100}' if line else ''}{hint}") from None


def _first_beyond_ascii(text: str) -> str:
    """The first such line, comments apart; or nothing."""
    bare = re.sub(_STRINGS_AND_COMMENTS, lambda found: "" if found[0].startswith("#") else found[0], text)
    return next((line.strip() for line in bare.split("\n") if not line.isascii()), "")


def check_nesting(text: str) -> None:
    """Before parsing, since the parser recurses on brackets and takes quadratic time on dotted keys."""
    depth = 0
    bare = re.sub(_STRINGS_AND_COMMENTS, "", text)
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            break
    if depth > MAX_NESTING or re.search(rf"(?:\.[^.,=\n]*+){{{MAX_NESTING}}}", bare):
        raise ValueError(f"tables and lists are nested beyond the limit of {MAX_NESTING} levels")


def toml_section(heading: str, table: Mapping[str, Any], headed: Collection[str]) -> Iterator[str]:
    """The lines of a table. Each entry under one of its `headed` keys gets a heading of its own, at any depth."""
    yield from ("", f"[{heading}]")
    yield from (f"{key} = {toml_value(value, one_per_line=True)}" for key, value in table.items() if key not in headed)
    for key in headed:
        for name, inner in table.get(key, {}).items():
            yield from toml_section(f"{heading}.{key}.{_key(name)}", inner, headed)


def _key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    """What cannot be seen is escaped too, since reading mends line ends and drops byte-order marks."""
    escaped = re.sub(r'(["\\])', r"\\\1", text)
    return '"' + "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in escaped) + '"'


def toml_value(value: object, one_per_line: bool = False) -> str:
    """Numbers keep all their bits."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        if one_per_line:
            return "[\n" + "".join(f"    {toml_value(item)},\n" for item in value) + "]"
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return _quoted(value) if isinstance(value, str) else str(value).lower()
