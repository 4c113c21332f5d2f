"""The cheapest way to write a function when nothing is shared: as one expression, or as a flat sum of products.

The cost of such a form is a sum over its branches, so dynamic programming finds the best. Each pass tries the few most
promising splits of every function, and the next pass tries more, until all are tried or the steps run out.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import NamedTuple

from symrel.diagram.bdd import FALSE, TRUE
from symrel.expression import ONE, ZERO, Builder
from symrel.model.components import members
from symrel.progress import Advance
from symrel.simplify.functions import Functions

# The steps between two reports of progress.
_STRETCH = 1000


class Way(NamedTuple):
    """One way to write a function from others."""

    operands: Sequence[int]
    cost: Callable[[list[int]], int]  # From the operands' costs.
    write: Callable[[list[int]], int]  # From the operands' nodes in the builder.


class Trees(ABC):
    def __init__(self, functions: Functions, builder: Builder, advance: Advance) -> None:
        self.functions = functions
        self.builder = builder
        self._advance = advance
        self._best: dict[int, tuple[int, Way]] = {}
        self._seen: set[int] = set()
        self._guesses = {FALSE: 0, TRUE: 1}
        self._tried = 0
        self._width = self._end = self._reported = 0
        self._complete = False

    @abstractmethod
    def constant_cost(self, function: int) -> int: ...

    @abstractmethod
    def factored_ways(self, function: int) -> list[Way]:
        """List the ways that use independent factors. If there are any, no decision is tried."""

    @abstractmethod
    def decisions(self, function: int, variable: int) -> Iterator[Way]: ...

    @property
    def spent(self) -> int:
        return self._tried + len(self._guesses) // 3 + self.functions.steps

    def search(self, root: int, steps: int) -> int:
        """Give the cheapest form that is found, as a node of the builder."""
        self._reported = self.spent
        self._end = self.spent + steps
        self._width, self._complete = 0, False
        while not self._complete and (self.spent < self._end or not self._width):
            self._width += 1
            self._seen, self._complete = set(), True
            self._cost(root)
        self._advance(self._end - self._reported)
        return self._write(root)

    def _write(self, root: int) -> int:
        written = {FALSE: ZERO, TRUE: ONE}

        def node(function: int) -> int:
            if function not in written:
                way = self._best[function][1]
                written[function] = way.write([node(operand) for operand in way.operands])
            return written[function]

        return node(root)

    def inputs(self, variable: int) -> list[int]:
        unit = self.functions.units[variable]
        return [self.builder.input(unit, outcome) for outcome in range(self.functions.arities[variable])]

    def _cost(self, function: int) -> int:
        if function <= TRUE:
            return self.constant_cost(function)
        if function not in self._seen and (self.spent < self._end or function not in self._best):
            self._seen.add(function)
            if self._reported + _STRETCH <= min(self.spent, self._end):
                self._reported += _STRETCH
                self._advance(_STRETCH)
            for way in self.factored_ways(function) or self._promising(function):
                self._tried += 1
                cost = way.cost([self._cost(operand) for operand in way.operands])
                if function not in self._best or cost < self._best[function][0]:
                    self._best[function] = cost, way
        return self._best[function][0]

    def _promising(self, function: int) -> Iterator[Way]:
        functions = self.functions
        variables = members(functions.supports[function])
        if self.spent >= self._end:
            del variables[1:]  # The top variable's cofactors are there already.
        elif len(variables) > self._width:
            self._complete = False
            self._tried += len(variables) // 4
            variables.sort(key=lambda variable: sum(map(self._guess, functions.cofactors(function, variable))))
        for rank, variable in enumerate(variables[: self._width]):
            if not rank or self.spent < self._end:
                yield from self.decisions(function, variable)

    def _guess(self, function: int) -> int:
        """Count a function's products when the variables are decided in their own order."""
        if function not in self._guesses:
            self._guesses[function] = sum(map(self._guess, self.functions.children[function]))
        return self._guesses[function]


class Products(Trees):
    """The cost is the number of disjoint products. If `grouped`, a factor may be one minus a product of inputs."""

    def __init__(self, functions: Functions, builder: Builder, advance: Advance, grouped: bool) -> None:
        super().__init__(functions, builder, advance)
        self._grouped = grouped

    def constant_cost(self, function: int) -> int:
        return function

    def factored_ways(self, function: int) -> list[Way]:
        functions, builder = self.functions, self.builder
        factors = functions.factors(function, FALSE)
        if len(factors) > 1:
            return [Way(factors, prod, builder.product)]
        factors = functions.factors(function, TRUE)
        if self._grouped and len(factors) > 1 and all(map(functions.is_literal, factors)):
            opposites = [functions.negation(factor) for factor in factors]
            return [Way(opposites, prod, lambda nodes: builder.complement(builder.product(nodes)))]
        return []

    def decisions(self, function: int, variable: int) -> Iterator[Way]:
        functions, builder = self.functions, self.builder
        children = functions.cofactors(function, variable)
        if self._grouped and len(children) == 2:
            for outcome in (0, 1):
                yield from self._on_group(function, variable, outcome)
        yield Way(children, sum, lambda nodes: builder.decision(self.inputs(variable), nodes))

    def _on_group(self, function: int, variable: int, outcome: int) -> Iterator[Way]:
        """Decide at once all the variables that act as one with this one: any of them can force the same result."""
        functions, builder = self.functions, self.builder
        forced = functions.cofactors(function, variable)[outcome]
        group, rest = [], function
        for other in members(functions.supports[function] & ~functions.supports[forced]):
            children = functions.cofactors(function, other)
            if len(children) == 2 and forced in children:
                group.append((other, 1 - children.index(forced)))
                rest = functions.cofactors(rest, other)[group[-1][1]]

        def write(nodes: list[int]) -> int:
            together = builder.product(self.inputs(other)[outcome] for other, outcome in group)
            return builder.decision((builder.complement(together), together), nodes)

        if len(group) > 1:
            yield Way((forced, rest), sum, write)


class Nested(Trees):
    """The cost is the number of operations in one expression with no named parts."""

    def constant_cost(self, function: int) -> int:
        return 0

    def factored_ways(self, function: int) -> list[Way]:
        functions, builder = self.functions, self.builder
        ways = []
        for absorbing in (FALSE, TRUE):
            factors = functions.factors(function, absorbing)
            if len(factors) < 2:
                continue
            opposites = [functions.negation(factor) for factor in factors]
            if absorbing == FALSE:
                ways.append(Way(factors, lambda costs: sum(costs) + len(costs) - 1, builder.product))
            else:
                ways.append(Way(opposites, lambda costs: sum(costs) + len(costs), self._none_of))
                for factor in filter(functions.is_literal, factors):
                    ways.append(self._decision(function, functions.tops[factor], negated=False))
                    break
        return ways

    def _none_of(self, nodes: list[int]) -> int:
        return self.builder.complement(self.builder.product(nodes))

    def decisions(self, function: int, variable: int) -> Iterator[Way]:
        yield self._decision(function, variable, negated=False)
        yield self._decision(function, variable, negated=True)

    def _decision(self, function: int, variable: int, *, negated: bool) -> Way:
        children = self.functions.cofactors(function, variable)
        if negated:
            children = tuple(map(self.functions.negation, children))
        distinct = list(dict.fromkeys(children))
        own = negated + len(children) - children.count(FALSE) - 1 + sum(child > TRUE for child in distinct)

        def write(nodes: list[int]) -> int:
            node = self.builder.decision(self.inputs(variable), [nodes[distinct.index(child)] for child in children])
            return self.builder.complement(node) if negated else node

        return Way(distinct, lambda costs: own + sum(costs), write)
