"""A system's gates as they are drawn, and their division among pictures.

A gate that does not fit in one picture stays closed there, with a number, and is opened in a later one.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from symrel.document import Name
from symrel.expression import FAILS
from symrel.figures.marks import Look, Looks
from symrel.figures.shapes import PAGE_HEIGHT, Shape, moved
from symrel.model.gates import Gate, Is

_GAP = 0.7


class Band(NamedTuple):
    top: float
    bottom: float
    left: float
    right: float

    def moved(self, by: complex) -> "Band":
        return Band(self.top - by.imag, self.bottom - by.imag, self.left + by.real, self.right + by.real)


class Tile(NamedTuple):
    """A part of a drawing, below and to the right of the origin. A line joins it at `port`."""

    width: float
    height: float
    port: complex
    own: Sequence[Shape]
    parts: Sequence[tuple[complex, "Tile"]] = ()
    # How far it reaches to the left and right between two depths, if it does not fill its rectangle.
    bands: Sequence[Band] = ()

    def shapes(self) -> list[Shape]:
        found: list[Shape] = []
        stack = [(0j, self)]
        while stack:
            corner, tile = stack.pop()
            found += moved(tile.own, corner)
            stack += [(corner + offset, part) for offset, part in reversed(tile.parts)]
        return found


@dataclass(eq=False)
class DrawnGate:
    """A gate in the terms of its drawing. `more` holds the inputs that are too many to draw with their gate."""

    kind: str  # "component", "block", "all", "any", "vote", "xor", "same", "always", "never" or "more"
    name: str = ""
    label: str = ""
    index: int = -1
    needed: int = 0
    negated: bool = False
    operands: Sequence["DrawnGate"] = ()
    most: Mapping[str, int] = field(default_factory=dict)  # The inputs that a gate of each kind has room for.
    continues: str = ""  # The kind of the gate whose inputs a `more` holds.

    @cached_property
    def inputs(self) -> Sequence["DrawnGate"]:
        """Its operands, with those of any unnamed gate of its own kind in place of that gate."""
        found: list[DrawnGate] = []
        stack, seen = list(reversed(self.operands)), set()
        while stack:
            node = stack.pop()
            if self.kind not in ("all", "any") or node.kind != self.kind or node.name or node.negated:
                found.append(node)
            elif node not in seen:
                seen.add(node)
                stack += reversed(node.operands)
        kind = self.continues or self.kind
        most = self.most.get(kind, self.most[""]) if found else 0
        if len(found) <= most:
            return found
        rest = found[most - 1 :]
        name = f"{len(rest):,} more inputs of the vote" if kind == "vote" else f"{len(rest):,} more"
        return [*found[: most - 1], DrawnGate("more", name, operands=rest, most=self.most, continues=kind)]


def outline(gates: Sequence[Gate], side: int, most: Mapping[str, int]) -> list[DrawnGate]:
    """The node of each gate. It is true when the gate has the outcome `side`."""
    nodes: list[DrawnGate] = []
    for gate in gates:
        operands = [nodes[place] for place in gate.operands]
        count, needed = len(operands), gate.failures_needed if side == FAILS else gate.needed
        node = DrawnGate(gate.kind, gate.name, gate.label, gate.index, needed, operands=operands, most=most)
        if gate.kind is Is.BLOCK:
            node.operands = ()
        elif gate.kind is Is.XOR:
            node.negated = side == FAILS and count % 2 == 0
        elif gate.kind is Is.NOT:
            node.kind, node.negated = "same", True
            if (inner := operands[0]).operands and not inner.name:
                node.kind, node.needed, node.operands = inner.kind, inner.needed, inner.operands
                node.negated = not inner.negated
        elif gate.kind is Is.AT_LEAST and not 0 < needed <= count:
            node.kind, node.operands = "never" if needed > 0 else "always", ()
        elif gate.kind is Is.AT_LEAST:
            node.kind = "same" if count == 1 else {1: "any", count: "all"}.get(needed, "vote")
        nodes.append(operands[0] if node.kind == "same" and not (node.name or node.negated) else node)
    return nodes


class Scene(NamedTuple):
    """What one subtree's drawing needs to know."""

    root: DrawnGate
    opened: Collection[DrawnGate]
    numbers: Mapping[DrawnGate, int]  # Of the subtrees that are drawn apart.
    width: float
    names: Sequence[Name]  # Of the components.
    remarks: Sequence[str]  # Their descriptions.
    looks: Looks

    def look(self, node: DrawnGate) -> Look:
        return self.looks.get(node.index, Look()) if node.kind == "component" else Look()


Painter = Callable[[Scene], Tile]


def opened_within(scene: Scene, paint: Painter, height: float) -> tuple[Scene, list[DrawnGate]]:
    """The scene with as many gates opened as fit, from the top down, and all the nodes that it then shows."""
    opened, shown = {scene.root}, dict.fromkeys([scene.root, *scene.root.inputs])
    waiting = list(shown)[1:]
    for node in waiting:
        if node.operands and node.kind != "more" and node not in scene.numbers:
            tile = paint(scene._replace(opened=opened | {node}))
            if tile.width <= scene.width and tile.height <= height:
                opened.add(node)
                waiting += [inner for inner in dict.fromkeys(node.inputs) if inner not in shown]
                shown |= dict.fromkeys(node.inputs)
    return scene._replace(opened=opened), list(shown)


class Page(NamedTuple):
    shapes: list[Shape]
    shown: list[DrawnGate]
    numbers: list[int]  # Of its subtrees. The top has none.
    continued: bool  # Whether it has a closed gate that another page opens.
    left_out: bool  # Whether it has one that no page opens.

    @property
    def repeats(self) -> bool:
        """Whether a component is the input of two gates."""
        gates = {node for node in self.shown if node.operands}
        inputs = [inner for node in gates for inner in node.inputs if inner.kind == "component"]
        return len(set(inputs)) < len(inputs)


def pages(top: Scene, paint: Painter, height: float, most: int) -> Iterator[Page]:
    """The top alone within `height`, and then the subtrees in rows, on at most `most` pages in all."""
    numbers: dict[DrawnGate, int] = {}
    placed: list[list[tuple[complex, Scene, list[DrawnGate]]]] = []
    roots, corner, row_height = [top.root], 0j, 0.0
    for root in roots:
        scene, shown = opened_within(top._replace(root=root, numbers=numbers), paint, 13 if placed else height)
        tile = paint(scene)
        if corner.real + tile.width > top.width:
            corner, row_height = (corner.imag - row_height - _GAP) * 1j, 0
        if len(placed) < 2 or tile.height - corner.imag > PAGE_HEIGHT - 2:
            if len(placed) == most:
                break
            placed.append([])
            corner, row_height = 0j, 0
        placed[-1].append((corner, scene, shown))
        corner, row_height = corner + tile.width + _GAP, max(row_height, tile.height)
        for node in shown:
            if node.operands and node not in scene.opened and node not in numbers:
                numbers[node] = len(roots)
                roots.append(node)
    for root in roots[sum(map(len, placed)) :]:
        del numbers[root]
    for page in placed:
        closed = {node for _, scene, shown in page for node in shown if node.operands and node not in scene.opened}
        yield Page(
            [shape for corner, scene, _ in page for shape in moved(paint(scene).shapes(), corner)],
            [node for *_, shown in page for node in shown],
            [numbers[scene.root] for _, scene, _ in page if scene.root in numbers],
            bool(closed & numbers.keys()),
            bool(closed - numbers.keys()),
        )
