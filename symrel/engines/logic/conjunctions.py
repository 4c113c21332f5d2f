"""A module's gates, rewritten for one order of its inputs as ANDs of two literals each.

Node 0 is false, node i + 1 is the input at level i, and the ANDs follow, each after its operands.
"""

from collections.abc import Sequence

from symrel.diagram.bdd import FALSE, TRUE, in_pairs
from symrel.diagram.folds import Decisions, fold
from symrel.engines.logic.graph import Gates
from symrel.limits import StepBudget
from symrel.model.gates import Gate, Is


class Conjunctions:
    def __init__(self, gates: Gates, top: int, order: Sequence[int], budget: StepBudget) -> None:
        self.order = order
        self.pairs: list[tuple[int, int]] = [(FALSE, FALSE)] * (len(order) + 1)
        self._budget = budget
        self._tops = [len(order), *range(len(order))]  # The first level under each node.
        self._literals: dict[tuple[int, int], int] = {}
        literals = {FALSE: FALSE} | {node: 2 * place for place, node in enumerate(order, 1)}
        for node, gate in gates.items():
            literals[node] = self._gate(gate, [literals[each >> 1] ^ each & 1 for each in gate.operands])
        self.top = literals[top >> 1] ^ top & 1

    def _gate(self, gate: Gate, operands: list[int]) -> int:
        if gate.circuit:
            return fold(gate.circuit, Decisions(self._decision), [(each ^ 1, each) for each in operands], (FALSE, TRUE))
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
                    found.update(each ^ negated for each in self.pairs[node])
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
