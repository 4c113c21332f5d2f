"""The frontier as links are decided: which nodes enter and leave it, and the slot that each holds meanwhile."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple


class NodeStep(NamedTuple):
    """The step of a spec in which a node that can fail enters."""

    slot: int


class Move(NamedTuple):
    """What happens around one link."""

    entering: tuple[int, ...]  # Nodes that this link is the first to touch.
    leaving: int  # How many nodes it is the last to touch.
    frontier: tuple[int, ...]  # All nodes while it is decided, the first to leave first.


class Schedule:
    """The moves for links in a given order. A node takes the lowest free slot."""

    def __init__(self, ends: Sequence[tuple[int, int]]) -> None:
        self.ends = ends
        self._departure = {node: (place, node) for place, pair in enumerate(ends) for node in pair}
        self.slots: dict[int, int] = {}
        self.width = 0
        free: list[int] = []
        for place, pair in enumerate(ends):
            for node in pair:
                if node not in self.slots:
                    self.slots[node] = heappop(free) if free else self.width
                    self.width = max(self.width, self.slots[node] + 1)
            for node in pair:
                if self._departure[node][0] == place:
                    heappush(free, self.slots[node])

    def __iter__(self) -> Iterator[Move]:
        frontier: tuple[int, ...] = ()
        departure = self._departure.__getitem__
        for place, pair in enumerate(self.ends):
            entering: tuple[int, ...] = ()
            leaving = 0
            for node in pair:
                if node not in frontier:
                    entering += (node,)
                leaving += departure(node)[0] == place
            if entering:
                frontier = tuple(sorted(frontier + entering, key=departure))
            yield Move(entering, leaving, frontier)
            frontier = frontier[leaving:]
