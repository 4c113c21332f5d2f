"""The transfer matrix of a cell: the probability that one more copy turns each boundary state into each other."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import sympy
from sympy.polys.rings import PolyElement, PolyRing

from symrel.analysis.families.cell import Cell, Join
from symrel.engines.blocks import links_around, other_end
from symrel.limits import StepBudget
from symrel.reachability import reached

ADVICE = "Use a narrower cell or fewer symbols, or evaluate one member as a network."
Spread = dict["Boundary", PolyElement]
Vector = dict[int, PolyElement]


class Boundary(NamedTuple):
    """What the rest of a network needs to know about the part that is decided.

    A state speaks only of live nodes, those that undecided links may still touch. A set of nodes is a bit mask. One
    kind of state serves one-way and two-way links, and any set of terminals. These make equal futures equal states:

    - `leads[x]` holds x and all that x reaches, for a node that works and is not reached. For any other it is 0.
    - Each of the `needs` stands for a terminal that is not reached yet, and holds all the live nodes that reach it.
    """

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


class Transfer(NamedTuple):
    """R_n = start·rowsⁿ·end for n ≥ 1. Every entry is a sum of probabilities, and those that are 0 are left out."""

    ring: PolyRing
    start: Vector
    rows: list[Vector]
    end: Vector

    def values(self, count: int, budget: StepBudget) -> list[PolyElement]:
        """R_1 to R_count."""
        found, vector = [], self.end
        for _ in range(count):
            vector = {state: dot(self.ring, row, vector, budget) for state, row in enumerate(self.rows)}
            found.append(dot(self.ring, self.start, vector, budget))
        return found

    def transposed(self) -> "Transfer":
        columns: list[Vector] = [{} for _ in self.rows]
        for state, row in enumerate(self.rows):
            for following, weight in row.items():
                columns[following][state] = weight
        return Transfer(self.ring, self.end, columns, self.start)


def dot(ring: PolyRing, row: Vector, column: Vector, budget: StepBudget) -> PolyElement:
    pairs = [(weight, column[state]) for state, weight in row.items() if state in column]
    budget.spend(1 + sum(len(a) * len(b) for a, b in pairs) // 8)
    return sum((a * b for a, b in pairs), ring.zero)


def transfer_of(cell: Cell) -> Transfer:
    sweep = _CellSweep(cell)
    # A target that is not on the boundary is known only inside the last copy, which then leads to a state of its own.
    inner_target = cell.target is not None and cell.target not in cell.right + cell.added
    start = sweep.start()
    rows: dict[Boundary, Spread] = {}

    def following(state: Boundary) -> Spread:
        rows[state] = sweep.next_states(state)
        return rows[state]

    numbers = {state: number for number, state in enumerate(reached(start, following))}
    matrix = [{numbers[later]: weight for later, weight in rows[state].items()} for state in numbers]
    end = {numbers[state]: weight for state in numbers if (weight := sweep.success(state, inner_target))}
    if inner_target:
        for state, weight in end.items():
            matrix[state][len(matrix)] = weight
        matrix, end = [*matrix, {}], {len(matrix): sweep.ring.one}
    transfer = Transfer(sweep.ring, {numbers[state]: weight for state, weight in start.items()}, matrix, end)
    while len((smaller := _merged(_merged(transfer).transposed()).transposed()).rows) < len(transfer.rows):
        transfer = smaller
    return transfer


def _merged(transfer: Transfer) -> Transfer:
    """Drop the states that cannot succeed, and merge those with equal futures, such as mirror images."""
    ring, start, rows, end = transfer
    before = transfer.transposed().rows
    classes = dict.fromkeys(sorted(reached(end, before.__getitem__)), 0)

    def gathered(vector: Vector) -> Vector:
        sums: Vector = {}
        for state in vector.keys() & classes.keys():
            sums[classes[state]] = sums.get(classes[state], ring.zero) + vector[state]
        return sums

    while True:
        futures = {state: (end.get(state), frozenset(gathered(rows[state]).items())) for state in classes}
        numbers = {future: number for number, future in enumerate(dict.fromkeys(futures.values()))}
        settled = len(numbers) == len(set(classes.values()))
        classes = {state: numbers[future] for state, future in futures.items()}
        if settled:
            break
    samples = {number: state for state, number in classes.items()}
    ends = {number: end[state] for number, state in samples.items() if state in end}
    return Transfer(ring, gathered(start), [gathered(rows[samples[number]]) for number in range(len(samples))], ends)


class _CellSweep:
    """Decides a cell's nodes and links for many states at once. Between copies the live nodes are the left ones.

    A ring also keeps an anchor, a twin of each of its first left nodes, until the last copy is joined to it.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.ring = sympy.ring(cell.symbols, sympy.ZZ)[0]
        self._budget = StepBudget("The transfer matrix", ADVICE)
        self._anchors = [len(cell.names) + place for place in range(len(cell.seam))]
        self._kept = {*cell.right, *self._anchors}
        self._links = _in_order(cell.links, cell.left)

    def start(self) -> Spread:
        cell = self.cell
        spread = {Boundary((0,) * (len(cell.names) + len(self._anchors))): self.ring.one}
        for node in cell.left:
            if node in dict(cell.seam) and cell.node_symbols[node] is not None:
                # Both cases are followed, and the one that the last copy bears out is kept.
                spread |= self._each(spread, partial(Boundary.with_node, node=node))
                spread = (
                    self._each(spread, partial(Boundary.with_terminal, node=node)) if cell.target is None else spread
                )
            else:
                spread = self._enter(spread, node)
        for (node, _), anchor in zip(cell.seam, self._anchors, strict=True):
            spread = self._each(spread, partial(_with_twin, node=node, twin=anchor))
        return (
            self._each(spread, partial(Boundary.with_source, node=cell.source)) if cell.source in cell.left else spread
        )

    def next_states(self, state: Boundary) -> Spread:
        places = dict(zip([*self.cell.right, *self._anchors], [*self.cell.left, *self._anchors], strict=True))
        return self._each(self._copy(state, None), lambda later: later.moved(places) if later.reached else None)

    def success(self, state: Boundary, inner_target: bool) -> PolyElement:
        """The probability that the end of the network makes the state a working one."""
        cell = self.cell
        if inner_target:
            spread = self._copy(state, cell.target)
        else:
            places = dict(zip([*cell.left, *self._anchors], [*cell.right, *self._anchors], strict=True))
            spread = {state.moved(places): self.ring.one}
        late_target = None if inner_target else cell.target
        spread = self._decide(spread, cell.right, cell.added, _in_order(cell.last_links, cell.right), late_target)
        for (_, node), anchor in zip(cell.seam, self._anchors, strict=True):
            spread = self._each(spread, partial(_joined, node=node, twin=anchor))
        return sum((weight for final, weight in spread.items() if not final.needs), self.ring.zero)

    def _copy(self, state: Boundary, target: int | None) -> Spread:
        return self._decide({state: self.ring.one}, self.cell.left, self.cell.fresh, self._links, target)

    def _decide(
        self, spread: Spread, live: Sequence[int], fresh: Sequence[int], links: Sequence[Join], target: int | None
    ) -> Spread:
        last_use = {node: place for place, link in enumerate(links) for node in link[:2]}
        waiting = dict.fromkeys(fresh)
        if target is not None and target in live:
            spread = self._each(spread, partial(Boundary.with_terminal, node=target))

        def enter(spread: Spread, node: int) -> Spread:
            del waiting[node]
            spread = self._enter(spread, node)
            if node == self.cell.source:
                spread = self._each(spread, lambda state: state if state.started else state.with_source(node))
            return self._each(spread, partial(Boundary.with_terminal, node=node)) if node == target else spread

        for place, link in enumerate(links):
            for node in link[:2]:
                spread = enter(spread, node) if node in waiting else spread
            join = partial(Boundary.with_link, tail=link.tail, head=link.head, both_ways=link.both_ways)
            spread = self._retire(
                self._chance(spread, link.symbol, join), (x for x in link[:2] if last_use[x] == place)
            )
        for node in list(waiting):
            spread = self._retire(enter(spread, node), [node])
        return self._retire(spread, live)

    def _enter(self, spread: Spread, node: int) -> Spread:
        spread = self._chance(spread, self.cell.node_symbols[node], partial(Boundary.with_node, node=node))
        return self._each(spread, partial(Boundary.with_terminal, node=node)) if self.cell.target is None else spread

    def _retire(self, spread: Spread, nodes: Iterable[int]) -> Spread:
        mask = sum(1 << node for node in set(nodes) - self._kept)
        return self._each(spread, partial(Boundary.without, nodes=mask)) if mask else spread

    def _chance(self, spread: Spread, symbol: sympy.Symbol | None, works: Callable[[Boundary], Boundary]) -> Spread:
        """A component that changes the state if it works."""
        if symbol is None:
            return self._each(spread, works)
        p = self.ring(symbol)
        pairs = []
        for state, weight in spread.items():
            changed = works(state)
            pairs += [(state, weight)] if changed == state else [(changed, weight * p), (state, weight - weight * p)]
        return self._sum(pairs)

    def _each(self, spread: Spread, change: Callable[[Boundary], Boundary | None]) -> Spread:
        return self._sum((change(state), weight) for state, weight in spread.items())

    def _sum(self, pairs: Iterable[tuple[Boundary | None, PolyElement]]) -> Spread:
        spread: Spread = {}
        for state, weight in pairs:
            self._budget.spend(4 + len(weight) // 4)
            if state is not None:
                spread[state] = spread[state] + weight if state in spread else weight
        return spread


def _with_twin(state: Boundary, node: int, twin: int) -> Boundary:
    return state.with_node(twin).with_link(node, twin, True) if state.works(node) else state


def _joined(state: Boundary, node: int, twin: int) -> Boundary | None:
    return state.with_link(node, twin, True) if state.works(node) == state.works(twin) else None


def _in_order(links: Sequence[Join], live: Sequence[int]) -> list[Join]:
    """Outwards from the live nodes, so that few nodes are live at once."""
    around = links_around(links)
    nearest_first = reached(live, lambda node: [other_end(link, node) for link in around.get(node, ())])
    ranks = {node: rank for rank, node in enumerate(nearest_first)}
    return sorted(links, key=lambda link: sorted((ranks.get(node, len(ranks)) for node in link[:2]), reverse=True))
