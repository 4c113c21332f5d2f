"""Systems with several sources or targets, which are solved with one node in the place of each set."""

from collections.abc import Sequence

from symrel.diagram import CERTAIN, Circuit
from symrel.model.network import Network
from symrel.model.numbers import Capacity
from symrel.systems.system import Measure, System


class SeveralEnds(System):
    """Shows the user's network, and answers with the `joined` system, which has the same components."""

    def __init__(self, network: Network, sources: Sequence[int], targets: Sequence[int], joined: System) -> None:
        super().__init__(network.components, network)
        self.sources, self.targets = tuple(sources), tuple(targets)
        self.terminals = tuple(dict.fromkeys([*sources, *targets]))
        self.notes = joined.notes
        self._joined = joined

    def describe(self) -> str:
        return self._joined.describe()

    @property
    def solved(self) -> System:
        return self._joined

    @property
    def compact(self) -> System:
        return self._joined.compact

    def works(self, outcomes: Sequence[int]) -> bool:
        return self._joined.works(outcomes)

    def maximum_flow(self, outcomes: Sequence[int]) -> Capacity:
        return self._joined.maximum_flow(outcomes)

    def _build_circuit(self) -> Circuit:
        return self._joined.circuit

    def _measure_flow(self) -> Measure:
        return self._joined.measure("expected-flow")


def join_ends(
    network: Network, sources: Sequence[int], targets: Sequence[int], word: str, may_merge: bool
) -> tuple[Network, int, int]:
    """A network with one source and one target. Ends that cannot fail are merged, so that no link need be added."""
    ends = []
    for nodes, inwards in ((sources, False), (targets, True)):
        merge = may_merge and all(network.node_components[node] == CERTAIN for node in nodes)
        network, end = network.joined(nodes, word, merge, inwards)
        ends.append(end)
    return network, ends[0], ends[1]
