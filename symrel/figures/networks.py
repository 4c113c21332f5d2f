"""A network as nodes and curves: with marked components, as one case of a pivot, or coloured by its nodes' supply."""

import copy
import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence

from symrel.analysis.values.wording import names_of
from symrel.document import Name, Number, Text
from symrel.document.numerals import decimal
from symrel.errors import LimitError
from symrel.figures import placement
from symrel.figures.labelling import Space
from symrel.figures.marks import FADED, FAILED, Look, Looks, keys_for
from symrel.figures.picture import Key, Picture
from symrel.figures.shapes import (
    ACCENT,
    BLACK,
    GREY,
    PAGE_WIDTH,
    SHADE,
    WHITE,
    Bend,
    Disc,
    Label,
    Line,
    Pen,
    arrowhead,
    shortened,
    text_width,
    unit,
)
from symrel.model.network import Network
from symrel.phrases import counted

CIRCLE_RADIUS, _DOT_RADIUS = 0.27, 0.06
_WIDEST_NAME = 4.0
_MOST_CIRCLED = 50
_MOST_LABELLED = 150
_MOST_POINTED_OUT = 30  # Labels that stand away from a crowd, at the end of a line.
_MOST_DRAWN = 5000
# From the worst supplied to the best. They also run from dark to light, for a page without colour.
_SUPPLY_COLOURS = ("#7a0403", "#d23105", "#fb8022", "#edd03a", "#c9eeb0")


class NetworkLayout:
    """Where a network's nodes and links lie, within a size."""

    def __init__(self, network: Network, ends: Sequence[int], size: complex, link_names: Sequence[Name]) -> None:
        self.network, self._width, count = network, size.real, len(network.nodes)
        self.node_names = [shortened(name, _WIDEST_NAME) for name in names_of(network.nodes)]
        self.link_names = [shortened(name, _WIDEST_NAME) for name in link_names]
        self.dense = max(len(network.links), count) > _MOST_LABELLED
        short = count <= _MOST_CIRCLED and all(text_width(name) <= 2.2 * CIRCLE_RADIUS for name in self.node_names)
        width = size.real - (1.0 if short or self.dense else min(2.4, size.real / 4))
        height = min(3.2 + 0.3 * count, size.imag - 0.6)
        given = placement.given_positions(network)
        self.located = 0 if given is None else len(placement.coordinates(network))
        if given is None:
            longest = max(map(text_width, self.link_names), default=0)
            link = max(2.7, longest + 2) if size.real > 10 else max(1.7, longest + 1.2)
            points = placement.fitted(placement.laid_out(network, ends), width, height, 1.7, link)
        else:
            points = placement.fitted(given, min(5.0 + count, width), height, stretch=1.5 if count > 20 else 1)
        if not self.dense:
            gap = min(1.35 if short else 1.1, 0.8 * math.sqrt(width * height / count))
            points = placement.spread(points, gap, complex(width, size.imag - 0.6))
        self.circled = short and not self.dense and placement.least_distance(points) > 3.2 * CIRCLE_RADIUS
        self.radius = CIRCLE_RADIUS if self.circled else _DOT_RADIUS / (2 if self.dense else 1)
        self.nodes = [complex(round(point.real, 2), round(point.imag, 2)) for point in points.tolist()]
        self.curves = _curves(network, self.nodes, self.radius, avoid_nodes=not self.dense)

    def space(self, link_looks: Mapping[int, Look], discs: Sequence[Disc]) -> Space:
        """The links come first among its shapes, and then the nodes."""
        plain = Pen(GREY, 0.25 if self.dense else 0.6)
        lines = [
            curve._replace(pen=link_looks[place].pen if place in link_looks else plain)
            for place, curve in enumerate(self.curves)
        ]
        heads = []
        for line, link in zip(lines, self.network.links, strict=True):
            if not link.both_ways:
                *_, before, tip = line.outline()
                length = (0.04 if self.dense else 0.13) + line.pen.width / 14
                heads.append(arrowhead(tip, tip - before, line.pen, length))
        inside = list(map(Label, self.nodes, self.node_names)) if self.circled else []
        return Space([*lines, *discs, *heads, *inside], self._width - 0.2)

    def name_nodes(self, space: Space, nodes: Sequence[int], reach: float) -> int:
        """Label these nodes, and return how many have no room."""
        places = [] if self.circled else [(len(self.curves) + node, self.node_names[node]) for node in nodes]
        return sum(not space.beside(place, Label(0j, name), reach) for place, name in places)

    def name_links(self, space: Space, links: Sequence[int], reach: float) -> int:
        return sum(not space.beside(link, Label(0j, self.link_names[link], colour=ACCENT), reach) for link in links)


def can_draw(network: Network) -> bool:
    return 0 < len(network.nodes) <= _MOST_DRAWN and len(network.links) <= _MOST_DRAWN


def too_large() -> LimitError:
    return LimitError(f"A network of over {_MOST_DRAWN:,} nodes or links is too large to draw. Draw a part of it.")


def looks_in(network: Network, looks: Looks) -> tuple[Looks, Looks]:
    """The looks of the links, and those of the nodes."""
    links = {at: looks[link.component] for at, link in enumerate(network.links) if link.component in looks}
    return links, {node: looks[index] for node, index in enumerate(network.node_components) if index in looks}


def link_names(network: Network) -> list[Name]:
    return names_of(link.name for link in network.links)


def network_picture(
    network: Network,
    terminals: Sequence[int],
    link_looks: Looks,
    node_looks: Looks,
    size: complex,
    texts: Sequence[Name] | None = None,
    what: str = "The network",
) -> Picture:
    """Terminals and marked components are named first, and the others where there is room.

    `texts` stand in place of the links' names, and the caption starts with `what`.
    """
    layout = NetworkLayout(network, terminals, size, link_names(network) if texts is None else texts)
    count = len(network.nodes)
    shaded = set(terminals) if len(terminals) < count or count <= 2 else set()
    discs = []
    for node, point in enumerate(layout.nodes):
        fill = WHITE if node not in shaded else SHADE if layout.circled else ACCENT
        pen = Pen(BLACK, 0.25 if layout.dense else 0.6)
        if look := node_looks.get(node):
            pen, fill = look.rim, fill if node in shaded else look.fill
        stands_out = (look or node in shaded) and not layout.circled
        discs.append(Disc(point, 1.5 * _DOT_RADIUS if stands_out else layout.radius, pen, fill))
    space = layout.space(link_looks, discs)

    first_nodes = [*sorted(shaded), *sorted(node_looks.keys() - shaded)][:_MOST_POINTED_OUT]
    first_links = sorted(link for link, look in link_looks.items() if look not in (FAILED, FADED))[:_MOST_POINTED_OUT]
    degrees = Counter(end for link in network.links for end in (link.tail, link.head))
    other_nodes = sorted((node for node in range(count) if node not in first_nodes), key=lambda node: -degrees[node])
    other_links = [at for at in range(len(network.links)) if at not in first_links and link_looks.get(at) != FADED]
    missing = layout.name_nodes(space, first_nodes, math.inf) + layout.name_links(space, first_links, 1.5)
    if not layout.dense:
        missing += layout.name_nodes(space, other_nodes, 1.0)
        missing += layout.name_links(space, other_links, 0.8 if len(network.links) <= _MOST_POINTED_OUT else 0)

    caption = f"{what}, with its nodes at their coordinates or just beside them" if layout.located else what
    if 0 < layout.located < count:
        caption += f". Coordinates are missing for {counted(count - layout.located, 'node')}"
    caption += ". Terminals are shaded." if shaded else "."
    if missing or layout.dense:
        caption += " Names for which there is no room are left out."
    keys = keys_for([*link_looks.values(), *node_looks.values()], boxes=False)
    return Picture(space.shapes, caption, keys)


def section(network: Network, without: Collection[int], terminals: Sequence[int]) -> tuple[Network, tuple[int, ...]]:
    """The network less some components, and its ends: the terminals, and the nodes at which the rest joined it."""
    gone = set(without)
    links = []
    outside: list[int] = []
    for link in network.links:
        ends = (link.tail, link.head)
        if gone.isdisjoint([link.component, *(network.node_components[end] for end in ends)]):
            links.append(link)
        else:
            outside += ends
    numbers = {old: new for new, old in enumerate(sorted({end for link in links for end in (link.tail, link.head)}))}
    part = copy.copy(network)
    part.nodes = tuple(network.nodes[node] for node in numbers)
    part.node_attributes = [network.node_attributes[node] for node in numbers]
    part.node_components = [network.node_components[node] for node in numbers]
    part.links = [link._replace(tail=numbers[link.tail], head=numbers[link.head]) for link in links]
    return part, tuple(numbers[node] for node in dict.fromkeys([*terminals, *outside]) if node in numbers)


def node_map(network: Network, unreliabilities: Mapping[Hashable, float], sources: Collection[Hashable]) -> Picture:
    """Each node in the colour of its probability of being cut off. The sources and the worst supplied are named."""
    if not can_draw(network):
        raise too_large()
    supplies = network.find_all(sources, "source")
    # Rounded, as a probability of 0.001 may have been calculated as just under it.
    risks = {network.find(node, "node"): float(decimal(float(value), 6)) for node, value in unreliabilities.items()}
    layout = NetworkLayout(network, supplies, complex(PAGE_WIDTH, 14), [])
    radius = layout.radius if layout.circled else max(0.03, min(0.12, 1.6 / math.sqrt(len(network.nodes))))
    limits = _class_limits(risks.values())
    colours = [_SUPPLY_COLOURS[round(at * 4 / max(len(limits) - 1, 1))] for at in range(len(limits))]
    if layout.circled:  # Black names must be legible on them.
        colours = ["#" + "".join(f"{(level + 255) // 2:02x}" for level in bytes.fromhex(code[1:])) for code in colours]
    rim = Pen(BLACK, 0.15 if layout.dense else 0.5)
    discs = [Disc(point, radius, rim) for point in layout.nodes]
    for node, risk in risks.items():
        discs[node] = discs[node]._replace(fill=next(c for c, low in zip(colours, limits, strict=True) if risk >= low))
    source = Disc(0j, radius if layout.circled else 1.3 * radius, Pen(ACCENT, 1.2), SHADE)
    for node in supplies:
        discs[node] = source.moved(layout.nodes[node])
    space = layout.space({}, discs)
    worst = sorted(risks, key=lambda node: -risks[node])
    first, later = (supplies + worst[:5], worst[5:]) if len(supplies) <= 8 else (worst[:5], supplies + worst[5:])
    layout.name_nodes(space, first, 3.2)
    layout.name_nodes(space, [] if layout.dense else later, 0.8)

    keys: list[Key] = [([], "The probability that a node is cut off")]
    for colour, low, high in zip(colours, limits, [None, *limits], strict=False):
        keys.append(([Disc(0j, 0.1, rim, colour)], _span(low, high)))
    keys.append(([source._replace(radius=0.1)], "source"))
    return Picture(space.shapes, "How reliably each node is supplied.", keys)


def _class_limits(risks: Collection[float]) -> list[float]:
    """The least value of each class, from the worst. They are round numbers, and no class is empty."""
    for digits in ((1,), (1, 2, 5), range(1, 10)):
        steps = [-math.inf, *(float(f"{digit}e{power}") for power in range(-99, 0) for digit in digits)]
        limits = sorted({steps[bisect_right(steps, risk) - 1] for risk in risks}, reverse=True)
        if len(limits) >= len(_SUPPLY_COLOURS) - 1:
            break
    return [*limits[:-1][: len(_SUPPLY_COLOURS) - 1], -math.inf]


def _span(low: float, high: float | None) -> Text:
    if high is None:
        return (Number(decimal(low)), " or more") if low > 0 else "about the same for all"
    return (Number(decimal(low)), " to ", Number(decimal(high))) if low > 0 else ("under ", Number(decimal(high)))


def _curves(network: Network, nodes: list[complex], radius: float, avoid_nodes: bool) -> list[Line]:
    """Parallel links fan out, and a link bends round any node in its way."""
    bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
    for place, link in enumerate(network.links):
        bundles[min(link.tail, link.head), max(link.tail, link.head)].append(place)
    middle = sum(nodes) / len(nodes)
    curves: dict[int, Line] = {}
    for (low, high), places in bundles.items():
        start, end = nodes[low], nodes[high]
        others = [point for node, point in enumerate(nodes) if node not in (low, high)] if avoid_nodes else []
        centre = _clear_bend(start, end, others, radius + 0.1) if start != end else 0
        step = min(0.6, 0.3 * abs(end - start), 3 / len(places))
        for number, place in enumerate(places):
            bend = centre + step * ((len(places) - 1) / 2 - number)
            if start == end:
                size = (0.7 + 0.5 * min(number, 2)) * (1 if avoid_nodes else 0.2)
                curves[place] = _loop(start, unit(start - middle + 0.5j), radius, size)
            elif network.links[place].tail == low:
                curves[place] = _arc(start, end, bend, radius)
            else:
                curves[place] = _arc(end, start, -bend, radius)
    return [curves[place] for place in range(len(curves))]


def _clear_bend(start: complex, end: complex, others: list[complex], clearance: float) -> float:
    """How far aside the middle of a link must go to pass the other nodes."""
    length = abs(end - start)
    seen = [(other - start) / unit(end - start) for other in others]
    near = [(point.real / length, point.imag) for point in seen if 0 < point.real < length and abs(point.imag) < 2]

    def room(bend: float) -> float:
        return min([clearance, *(abs(aside - 4 * t * (1 - t) * bend) for t, aside in near)])

    return max((step / 10 for step in sorted(range(-12, 13), key=abs) if abs(step) < 3.5 * length), key=room)


def _arc(start: complex, end: complex, bend: float, radius: float) -> Line:
    """A parabola between the rims of two nodes, whose middle lies `bend` to the left."""
    apex = (start + end) / 2 + 2j * bend * unit(end - start)
    start, end = start + radius * unit(apex - start), end + radius * unit(apex - end)
    return Line(start, [Bend((start + 2 * apex) / 3, (end + 2 * apex) / 3, end) if bend else end])


def _loop(node: complex, outwards: complex, radius: float, size: float) -> Line:
    left, right = outwards * (0.8 + 0.6j), outwards * (0.8 - 0.6j)
    far = radius + size
    return Line(node + radius * left, [Bend(node + far * left, node + far * right, node + radius * right)])
