"""The layout of a network in layers, with few crossings.

After Sugiyama, Tagawa and Toda (1981), Methods for visual understanding of hierarchical system structures.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import TypeAlias

from standfast._drawing.shapes import GAP, Point, Shape, arrowhead

Arrow: TypeAlias = tuple[str, str]
_Stop: TypeAlias = str | tuple[Arrow, int]
"""A block, or the place at which a long arrow passes a layer."""

_SWEEPS = 4


def network(blocks: Mapping[str, Shape], arrows: Iterable[Arrow]) -> Shape:
    """Arrows join the names of the `blocks`, "in" and "out"."""
    given = dict.fromkeys(arrow for arrow in arrows if arrow[0] != arrow[1])
    layer = _layers(list(blocks), given)
    routes: dict[Arrow, list[_Stop]] = {}
    for arrow in given:
        left, right = sorted(arrow, key=layer.__getitem__)
        routes[left, right] = [left, *(((left, right), k) for k in range(layer[left] + 1, layer[right])), right]
    columns: list[list[_Stop]] = [[] for _ in range(layer["out"] + 1)]
    for name in ("in", *blocks, "out"):
        columns[layer[name]].append(name)
    for (left, _), route in routes.items():
        for k, stop in enumerate(route[1:-1], layer[left] + 1):
            columns[k].append(stop)
    _untangle(columns, routes.values())

    shape, ends = _placed(columns, blocks)
    for (left, right), route in routes.items():
        points = [point for stop in route for point in ends[stop]][1:-1]
        shape.wire(*points)
        shape.own += [arrowhead(points[-2], points[-1])] * ((left, right) in given)
        shape.own += [arrowhead(points[1], points[0])] * ((right, left) in given)
    return shape


def _distances(start: str, arrows: Iterable[Arrow]) -> dict[str, int]:
    onward = defaultdict(list)
    for tail, tip in arrows:
        onward[tail].append(tip)
    found, queue = {start: 0}, [start]
    for name in queue:
        for other in onward[name]:
            if other not in found:
                found[other] = found[name] + 1
                queue.append(other)
    return found


def _layers(names: Sequence[str], arrows: Mapping[Arrow, None]) -> dict[str, int]:
    """The ends of an arrow are in different layers, and it points right unless it is part of a loop."""
    from_in, to_out = _distances("in", arrows), _distances("out", (arrow[::-1] for arrow in arrows))
    waiting = sorted(names, key=lambda name: from_in.get(name, 0) - to_out.get(name, 0))
    before: dict[str, set[str]] = defaultdict(set)
    beside: dict[str, set[str]] = defaultdict(set)
    for tail, tip in arrows:
        beside[tail].add(tip)
        beside[tip].add(tail)
        if (tip, tail) not in arrows:
            before[tip].add(tail)
    layer = {"in": 0}
    while waiting:
        name = next((name for name in waiting if before[name] <= layer.keys()), waiting[0])
        waiting.remove(name)
        layer[name] = 1 + max((layer.get(other, 0) for other in beside[name]), default=0)
    return layer | {"out": max(layer.values()) + 1}


def _untangle(columns: list[list[_Stop]], routes: Iterable[list[_Stop]]) -> None:
    """Sorts each layer by the mean height of its neighbours on one side, and then on the other."""
    sides: tuple[dict[_Stop, list[_Stop]], ...] = (defaultdict(list), defaultdict(list))
    for route in routes:
        for left, right in pairwise(route):
            sides[0][right].append(left)
            sides[1][left].append(right)
    height = {stop: row - len(column) / 2 for column in columns for row, stop in enumerate(column)}
    for sweep in range(2 * _SWEEPS + 1):
        for column in columns[:: -1 if sweep % 2 else 1]:
            column.sort(key=lambda stop: fmean(height[other] for other in sides[sweep % 2][stop] or [stop]))
            height |= {stop: row - len(column) / 2 for row, stop in enumerate(column)}


def _placed(columns: list[list[_Stop]], blocks: Mapping[str, Shape]) -> tuple[Shape, dict[_Stop, tuple[Point, Point]]]:
    """The blocks in their layers, and where the wire of each stop enters and leaves its layer."""
    passage = Shape(0, 2 * GAP, GAP, GAP)
    stacks = [[blocks.get(stop, passage) if isinstance(stop, str) else passage for stop in stops] for stops in columns]
    heights = [sum(part.height + GAP for part in stack) - GAP for stack in stacks]
    tallest = max(heights)
    shape, x = Shape(entry=tallest / 2, exit=tallest / 2), 0.0
    ends: dict[_Stop, tuple[Point, Point]] = {}
    for column, stack, height in zip(columns, stacks, heights, strict=True):
        width, y = max(part.width for part in stack), (tallest - height) / 2
        for stop, part in zip(column, stack, strict=True):
            start, end = shape.place(part, x + (width - part.width) / 2, y)
            ends[stop] = (x, start[1]), (x + width, end[1])
            if part is not passage:
                shape.wire(ends[stop][0], start)
                shape.wire(end, ends[stop][1])
            y += part.height + GAP
        x += width + max(3 * GAP, tallest / 5)
    return shape, ends
