"""Orders in which to decide a module's inputs, and its gates rewritten for one order as ANDs of two literals each.

No order is safe for every fault tree, so several are raced.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from symrel.diagram.bdd import FALSE, TRUE, in_pairs
from symrel.diagram.folds import Decisions, fold
from symrel.engines.logic.graph import Gates
from symrel.limits import StepBudget
from symrel.model.gates import Gate, Is

_MOVES = 60


class Conjunctions:
    """Node 0 is false, node i + 1 is the input at level i, and the ANDs follow, each after its operands."""

    def __init__(self, gates: Gates, top: int, order: Sequence[int], budget: StepBudget) -> None:
        self.order = order
        self.pairs: list[tuple[int, int]] = [(FALSE, FALSE)] * (len(order) + 1)
        self._budget = budget
        self._tops = [len(order), *range(len(order))]  # The first level under each node.
        self._literals: dict[tuple[int, int], int] = {}
        literals = {FALSE: FALSE} | {node: 2 * place for place, node in enumerate(order, 1)}
        for node, gate in gates.items():
            literals[node] = self._gate(gate, [literals[operand >> 1] ^ operand & 1 for operand in gate.operands])
        self.top = literals[top >> 1] ^ top & 1

    def _gate(self, gate: Gate, operands: list[int]) -> int:
        if gate.circuit:
            rows = [(literal ^ 1, literal) for literal in operands]
            return fold(gate.circuit, Decisions(self._decision), rows, (FALSE, TRUE))
        # Building from the last level up adds each operand on top of what is there, at little cost.
        operands.sort(key=lambda literal: -self._tops[literal >> 1])
        if gate.kind is Is.ALL:
            return in_pairs(operands, self._both)
        if gate.kind is Is.XOR:
            return in_pairs(operands, lambda first, second: self._choice(second, first ^ 1, first))
        reached = [TRUE] + [FALSE] * gate.needed
        for seen, operand in enumerate(operands, 1):
            # Counts that the remaining operands could not raise far enough are of no use.
            for count in range(min(seen, gate.needed), max(gate.needed - (len(operands) - seen), 1) - 1, -1):
                reached[count] = self._either(reached[count], self._both(operand, reached[count - 1]))
        return reached[-1]

    def _both(self, first: int, second: int) -> int:
        first, second = pair = (first, second) if first < second else (second, first)
        if first <= TRUE or first >> 1 == second >> 1:
            return second if first in (TRUE, second) else FALSE
        literal = self._literals.setdefault(pair, 2 * len(self.pairs))
        if literal == 2 * len(self.pairs):
            self._budget.spend(2)
            self.pairs.append(pair)
            self._tops.append(min(self._tops[first >> 1], self._tops[second >> 1]))
        return literal

    def _either(self, first: int, second: int) -> int:
        return self._both(first ^ 1, second ^ 1) ^ 1

    def _choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self._either(self._both(condition, then), self._both(condition ^ 1, otherwise))

    def _decision(self, weights: Sequence[int], children: Sequence[int]) -> int:
        result = children[0]
        for weight, child in zip(weights[1:], children[1:], strict=True):
            result = self._choice(weight, child, result)
        return result

    def needed(self) -> list[int]:
        """The literals of ANDs that the top is made of, each after its operands. A negated AND is an OR."""
        found = {self.top}
        for node in range(self.top >> 1, len(self.order), -1):
            for negated in (0, 1):
                if 2 * node + negated in found:
                    found.update(operand ^ negated for operand in self.pairs[node])
        return sorted(literal for literal in found if literal >> 1 > len(self.order))

    def rounds(self) -> list[list[int]]:
        """The ANDs in use, in groups that need only earlier groups."""
        depths = [0] * len(self.pairs)
        rounds: dict[int, list[int]] = {}
        for node in dict.fromkeys(literal >> 1 for literal in self.needed()):
            first, second = self.pairs[node]
            depths[node] = 1 + max(depths[first >> 1], depths[second >> 1])
            rounds.setdefault(depths[node], []).append(node)
        return list(rounds.values())


def orders(gates: Gates) -> Iterator[list[int]]:
    """Depth-first orders: as written, the largest subtree first, the smallest first, and the most shared first."""
    uses = Counter(operand >> 1 for gate in gates.values() for operand in gate.operands)
    sizes = dict.fromkeys(uses, 1)
    for node, gate in gates.items():
        sizes[node] = sum(sizes[operand >> 1] for operand in gate.operands)
    keys: list[Callable[[int], int]] = [
        lambda _: 0,
        lambda node: -sizes[node],
        lambda node: sizes[node],
        lambda node: -uses[node],
    ]
    found: list[list[int]] = []
    for key in keys:
        if (order := _depth_first(gates, key)) not in found:
            found.append(order)
            yield order


def drawn_together(gates: Gates, order: Sequence[int]) -> list[int]:
    """For events that distant branches share: move every node to the middle of its gates, again and again.

    After F. A. Aloul, I. L. Markov and K. A. Sakallah, "FORCE: a fast and easy-to-implement variable-ordering
    heuristic" (2003).
    """
    numbers = {node: number for number, node in enumerate([*order, *gates])}
    places = np.arange(len(numbers), dtype=np.float64)
    pins = []
    for row, (node, gate) in enumerate(gates.items()):
        below = [numbers[operand >> 1] for operand in gate.operands]
        places[numbers[node]] = sum(places[below].tolist()) / len(below)
        pins += [(row, pin) for pin in (numbers[node], *below)]
    rows, nodes = np.array(pins).T
    for _ in range(_MOVES):
        middles = np.bincount(rows, places[nodes]) / np.bincount(rows)
        pulled = np.bincount(nodes, middles[rows]) / np.bincount(nodes)
        places = pulled.argsort(kind="stable").argsort().astype(np.float64)
    return sorted(order, key=lambda node: places[numbers[node]])


def _depth_first(gates: Gates, key: Callable[[int], int]) -> list[int]:
    seen: dict[int, None] = {}
    stack = [list(gates)[-1]]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen[node] = None
            if node in gates:
                gate = gates[node]
                if gate.circuit:  # A network's own order is far better than any of these.
                    below = [gate.operands[place] >> 1 for place in gate.circuit.component_order()]
                    below += [operand >> 1 for operand in gate.operands]
                else:
                    below = sorted((operand >> 1 for operand in gate.operands), key=key)
                stack += reversed(below)
    return [node for node in seen if node and node not in gates]
