"""A network as a plain event: reduce it, pivot on a key link or node, and do the same to each case.

A case that comes up again is solved once, so pivots that are taken in order from one end go through a long mesh with
few cases. The narrowest meshes need no pivots: see `stages`.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import suppress

from symrel.diagram.bdd import solve
from symrel.engines.blocks import Edge, other_end
from symrel.errors import LimitError
from symrel.limits import StepBudget, current_limits
from symrel.methods.structured.events import ALWAYS, NEVER, Events
from symrel.methods.structured.meshes import Mesh, RouteReducer
from symrel.methods.structured.stages import crossed, stages
from symrel.methods.structured.sweeps import sweeps
from symrel.model.network import Network

Solving = Generator[Mesh, int, int]
Case = tuple[int, Mesh | None]  # A condition, and what is left if it holds. None if the network has then failed.

_BRIDGE = 5  # The edges of the smallest mesh between two terminals.
_FEW_EDGES = 14  # Up to here, it pays to try every edge as the next pivot.
# Pivots in mid-mesh leave cases that take conditions to state. More than a few must make the formula this much shorter.
_FEW_PIVOTS, _WORTH_THE_CONDITIONS = 2, 0.6
_ORDERS_FROM_ENDS = 3
_MOST_FAILURES = 3  # The orders come best first, so the rest would fail too.
_PIVOTS_PER_PART = 1.7  # In a trial. Some of them come to be written as sections.


class TooManyPivots(LimitError):
    """The formula would be past the limit `named_parts`."""


def most_pivots() -> int:
    return int(_PIVOTS_PER_PART * current_limits().named_parts)


class NetworkSolver:
    """`index` tells this network from the others of the same system. `joined` is as in a `Mesh`."""

    def __init__(
        self,
        events: Events,
        index: int,
        network: Network,
        terminals: Sequence[int],
        joined: Mapping[int, int],
        budget: StepBudget,
    ) -> None:
        self._network = network
        self._terminals = terminals
        self._joined = joined
        self._reducer = RouteReducer(events, index, budget)
        self._search = _Pivoting(self._reducer)

    def solve(self, elements: Sequence[int]) -> int:
        """The plain event that the network works, from the plain and independent events of its links and nodes."""
        reducer = self._reducer
        mesh, (first, *others) = reducer.mesh_of(self._network, self._terminals, elements, self._joined)
        needed = [self._search.solve(each) if isinstance(each, Mesh) else each for each in reducer.reduce(mesh)]
        return reducer.events.all_of([first, reducer.note(reducer.events.all_of(needed), mesh), *others])


class _Pivoting:
    """Solves meshes, each by whichever of several trials gives the shortest formula."""

    def __init__(self, reducer: RouteReducer) -> None:
        self._reducer = reducer
        self._solved: dict[Mesh, int] = {}

    def solve(self, mesh: Mesh) -> int:
        """The event of a mesh with nothing in series or in parallel."""
        return solve(mesh, self._irreducible, self._solved, self._reducer.budget)

    def _whole(self, mesh: Mesh) -> Solving:
        needed = []
        for each in self._reducer.reduce(mesh):
            needed.append((yield each) if isinstance(each, Mesh) else each)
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
        if links_fail and len(passed := stages(mesh, self._reducer)) > _FEW_PIVOTS + 2:
            with suppress(TooManyPivots):
                return _Trial(self._reducer, mesh.edges, _FEW_EDGES).within(_FEW_PIVOTS + 1, mesh)
            return crossed(mesh, passed, self._reducer)
        costs: dict[int, float] = {}
        for place, trial in enumerate(self._trials(mesh)):
            if place == _MOST_FAILURES and not costs:
                break
            with suppress(TooManyPivots):
                event = trial.within(most, mesh)
                is_plain = trial.from_ends or trial.pivots <= _FEW_PIVOTS
                costs.setdefault(event, events.size(event) * (_WORTH_THE_CONDITIONS if is_plain else 1))
                most = min(most, trial.pivots * (5 if is_plain else 8) // 4)
                if trial.pivots == 1:
                    break
        if not costs:
            raise TooManyPivots
        return min(costs, key=costs.__getitem__)

    def _trials(self, mesh: Mesh) -> Iterator["_Trial"]:
        if len(mesh.edges) <= _FEW_EDGES:
            yield _Trial(self._reducer, mesh.edges, _FEW_EDGES)
        # Each loop but the first takes about one pivot, even in the narrowest mesh.
        if len(mesh.edges) - len(mesh.around) <= most_pivots():
            for place, order in enumerate(sweeps(mesh, self._reducer.budget)):
                if place < _ORDERS_FROM_ENDS and len(mesh.terminals) < len(mesh.around):
                    yield _Trial(self._reducer, order, _BRIDGE, from_ends=True)
                yield _Trial(self._reducer, order, _BRIDGE)


class _Trial(_Pivoting):
    """Pivots on the edges in `order`; but in a mesh of up to `few` edges, on the one that leaves least.

    Pivots `from_ends` touch a terminal. Each case is then just that one of several nodes reaches the other end.
    """

    def __init__(self, reducer: RouteReducer, order: Sequence[Edge], few: int, from_ends: bool = False) -> None:
        super().__init__(reducer)
        self.from_ends = from_ends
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
            if self.from_ends:
                keys.sort(key=lambda edge: edge.tail not in mesh.terminals and edge.head not in mesh.terminals)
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
        return next(place for place, each in enumerate(self._order) if each & links)

    def _left(self, cases: list[Case]) -> int:
        meshes = [each for _, left in cases if left for each in self._reducer.reduce(left) if isinstance(each, Mesh)]
        return sum(len(mesh.edges) ** 2 for mesh in meshes if mesh not in self._solved)

    def _cases(self, mesh: Mesh, edge: Edge) -> list[Case]:
        """An end that can fail is settled before its edge. A chain of terminals is settled at once."""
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
    """The edges, inner nodes and ends of the longest unbranched line of terminals that an edge is in."""
    chain, inner, ends = [edge], [], [edge.tail, edge.head]
    if not mesh.directed and all(node in mesh.terminals for node in ends):
        for side in (0, 1):
            while len(mesh.around[node := ends[side]]) == 2:
                following = next(each for each in mesh.around[node] if each not in chain)
                beyond = other_end(following, node)
                if beyond not in mesh.terminals or beyond in ends:
                    break
                chain.append(following)
                inner.append(node)
                ends[side] = beyond
    return chain, inner, ends
