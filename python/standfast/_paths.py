"""Paths to the parameters of a model, such as life.scale, lives[2].shape and blocks."P-1.2".life."""

import re

_STEP = r'"((?:[^"\\]|\\.)*)"(?=[.\[]|$)|([^.\[]*)'
_ESCAPE = r'\\(["\\nrt]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|U0010[0-9a-fA-F]{4})'
NAMING = ("blocks", "places", "transitions", "takes", "gives", "crews", "stocks")
"""The keywords whose next step is a name that the user has chosen."""


class Star(str):
    """A step that is written as * without quotes. In the place of a block's name it stands for all blocks."""


def path_to(path: str, name: str) -> str:
    """One step further. A name that could be taken for several steps, or for all names, is put in quotes.

    So is one with a control character, which is escaped as in Python, so that a printed path can be typed again.
    """
    if re.search(r'[.\[\]"*]', name) or not name.isprintable():
        letters = re.sub(r'(["\\])', r"\\\1", name)
        name = '"' + "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in letters) + '"'
    return f"{path}.{name}" if path else name


def steps_of(path: object) -> tuple[str, ...]:
    if not isinstance(path, str):
        raise TypeError(f"a parameter is named by a string such as 'life.scale', got {path!r:.80}")
    found = re.findall(rf"[.\[](?:{_STEP})", f".{path}", re.DOTALL)
    return tuple(Star(bare) if bare == "*" else _unescaped(quoted) or bare.replace("]", "") for quoted, bare in found)


def _unescaped(name: str) -> str:
    return re.sub(_ESCAPE, lambda escape: escape[0].encode().decode("unicode_escape"), name)


def keyword_of(path: str) -> str:
    """The last step that is a keyword of a class, and not a name or a position in a list."""
    keyword, steps = "", iter(steps_of(path))
    for step in steps:
        keyword = keyword if step.isdigit() else step
        if step in NAMING:
            next(steps, None)
    return keyword


def leads_to_names(path: str) -> bool:
    """Whether the next step would be the name of a block, a place, a transition, a trade or a stock."""
    return keyword_of(path_to(path, "life")) in NAMING
