"""The order in which to decide the links, which sets the size of the diagram.

Nodes are eliminated one by one, each with all its remaining links. The frontier is then the nodes that are touched
but not yet eliminated, and an order costs about Σ growth^(frontier size). A greedy order comes first. Beam searches
follow, from several starts and ever wider, for as long as they are cheap beside the diagram that they could shrink.
"""

from collections.abc import Collection, Sequence
from heapq import heappop, heappush
from math import inf

import numpy as np

from symrel.diagram import States
from symrel.diagram.distinct import distinct

# How many times more states there are once none, one, or several terminals have been touched, unless all nodes are.
_TERMINAL_FACTORS = (1.0, 3.0, 6.0)
# The work of a search, in states of a diagram: for each step, and for each word of each candidate that it weighs.
_STEP_WORK = 1500
_WORD_WORK = 0.025
# Searching may take this share of what the diagram would, up to a most; and less if no order is likely to be enough.
_SHARE = 0.15
_MOST_WORK = 1e7
_LONGER = 4
_HOPELESS_COST = 1e12
_WIDEST_COSTED = 200


def links_by_elimination(pairs: Sequence[tuple[int, int]], order: Sequence[int]) -> list[int]:
    """The places of the links. Among those of one node, any that bring a new node to the frontier come last."""
    rank = {node: place for place, node in enumerate(order)}
    spans = [(rank[a], rank[b]) if rank[a] < rank[b] else (rank[b], rank[a]) for a, b in pairs]
    touched: dict[int, int] = {}
    for early, late in spans:
        touched[late] = min(early, touched.get(late, early))
    keys = [(early, touched[late] == early, late) for early, late in spans]
    return sorted(range(len(pairs)), key=keys.__getitem__)


class LinkOrders:
    """Searches for an order of links. Each is made once, so a longer search goes on where a shorter one stopped.

    `growth` is how much one more frontier node multiplies the states by. `start` is a node to begin with, for a spec
    whose states are few only around that node. No link may be a loop.
    """

    def __init__(
        self, ends: Sequence[tuple[int, int]], terminals: Collection[int], growth: float = 3.0, start: int | None = None
    ) -> None:
        nodes = sorted({node for pair in ends for node in pair})
        numbers = {node: number for number, node in enumerate(nodes)}
        self._pairs = [(numbers[tail], numbers[head]) for tail, head in ends]
        adjacent: list[dict[int, None]] = [{} for _ in nodes]
        for tail, head in self._pairs:
            adjacent[tail][head] = adjacent[head][tail] = None
        self.neighbours = neighbours = [list(row) for row in adjacent]
        self.terminals = [numbers[node] for node in terminals if node in numbers] if len(terminals) < len(nodes) else []
        self._start = None if start is None else numbers[start]
        self._found: dict[tuple[int, int | None], tuple[float, list[int]]] = {}
        # Repeated multiplication rounds alike on every machine, which a library's power function does not promise.
        self.costs = [1.0]
        for size in range(len(neighbours) + 1):
            self.costs.append(self.costs[-1] * (growth if size < _WIDEST_COSTED else 1))

    def best(self, effort: float = 1) -> list[int]:
        """The places of the links in order. `effort` is the time that a state will take, over the time to build it."""
        return links_by_elimination(self._pairs, self._search(effort, inf)[1])

    def cost(self, stake: float) -> float:
        """The states of the best order, after a search that is cheap beside so many states."""
        return self._search(1, stake)[0]

    def _order(self, width: int, start: int | None) -> tuple[float, list[int]]:
        if (width, start) not in self._found:
            self._found[width, start] = self._beam(width, start) if width or start is None else self._greedy(start)
        return self._found[width, start]

    def _search(self, effort: float, stake: float) -> tuple[float, list[int]]:
        count, start = len(self.neighbours), self._start
        first = start if start is not None else min(self.terminals or range(count), key=self._degree)
        cost, order = self._order(0, first)
        starts = [start] if start is not None else [order[-1], *self.terminals[:2]]
        work = 0.0
        for other in starts:
            if other != first and min(cost * effort, stake) > 1000 * count:
                cost, order = min((cost, order), self._order(0, other))
        greedy, latest, improving = cost, order, True
        for attempt in range(count // 4):
            width = 16 << (attempt // 4 if start is None else attempt)
            work += count * (_STEP_WORK + _WORD_WORK * width * count * (4 + count // 64))
            # Where the greedy order is far from the best, a long search has most to find.
            most = _MOST_WORK * (_LONGER if cost * _LONGER < greedy else 1) if cost < _HOPELESS_COST else _MOST_WORK / 5
            if work > min(min(cost * effort, stake) * _SHARE / (1 if improving else 3), most):
                break
            # Where a search starts matters more than its width. Where one ended is a good place to start the next.
            elsewhere = [None, *self.terminals[:2], order[count // 2], order[count // 4], order[-count // 4]]
            origin = latest[-1] if attempt % 2 else elsewhere[attempt // 2 % len(elsewhere)]
            found, latest = self._order(width, origin if start is None else start)
            improving = found < cost or (improving and attempt > 0)  # Where the greedy order holds, search less.
            cost, order = min((cost, order), (found, latest))
        return cost, order

    def _degree(self, node: int) -> int:
        return len(self.neighbours[node])

    def _greedy(self, first: int) -> tuple[float, list[int]]:
        """Always take the node that widens the frontier least, and of those the one that has waited longest."""
        neighbours, terminals = self.neighbours, set(self.terminals)
        widening = [len(row) for row in neighbours]
        touched: dict[int, int] = {}
        eliminated: dict[int, None] = {}
        heap = [(0, 0, first)]
        unseen = iter(range(len(neighbours)))
        cost, seen = 0.0, 0
        while len(eliminated) < len(neighbours):
            node = heappop(heap)[2] if heap else next(unseen)
            if node in eliminated:
                continue
            eliminated[node] = None
            for new in (node, *neighbours[node]):
                if new not in touched:
                    touched[new] = len(touched)
                    seen += new in terminals
                    for other in (new, *neighbours[new]):
                        widening[other] -= 1
                        if other not in eliminated and (other in touched or widening[other] <= 0):
                            heappush(heap, (widening[other], touched.get(other, len(neighbours)), other))
            cost += self.costs[len(touched) - len(eliminated)] * _TERMINAL_FACTORS[min(seen, 2)]
        return cost, list(eliminated)

    def _beam(self, width: int, start: int | None) -> tuple[float, list[int]]:
        """Keep the `width` most promising sets of eliminated nodes at each step. Each row below is one such set."""
        count = len(self.neighbours)
        # Sets of nodes are bits, with the words along the first axis.
        closed = _bit_sets([[node, *row] for node, row in enumerate(self.neighbours)], count)
        terminals = _bit_sets([self.terminals], count)
        table = np.multiply.outer(_TERMINAL_FACTORS, self.costs).ravel()
        tags: States = np.cumprod(np.full(count, 0x2545F4914F6CDD1D, dtype=np.uint64), dtype=np.uint64)
        tags ^= tags >> np.uint64(31)

        touched = np.zeros((len(closed), 1), dtype=np.uint64)
        barred = np.zeros((1, count), dtype=np.bool_)
        totals = np.zeros(1)
        keys: States = np.zeros(1, dtype=np.uint64)
        history = []
        for step in range(count):
            sizes = np.full((len(totals), count), -step - 1, dtype=np.int32)
            seen = np.zeros_like(sizes)
            for word, added, wanted_bits in zip(touched, closed, terminals, strict=True):
                after = word[:, None] | added
                sizes += np.bitwise_count(after)
                if wanted_bits:
                    seen += np.bitwise_count(after & wanted_bits)
            sizes += np.minimum(seen, 2) * len(self.costs)
            costs = table.take(sizes, mode="clip")
            # A wide frontier goes on costing for some steps after this one.
            scores = costs * 8 + totals[:, None]
            scores[barred] = np.inf
            if not step and start is not None:
                scores[0, np.arange(count) != start] = np.inf
            scores = scores.ravel()
            wanted = min(4 * width, len(scores) - 1)
            chosen = ((scores <= np.partition(scores, wanted)[wanted]) & (scores < np.inf)).nonzero()[0]
            chosen = chosen[np.argsort(scores[chosen], kind="stable")][::-1]
            rows, nodes = np.divmod(chosen, count)
            best = distinct((keys[rows] + tags[nodes])[None, :])[1][: -width - 1 : -1]
            rows, nodes = rows[best], nodes[best]

            totals, keys = totals[rows] + costs[rows, nodes], keys[rows] + tags[nodes]
            touched = touched[:, rows] | closed[:, nodes]
            barred = barred[rows]
            barred[np.arange(len(rows)), nodes] = True
            history.append((rows, nodes))

        order, place = [], 0
        for rows, nodes in reversed(history):
            order.append(int(nodes[place]))
            place = int(rows[place])
        return float(totals[0]), order[::-1]


def _bit_sets(sets: Sequence[Sequence[int]], count: int) -> States:
    words = [[0] * len(sets) for _ in range(0, count, 64)]
    for column, nodes in enumerate(sets):
        for node in nodes:
            words[node >> 6][column] |= 1 << (node & 63)
    return np.array(words, dtype=np.uint64)
