"""What each link and node carries in each of its outcomes, as whole numbers of one common grain."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, inf, lcm
from typing import NamedTuple

from symrel.diagram import CERTAIN
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.network import Network
from symrel.model.numbers import Capacity, checked_states, exact_capacity
from symrel.model.settings import Attributes


class Carrier(NamedTuple):
    """A link, a node, or a group of them. It carries `amounts[o]` grains when its unit has outcome o."""

    unit: int  # CERTAIN if there is only one amount.
    amounts: tuple[int, ...]  # Never falling.

    def amount(self, outcomes: Sequence[int]) -> int:
        return self.amounts[0 if self.unit == CERTAIN else outcomes[self.unit]]

    def capped(self, most: int) -> "Carrier":
        """The same for a flow of at most `most`. It is CERTAIN if its outcome then makes no difference."""
        amounts = tuple([min(amount, most) for amount in self.amounts])
        return Carrier(self.unit, amounts) if amounts[0] < amounts[-1] else Carrier(CERTAIN, amounts[:1])


class Capacities:
    """Reads the attributes `capacity` and `states`, and gives each multistate component its levels."""

    def __init__(self, network: Network) -> None:
        # By component, the capacity of each outcome as the user gave it.
        self.levels: list[tuple[Capacity | float, ...]] = [() for _ in network.components]
        self._components = network.components
        nodes = network.nodes
        links = [
            self._read(
                link.component, Component(link.name, "link", (nodes[link.tail], nodes[link.head]), link.attributes)
            )
            for link in network.links
        ]
        inner = [
            self._read(unit, Component(name, "node", (), attributes))
            for name, unit, attributes in zip(nodes, network.node_components, network.node_attributes, strict=True)
        ]
        finite = [level for _, levels in links + inner for level in levels if not isinstance(level, float)]
        numerator = gcd(*(level.numerator for level in finite)) or 1
        self.grain = Fraction(numerator, lcm(*(level.denominator for level in finite)))
        # More than any flow that something limits.
        self.unlimited = int(sum(finite) / self.grain) + 1

        grains: dict[Capacity | float, int] = {level: int(level / self.grain) for level in set(finite)}

        def carrier(unit: int, levels: tuple[Capacity | float, ...]) -> Carrier:
            return Carrier(unit, tuple([grains.get(level, self.unlimited) for level in levels]))

        self.links = [carrier(*link) for link in links]
        self.nodes = {number: carrier(*node) for number, node in enumerate(inner) if node[1] != (inf,)}

    def _read(self, unit: int, described: Component) -> tuple[int, tuple[Capacity | float, ...]]:
        states = described.attributes.get("states")
        levels: tuple[Capacity | float, ...]
        if states is None:
            levels = (0, _capacity(described.attributes, described))
        else:
            levels = exact = tuple(checked_states(states, described))
            if unit != CERTAIN:
                self._components[unit].levels = exact
        if unit == CERTAIN:
            return unit, levels[-1:]
        self.levels[unit] = levels
        return unit, levels

    def flow(self, grains: int | Fraction) -> Capacity:
        """So many grains, in the user's own measure."""
        exact = grains * self.grain
        return int(exact) if exact.denominator == 1 else exact


def _capacity(attributes: Attributes, described: Component) -> Capacity | float:
    value = attributes.get("capacity")
    if value is None and described.kind == "link":
        raise InputError(f"There is no capacity for {described}. A flow needs a capacity or states on every link.")
    if value is None or (isinstance(value, float) and value == inf):
        return inf
    return exact_capacity(value, described)


def amount_text(amount: Capacity) -> str:
    """A capacity as people write it: 4, 0.25 or 1/3."""
    if amount.denominator > 1 and amount < 10**15 and Fraction(str(float(amount))) == amount:
        return str(float(amount))
    return str(amount)
