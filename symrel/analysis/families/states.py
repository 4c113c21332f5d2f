"""What the rest of a network needs to know about the part that is decided.

A state speaks only of live nodes, those that undecided links may still touch. A set of nodes is a bit mask. One kind of
state serves one-way and two-way links, and any set of terminals. Invariants, which make equal futures equal states:

- `leads[x]` holds x and all that x reaches, for a node that works and is not reached. For any other it is 0.
- Each of the `needs` stands for a terminal that is not reached yet, and holds all the live nodes that reach it.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Boundary(NamedTuple):
    leads: tuple[int, ...]
    reached: int = 0  # The live nodes that the source reaches.
    needs: frozenset[int] = frozenset()
    started: bool = False  # Whether the source has been placed.

    def works(self, node: int) -> bool:
        return bool(self.leads[node] or self.reached >> node & 1)

    def with_node(self, node: int) -> "Boundary":
        """A new node works."""
        return self._replace(leads=(*self.leads[:node], 1 << node, *self.leads[node + 1 :]))

    def with_source(self, node: int) -> "Boundary | None":
        return self._reach(self.leads[node])._replace(started=True) if self.works(node) else None

    def with_terminal(self, node: int) -> "Boundary | None":
        if not self.leads[node]:
            return self if self.works(node) else None
        return self._replace(needs=self.needs | {self._before(node)})

    def with_link(self, tail: int, head: int, both_ways: bool) -> "Boundary":
        state = self._with_arc(tail, head)
        return state._with_arc(head, tail) if both_ways else state

    def without(self, nodes: int) -> "Boundary | None":
        """These nodes are no longer live. None if that cuts a terminal off for good."""
        needs = {need & ~nodes for need in self.needs}
        if 0 in needs:
            return None
        least = frozenset(need for need in needs if not any(need != other == need & other for other in needs))
        leads = tuple(0 if nodes >> node & 1 else row & ~nodes for node, row in enumerate(self.leads))
        return Boundary(leads, self.reached & ~nodes, least, self.started)

    def moved(self, places: Mapping[int, int]) -> "Boundary":
        """The live nodes under new numbers."""

        def move(mask: int) -> int:
            return sum(1 << new for old, new in places.items() if mask >> old & 1)

        leads = [0] * len(self.leads)
        for old, new in places.items():
            leads[new] = move(self.leads[old])
        return Boundary(tuple(leads), move(self.reached), frozenset(map(move, self.needs)), self.started)

    def _with_arc(self, tail: int, head: int) -> "Boundary":
        onward = self.leads[head]
        if self.reached >> tail & 1:
            return self._reach(onward)
        if not onward or not self.leads[tail]:
            return self
        before = self._before(tail)
        leads = tuple(row | onward if row >> tail & 1 else row for row in self.leads)
        needs = frozenset(need | before if need >> head & 1 else need for need in self.needs)
        return Boundary(leads, self.reached, needs, self.started)

    def _before(self, node: int) -> int:
        return sum(1 << other for other, row in enumerate(self.leads) if row >> node & 1)

    def _reach(self, nodes: int) -> "Boundary":
        # A node that is reached leads only to others that are, so its row becomes 0.
        leads = tuple(row & ~nodes for row in self.leads)
        return Boundary(leads, self.reached | nodes, frozenset(x for x in self.needs if not x & nodes), self.started)
