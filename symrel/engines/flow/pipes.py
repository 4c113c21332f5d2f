"""The network that a flow's diagram is built on: what cannot matter is dropped, and series and parallel groups merged.

Capacities add in parallel, and the least counts in series. Each group becomes a gate whose outcomes are its amounts.
"""

from collections import deque
from collections.abc import Callable
from itertools import product
from operator import add
from typing import NamedTuple

from symrel.diagram import CERTAIN, Circuit, Diagram
from symrel.engines.blocks import directions, split_into_blocks
from symrel.engines.flow.capacities import Capacities, Carrier
from symrel.model.network import Network

# An exact fold passes over a gate once for each outcome, so groups with more amounts are left to the diagram.
_MOST_AMOUNTS = 24


class Pipe(NamedTuple):
    tail: int
    head: int
    both_ways: bool
    carrier: Carrier


class Pipework:
    """No pipe enters the `source` or leaves the `target`, and neither limits the flow.

    `nodes` holds those that can. The `switches` among them pass either nothing or all that reaches them.
    """

    def __init__(
        self, circuit: Circuit, network: Network, capacities: Capacities, source: int, target: int, most: int
    ) -> None:
        """Flows above `most` need not be told apart."""
        self._circuit = circuit
        self._most = most
        self._sizes: dict[int, int] = {}
        self._between: dict[int, dict[int, list[Pipe]]] = {}
        self.nodes = {node: carrier.capped(most) for node, carrier in capacities.nodes.items()}
        self.source, self.target = source, target
        # A terminal's own capacity becomes a pipe in series with everything else.
        if source in self.nodes:
            self.source = len(network.nodes)
            self._add(Pipe(self.source, source, False, self.nodes.pop(source)))
        if target in self.nodes:
            self.target = len(network.nodes) + 1
            self._add(Pipe(target, self.target, False, self.nodes.pop(target)))

        blocks = split_into_blocks(network, [source, target]) or []
        useful = {(edge.tail, edge.head) for block in blocks for edge in block.edges}
        for link, carrier in zip(network.links, capacities.links, strict=True):
            ways = [(tail, head) for tail, head in directions(link) if head != source and tail != target]
            if ways and (link.tail, link.head) in useful and carrier.amounts[-1]:
                self._add(Pipe(*ways[0], len(ways) == 2, carrier.capped(most)))
        self._reduce()
        rows = self._between.items()
        self.pipes = [pipe for node, row in rows for other, group in row.items() if node < other for pipe in group]
        passing = {node: self._most_passing(node) for node in self._between if node in self.nodes}
        inner = {node: self.nodes[node].capped(most) for node, most in passing.items()}
        self.nodes = {node: carrier for node, carrier in inner.items() if carrier.amounts[0] < passing[node]}
        self.switches = {node for node, carrier in self.nodes.items() if {*carrier.amounts} == {0, passing[node]}}

    def _most_passing(self, node: int) -> int:
        pipes = [pipe for group in self._between[node].values() for pipe in group]
        entering = sum(pipe.carrier.amounts[-1] for pipe in pipes if pipe.both_ways or pipe.head == node)
        leaving = sum(pipe.carrier.amounts[-1] for pipe in pipes if pipe.both_ways or pipe.tail == node)
        return min(entering, leaving, self._most)

    def _add(self, pipe: Pipe) -> None:
        group = self._between.setdefault(pipe.tail, {}).setdefault(pipe.head, [])
        self._between.setdefault(pipe.head, {})[pipe.tail] = group
        for place in range(len(group))[-3:]:
            twin = group[place]
            alike = twin.both_ways == pipe.both_ways and (pipe.both_ways or twin.tail == pipe.tail)
            if alike and len(set(self._table(add, twin.carrier, pipe.carrier))) <= _MOST_AMOUNTS:
                group[place] = twin._replace(carrier=self._gate(add, twin.carrier, pipe.carrier))
                return
        group.append(pipe)

    def _reduce(self) -> None:
        waiting = deque(sorted(self._between))
        while waiting:
            node = waiting.popleft()
            row = self._between.get(node, {})
            if node in (self.source, self.target) or not 0 < len(row) <= 2:
                continue
            pipes = [pipe for group in row.values() for pipe in group]
            if len(row) == 2 and len(pipes) > 2:
                continue
            for other in self._between.pop(node):
                del self._between[other][node]
                waiting.append(other)
            if len(row) == 2:
                self._join(node, *pipes)

    def _join(self, node: int, *pair: Pipe) -> None:
        """Replace two pipes and the node between them by one pipe, or by none if nothing can pass."""
        for into, out in (pair, pair[::-1]):
            if (into.both_ways or into.head == node) and (out.both_ways or out.tail == node):
                carrier = self._gate(min, into.carrier, self.nodes[node]) if node in self.nodes else into.carrier
                ends = (into.tail + into.head - node, out.tail + out.head - node)
                self._add(Pipe(*ends, into.both_ways and out.both_ways, self._gate(min, carrier, out.carrier)))
                return

    def _table(self, rule: Callable[[int, int], int], first: Carrier, second: Carrier) -> list[int]:
        return [min(rule(*pair), self._most) for pair in product(first.amounts, second.amounts)]

    def _gate(self, rule: Callable[[int, int], int], *pair: Carrier) -> Carrier:
        # Deciding the smaller unit first keeps folds linear along a chain of gates.
        first, second = sorted(pair, key=lambda carrier: (self._sizes.get(carrier.unit, 1), carrier.unit))
        table = self._table(rule, first, second)
        inputs = [carrier for carrier in (first, second) if carrier.unit != CERTAIN]
        if table[0] == table[-1]:
            return Carrier(CERTAIN, (table[0],))
        if len(inputs) == 1:
            return Carrier(inputs[0].unit, tuple(table))
        outcomes = {amount: outcome for outcome, amount in enumerate(sorted(set(table)))}
        arities = [len(carrier.amounts) for carrier in inputs]
        diagram = Diagram.from_table(arities, [outcomes[amount] for amount in table], len(outcomes))
        unit = self._circuit.add([first.unit, second.unit], diagram)
        self._sizes[unit] = sum(self._sizes.get(carrier.unit, 1) for carrier in inputs)
        return Carrier(unit, tuple(outcomes))
