"""A decision diagram, drawn as by Jo and Hwang: variables in circles, and each exit as its own 0 or 1.

The rows are ordered as in K. Sugiyama, S. Tagawa and M. Toda, "Methods for visual understanding of hierarchical system
structures" (1981).
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from statistics import fmean

from symrel.analysis.values.wording import component_names
from symrel.document import Math, Name, Text
from symrel.figures.labelling import Space
from symrel.figures.picture import Picture, line_key
from symrel.figures.shapes import (
    ACCENT,
    BLACK,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SHADE,
    WHITE,
    Bend,
    Disc,
    Label,
    Line,
    Pen,
    Shape,
    corners,
    moved,
    rectangle,
    shortened,
    text_width,
    unit,
)
from symrel.methods.derivation import Decision
from symrel.systems import System

_MOST_NODES = 120
_LEAST_SCALE = 0.65
_EXIT = 0.15  # Half the side of its square.
_PENS = (Pen(BLACK, 0.5, (2, 1.5)), Pen(BLACK, 0.6))


class _Rows:
    """Spots in rows: first the nodes, then the exits and the places where an arc passes through a row."""

    def __init__(self, nodes: Sequence[Decision], radius: float) -> None:
        self.depths = [0] * len(nodes)
        for node, (_, *children) in enumerate(nodes):
            for child in (target - 2 for target in children if target > 1):
                self.depths[child] = max(self.depths[child], self.depths[node] + 1)
        self._widths = [2 * radius + 0.45] * len(nodes)
        self.exits: dict[int, int] = {}
        self.arcs: list[tuple[int, list[int]]] = []  # The outcome, and the spots on the way.
        for node, (_, *children) in enumerate(nodes):
            for outcome, child in enumerate(children):
                below = self.depths[node] + 1
                if child < 2:
                    self.exits[end := self._add(below, 2 * _EXIT + 0.15)] = child
                else:
                    end = child - 2
                self.arcs.append((outcome, [node, *(self._add(at, 0.2) for at in range(below, self.depths[end])), end]))
        self._above, self._below = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for upper, lower in (pair for _, spots in self.arcs for pair in pairwise(spots)):
            self._below[upper].append(lower)
            self._above[lower].append(upper)
        self._rows = [[0]]
        while row := list(dict.fromkeys(lower for upper in self._rows[-1] for lower in self._below[upper])):
            self._rows.append(row)

    def _add(self, depth: int, width: float) -> int:
        self.depths.append(depth)
        self._widths.append(width)
        return len(self.depths) - 1

    def across(self) -> dict[int, float]:
        """Sweep up and down, and keep the order with the fewest crossings."""
        at = {spot: float(place) for row in self._rows for place, spot in enumerate(row)}
        tries = []
        for sweep in range(12):
            for row in self._rows[:: -1 if sweep % 2 else 1]:
                wanted = {spot: self._mean(at, spot, (self._below if sweep % 2 else self._above)[spot]) for spot in row}
                row.sort(key=wanted.__getitem__)
                at |= self._apart(row, wanted)
            tries.append((self._crossings(at), sweep, [list(row) for row in self._rows], dict(at)))
        *_, rows, at = min(tries)
        for row in (rows + rows[::-1]) * 8:
            at |= self._apart(row, {spot: self._mean(at, spot, self._above[spot] + self._below[spot]) for spot in row})
        return at

    @staticmethod
    def _mean(at: dict[int, float], spot: int, neighbours: list[int]) -> float:
        return fmean(at[other] for other in neighbours or [spot])

    def _apart(self, row: list[int], wanted: dict[int, float]) -> dict[int, float]:
        """The nearest places to those wanted that keep the order. Spots that would touch move as one."""
        starts = list(accumulate(((self._widths[a] + self._widths[b]) / 2 for a, b in pairwise(row)), initial=0.0))
        groups: list[list[float]] = []
        for spot, start in zip(row, starts, strict=True):
            groups.append([wanted[spot] - start])
            while len(groups) > 1 and fmean(groups[-2]) > fmean(groups[-1]):
                groups[-2:] = [groups[-2] + groups[-1]]
        shifts = [shift for group in groups for shift in [fmean(group)] * len(group)]
        return {spot: start + shift for spot, start, shift in zip(row, starts, shifts, strict=True)}

    def _crossings(self, at: dict[int, float]) -> int:
        steps = ([(at[upper], at[lower]) for upper in row for lower in self._below[upper]] for row in self._rows)
        return sum((a - c) * (b - d) < 0 for arcs in steps for (a, b), (c, d) in combinations(arcs, 2))


def decision_picture(system: System, nodes: Sequence[Decision] | int) -> Picture | None:
    """None if it would be too small to read."""
    if isinstance(nodes, int):
        return Picture(_exit(0j, nodes), "The decision diagram is just one exit.")
    if len(nodes) > _MOST_NODES:
        return None
    names = component_names(system)
    texts = [_variable(names[node.component]) for node in nodes]
    radius = max(0.26, max(map(text_width, texts)) / 2 + 0.08)
    rows = _Rows(nodes, radius)
    across = rows.across()
    widest = max(across.values()) - min(across.values())
    step = 2 * radius + min(0.45 + widest / 25, 1.0)
    points = {spot: complex(x, -step * rows.depths[spot]) for spot, x in across.items()}
    shapes: list[Shape] = [Disc(points[node], radius) for node in range(len(nodes))]
    shapes += [Label(points[node], text) for node, text in enumerate(texts)]
    for outcome, spots in rows.arcs:
        route = [points[spot] for spot in spots]
        shapes.append(_arc(route, radius, spots[-1] in rows.exits)._replace(pen=_PENS[outcome]))
    shapes += [shape for spot, value in rows.exits.items() for shape in _exit(points[spot], value)]
    space = Space(shapes, widest + 4 + 2 * radius)
    for node in range(len(nodes)):
        space.beside(node, Label(0j, node + 1, 6, ACCENT), reach=1)
    low, high = corners(space.shapes)
    scale = min(1, (PAGE_WIDTH - 0.2) / (high - low).real, (PAGE_HEIGHT - 1) / (high - low).imag)
    if scale < _LEAST_SCALE:
        return None
    keys = [line_key(_PENS[1], "1: it works"), line_key(_PENS[0], "0: it fails")]
    caption = "The decision diagram, read from the top. Each route to a 1 is one of the disjoint ways to work."
    return Picture(moved(space.shapes, 0j, scale), f"{caption} Each node's number stands beside it.", keys)


def _variable(name: Name) -> Text:
    is_number = name.text.isascii() and name.text.isdigit() and len(name.text) < 5
    return Math(f"x_{{{name.text}}}") if is_number else shortened(name, 1.3)


def _exit(centre: complex, value: int) -> list[Shape]:
    half = _EXIT * (1 + 1j)
    return [rectangle(centre - half, centre + half, fill=SHADE if value else WHITE), Label(centre, value)]


def _arc(route: list[complex], radius: float, to_exit: bool) -> Line:
    """It leaves and enters each row steeply, so that it passes clear of the row's other spots."""
    route[0] += radius * unit(unit(route[1] - route[0]) - 0.6j)
    route[-1] += _EXIT * 1j if to_exit else radius * unit(unit(route[-2] - route[-1]) + 0.6j)
    steps: list[complex | Bend] = []
    for start, end in pairwise(route):
        down = 0.55j * (end - start).imag
        is_straight = len(route) == 2 and abs((end - start).real) < 1.5 * abs((end - start).imag)
        steps.append(end if is_straight else Bend(start + down, end - down, end))
    return Line(route[0], steps)
