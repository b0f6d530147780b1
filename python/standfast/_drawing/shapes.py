"""The layout of a reliability block diagram: boxes, and the ways to join them.

Lengths are in points at the natural size, and y runs down. A wire enters each shape at its left edge and leaves it at
its right.
"""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from standfast._brief import shortened

Point: TypeAlias = tuple[float, float]

NAME_SIZE, NOTE_SIZE = 9.0, 7.0
GAP = 14.0
"""Between neighbours, along a wire or across."""

_BOX_HEIGHT, _LEAST_BOX_WIDTH = 28.0, 44.0
_ROW_WIDTH = 760.0
"""A longer series is wrapped."""


class Mark(NamedTuple):
    """A wire or an arrowhead by its points, an outline by two corners, or a text by its centre."""

    kind: Literal["wire", "head", "box", "repeated", "frame", "vote", "name", "note"]
    points: Sequence[Point]
    text: str = ""


@dataclass
class Shape:
    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    own: list[Mark] = field(default_factory=list)
    parts: list[tuple["Shape", float, float]] = field(default_factory=list)

    def place(self, part: "Shape", x: float, y: float) -> tuple[Point, Point]:
        """Puts the top left corner of a part there, and returns the two ends of its wire."""
        self.parts.append((part, x, y))
        self.width, self.height = max(self.width, x + part.width), max(self.height, y + part.height)
        return (x, y + part.entry), (x + part.width, y + part.exit)

    def wire(self, *points: Point) -> None:
        self.own.append(Mark("wire", points))

    def marks(self, left: float = 0, top: float = 0) -> Iterator[Mark]:
        yield from (mark._replace(points=[(left + x, top + y) for x, y in mark.points]) for mark in self.own)
        for part, x, y in self.parts:
            yield from part.marks(left + x, top + y)


def text_width(text: str, size: float) -> float:
    """A little more than that of Matplotlib's usual font."""
    wide = sum(letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return size * (0.62 * len(text) + 0.1 * sum(map(str.isupper, text)) + 0.38 * wide)


def box(name: str, note: str, repeated: bool) -> Shape:
    name = shortened(name) + " *" * repeated
    width = max(text_width(name, NAME_SIZE) + 10, text_width(note, NOTE_SIZE) + 6, _LEAST_BOX_WIDTH)
    middle = _BOX_HEIGHT / 2
    marks = [
        Mark("repeated" if repeated else "box", [(0, 0), (width, _BOX_HEIGHT)]),
        Mark("name", [(width / 2, middle - 5 * bool(note))], name),
        *[Mark("note", [(width / 2, middle + 7)], note)] * bool(note),
    ]
    return Shape(width, _BOX_HEIGHT, middle, middle, marks)


def framed(name: str, inner: Shape, repeated: bool, note: str = "") -> Shape:
    name = shortened(name) + f", {note}" * bool(note) + " *" * repeated
    label, margin = text_width(name, NOTE_SIZE), GAP / 2
    width = max(inner.width, label) + 2 * margin
    shape = Shape(width, inner.height + GAP + margin)
    start, end = shape.place(inner, (width - inner.width) / 2, GAP)
    shape.entry, shape.exit = start[1], end[1]
    shape.wire((0, shape.entry), start)
    shape.wire(end, (width, shape.exit))
    shape.own += [Mark("frame", [(0, 0), (width, shape.height)]), Mark("note", [(width / 2, GAP / 2)], name)]
    return shape


def series(parts: Sequence[Shape]) -> Shape:
    """A long one runs on in further rows, like text."""
    area = sum((part.width + GAP) * (part.height + 2 * GAP) for part in parts)
    most, used = max(_ROW_WIDTH, math.sqrt(1.5 * area)), 0.0
    rows: list[list[Shape]] = [[]]
    for part in parts:
        if rows[-1] and used + part.width > most:
            rows.append([])
            used = 0
        rows[-1].append(part)
        used += part.width + GAP
    return _row(parts) if len(rows) == 1 else _wrapped([_row(row) for row in rows])


def _row(parts: Sequence[Shape]) -> Shape:
    level, tops = 0.0, []
    for part in parts:
        tops.append(level - part.entry)
        level += part.exit - part.entry
    shape = Shape(entry=-min(tops), exit=level - min(tops))
    x, end = 0.0, (0.0, shape.entry)
    for part, top in zip(parts, tops, strict=True):
        start, next_end = shape.place(part, x, top + shape.entry)
        shape.wire(end, start)
        x, end = x + part.width + GAP, next_end
    return shape


def _wrapped(rows: Sequence[Shape]) -> Shape:
    shape = Shape(max(row.width for row in rows) + 2 * GAP, entry=rows[0].entry)
    start, end = shape.place(rows[0], GAP, 0)
    shape.wire((0, shape.entry), start)
    for row in rows[1:]:
        between, turn = shape.height + GAP, end[0] + GAP / 2
        start, next_end = shape.place(row, GAP, between + GAP)
        shape.wire(end, (turn, end[1]), (turn, between), (GAP / 3, between), (GAP / 3, start[1]), start)
        shape.own.append(arrowhead((turn, between), (turn / 2, between)))
        end = next_end
    shape.exit = end[1]
    shape.wire(end, (shape.width, shape.exit))
    return shape


def branches(parts: Sequence[Shape], vote: str = "") -> Shape:
    """Parts one above the other. They end on a bar, or with a `vote` such as "2/3" in a circle."""
    shape, right = Shape(), max(part.width for part in parts) + 2 * GAP
    ends = [shape.place(part, (right - part.width) / 2, shape.height + GAP * bool(shape.parts)) for part in parts]
    shape.entry = shape.exit = middle = (ends[0][0][1] + ends[-1][0][1]) / 2
    radius = max(text_width(vote, NAME_SIZE) / 2 + 3, 12) if vote else 0
    meeting = (right + (radius + max(GAP, shape.height / 8)) * bool(vote), middle)
    for start, end in ends:
        shape.wire((0, middle), (0, start[1]), start)
        shape.wire(end, (right, end[1]), meeting)
    shape.width = meeting[0] + radius
    if vote:
        corners = [(meeting[0] - radius, middle - radius), (shape.width, middle + radius)]
        shape.own += [Mark("vote", corners), Mark("name", [meeting], vote)]
    return shape


def arrowhead(tail: Point, tip: Point) -> Mark:
    length = math.dist(tail, tip)
    dx, dy = (tip[0] - tail[0]) / length, (tip[1] - tail[1]) / length
    return Mark("head", [tip, *((tip[0] - 7 * dx + side * dy, tip[1] - 7 * dy - side * dx) for side in (-2.4, 2.4))])
