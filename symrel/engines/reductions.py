"""Series and parallel reductions. Each group becomes a gate of the circuit, so no probability is needed here.

A group of links is OPEN or JOINED between its two ends. One that has swallowed a terminal has a third outcome, LOST:
that terminal is cut off from both ends, and the system has failed whatever else happens.
"""

from collections import deque

from symrel.diagram import CERTAIN, Circuit
from symrel.engines.blocks import Block, Edge

OPEN = 0
JOINED = 1
LOST = 2


def all_of(first: int, second: int) -> int:
    return JOINED if first == second == JOINED else OPEN


def in_parallel(first: int, second: int) -> int:
    return max(first, second)


def through_terminal(first: int, second: int) -> int:
    """Two groups in series, with a terminal between them and at each end."""
    return LOST if LOST in (first, second) or JOINED not in (first, second) else min(first, second)


def reduce_block(circuit: Circuit, block: Block) -> Block:
    """Merge links in parallel and in series, and remove dead ends, until none is left."""
    if len(block.edges) == 1:
        return block
    graph = _SeriesParallel(circuit, block)
    waiting = deque(sorted(graph.between))
    while waiting:
        node = waiting.popleft()
        neighbours = list(graph.between.get(node, ()))
        if 0 < len(neighbours) <= 2 and graph.remove(node, neighbours):
            waiting.extend(neighbours)
    edges = [
        edge for node, row in graph.between.items() for other, group in row.items() if node < other for edge in group
    ]
    terminals = [node for node in block.terminals if node in graph.between]
    return Block(edges, terminals, {node: unit for node, unit in block.node_units.items() if node in graph.between})


class _SeriesParallel:
    def __init__(self, circuit: Circuit, block: Block) -> None:
        self.circuit = circuit
        self.block = block
        self.directed = block.directed
        self.terminals = set(block.terminals)
        # Both ends share one list, which holds at most one edge for each direction and one for both.
        self.between: dict[int, dict[int, list[Edge]]] = {}
        for edge in block.edges:
            self.add(edge)

    def add(self, edge: Edge) -> None:
        row = self.between.setdefault(edge.tail, {})
        group = row.get(edge.head)
        if group is None:
            row[edge.head] = self.between.setdefault(edge.head, {})[edge.tail] = [edge]
            return
        for place, twin in enumerate(group):
            if twin.both_ways == edge.both_ways and (edge.both_ways or twin.tail == edge.tail):
                unit = self.circuit.add_gate(in_parallel, twin.unit, edge.unit)
                group[place] = Edge(twin.tail, twin.head, twin.both_ways, unit)
                return
        group.append(edge)

    def remove(self, node: int, neighbours: list[int]) -> bool:
        """Take out a node that has one or two neighbours, if the links that replace it stay independent."""
        if node in self.terminals:
            if self.directed or len(neighbours) < 2 or not self.terminals.issuperset(neighbours):
                return False
            (first,), (second,) = self.between[node].values()
            unit = self.circuit.add_gate(through_terminal, first.unit, second.unit)
            replacements: list[Edge] | None = [Edge(neighbours[0], neighbours[1], True, unit)]
        else:
            replacements = self._series(node, *neighbours) if len(neighbours) == 2 else []
        if replacements is None:
            return False
        for other in self.between.pop(node):
            del self.between[other][node]
        for edge in replacements:
            self.add(edge)
        return True

    def _series(self, node: int, left: int, right: int) -> list[Edge] | None:
        own = self.block.node_units.get(node, CERTAIN)
        if not self.directed:
            (into,), (out,) = self.between[node].values()
            return [Edge(left, right, True, self._chained(into, own, out))]
        routes = [
            (start, end, into, out)
            for start, end in ((left, right), (right, left))
            for into in self.between[node][start]
            for out in self.between[node][end]
            if (into.both_ways or into.head == node) and (out.both_ways or out.tail == node)
        ]
        both_ways = len(routes) == 2 and all(edge.both_ways for route in routes for edge in route[2:])
        if both_ways:
            del routes[1]
        # Two routes may stay apart only if they share nothing, not even the node.
        if len(routes) > 1 and (
            own != CERTAIN or len({edge for route in routes for edge in route[2:]}) < 2 * len(routes)
        ):
            return None
        return [Edge(start, end, both_ways, self._chained(into, own, out)) for start, end, into, out in routes]

    def _chained(self, into: Edge, node_unit: int, out: Edge) -> int:
        unit = into.unit if node_unit == CERTAIN else self.circuit.add_gate(all_of, into.unit, node_unit)
        return self.circuit.add_gate(all_of, unit, out.unit)
