"""Which parts of a formula get names, what those names are, and the formula with them in it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping
from itertools import chain, count, product
from string import ascii_uppercase
from typing import NamedTuple

from symrel.document.escaping import math_text
from symrel.document.spelling import respell
from symrel.explaining.terms import Claim, EventTerms, product_in_order
from symrel.expression import Builder, Expression, Kind, Part
from symrel.model.components import label
from symrel.printing.infix import LEFT_SIDES, Syntax
from symrel.printing.notation import Notation
from symrel.systems import System


class _Layout(NamedTuple):
    saving: int  # A repeated part is named if that saves this many symbols.
    width: int  # In characters.
    depth: int  # Of brackets.


# Short lines come first. Where they would take too many names, the lines grow.
_LAYOUTS = (
    _Layout(3, 115, 2),
    _Layout(5, 140, 3),
    _Layout(8, 200, 3),
    _Layout(12, 280, 4),
    _Layout(16, 380, 5),
    _Layout(30, 380, 6),
    _Layout(50, 380, 8),
)
_FEW_PARTS = 12
_SHORT = 6  # A part of fewer symbols is written in place if it is used once.
_NAME_WIDTH = 5
_LONGEST_SUBSCRIPT = 36


class _Size(NamedTuple):
    width: int
    symbols: int  # Each 1 that something is taken from counts as one.
    depth: int


def choose_parts(terms: EventTerms, most: int) -> set[int]:
    """The nodes to name, besides the user's own: at most `most` if any layout allows it."""
    chosen: set[int] = set()
    for place, layout in enumerate(_LAYOUTS):
        chosen = _Chooser(terms, layout).choose()
        if terms.count(chosen) <= min(most, (_FEW_PARTS << place) + 2 * len(terms.structure.events.stages)):
            break
    return chosen


def reading_order(terms: EventTerms, named: Collection[int]) -> list[int]:
    """Put each named node after all that use it, and otherwise as a reader meets it. Stages go from first to last."""
    mentions = {node: _mentions(terms, node, named) for node in (*named, terms.root)}
    # A section that is said to equal another comes after that one.
    for node, found in mentions.items():
        if terms.builder.nodes[node].kind is Kind.PART and found == list(terms.builder.nodes[node].operands):
            found.clear()
    users = Counter(name for found in mentions.values() for name in found)
    order, waiting = [], [terms.root]
    while waiting:
        order.append(node := waiting.pop())
        users.subtract(mentions[node])
        waiting += [name for name in mentions[node][::-1] if not users[name]]
    order = [node for node in order if node in named]

    staged = terms.structure.events.staged()
    places = [place for place, node in enumerate(order) if terms.claims[node].event in staged]
    stages = sorted((order[place] for place in places), key=lambda node: terms.claims[node].event)
    for place, node in zip(places, stages, strict=True):
        order[place] = node
    return order


def _mentions(terms: EventTerms, node: int, named: Container[int]) -> list[int]:
    """The names in a node's own line, from left to right."""
    found, stack = {}, list(terms.builder.nodes[node].operands[::-1])
    while stack:
        if (number := stack.pop()) not in found:
            found[number] = number in named
            stack += () if number in named else terms.builder.nodes[number].operands[::-1]
    return [number for number, is_named in found.items() if is_named]


class _Chooser:
    def __init__(self, terms: EventTerms, layout: _Layout) -> None:
        self._terms = terms
        self._nodes = terms.builder.nodes
        self._structure = terms.structure
        self._layout = layout
        self._named: set[int] = set()
        self._sizes: dict[int, _Size] = {}

    def choose(self) -> set[int]:
        terms, nodes = self._terms, self._nodes
        under = terms.nodes
        uses: Counter[int] = Counter()
        for node in under[::-1]:
            if nodes[node].kind is not Kind.COMPLEMENT:
                # What is not an event has no name, so it is written out at each use.
                times = 1 if node in terms.claims else max(uses[node], 1)
                for operand in nodes[node].operands:
                    uses[terms.uncomplemented(operand)] += times
        titled = {terms.uncomplemented(nodes[node].operands[0]) for node in under if nodes[node].kind is Kind.PART}
        # Stages look alike if all their cases and sections have names, so they do unless names are scarce.
        staged = self._structure.events.staged() if self._layout is _LAYOUTS[0] else ()
        for node in under:
            if node in terms.claims and nodes[node].kind is not Kind.PART:
                self._sizes[node] = size = self._fitted(node)
                event = terms.claims[node].event
                is_short = size.symbols < (_SHORT if uses[node] < 2 else 3 * (event in self._structure.events.stages))
                is_staged = event in staged and not is_short
                if (is_staged or (uses[node] - 1) * (size.symbols - 1) >= self._layout.saving) and node not in titled:
                    self._named.add(node)
        return self._named

    def _fitted(self, node: int) -> _Size:
        """The size of an event's line, once enough of its operands are named."""
        while True:
            inside: list[int] = []
            size = self._measure(node, inside)
            too_deep = size.depth > self._layout.depth
            if size.width <= self._layout.width and not too_deep:
                return size
            least = 2 if size.width > _LAYOUTS[-1].width else _SHORT
            candidates = [operand for operand in inside if self._sizes[operand].symbols >= least]
            if not candidates:
                return size
            self._named.add(max(candidates, key=lambda part: (too_deep * self._sizes[part].depth, self._sizes[part])))

    def _operand(self, number: int, inside: list[int]) -> _Size:
        """An operand's size where it is used. Between two events there are only a few levels of nodes."""
        node = self._nodes[number]
        if node.kind is Kind.INPUT:
            return _Size(len(self._structure.system.symbols.variable(node.component, node.outcome).name), 1, 0)
        if node.kind is Kind.CONSTANT:
            return _Size(len(str(node.value)), 0, 0)
        if node.kind is Kind.PART:
            events = self._structure.events
            return _Size(len(events[self._terms.claims[number].event].name) + 4, 1, 0)
        if number in self._named:
            flipped = part_claim(self._terms, number) != self._terms.claims[number]
            return _Size(_NAME_WIDTH + (len("(1 - )") if flipped else 0), 1, 0)
        if number in self._sizes:
            inside.append(number)
            return self._sizes[number]
        return self._measure(number, inside)

    def _measure(self, number: int, inside: list[int]) -> _Size:
        node = self._nodes[number]
        sizes = [self._operand(operand, inside) for operand in node.operands]
        if node.kind is Kind.COMPLEMENT and sizes[0].width > _NAME_WIDTH and node.operands[0] in self._named:
            return _Size(_NAME_WIDTH, 1, 0)
        width = depth = 0
        for operand, size in zip(node.operands, sizes, strict=True):
            kind = Kind.INPUT if operand in self._named else self._nodes[operand].kind
            is_loose = kind in (Kind.SUM, Kind.COMPLEMENT) or (kind is Kind.PRODUCT and node.kind is Kind.POWER)
            has_brackets = is_loose and node.kind is not Kind.SUM
            width += size.width + 2 * has_brackets + (3 if node.kind is Kind.SUM else 1)
            core = self._terms.uncomplemented(operand)
            is_single = core in self._named or self._nodes[core].kind in (Kind.INPUT, Kind.PART)
            depth = max(depth, size.depth + (has_brackets and not is_single))
        extra = {Kind.COMPLEMENT: 3, Kind.POWER: 3, Kind.AT_LEAST: 50}.get(node.kind, 0)
        return _Size(width + extra, sum(size.symbols for size in sizes) + (node.kind is Kind.COMPLEMENT), depth)


def part_claim(terms: EventTerms, node: int) -> Claim:
    """What a name for the node stands for. All parts are on the side of the whole, except for neutral events."""
    event = terms.claims[node].event
    return Claim(event, terms.holds or event in terms.structure.events.neutral)


def subscripts(system: System, taken: Collection[str] = ()) -> Iterator[str]:
    """Yield A, B, C and so on, or S1, S2, S3 where a letter could be taken for one of the user's things."""
    names = {label(component.name) for component in system.components} | set(taken)
    networks = (block.network for block in (system, *system.structure.blocks) if block.network)
    names |= {label(node) for network in networks for node in network.nodes if label(node).isupper()}
    if names.isdisjoint(ascii_uppercase):
        found: Iterator[str] = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    else:
        found = (f"S{number}" for number in count(1))
    names |= {name.partition("_")[2].upper() for name in system.symbols.sharers}
    return (subscript for subscript in found if subscript not in names)


class PartNames:
    """Gives the parts of a formula names that no other part or component has."""

    def __init__(self, system: System) -> None:
        notation = Notation(system.components)
        self._taken = {name for pair in notation.sympy_names().items() for name in pair}
        for syntax in (notation, Syntax(system.components)):
            self._taken.update(map(syntax.left_side, LEFT_SIDES))
        self._count = 0

    def new(self, letter: str, subscript: str | int, meaning: str, is_approximate: bool = False) -> Part:
        """Parts are printed for people in the order in which they are named. The subscript may be a user's name."""
        spelled = respell(str(subscript), _LONGEST_SUBSCRIPT)
        unaccented = unicodedata.normalize("NFKD", spelled).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", unaccented)) or "part"
        is_short = bool(re.fullmatch(r"[A-Z]{1,2}|[A-Za-z]?[0-9]*", spelled)) and spelled == stem
        name, latex = f"{letter}_{stem}", f"{letter}_{{{spelled if is_short else math_text(spelled)}}}"
        copy = 1
        while name in self._taken or latex in self._taken:
            copy += 1
            name, latex = f"{letter}_{stem}_{copy}", f"{letter}_{{{math_text(f'{spelled} ({copy})')}}}"
        self._taken |= {name, latex}
        self._count += 1
        return Part(name, latex, meaning, is_approximate, self._count)


class NamedTerms:
    """The terms again, with `parts` for some of their nodes."""

    def __init__(self, terms: EventTerms, parts: Mapping[int, Part]) -> None:
        self._builder = builder = Builder()
        self._bodies: dict[int, int] = {}
        self._new: dict[int, int] = {}
        for number in terms.nodes:
            node = terms.builder.nodes[number]
            operands = tuple(self._new[operand] for operand in node.operands)
            if node.kind is Kind.PART:
                new = operands[0]
            elif node.kind is Kind.COMPLEMENT:
                new = builder.complement(operands[0])
            elif node.kind is Kind.PRODUCT and number in terms.claims:
                nodes = builder.nodes
                inner = (
                    nodes[factor].operands if nodes[factor].kind is Kind.PRODUCT else [factor] for factor in operands
                )
                new = product_in_order(builder, chain(*inner))
            else:
                new = builder.intern(node._replace(operands=operands))
            if number in parts:
                flipped = part_claim(terms, number) != terms.claims[number]
                self._bodies[number] = builder.complement(new) if flipped else new
                new = builder.part(self._bodies[number], parts[number])
                new = builder.complement(new) if flipped else new
            self._new[number] = new

    def expression(self, node: int) -> Expression:
        """The node as its users write it."""
        return self._builder.finish(self._new[node], shared=False)

    def definition(self, node: int) -> Expression:
        """What the node's name stands for."""
        return self._builder.finish(self._bodies[node], shared=False)
