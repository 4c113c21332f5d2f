"""Splitting a network at its cut nodes into blocks that fail independently, and dropping what cannot matter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

from symrel.diagram import CERTAIN
from symrel.model.network import Network
from symrel.reachability import reached


class Edge(NamedTuple):
    """A link, or a group of links and nodes that acts as one. `unit` is its unit in the circuit."""

    tail: int
    head: int
    both_ways: bool
    unit: int


class Joining(Protocol):
    """Anything that joins two nodes: a link, an edge or a pipe."""

    @property
    def tail(self) -> int: ...
    @property
    def head(self) -> int: ...
    @property
    def both_ways(self) -> bool: ...


_Link = TypeVar("_Link", bound=Joining)


def directions(link: Joining) -> list[tuple[int, int]]:
    """The (from, to) pairs that a link serves."""
    return [(link.tail, link.head), (link.head, link.tail)] if link.both_ways else [(link.tail, link.head)]


def other_end(link: Joining, node: int) -> int:
    return link.tail + link.head - node


def links_around(links: Iterable[_Link]) -> dict[int, list[_Link]]:
    around: dict[int, list[_Link]] = {}
    for link in links:
        around.setdefault(link.tail, []).append(link)
        around.setdefault(link.head, []).append(link)
    return around


def edges_of(network: Network) -> list[Edge]:
    """An edge for each link that is not a loop."""
    return [Edge(tail, head, both_ways, unit) for _, tail, head, both_ways, unit, _ in network.links if tail != head]


class Block(NamedTuple):
    """Works when the first of `terminals` reaches the others. Terminals do not fail here."""

    edges: list[Edge]
    terminals: list[int]
    node_units: dict[int, int]  # The nodes that can fail.

    @property
    def directed(self) -> bool:
        return not all(edge.both_ways for edge in self.edges)


def split_into_blocks(network: Network, terminals: Sequence[int]) -> list[Block] | None:
    """The blocks that must all work, from the source outwards. None if some terminal cannot be reached at all."""
    source = terminals[0]
    edges = edges_of(network)
    if network.directed:
        edges = on_routes(edges, source, terminals)

    needed = set(terminals)
    blocks: list[Block] = []
    unseen = needed - {source}
    for entry, inner, members in biconnected(edges, source):
        if not needed.isdisjoint(inner):
            needed.add(entry)
            unseen.difference_update(inner)
            units = network.node_components
            failing = {node: units[node] for node in inner if units[node] != CERTAIN and node not in needed}
            blocks.append(Block(members, [entry, *sorted(needed.intersection(inner))], failing))
    if unseen:
        return None
    if not network.directed:
        return blocks[::-1]
    return [
        block._replace(edges=without_returns(block.edges, block.terminals)) if block.directed else block
        for block in reversed(blocks)
    ]


def biconnected(edges: list[Edge], source: int) -> Iterator[tuple[int, list[int], list[Edge]]]:
    """Each block's node nearest the source, its other nodes and its edges, after all the blocks beyond it.

    This is Hopcroft and Tarjan's search. NetworkX's tells neither that node nor that order, and needs a graph built.
    """
    incident: defaultdict[int, list[int]] = defaultdict(list)
    for place, (tail, head, _, _) in enumerate(edges):
        incident[tail].append(place)
        incident[head].append(place)
    depths = {source: 0}
    lowest = [0]  # For each node on the stack, the least depth that an edge from below it comes back to.
    nodes: list[int] = []
    places: list[int] = []
    stack = [(source, iter(incident[source]), 0, 0)]
    while stack:
        node, remaining, first_node, first_place = stack[-1]
        depth = len(stack) - 1
        for place in remaining:
            tail, head, _, _ = edges[place]
            other = tail + head - node
            met = depths.get(other)
            if met is None:
                depths[other] = depth + 1
                lowest.append(depth + 1)
                stack.append((other, iter(incident[other]), len(nodes), len(places)))
                nodes.append(other)
                break
            if met < depth:
                places.append(place)
                if met < lowest[-1]:
                    lowest[-1] = met
        else:
            stack.pop()
            back = lowest.pop()
            if stack and back < lowest[-1]:
                lowest[-1] = back
            elif stack and back >= depth - 1:
                yield stack[-1][0], nodes[first_node:], [edges[place] for place in sorted(places[first_place:])]
                del nodes[first_node:], places[first_place:]


def without_returns(edges: list[Edge], terminals: Sequence[int]) -> list[Edge]:
    """The edges that a route can need. None has to come back to the source, or to go on from the only target."""
    source, *targets = terminals
    onward = [edge for edge in edges if edge.both_ways or (edge.head != source and [edge.tail] != targets)]
    return on_routes(onward, source, targets)


def on_routes(edges: list[Edge], source: int, targets: Iterable[int]) -> list[Edge]:
    """The edges between nodes that the source reaches and that reach a target."""
    after: defaultdict[int, list[int]] = defaultdict(list)
    before: defaultdict[int, list[int]] = defaultdict(list)
    for tail, head, both_ways, _ in edges:
        after[tail].append(head)
        before[head].append(tail)
        if both_ways:
            after[head].append(tail)
            before[tail].append(head)
    useful = reached([source], after.__getitem__).keys() & reached(targets, before.__getitem__)
    return [edge for edge in edges if edge.tail in useful and edge.head in useful]
