"""Decomposing a network: reduce it, pivot on a key link or node, and do the same to each case.

A case that comes up again is solved once, so pivots that are taken in order from one end go through a long mesh with
few cases. The narrowest meshes need no pivots: see `stages`.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import suppress

from symrel.diagram.bdd import solve
from symrel.engines.blocks import Edge, other_end
from symrel.errors import LimitError
from symrel.limits import current_limits
from symrel.methods.structured.events import ALWAYS, NEVER
from symrel.methods.structured.meshes import Mesh, RouteReducer
from symrel.methods.structured.stages import crossed, stages
from symrel.model.network import Network

Solving = Generator[Mesh, int, int]
_Case = tuple[int, Mesh | None]  # A condition, and what is left if it holds. None if the network has then failed.

_BRIDGE = 5  # The edges of the smallest mesh between two terminals.
_FEW_EDGES = 14  # Up to here, it pays to try every edge as the next pivot.
_FEW_PIVOTS = 3  # So many are easier to follow than stages.
_MOST_SWEEPS = 4
_PIVOTS_PER_PART = 1.7  # In a trial. Some of them come to be written as sections.


class TooManyPivots(LimitError):
    """The formula would be past the limit `named_parts`."""


def most_pivots() -> int:
    return int(_PIVOTS_PER_PART * current_limits().named_parts)


class MeshSolver:
    """Solves the meshes of one network, each by whichever of several trials gives the shortest formula."""

    def __init__(self, reducer: RouteReducer) -> None:
        self._reducer = reducer
        self._solved: dict[Mesh, int] = {}

    def solve_network(
        self, network: Network, terminals: Sequence[int], joined: Mapping[int, int], elements: Sequence[int]
    ) -> int:
        """Decompose the event that a network works, given the independent events of its links and nodes."""
        reducer = self._reducer
        mesh, (first, *others) = reducer.mesh_of(network, terminals, elements, joined)
        needed = [self.solve(part) if isinstance(part, Mesh) else part for part in reducer.reduce(mesh)]
        return reducer.events.all_of([first, reducer.note(reducer.events.all_of(needed), mesh), *others])

    def solve(self, mesh: Mesh) -> int:
        """Decompose the event of a mesh that has nothing in series or in parallel."""
        return solve(mesh, self._irreducible, self._solved, self._reducer.budget)

    def _whole(self, mesh: Mesh) -> Solving:
        needed = []
        for part in self._reducer.reduce(mesh):
            needed.append((yield part) if isinstance(part, Mesh) else part)
        return self._reducer.note(self._reducer.events.all_of(needed), mesh)

    def _irreducible(self, mesh: Mesh) -> Solving:
        reducer, events = self._reducer, self._reducer.events
        if not mesh.directed and len(mesh.edges) == len(mesh.terminals) == len(mesh.around):
            ring = sorted(map(reducer.event, mesh.edges))
            return reducer.note(events.at_least(len(ring) - 1, ring), mesh)
        if (len(mesh.edges) > _BRIDGE or mesh.directed) and (found := reducer.piece(mesh)):
            piece, both_ways = found
            event = yield from self._whole(piece)
            section = [] if event == NEVER else [reducer.section(event, piece.edges, piece.terminals, both_ways, piece)]
            return (yield from self._whole(mesh.without(piece.edges).adding(section)))
        return reducer.note((yield from self._pivoted(mesh)), mesh)

    def _pivoted(self, mesh: Mesh) -> Solving:
        yield from ()
        events, most = self._reducer.events, most_pivots()
        links_fail = ALWAYS not in map(self._reducer.event, mesh.edges)  # Where only nodes do, pivots leave less.
        if links_fail and len(passed := stages(mesh, self._reducer)) > _FEW_PIVOTS + 1:
            with suppress(TooManyPivots):
                return _Trial(self._reducer, mesh.edges, _FEW_EDGES).within(_FEW_PIVOTS, mesh)
            return crossed(mesh, passed, self._reducer)
        found = []
        for trial in self._trials(mesh):
            with suppress(TooManyPivots):
                found.append(trial.within(most, mesh))
                most = min(most, 2 * trial.pivots)
                if trial.pivots == 1:
                    break
        if not found:
            raise TooManyPivots
        return min(found, key=events.size)

    def _trials(self, mesh: Mesh) -> Iterator["_Trial"]:
        if len(mesh.edges) <= _FEW_EDGES:
            yield _Trial(self._reducer, mesh.edges, _FEW_EDGES)
        # Each loop but the first takes about one pivot, even in the narrowest mesh.
        if len(mesh.edges) - len(mesh.around) <= most_pivots():
            # With one-way links, a pivot must touch the source or the only target.
            count = 1 if mesh.directed and len(mesh.terminals) > 2 else _MOST_SWEEPS
            for start in mesh.terminals[:count]:
                self._reducer.budget.spend(4 * len(mesh.edges))
                yield _Trial(self._reducer, _sweep(mesh, start), _BRIDGE)


def _sweep(mesh: Mesh, start: int) -> list[Edge]:
    """Order the edges along a front that grows from one node, each time by the node that widens it least.

    The frontier engine's order would not do, as the cases are easy to state only if the front stays connected.
    """
    neighbours = {node: {other_end(edge, node) for edge in edges} for node, edges in mesh.around.items()}
    ranks: dict[int, int] = {}
    front = {start}

    def widening(node: int) -> float:
        new, behind = neighbours[node].difference(ranks, front), neighbours[node] & ranks.keys()
        return len(new) - 0.3 * len(behind) + 0.5 * (node in mesh.terminals)

    while front:
        node = min(sorted(front), key=widening)
        ranks[node] = len(ranks)
        front = (front | neighbours[node]).difference(ranks)
    return sorted(mesh.edges, key=lambda edge: sorted((ranks[edge.tail], ranks[edge.head])))


class _Trial(MeshSolver):
    """Pivots on the edges in `order`. In a mesh of up to `few` edges, it takes the one that leaves least instead."""

    def __init__(self, reducer: RouteReducer, order: Sequence[Edge], few: int) -> None:
        super().__init__(reducer)
        self._order = [reducer.links([edge]) for edge in order]
        self._few = few
        self._most = self.pivots = 0

    def within(self, most: int, mesh: Mesh) -> int:
        self._most = most
        return self.solve(mesh)

    def _pivoted(self, mesh: Mesh) -> Solving:
        self.pivots += 1
        if self.pivots > self._most:
            raise TooManyPivots
        keys = sorted(filter(mesh.can_join, mesh.edges), key=self._rank)
        if len(mesh.edges) > self._few:
            cases = self._cases(mesh, keys[0])
        else:
            # Of equals, a link that touches neither end is the textbook's choice, as in the bridge.
            keys.sort(key=lambda edge: edge.tail in mesh.terminals or edge.head in mesh.terminals)
            cases = min((self._cases(mesh, key) for key in keys), key=self._left)
        solved = []
        for condition, left in cases:
            solved.append((condition, NEVER if left is None else (yield from self._whole(left))))
        events = self._reducer.events
        return events.noted_pivot(*solved[0], solved[1][1]) if len(solved) == 2 else events.cases(solved)

    def _rank(self, edge: Edge) -> int:
        links = self._reducer.links([edge])
        return next(place for place, ordered in enumerate(self._order) if ordered & links)

    def _left(self, cases: list[_Case]) -> int:
        meshes = [part for _, left in cases if left for part in self._reducer.reduce(left) if isinstance(part, Mesh)]
        return sum(len(mesh.edges) ** 2 for mesh in meshes if mesh not in self._solved)

    def _cases(self, mesh: Mesh, edge: Edge) -> list[_Case]:
        """List a pivot's cases. An end that can fail is settled before its edge, and a chain of terminals at once."""
        events = self._reducer.events
        for node in edge[:2]:
            if node in mesh.failing:
                key = mesh.failing[node]
                return [(key, mesh.with_sure(node)), (events.negation(key), mesh.without(mesh.around[node]))]
        chain, inner, ends = _chain(mesh, edge)
        keys = sorted(map(self._reducer.event, chain))
        rest = mesh.without(chain, inner)
        return [
            (events.all_of(keys), rest.joining(*ends)),
            (events.exactly(len(keys) - 1, keys), rest),
            (events.negation(events.at_least(len(keys) - 1, keys)), None),  # A terminal between two breaks is cut off.
        ]


def _chain(mesh: Mesh, edge: Edge) -> tuple[list[Edge], list[int], list[int]]:
    """Find the edges, inner nodes and ends of the longest unbranched line of terminals that an edge is in."""
    chain, inner, ends = [edge], [], [edge.tail, edge.head]
    if not mesh.directed and all(node in mesh.terminals for node in ends):
        for side in (0, 1):
            while len(mesh.around[node := ends[side]]) == 2:
                following = next(other for other in mesh.around[node] if other not in chain)
                beyond = other_end(following, node)
                if beyond not in mesh.terminals or beyond in ends:
                    break
                chain.append(following)
                inner.append(node)
                ends[side] = beyond
    return chain, inner, ends
