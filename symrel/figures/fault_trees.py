"""A fault tree in the usual symbols, as in the Fault Tree Handbook of Vesely, Goldberg, Roberts and Haasl (1981)."""

from functools import cache
from math import inf

from symrel.document import Name
from symrel.figures.marks import Look
from symrel.figures.outline import Band, DrawnGate, Scene, Tile
from symrel.figures.shapes import (
    ACCENT,
    BLACK,
    PLAIN,
    WHITE,
    Bend,
    Disc,
    Label,
    Line,
    Shape,
    moved,
    polyline,
    rectangle,
    text_width,
    wrapped,
)

MOST_INPUTS = {"": 21}
_SIZE, _LINE, _WIDEST = 6.5, 0.26, 1.9
_GAP, _DROP = 0.15, 0.18
_GATE = 0.62  # The height of a gate's symbol.
_NARROW_ROW = 6.5
_STEP = 0.25
_PLAIN = Look()

# Each tile, after its distance from the left.
_Row = list[tuple[float, Tile]]

# Each symbol hangs from the origin.
_AND = Line(-0.3 - 0.62j, [-0.3 - 0.3j, Bend(-0.3 + 0.1j, 0.3 + 0.1j, 0.3 - 0.3j), 0.3 - 0.62j], PLAIN, WHITE)
_OR = Line(
    -0.33 - 0.66j,
    [
        Bend(-0.36 - 0.3j, -0.25 - 0.12j, 0j),
        Bend(0.25 - 0.12j, 0.36 - 0.3j, 0.33 - 0.66j),
        Bend(0.15 - 0.47j, -0.15 - 0.47j, -0.33 - 0.66j),
    ],
    PLAIN,
    WHITE,
)
_SECOND_CURVE = Line(-0.33 - 0.75j, [Bend(-0.15 - 0.56j, 0.15 - 0.56j, 0.33 - 0.75j)])
_INVERTER = polyline([0j, 0.22 - 0.4j, -0.22 - 0.4j], PLAIN, WHITE)
_TRANSFER = polyline([0j, 0.38 - 0.62j, -0.38 - 0.62j], PLAIN, WHITE)
_UNDEVELOPED = polyline([0j, 0.38 - 0.25j, -0.5j, -0.38 - 0.25j], PLAIN, WHITE)
_HOUSE = polyline([0j, 0.35 - 0.2j, 0.35 - 0.6j, -0.35 - 0.6j, -0.35 - 0.2j], PLAIN, WHITE)


def paint(scene: Scene) -> Tile:
    @cache
    def tile(node: DrawnGate) -> Tile:  # No deeper than a page has room for.
        if node.kind == "component":
            return _event(scene.names[node.index], scene.remarks[node.index], scene.look(node))
        if node.kind in ("always", "never"):
            return _hung(node, [_HOUSE, Label(-0.4j, "true" if node.kind == "always" else "false", _SIZE)], 0.6)
        if node not in scene.opened:
            number = scene.numbers.get(node)
            return _hung(node, [_TRANSFER, Label(-0.45j, number, 6)] if number else [_UNDEVELOPED], _GATE)
        if node is scene.root:
            width = scene.width if len(node.inputs) * (_WIDEST + 2 * _GAP) > scene.width else inf
        else:
            is_folded = len(node.inputs) > 4 and not any(inner in scene.opened for inner in node.inputs)
            width = _NARROW_ROW if is_folded else inf
        return _over(_hung(node, *_symbol(node)), _rows(list(map(tile, node.inputs)), width))

    whole = tile(scene.root)
    if scene.root not in scene.numbers:
        return whole
    own: list[Shape] = [_TRANSFER, Label(-0.45j, scene.numbers[scene.root], 6), polyline([-0.62j, -0.8j])]
    return Tile(whole.width, whole.height + 0.8, whole.port, moved(own, whole.port), [(-0.8j, whole)])


def _symbol(node: DrawnGate) -> tuple[list[Shape], float]:
    """With the stem below it, and the height of both."""
    symbols: dict[str, tuple[list[Shape], float]] = {
        "all": ([_AND], 0.62),
        "any": ([_OR], 0.518),
        "vote": ([_OR], 0.518),
        "xor": ([_OR, _SECOND_CURVE], 0.608),
        "same": ([_INVERTER], 0.4) if node.negated else ([], 0),
    }
    shapes, foot = symbols.get(node.kind, ([], 0))
    height = _GATE + 0.13 * (node.kind == "xor") if shapes else 0
    shapes.append(polyline([-foot * 1j, -height * 1j]))
    if node.kind == "vote":
        vote = f"{node.needed}/{len(node.operands)}"
        shapes.append(Label(-0.35j, vote, 6) if len(vote) == 3 else Label(0.4 - 0.3j, vote, 6, side=1))
    return ([Disc(-0.06j, 0.06), *moved(shapes, -0.12j)], height + 0.12) if node.negated else (shapes, height)


def _event(name: Name, remark: str, look: Look) -> Tile:
    pen = look.rim
    if not remark and text_width(name, _SIZE) <= 0.75:
        radius = 0.27 if text_width(name, _SIZE) <= 0.42 else 0.42
        centre = radius - radius * 1j
        return Tile(2 * radius, 2 * radius, radius, [Disc(centre, radius, pen, look.fill), Label(centre, name, _SIZE)])
    return _hung(DrawnGate("", name.text, remark), [Disc(-0.2j, 0.2, pen, look.fill)], 0.4, look)


def _hung(node: DrawnGate, symbol: list[Shape], height: float, look: Look = _PLAIN) -> Tile:
    """A box with the node's description and name, if it has any, and the symbol below it."""
    remark = wrapped(node.label, _WIDEST, _SIZE, 5) if node.label != node.name else []
    lines = [(line, BLACK) for line in remark]
    lines += [(line, ACCENT if remark else BLACK) for line in wrapped(node.name, _WIDEST, _SIZE, 4)]
    reach = max([0.38, *(point.real for shape in symbol for point in shape.outline())])
    half = max([0.38, *(text_width(line, _SIZE) / 2 + 0.08 for line, _ in lines)])
    depth = len(lines) * _LINE + 0.16 if lines else 0
    shapes: list[Shape] = []
    if lines:
        shapes = [rectangle(-half, half - depth * 1j, look.rim, look.fill)]
        shapes += [Label(-(0.21 + at * _LINE) * 1j, line, _SIZE, colour) for at, (line, colour) in enumerate(lines)]
        shapes.append(polyline([-depth * 1j, -(depth := depth + 0.1) * 1j]))
    half = max(half, reach)
    return Tile(2 * half, depth + height, half, moved([*shapes, *moved(symbol, -depth * 1j)], half))


def _bands(tile: Tile, corner: complex) -> list[Band]:
    return [band.moved(corner) for band in tile.bands or [Band(0, tile.height, 0, tile.width)]]


def _rows(tiles: list[Tile], width: float) -> list[_Row]:
    """Each tile stands as far left as it can, so a small one may overhang the subtree beside it."""
    rows: list[_Row] = []
    taken: list[Band] = []
    for tile in tiles:
        own = _bands(tile, 0j)
        level = ((a, b) for a in taken for b in own if a.top < b.bottom + _GAP and b.top < a.bottom + _GAP)
        across = max([0, *(a.right + _GAP - b.left for a, b in level)])
        if not rows or across + tile.width > width - 2 * _GAP:
            rows.append([])
            across, taken = 0, []
        rows[-1].append((across, tile))
        taken += _bands(tile, across)
    return rows


def _over(head: Tile, rows: list[_Row]) -> Tile:
    """A gate above its inputs. Those of later rows hang from a line that runs down on the left."""
    indent = 2 * _GAP * (len(rows) > 1)
    first = [indent + across + tile.port.real for across, tile in rows[0]]
    middle = (first[0] + first[-1]) / 2
    # A stem that nearly meets an input's line looks like a mistake.
    middle = next((port for port in first if abs(port - middle) < 0.3), middle)
    shift = max(0, head.port.real - middle)
    middle, depth = middle + shift, head.height + _DROP
    parts = [(middle - head.port, head)]
    lines = [polyline([middle - head.height * 1j, middle - depth * 1j])]
    bands = [Band(head.height, depth + _DROP, shift + first[0], shift + first[-1])]
    for row in rows:
        parts += [(complex(shift + indent + across, -depth - _DROP), tile) for across, tile in row]
        ports = [corner + tile.port for corner, tile in parts[-len(row) :]]
        lines += [polyline([port + _DROP * 1j, port]) for port in ports]
        trunk = [complex(shift, -head.height - _DROP), complex(shift, -depth)]
        lines.append(polyline([*(trunk if indent else [ports[0] + _DROP * 1j]), ports[-1] + _DROP * 1j]))
        depth += max(tile.height for _, tile in row) + 2.5 * _DROP
    bands += [band for corner, tile in parts for band in _bands(tile, corner)]
    width = max(band.right for band in bands)
    return Tile(width, depth - 1.5 * _DROP, middle, lines, parts, () if indent else _merged(bands))


def _merged(bands: list[Band]) -> list[Band]:
    """One for each step of depth, however many boxes the tile has."""
    steps: dict[int, Band] = {}
    for band in bands:
        for step in range(int(band.top / _STEP + 1e-6), int(band.bottom / _STEP - 1e-6) + 1):
            *_, left, right = steps.get(step, band)
            steps[step] = Band(step * _STEP, (step + 1) * _STEP, min(left, band.left), max(right, band.right))
    return list(steps.values())
