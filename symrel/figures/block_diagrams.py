"""A reliability block diagram. The system works while working blocks join its left end to its right."""

from collections.abc import Mapping, Sequence
from functools import cache

from symrel.document import Name, Text
from symrel.figures.marks import Look
from symrel.figures.outline import DrawnGate, Scene, Tile
from symrel.figures.shapes import (
    ACCENT,
    BLACK,
    GREY,
    PLAIN,
    Disc,
    Label,
    Pen,
    Shape,
    arrowhead,
    polyline,
    rectangle,
    shortened,
    text_width,
    wrapped,
)
from symrel.phrases import abridged

MOST_INPUTS = {"all": 30, "": 12}
_LINE, _WIDEST = 0.29, 2.3
_WIRE, _GAP = 0.3, 0.18
_FRAME = Pen(GREY, 0.4, (2, 1.5))


def paint(scene: Scene, spares: Mapping[int, Sequence[str]]) -> Tile:
    """`spares` has the names in each component that is a standby group."""

    @cache
    def tile(node: DrawnGate) -> Tile:  # No deeper than a page has room for.
        if node.kind == "component":
            if names := spares.get(node.index):
                names = abridged(names, MOST_INPUTS[""] - 1)
                return _branches([_box(name, scene.look(node)) for name in names], switched=True)
            return _box(scene.names[node.index].text, scene.look(node))
        if node.kind in ("always", "never"):
            return _box(node.name, Look(_FRAME), f"{node.kind} works")
        if node not in scene.opened or node.kind == "block":
            number = scene.numbers.get(node)
            note = "network" if node.kind == "block" else f"see part {number}" if number else "not drawn"
            return _box(node.name, Look(Pen(BLACK, 1.1)), note)
        inputs = list(map(tile, node.inputs))
        if (node.continues or node.kind) in ("all", "same"):
            whole = _rows(inputs, scene.width - 5 * _WIRE) if node is scene.root else _chain(inputs)
        elif node.continues == "vote":
            whole = _branches(inputs, joined=False)
        else:
            whole = _branches(inputs, f"{node.needed}/{len(node.operands)}" if node.kind == "vote" else "")
        return _framed(whole, node.name) if node.name and node is not scene.root else whole

    whole = tile(scene.root)
    number = scene.numbers.get(scene.root)
    name = scene.root.name if scene.root.operands else ""
    title = ": ".join(filter(None, [f"Part {number}", name])) if number else name
    top = 0.45 if title else 0
    start, end = whole.port - top * 1j, whole.port + whole.width + 2 * _WIRE - top * 1j
    own: list[Shape] = [polyline([start, start + _WIRE]), Disc(start, 0.05, PLAIN, BLACK)]
    if scene.root.continues != "vote":
        own += [polyline([end - _WIRE, end]), Disc(end, 0.05, PLAIN, BLACK)]
    if title:
        own.append(Label(-0.15j, shortened(Name(title), 7, 8), 8, ACCENT, side=1))
    width = max(end.real, min(text_width(title, 8), 7))
    return Tile(width, whole.height + top, start, own, [(_WIRE - top * 1j, whole)])


def _box(name: str, look: Look, note: str = "") -> Tile:
    lines: list[tuple[Text, str]] = [(line, BLACK) for line in wrapped(name, _WIDEST, most=4)]
    if note:
        lines.append((note, ACCENT))
    width = max([0.55, *(text_width(line) for line, _ in lines)]) + 0.25
    height = len(lines) * _LINE + 0.22
    shapes: list[Shape] = [rectangle(0j, width - height * 1j, look.rim, look.fill)]
    for at, (line, colour) in enumerate(lines):
        shapes.append(Label(complex(width / 2, -0.11 - (at + 0.5) * _LINE), line, colour=colour))
    return Tile(width, height, -0.5j * height, shapes)


def _chain(tiles: Sequence[Tile]) -> Tile:
    port = 1j * min(tile.port.imag for tile in tiles)
    parts, across = [], 0.0
    for tile in tiles:
        parts.append((across + port - tile.port, tile))
        across += tile.width + _WIRE
    wires = [polyline([port + corner.real - _WIRE, port + corner.real]) for corner, _ in parts[1:]]
    return Tile(across - _WIRE, max(tile.height - corner.imag for corner, tile in parts), port, wires, parts)


def _rows(tiles: Sequence[Tile], room: float) -> Tile:
    """A long chain goes back to the left for each row. It ends level with its start, as every tile does."""
    rows: list[list[Tile]] = []
    for tile in tiles:
        if not rows or sum(placed.width + _WIRE for placed in rows[-1]) + tile.width > room:
            rows.append([])
        rows[-1].append(tile)
    chains = list(map(_chain, rows))
    if len(chains) == 1:
        return chains[0]
    width = max(chain.width for chain in chains) + 3 * _WIRE
    parts, wires, depth = [], [], 0.0
    wire = [chains[0].port]
    for chain in chains:
        start = chain.port + _WIRE - depth * 1j
        parts.append((start - chain.port, chain))
        wires.append(polyline([*wire, start.imag * 1j, start]))
        depth += chain.height + 3 * _GAP
        end, back = start + chain.width, -(depth - 1.5 * _GAP) * 1j
        wire = [end, end + _WIRE / 2, end.real + _WIRE / 2 + back, back]
    right = width - _WIRE / 2
    wires.append(polyline([end, right + end.imag * 1j, right + chains[0].port, width + chains[0].port]))
    return Tile(width, depth - 3 * _GAP, chains[0].port, wires, parts)


def _branches(tiles: Sequence[Tile], vote: str = "", switched: bool = False, joined: bool = True) -> Tile:
    """In parallel, or into a circle that says how many must work, or behind a switch that starts at the first.

    The further inputs of a vote are not `joined`, which would put them in parallel.
    """
    left = 3 * _WIRE if switched else 0
    right = left + max(tile.width for tile in tiles) + 2 * _WIRE
    parts, levels, depth = [], [], 0.0
    shapes: list[Shape] = []
    for tile in tiles:
        corner = complex((left + right - tile.width) / 2, -depth)
        parts.append((corner, tile))
        levels.append(level := tile.port - depth * 1j)
        start = corner + tile.port
        shapes += [polyline([level + left, start]), polyline([start + tile.width, level + right])]
        depth += tile.height + _GAP
    middle = (levels[0] + levels[-1]) / 2
    port = next((level for level in levels if abs(level - middle) < 0.2), middle)
    if joined:
        shapes.append(polyline([levels[0] + right, levels[-1] + right]))
    if switched:
        pivot, tip = port + _WIRE / 2, levels[0] + left - 0.05
        shapes += [polyline([port, pivot, tip]), arrowhead(tip, tip - pivot, PLAIN), Disc(pivot, 0.04, PLAIN, BLACK)]
        shapes += [Disc(level + left, 0.05) for level in levels]
    else:
        shapes.append(polyline([levels[0], levels[-1]]))
    if vote:
        radius = text_width(vote) / 2 + 0.1
        centre = port + right + _WIRE + radius
        shapes += [polyline([port + right, centre - radius]), Disc(centre, radius), Label(centre, vote)]
        right = centre.real + radius
    return Tile(right, depth - _GAP, port, shapes, parts)


def _framed(inner: Tile, name: str) -> Tile:
    title = shortened(Name(name), max(inner.width, _WIDEST))
    width, height = max(inner.width, text_width(title)) + 2 * _GAP, inner.height + 0.45 + _GAP
    corner = (width - inner.width) / 2 - 0.45j
    port = inner.port - 0.45j
    own: list[Shape] = [
        rectangle(0j, width - height * 1j, _FRAME, ""),
        Label(_GAP - 0.22j, title, colour=ACCENT, side=1),
    ]
    wires = [polyline([port, port + corner.real]), polyline([port + corner.real + inner.width, port + width])]
    return Tile(width, height, port, [*own, *wires], [(corner, inner)])
