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
class Node:
    """A gate in the terms of its drawing. `more` holds the inputs that are too many to draw with their gate."""

    kind: str  # "component", "block", "all", "any", "vote", "xor", "same", "always", "never" or "more"
    name: str = ""
    label: str = ""
    index: int = -1
    needed: int = 0
    negated: bool = False
    operands: Sequence["Node"] = ()
    most: Mapping[str, int] = field(default_factory=dict)  # The inputs that a gate of each kind has room for.
    continues: str = ""  # The kind of the gate whose inputs a `more` holds.

    @cached_property
    def inputs(self) -> Sequence["Node"]:
        """With those of any plain gate of its own kind below it."""
        found: list[Node] = []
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
        name = f"{len(rest):,} more{' inputs of the vote' * (kind == 'vote')}"
        return [*found[: most - 1], Node("more", name, operands=rest, most=self.most, continues=kind)]


def outline(gates: Sequence[Gate], side: int, most: Mapping[str, int]) -> list[Node]:
    """The node of each gate. It is true when the gate has the outcome `side`."""
    nodes: list[Node] = []
    for gate in gates:
        operands = [nodes[place] for place in gate.operands]
        count, needed = len(operands), gate.failures_needed if side == FAILS else gate.needed
        node = Node(gate.kind, gate.name, gate.label, gate.index, needed, operands=operands, most=most)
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


class Sheet(NamedTuple):
    """What one subtree's drawing needs to know."""

    root: Node
    opened: Collection[Node]
    numbers: Mapping[Node, int]  # Of the subtrees that are drawn apart.
    width: float
    names: Sequence[Name]  # Of the components.
    remarks: Sequence[str]  # Their descriptions.
    looks: Looks

    def look(self, node: Node) -> Look:
        return self.looks.get(node.index, Look()) if node.kind == "component" else Look()


Painter = Callable[[Sheet], Tile]


def opened_within(sheet: Sheet, paint: Painter, height: float) -> tuple[Sheet, list[Node]]:
    """The sheet with as many gates opened as fit, from the top down, and all the nodes that it then shows."""
    opened, shown = {sheet.root}, dict.fromkeys([sheet.root, *sheet.root.inputs])
    waiting = list(shown)[1:]
    for node in waiting:
        if node.operands and node.kind != "more" and node not in sheet.numbers:
            tile = paint(sheet._replace(opened=opened | {node}))
            if tile.width <= sheet.width and tile.height <= height:
                opened.add(node)
                waiting += [each for each in dict.fromkeys(node.inputs) if each not in shown]
                shown |= dict.fromkeys(node.inputs)
    return sheet._replace(opened=opened), list(shown)


class Page(NamedTuple):
    shapes: list[Shape]
    shown: list[Node]
    numbers: list[int]  # Of its subtrees. The top has none.
    continued: bool  # Whether it has a closed gate that another page opens.
    left_out: bool  # Whether it has one that no page opens.

    @property
    def repeats(self) -> bool:
        """Whether a component is the input of two gates."""
        gates = {node for node in self.shown if node.operands}
        inputs = [each for node in gates for each in node.inputs if each.kind == "component"]
        return len(set(inputs)) < len(inputs)


def pages(top: Sheet, paint: Painter, height: float, most: int) -> Iterator[Page]:
    """The top alone within `height`, and then the subtrees in rows, on at most `most` pages in all."""
    numbers: dict[Node, int] = {}
    placed: list[list[tuple[complex, Sheet, list[Node]]]] = []
    roots, corner, row_height = [top.root], 0j, 0.0
    for root in roots:
        sheet, shown = opened_within(top._replace(root=root, numbers=numbers), paint, 13 if placed else height)
        tile = paint(sheet)
        if corner.real + tile.width > top.width:
            corner, row_height = (corner.imag - row_height - _GAP) * 1j, 0
        if len(placed) < 2 or tile.height - corner.imag > PAGE_HEIGHT - 2:
            if len(placed) == most:
                break
            placed.append([])
            corner, row_height = 0j, 0
        placed[-1].append((corner, sheet, shown))
        corner, row_height = corner + tile.width + _GAP, max(row_height, tile.height)
        for node in shown:
            if node.operands and node not in sheet.opened and node not in numbers:
                numbers[node] = len(roots)
                roots.append(node)
    for root in roots[sum(map(len, placed)) :]:
        del numbers[root]
    for page in placed:
        closed = {node for _, sheet, shown in page for node in shown if node.operands and node not in sheet.opened}
        yield Page(
            [shape for corner, sheet, _ in page for shape in moved(paint(sheet).shapes(), corner)],
            [node for *_, shown in page for node in shown],
            [numbers[sheet.root] for _, sheet, _ in page if sheet.root in numbers],
            bool(closed & numbers.keys()),
            bool(closed - numbers.keys()),
        )
