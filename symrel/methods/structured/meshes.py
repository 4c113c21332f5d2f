"""A network while it is taken apart, and the reductions that need no pivot."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from symrel.diagram import CERTAIN
from symrel.engines.blocks import Edge, biconnected, directions, links_around, on_routes, other_end, without_returns
from symrel.limits import StepBudget
from symrel.methods.structured.events import ALWAYS, NEVER, Events, RouteEvent
from symrel.model.network import Network

_STEPS_PER_EDGE = 10


@dataclass(eq=False)
class Mesh:
    """Works when the first of `terminals` reaches the others. It never changes once it is made.

    Two meshes are equal if their edges meet in the same way. For that test, no two edges may have one unit.
    """

    edges: list[Edge]
    terminals: list[int]
    failing: Mapping[int, int]  # The event of each node that can fail. No terminal is among them.
    joined: Mapping[int, int]  # The nodes that a node stands for, as a bit mask.

    @cached_property
    def directed(self) -> bool:
        return not all(edge.both_ways for edge in self.edges)

    @cached_property
    def around(self) -> dict[int, list[Edge]]:
        return links_around(self.edges)

    @cached_property
    def _key(self) -> frozenset[tuple[object, ...]]:
        """A node is known by its edges, so that it does not matter which pivots led here."""
        source = self.terminals[0] if self.directed else None
        return frozenset(
            (
                frozenset([edge.unit if edge.both_ways or edge.tail == node else ~edge.unit for edge in edges]),
                node in self.terminals,
                node == source,
                self.failing.get(node),
            )
            for node, edges in self.around.items()
        )

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self._key == other._key

    def can_join(self, edge: Edge) -> bool:
        """Tell whether its ends can become one node, without opening a route that the edge itself does not."""
        return edge.both_ways or edge.tail == self.terminals[0] or self.terminals[1:] == [edge.head]

    def without(self, edges: Iterable[Edge], nodes: Iterable[int] = ()) -> "Mesh":
        """Leave out some edges, and let some nodes cease to be terminals."""
        gone, passed = set(edges), set(nodes)
        terminals = [node for node in self.terminals if node not in passed]
        return Mesh([edge for edge in self.edges if edge not in gone], terminals, self.failing, self.joined)

    def adding(self, edges: Iterable[Edge]) -> "Mesh":
        return replace(self, edges=[*self.edges, *edges])

    def joining(self, kept: int, other: int) -> "Mesh":
        """Make one node of two that cannot fail."""
        edges = [
            Edge(kept if tail == other else tail, kept if head == other else head, both_ways, unit)
            for tail, head, both_ways, unit in self.edges
        ]
        joined = dict(self.joined)
        joined[kept] = joined.get(kept, 1 << kept) | joined.pop(other, 1 << other)
        terminals = list(dict.fromkeys(kept if node == other else node for node in self.terminals))
        return Mesh([edge for edge in edges if edge.tail != edge.head], terminals, self.failing, joined)

    def with_sure(self, node: int) -> "Mesh":
        return replace(self, failing={other: event for other, event in self.failing.items() if other != node})


class Joins(Protocol):
    """Makes the event of parts in series, and that of parts in parallel."""

    def all_of(self, events: Iterable[int], /) -> int: ...

    def any_of(self, events: Iterable[int], /) -> int: ...


class Reducer:
    """Merges edges that are in series or in parallel into sections, and splits a mesh into its blocks."""

    def __init__(self, joins: Joins, budget: StepBudget) -> None:
        self.joins = joins
        self.budget = budget

    def unit(self, event: int, links: int) -> int:
        """Give the unit for an edge that works in the event, and is made of the links in a bit mask."""
        return event

    def event(self, edge: Edge) -> int:
        return edge.unit

    def section(self, event: int, edges: list[Edge], ends: Sequence[int], both_ways: bool, mesh: Mesh) -> Edge:
        """Make one edge in place of some edges of a mesh, which join two ends in the event."""
        return Edge(ends[0], ends[1], both_ways, event)

    def mesh_of(
        self, network: Network, terminals: Sequence[int], elements: Sequence[int], joined: Mapping[int, int]
    ) -> tuple[Mesh, list[int]]:
        """Give the mesh of a network whose components work in the events `elements`, and its terminals' events."""
        nodes = [ALWAYS if component == CERTAIN else elements[component] for component in network.node_components]
        edges = []
        for place, link in enumerate(network.links):
            event = ALWAYS if link.component == CERTAIN else elements[link.component]
            if link.tail != link.head and NEVER not in (event, nodes[link.tail], nodes[link.head]):
                edges.append(Edge(link.tail, link.head, link.both_ways, self.unit(event, 1 << place)))
        ends = {node: nodes[node] for node in terminals}
        failing = {node: event for node, event in enumerate(nodes) if event > ALWAYS and node not in ends}
        return Mesh(edges, list(terminals), failing, joined), list(ends.values())

    def reduce(self, mesh: Mesh) -> list[int | Mesh]:
        """List what must all work, from the source on: events, and meshes with nothing in series or in parallel."""
        needed: list[int | Mesh] = []
        waiting: list[int | Mesh] = [mesh]
        while waiting:
            item = waiting.pop()
            if isinstance(item, int):
                needed.append(item)
                continue
            self.budget.spend(_STEPS_PER_EDGE * len(item.edges))
            blocks = self._blocks(self._without_sure_edges(item))
            if len(blocks) != 1 or isinstance(blocks[0], int):
                waiting += blocks[::-1]
                continue
            merger = _Merger(self, blocks[0])
            merged = merger.merged()
            if len(merged.edges) == 1:
                needed.append(self.event(merged.edges[0]))
            elif len(merged.edges) < len(item.edges) and (merger.dropped_arcs or self._sure_edge(merged)):
                waiting.append(merged)
            else:
                needed.append(merged)
        return needed

    def _sure_edge(self, mesh: Mesh) -> Edge | None:
        for edge in mesh.edges:
            if self.event(edge) == ALWAYS and mesh.can_join(edge) and mesh.failing.keys().isdisjoint(edge[:2]):
                return edge
        return None

    def _without_sure_edges(self, mesh: Mesh) -> Mesh:
        while edge := self._sure_edge(mesh):
            self.budget.spend(len(mesh.edges))
            mesh = mesh.joining(edge.tail, edge.head)
        return mesh

    def _blocks(self, mesh: Mesh) -> list[int | Mesh]:
        """List the blocks and the cut nodes that lie between the terminals."""
        useful = without_returns(mesh.edges, mesh.terminals) if mesh.directed else mesh.edges
        needed, unseen = set(mesh.terminals), set(mesh.terminals[1:])
        found: list[int | Mesh] = []
        for entry, inner, edges in biconnected(useful, mesh.terminals[0]):
            if exits := sorted(needed.intersection(inner)):
                needed.add(entry)
                unseen.difference_update(inner)
                found += [mesh.failing[node] for node in exits if node in mesh.failing]
                failing = {node: mesh.failing[node] for node in inner if node in mesh.failing and node not in needed}
                single = len(edges) == 1
                found.append(self.event(edges[0]) if single else Mesh(edges, [entry, *exits], failing, mesh.joined))
        return [NEVER] if unseen else found[::-1]


class _Merger:
    """Merges the edges of one block that are in series or in parallel."""

    def __init__(self, reducer: Reducer, mesh: Mesh) -> None:
        self._reducer = reducer
        self._mesh = mesh
        self._around: dict[int, dict[Edge, None]] = {}
        self._edges: dict[tuple[int, int, bool], Edge] = {}
        self.dropped_arcs = False  # If so, other edges may have become useless, or the block may fall apart.
        for edge in mesh.edges:
            self._add(edge)

    def _add(self, edge: Edge) -> None:
        reducer, mesh = self._reducer, self._mesh
        if mesh.directed and edge.both_ways and (way := self._only_way(edge)):
            edge = Edge(*way, False, edge.unit)
            self.dropped_arcs = True
        ends = _ends(edge)
        if twin := self._edges.get(ends):
            self._remove(twin)
            event = reducer.joins.any_of((reducer.event(twin), reducer.event(edge)))
            edge = reducer.section(event, [twin, edge], twin[:2], edge.both_ways, mesh)
        self._edges[ends] = edge
        self._around.setdefault(edge.tail, {})[edge] = None
        self._around.setdefault(edge.head, {})[edge] = None

    def _only_way(self, edge: Edge) -> tuple[int, int] | None:
        source, *targets = self._mesh.terminals
        return next((way for way in directions(edge) if way[0] == source or [way[1]] == targets), None)

    def _remove(self, edge: Edge) -> None:
        del self._edges[_ends(edge)], self._around[edge.tail][edge], self._around[edge.head][edge]

    def merged(self) -> Mesh:
        mesh, terminals = self._mesh, set(self._mesh.terminals)
        waiting = list(self._around)[::-1]
        while waiting:
            node = waiting.pop()
            if node not in terminals and len(self._around[node]) == 2:
                waiting += self._bypass(node)
        failing = {node: event for node, event in mesh.failing.items() if self._around.get(node)}
        return Mesh(list(self._edges.values()), mesh.terminals, failing, mesh.joined)

    def _bypass(self, node: int) -> list[int]:
        """Put one edge for the two at a node, and give their far ends."""
        reducer, mesh = self._reducer, self._mesh
        pair = list(self._around[node])
        for edge in pair:
            self._remove(edge)
        for into, out in (pair, pair[::-1]):
            start, end = other_end(into, node), other_end(out, node)
            if start != end and (into.both_ways or into.head == node) and (out.both_ways or out.tail == node):
                event = reducer.joins.all_of((reducer.event(into), mesh.failing.get(node, ALWAYS), reducer.event(out)))
                both_ways = into.both_ways and out.both_ways
                self._add(reducer.section(event, pair, (start, end), both_ways, mesh))
                break
        else:
            self.dropped_arcs = True
        return [start, end]


def _ends(edge: Edge) -> tuple[int, int, bool]:
    return (edge.head, edge.tail, True) if edge.both_ways and edge.head < edge.tail else edge[:3]


class RouteReducer(Reducer):
    """A reducer for explanations, which notes how each section can be stated as a route through network `network`."""

    def __init__(self, events: Events, network: int, budget: StepBudget) -> None:
        super().__init__(events, budget)
        self.events = events
        self._network = network
        self._sections: list[tuple[int, int]] = []  # For each unit, its event and the bit mask of its links.
        self._units: dict[tuple[int, int], int] = {}

    def unit(self, event: int, links: int) -> int:
        unit = self._units.setdefault((event, links), len(self._sections))
        if unit == len(self._sections):
            self._sections.append((event, links))
        return unit

    def event(self, edge: Edge) -> int:
        return self._sections[edge.unit][0]

    def links(self, edges: Iterable[Edge]) -> int:
        return sum([self._sections[edge.unit][1] for edge in edges])

    def route(self, mesh: Mesh) -> RouteEvent:
        return RouteEvent(self._network, tuple(mesh.terminals), self.links(mesh.edges), tuple(mesh.joined.values()))

    def note(self, event: int, mesh: Mesh) -> int:
        """Keep `mesh` as a way to state the event."""
        self.events.note_route(event, self.route(mesh))
        return event

    def section(self, event: int, edges: list[Edge], ends: Sequence[int], both_ways: bool, mesh: Mesh) -> Edge:
        count = len(self._units)
        unit = self.unit(event, self.links(edges))
        if unit == count:
            self.note(event, Mesh(edges, list(ends), {}, mesh.joined))
        return Edge(ends[0], ends[1], both_ways, unit)

    def piece(self, mesh: Mesh) -> tuple[Mesh, bool] | None:
        """Find the largest piece that hangs on two nodes and acts as one edge, and whether that goes both ways."""
        best: tuple[Mesh, bool] | None = None
        for node in mesh.around:
            self.budget.spend(2 * len(mesh.edges))
            others = [edge for edge in mesh.edges if edge.tail != node and edge.head != node]
            root = next(terminal for terminal in mesh.terminals if terminal != node)
            beyond: dict[int, set[int]] = {}
            for entry, inner, _ in biconnected(others, root):
                inside = set(inner).union(*[beyond[member] for member in inner if member in beyond])
                beyond.setdefault(entry, set()).update(inside)
                if inside.isdisjoint(mesh.terminals):
                    edges = [edge for edge in mesh.edges if edge.tail in inside or edge.head in inside]
                    if (len(best[0].edges) if best else 0) < len(edges) < len(mesh.edges):
                        failing = {member: event for member, event in mesh.failing.items() if member in inside}
                        best = self._as_edge(Mesh(edges, [node, entry], failing, mesh.joined), mesh) or best
        return best

    def _as_edge(self, piece: Mesh, mesh: Mesh) -> tuple[Mesh, bool] | None:
        """A piece with one-way links is one edge only if routes can cross it in just one direction."""
        if not piece.directed:
            return piece, True
        ways = [
            [start, end]
            for start, end in (piece.terminals, piece.terminals[::-1])
            if end != mesh.terminals[0] and [start] != mesh.terminals[1:] and on_routes(piece.edges, start, [end])
        ]
        return None if len(ways) == 2 else (replace(piece, terminals=ways[0] if ways else piece.terminals), False)
