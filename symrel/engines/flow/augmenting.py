"""The maximum flow of one state, by Dinic's method, on arcs that are laid out once for all states."""

from collections.abc import Sequence

from symrel.diagram import CERTAIN
from symrel.engines.blocks import directions
from symrel.engines.flow.capacities import Capacities, Carrier
from symrel.model.network import Network


class Arcs:
    """Arcs 2k and 2k + 1 are each other's reverse. A node that can limit the flow is split in two."""

    def __init__(self, network: Network, capacities: Capacities, source: int, target: int) -> None:
        count = len(network.nodes)
        exits = {node: count + place for place, node in enumerate(capacities.nodes)}
        self._source, self._target = source, exits.get(target, target)
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in range(count + len(exits))]
        self._carriers: list[Carrier] = []
        for node, carrier in capacities.nodes.items():
            self._add(node, exits[node], carrier)
        for link, carrier in zip(network.links, capacities.links, strict=True):
            # Flows in opposite directions cancel, so each direction may have the whole capacity.
            for tail, head in directions(link):
                self._add(exits.get(tail, tail), head, carrier)

    def _add(self, tail: int, head: int, carrier: Carrier) -> None:
        arc = 2 * len(self._carriers)
        self._leaving[tail].append((arc, head))
        self._leaving[head].append((arc + 1, tail))
        self._carriers.append(carrier)

    def maximum(self, outcomes: Sequence[int], enough: int) -> int:
        """The maximum flow in grains, or `enough` if that is less."""
        room = [0] * (2 * len(self._carriers))
        room[::2] = [amounts[0 if unit == CERTAIN else outcomes[unit]] for unit, amounts in self._carriers]
        total = 0
        while total < enough and (onward := self._shortest_ways(room)):
            total += self._saturate(onward, room, enough - total)
        return total

    def _shortest_ways(self, room: list[int]) -> dict[int, list[tuple[int, int]]]:
        """For each node, the arcs with room that lead one step nearer the target. Empty if the source has none."""
        onward: dict[int, list[tuple[int, int]]] = {self._target: []}
        layer = onward
        while layer and self._source not in layer:
            farther: dict[int, list[tuple[int, int]]] = {}
            for node in layer:
                for arc, other in self._leaving[node]:
                    if room[arc ^ 1] and other not in onward:
                        farther.setdefault(other, []).append((arc ^ 1, node))
            onward.update(farther)
            layer = farther
        return onward if layer else {}

    def _saturate(self, onward: dict[int, list[tuple[int, int]]], room: list[int], wanted: int) -> int:
        sent = 0
        nodes = [self._source]
        path: list[int] = []
        while nodes and sent < wanted:
            ways = onward[nodes[-1]]
            if nodes[-1] == self._target:
                amount = min(wanted - sent, *[room[arc] for arc in path])
                for arc in path:
                    room[arc] -= amount
                    room[arc ^ 1] += amount
                sent += amount
                nodes, path = [self._source], []
            elif not ways:
                nodes.pop()
                del path[-1:]
            else:
                arc, node = ways[-1]
                if room[arc] and (onward[node] or node == self._target):
                    nodes.append(node)
                    path.append(arc)
                else:
                    ways.pop()
        return sent
