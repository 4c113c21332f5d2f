"""Systems that work when their terminals are connected."""

from collections.abc import Sequence
from copy import copy

from symrel.diagram import Circuit
from symrel.engines.blocks import directions
from symrel.engines.connectivity import connectivity_circuit
from symrel.model.components import label
from symrel.model.network import Network
from symrel.reachability import reached
from symrel.systems.system import System

# A formula, a polynomial or a sweep spends about this many times as long on a state as one float does.
_COMPACT_EFFORT = 50.0


class Connectivity(System):
    """Works when every terminal works, and the first reaches the others."""

    network: Network
    effort = 1.0

    def __init__(self, network: Network, terminals: Sequence[int]) -> None:
        super().__init__(network.components, network)
        self.terminals = tuple(terminals)
        self.sources, self.targets = self.terminals[:1], self.terminals[1:]

    def describe(self) -> str:
        first, *others = (label(self.network.nodes[node]) for node in self.terminals)
        if len(others) > 1 and len(self.terminals) == len(self.network.nodes):
            return f"{first} reaches every node" if self.network.directed else "all nodes are connected"
        return f"{first} reaches {', '.join(others) or 'itself'}"

    @property
    def compact(self) -> "Connectivity":
        if self.effort == _COMPACT_EFFORT:
            return self
        twin = copy(self)
        twin.effort, twin._kept = _COMPACT_EFFORT, self._keep("compact", dict)
        return twin

    def works(self, outcomes: Sequence[int]) -> bool:
        leaving = self._keep("leaving", self._leaving)
        up = [*outcomes, 1]  # What never fails has the place -1.
        start = self.terminals[:1] if up[self.network.node_components[self.terminals[0]]] else ()
        found = reached(start, lambda tail: [head for head, link, node in leaving[tail] if up[link] and up[node]])
        return all(node in found for node in self.terminals)

    def _leaving(self) -> list[list[tuple[int, int, int]]]:
        leaving: list[list[tuple[int, int, int]]] = [[] for _ in self.network.nodes]
        for link in self.network.links:
            for tail, head in directions(link):
                leaving[tail].append((head, link.component, self.network.node_components[head]))
        return leaving

    def _build_circuit(self) -> Circuit:
        return connectivity_circuit(self.network, self.terminals, self.effort)


def as_connectivity(system: System) -> Connectivity | None:
    """The same system as terminals to connect by independent links and nodes, if it is one."""
    return system.solved if isinstance(system.solved, Connectivity) else None
