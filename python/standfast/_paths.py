"""Paths to the parameters of a model, such as life.scale, lives[2].shape and blocks."P-1.2".life."""

import re

_STEP = r'"((?:[^"\\]|\\.)*)"(?=[.\[]|$)|([^.\[]*)'


def path_to(path: str, name: str) -> str:
    """One step further. A name that could be taken for several steps, or for all names, is put in quotes."""
    if re.search(r'[.\[\]"*]', name):
        name = '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'
    return f"{path}.{name}" if path else name


def steps_of(path: object) -> tuple[str, ...]:
    if not isinstance(path, str):
        raise TypeError(f"a parameter is named by a string such as 'life.scale', got {path!r:.80}")
    found = re.findall(rf"[.\[](?:{_STEP})", f".{path}", re.DOTALL)
    return tuple(re.sub(r'\\(["\\])', r"\1", quoted) or bare.replace("]", "") for quoted, bare in found)


def keyword_of(path: str) -> str:
    """The last step that is a keyword of a class, and not the name of a block or a position in a list."""
    keyword, steps = "", iter(steps_of(path))
    for step in steps:
        keyword = keyword if step.isdigit() else step
        if step == "blocks":
            next(steps, None)
    return keyword


def leads_to_blocks(path: str) -> bool:
    """Whether the next step would be the name of a block."""
    return keyword_of(path_to(path, "life")) == "blocks"
