"""The circuit of a list of paths or cuts."""

from collections.abc import Sequence
from contextlib import suppress

from symrel.diagram import Circuit
from symrel.diagram.bdd import Bdd
from symrel.diagram.families import Families
from symrel.errors import LimitError
from symrel.limits import StepBudget

_WHAT = "Building the decision diagram"
_ADVICE = "Give the network itself if there is one, or number the components so that related ones are close."


def sets_circuit(count: int, sets: Sequence[Sequence[int]], outcome: int) -> Circuit:
    """The circuit that has `outcome` when all the components of some set have it."""

    def build(order: list[int], share: float) -> Circuit:
        bdd = Bdd(order, StepBudget(_WHAT, _ADVICE, share))
        levels = {component: level for level, component in enumerate(order)}
        families = Families(bdd)
        root = families.function(families.from_sets(map(levels.__getitem__, members) for members in sets), outcome)
        bdd.budget = StepBudget(_WHAT, _ADVICE)
        circuit = Circuit([2] * count)
        return circuit.close(circuit.add(*bdd.to_part(root)))

    # The order of first mention suits trees, and that of the names suits the paths of a network: race them.
    by_mention = list(dict.fromkeys(component for members in sets for component in members))
    by_name = sorted(by_mention)
    if by_mention != by_name:
        for order, share in ((by_mention, 0.01), (by_name, 0.1), (by_mention, 0.1), (by_name, 1)):
            with suppress(LimitError):
                return build(order, share)
    return build(by_mention, 1)
