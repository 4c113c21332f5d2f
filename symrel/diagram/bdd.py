"""The store of Boolean functions: reduced ordered binary decision diagrams.

After R. E. Bryant, "Graph-based algorithms for Boolean function manipulation" (1986). Leaves may hold other numbers
too, as in R. I. Bahar and others, "Algebraic decision diagrams and their applications" (1993).

Invariants:
- Nodes 0 and 1 are false and true. A leaf is (LEAF_LEVEL, its number, its number).
- Any other node is a (level, low, high) with low ≠ high, and no two are equal.
- A node's children have smaller numbers and greater levels. So equal functions have equal numbers.
"""

import sys
from collections.abc import Callable, Generator, Hashable, Sequence
from typing import TypeVar

import numpy as np

from symrel.diagram.circuit import Circuit
from symrel.diagram.diagram import Diagram, Level
from symrel.diagram.folds import Decisions, fold
from symrel.limits import StepBudget, current_limits, exceeded

FALSE = 0
TRUE = 1
LEAF_LEVEL = sys.maxsize
# Each call sets up a generator and fills several tables.
_STEPS_PER_CALL = 5
_STEPS_PER_JOIN = 2

Key = TypeVar("Key", bound=Hashable)


def solve(
    problem: Key, body: Callable[[Key], Generator[Key, int, int]], solved: dict[Key, int], budget: StepBudget
) -> int:
    """Memoised recursion on a stack of our own: `body` yields each smaller problem, and is sent its answer."""
    if problem in solved:
        return solved[problem]
    stack = [(problem, body(problem))]
    answer: int | None = None
    while stack:
        current, call = stack[-1]
        try:
            smaller = next(call) if answer is None else call.send(answer)
        except StopIteration as finished:
            answer = solved[current] = finished.value
            stack.pop()
            continue
        answer = solved.get(smaller)
        if answer is None:
            budget.spend(_STEPS_PER_CALL)
            stack.append((smaller, body(smaller)))
    return solved[problem]


def in_pairs(functions: list[int], join: Callable[[int, int], int]) -> int:
    """Join neighbours, then their results: most joins are then of small functions."""
    while len(functions) > 1:
        functions = [*map(join, functions[::2], functions[1::2]), *functions[len(functions) & ~1 :]]
    return functions[0]


class NodeTable:
    """Numbered (level, low, high) triples above two leaves, with no triple twice."""

    def __init__(self, budget: StepBudget) -> None:
        self.budget = budget
        self.nodes = [(LEAF_LEVEL, 0, 0), (LEAF_LEVEL, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {node: node[1] for node in self.nodes}

    def intern(self, node: tuple[int, int, int]) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def reachable(self, *roots: int) -> list[int]:
        """The nodes under the roots that are not leaves, each after its children."""
        nodes, seen, stack = self.nodes, set(roots), list(roots)
        while stack:
            level, low, high = nodes[stack.pop()]
            for child in (low, high) if level != LEAF_LEVEL else ():
                if child not in seen:
                    seen.add(child)
                    stack.append(child)
        return sorted(node for node in seen if nodes[node][0] != LEAF_LEVEL)


class Bdd(NodeTable):
    """A store of functions. Level i decides the component `order[i]`."""

    def __init__(self, order: Sequence[int], budget: StepBudget) -> None:
        super().__init__(budget)
        self.order = list(order)
        self._levels = {component: level for level, component in enumerate(order)}
        self._solved: dict[tuple[int, int, int], int] = {}
        self._restricted: dict[tuple[int, int, int], int] = {}
        self._joined: tuple[dict[int, int], dict[int, int]] = ({}, {})

    def leaf(self, number: int) -> int:
        return self.intern((LEAF_LEVEL, number, number))

    def node(self, level: int, low: int, high: int) -> int:
        return low if low == high else self.intern((level, low, high))

    def variable(self, component: int) -> int:
        return self.node(self._levels[component], FALSE, TRUE)

    def ite(self, condition: int, then: int, otherwise: int) -> int:
        """If, then, else."""
        level, low, high = self.nodes[condition]
        if low == FALSE and high == TRUE and level < self.nodes[then][0] and level < self.nodes[otherwise][0]:
            self.budget.spend()
            return self.node(level, otherwise, then)
        return solve((condition, then, otherwise), self._ite, self._solved, self.budget)

    def both(self, first: int, second: int) -> int:
        return self._join(first, second, FALSE)

    def either(self, first: int, second: int) -> int:
        return self._join(first, second, TRUE)

    def _join(self, f: int, g: int, deciding: int) -> int:
        """AND if FALSE is `deciding`, and OR if TRUE is. Most of the time goes here, so `solve` is written out."""
        nodes, numbers, known = self.nodes, self._numbers, self._joined[deciding]
        # A frame holds the pair of high children, and later the low result with -1.
        stack: list[tuple[int, int, int, int]] = []
        result: int | None
        steps, most = 0, self.budget.left
        while steps <= most:
            if f > g:
                f, g = g, f
            if f <= TRUE or f == g:
                result = f if f == deciding else g
            elif (result := known.get(key := f << 32 | g)) is None:
                steps += _STEPS_PER_JOIN
                level, f_low, f_high = nodes[f]
                other, g_low, g_high = nodes[g]
                if level < other:
                    stack.append((key, level, f_high, g))
                    f = f_low
                elif other < level:
                    stack.append((key, other, f, g_high))
                    g = g_low
                else:
                    stack.append((key, level, f_high, g_high))
                    f, g = f_low, g_low
                continue
            while stack:
                key, level, f, g = stack.pop()
                if g >= 0:
                    stack.append((key, level, result, -1))
                    break
                if f != result:
                    result = numbers.setdefault(node := (level, f, result), len(nodes))
                    if result == len(nodes):
                        nodes.append(node)
                known[key] = result
            else:
                break
        self.budget.spend(steps + 1)
        assert result is not None
        return result

    def decision(self, weights: Sequence[int], children: Sequence[int]) -> int:
        """The child whose weight is true. Exactly one weight is, in every state."""
        result = children[0]
        for weight, child in zip(weights[1:], children[1:], strict=True):
            result = self.ite(weight, child, result)
        return result

    def restrict(self, function: int, level: int, outcome: int) -> int:
        """The function, given the outcome at one level."""
        return solve((function, level, outcome), self._restrict, self._restricted, self.budget)

    def _restrict(self, problem: tuple[int, int, int]) -> Generator[tuple[int, int, int], int, int]:
        function, level, outcome = problem
        top, low, high = self.nodes[function]
        if top >= level:
            return function if top > level else (low, high)[outcome]
        return self.node(top, (yield low, level, outcome), (yield high, level, outcome))

    def pointwise(self, operation: Callable[[int, int], int], neutral: int | None = None) -> Callable[[int, int], int]:
        """An operation on numbers, as one on functions. The leaf `neutral` leaves the other operand as it is."""
        solved: dict[tuple[int, int], int] = {}

        def body(pair: tuple[int, int]) -> Generator[tuple[int, int], int, int]:
            first, second = pair
            if neutral in pair:
                return second if first == neutral else first
            if neutral == TRUE and FALSE in pair:
                return FALSE
            f, g = self.nodes[first], self.nodes[second]
            top = min(f[0], g[0])
            if top == LEAF_LEVEL:
                return self.leaf(operation(f[1], g[1]))
            f = f if f[0] == top else (top, first, first)
            g = g if g[0] == top else (top, second, second)
            return self.node(top, (yield f[1], g[1]), (yield f[2], g[2]))

        def apply(first: int, second: int) -> int:
            self.budget.spend()
            return solve((first, second), body, solved, self.budget)

        return apply

    def negation(self, function: int) -> int:
        return self.ite(function, FALSE, TRUE)

    def _ite(self, problem: tuple[int, int, int]) -> Generator[tuple[int, int, int], int, int]:
        condition, then, otherwise = problem
        if condition == TRUE or then == otherwise:
            return then
        if condition == FALSE:
            return otherwise
        if then == TRUE and otherwise == FALSE:
            return condition
        f, g, h = self.nodes[condition], self.nodes[then], self.nodes[otherwise]
        top = min(f[0], g[0], h[0])
        f = f if f[0] == top else (top, condition, condition)
        g = g if g[0] == top else (top, then, then)
        h = h if h[0] == top else (top, otherwise, otherwise)
        low = yield f[1], g[1], h[1]
        high = yield f[2], g[2], h[2]
        return self.node(top, low, high)

    def to_part(self, root: int) -> tuple[list[int], Diagram]:
        """The components on which a function depends, and its diagram with a level for each."""
        inner = self.reachable(root)
        self.budget.spend(len(inner) // 4)
        table = np.array([self.nodes[node] for node in (FALSE, TRUE, *inner)], dtype=np.int64).T
        table[1:] = np.searchsorted([FALSE, TRUE, *inner], table[1:])
        levels, diagram = layered(table[0], table[1:], len(inner) + 1 if inner else root)
        return [self.order[level] for level in levels], diagram


def layered(tops: Level, children: Level, root: int) -> tuple[list[int], Diagram]:
    """The levels in use and the diagram, from the level of each node and its children, which may skip levels."""
    used = np.unique(tops[2:]).tolist()
    levels: list[Level] = []
    current = np.array([root])
    places = np.arange(len(tops), dtype=np.int32)
    room = current_limits().memory // 2
    for level in used:
        arcs = np.where(tops[current] == level, children[:, current], current)
        flat = arcs[arcs > TRUE]
        places[flat] = positions = np.arange(len(flat), dtype=np.int32)
        current = flat[places[flat] == positions]
        places[current] = positions[: len(current)] + 2
        levels.append(places[arcs])
        room -= levels[-1].nbytes
        if room < 0:
            raise exceeded("memory", "The decision diagram")
    return used, Diagram(2, levels, 0 if used else root)


def circuit_function(circuit: Circuit, budget: StepBudget) -> tuple[Bdd, int]:
    """The function of a circuit of two-state components, in a new store that has a level for every component."""
    if circuit.has_more_arcs_than(budget.left // _STEPS_PER_CALL):
        budget.spend(budget.left + 1)
    used = circuit.component_order()
    bdd = Bdd([*used, *sorted(set(range(circuit.components)).difference(used))], budget)
    variables = [bdd.variable(component) for component in range(circuit.components)]
    return bdd, fold(circuit, Decisions(bdd.decision), [(bdd.negation(x), x) for x in variables], (FALSE, TRUE))
