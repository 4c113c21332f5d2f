"""Two more arithmetics in which a formula is worked out, both with residues for their numbers."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from symrel.diagram.bdd import FALSE, LEAF_LEVEL, TRUE, Bdd, in_pairs
from symrel.expression.evaluate import Exact
from symrel.expression.identity import Residues
from symrel.limits import StepBudget


class StateFunctions:
    """Functions of the states of the components, held as decision diagrams.

    A variable with k outcomes takes k − 1 levels. The first that is true gives its outcome, from the highest down.
    """

    def __init__(self, arities: Sequence[int], residues: Residues, budget: StepBudget) -> None:
        self._residues = residues
        starts = list(accumulate((arity - 1 for arity in arities), initial=0))
        self._levels = [range(*ends) for ends in pairwise(starts)]
        self._bdd = bdd = Bdd(range(starts[-1]), budget)
        self._add = bdd.pointwise(lambda a, b: (a + b) % residues.prime, FALSE)
        self._multiply = bdd.pointwise(lambda a, b: a * b % residues.prime, TRUE)
        self._raise = bdd.pointwise(self._power)

    def indicators(self, variable: int) -> list[int]:
        """For each outcome of a variable, the function that is 1 there and 0 elsewhere."""
        functions = [TRUE]
        for level in reversed(self._levels[variable]):
            functions = [self._bdd.node(level, low, FALSE) for low in functions] + [self._bdd.variable(level)]
        return functions

    def number(self, value: Exact) -> int:
        return self._bdd.leaf(self._residues.number(value))

    def total(self, values: list[int], signs: Sequence[int]) -> int:
        pairs = zip(values, signs, strict=True)
        terms = [value if sign > 0 else self._multiply(self.number(-1), value) for value, sign in pairs]
        return in_pairs(terms or [FALSE], self._add)

    def product(self, values: list[int]) -> int:
        return in_pairs(values or [TRUE], self._multiply)

    def power(self, value: int, exponent: int) -> int:
        """The power is 0 on a state where it would divide by 0."""
        return self._raise(value, self.number(exponent))

    def _power(self, base: int, residue: int) -> int:
        exponent = self._residues.small(residue) or 0
        return 0 if exponent < 0 and not base else self._residues.power(base, exponent)

    def decision(self, weights: Sequence[int], children: Sequence[int]) -> int:
        return in_pairs(list(map(self._multiply, weights, children)), self._add)

    def state_where_not_zero(self, function: int) -> list[int] | None:
        """The outcome of each variable, the highest that will do. None if the function is 0 everywhere."""
        if function == FALSE:
            return None
        false = set()
        while (node := self._bdd.nodes[function])[0] != LEAF_LEVEL:
            level, low, high = node
            function = high or low
            if not high:
                false.add(level)
        return [next((own.stop - level for level in own if level not in false), 0) for own in self._levels]


class PowerSeries:
    """Power series in q, cut off before `order`."""

    def __init__(self, order: int, residues: Residues, budget: StepBudget) -> None:
        self._order = order
        self._residues = residues
        self._budget = budget

    def number(self, value: Exact) -> list[int]:
        return [self._residues.number(value)]

    def total(self, values: list[list[int]], signs: Sequence[int]) -> list[int]:
        result = [0] * max(map(len, values), default=0)
        for series, sign in zip(values, signs, strict=True):
            self._budget.spend(len(series))
            for power, coefficient in enumerate(series):
                result[power] = (result[power] + sign * coefficient) % self._residues.prime
        return result

    def product(self, values: list[list[int]]) -> list[int]:
        result = [1]
        for series in values:
            terms = [(power, coefficient) for power, coefficient in enumerate(series) if coefficient]
            self._budget.spend(len(series) + len(result) * len(terms))
            following = [0] * min(len(result) + len(series) - 1, self._order)
            for shift, factor in terms:
                for power, coefficient in enumerate(result[: max(self._order - shift, 0)], shift):
                    following[power] = (following[power] + factor * coefficient) % self._residues.prime
            result = following
        return result

    def power(self, value: list[int], exponent: int) -> list[int]:
        if exponent < 0:  # Of a constant.
            return [self._residues.power(value[0], exponent)]
        result = [1]
        for bit in f"{exponent:b}":
            result = self.product([result, result, value] if bit == "1" else [result, result])
        return result
