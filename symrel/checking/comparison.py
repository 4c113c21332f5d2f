"""A formula beside the true quantity: whether they agree, and where they do not."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from symrel.checking.arithmetics import StateFunctions
from symrel.checking.parsed import Construct, Edit, Interpretation, Point
from symrel.checking.vocabulary import COMMON
from symrel.diagram.folds import Decisions, Ring, fold
from symrel.diagram.gradient import circuit_size
from symrel.errors import InputError
from symrel.expression import FAILS, WORKS
from symrel.expression.evaluate import Arithmetic, Operators, T, complement
from symrel.expression.identity import Residues
from symrel.limits import StepBudget, require
from symrel.systems import System

State = list[int]  # The outcome of each variable.
Edits = Mapping[int, Edit] | None

_ADVICE = "Check the probability formula instead, which needs no diagram of its own."


class FormulaComparison:
    """A variable is one position, or all those for which one symbol stands.

    Where the formula has the totals or the factors of common causes, the events' own probabilities are `derived`.
    Where it has rates in numbers, every component's is.
    """

    def __init__(self, system: System, reading: Interpretation, quantity: str, residues: Residues) -> None:
        self.system = system
        self.reading = reading
        self.quantity = quantity
        self.residues = residues
        self.circuit, self.payoff = system.measure(quantity)
        components, vocabulary = system.components, reading.parsed.vocabulary
        self._vocabulary = vocabulary
        has_totals = any(position == COMMON or position >= len(components) for position in reading.mentioned)
        events = [index for index, component in enumerate(components) if component.share]
        if has_totals and len(system.symbols.fractions) < len(events):
            raise InputError(
                "The members of a common-cause group share their failure rate, so no event has a fixed part of their "
                "total probability. Write the formula in the events' own probabilities, as `derive` prints it."
            )
        self.is_timed = vocabulary.unit_survival in reading.mentioned
        self.derived = list(range(len(components))) if self.is_timed else events if has_totals else []
        count = vocabulary.unit_survival + self.is_timed if self.derived else len(components)
        positions = [*self.circuit.component_order(), *range(count)]
        self._variable = _joined({position: position for position in positions}, reading.parsed.ties)
        for index in self.derived:
            del self._variable[index]
        self.common: list[int] = []
        if COMMON in reading.mentioned:
            named = {self._variable.get(position) for position in (*reading.mentioned, *vocabulary.factors.values())}
            free = (position for position, variable in self._variable.items() if variable not in named)
            self.common = [position for position in free if not vocabulary.component(position).levels]
            if not self.common:
                node = next(n for n in reading.nodes.values() if n.kind is Construct.SYMBOL and n.literal[0] == COMMON)
                raise reading.parsed.source.error(node.start, "this symbol needs the subscript of a component.")
            self._variable |= dict.fromkeys([*self.common, COMMON], COMMON)
        self.variables = list(dict.fromkeys([COMMON] * bool(self.common) + list(self._variable.values())))
        self.arities = list(map(vocabulary.arity, self.variables))
        self.has_equal_components = len(self.variables) < len(self._variable)
        # The steps that one evaluation of both sides takes.
        self.cost = len(reading.nodes) + circuit_size(self.circuit) // 4 + 10 * len(components) + 20

    def point(self, rows: Point[T], arithmetic: Arithmetic[T] | None = None) -> list[Sequence[T]]:
        """From a row for each variable to one for each position, and last the common one."""
        by_variable = dict(zip(self.variables, rows, strict=True))
        point: list[Sequence[T]] = [()] * (self._vocabulary.unit_survival + 2)
        for position, variable in self._variable.items():
            point[position] = by_variable[variable]
        for index in self.derived if arithmetic else ():
            assert arithmetic is not None
            point[index] = self._event_row(index, point, arithmetic)
        return point

    def _event_row(self, index: int, point: Point[T], arithmetic: Arithmetic[T]) -> Sequence[T]:
        from symrel.expression.from_sympy import as_sympy, sympy_value

        share, vocabulary = self.system.components[index].share, self._vocabulary
        if share is None:
            assert vocabulary.numeric_rates
            survival = arithmetic.power(point[vocabulary.unit_survival][WORKS], vocabulary.numeric_rates[1][index])
            return complement(survival, arithmetic), survival
        fraction = as_sympy(share.fraction, "a factor")
        part = sympy_value(fraction, arithmetic, lambda name: point[vocabulary.factors[name]][WORKS])
        failure = arithmetic.product([part, point[vocabulary.stated[self.system.symbols.first_member(index)]][FAILS]])
        return failure, complement(failure, arithmetic)

    def random_point(self) -> Point[int]:
        return self.point(self.random_rows(), self.residues)

    def at_state(self, state: State) -> list[Sequence[int]]:
        return self.point([_certain(arity, outcome) for arity, outcome in zip(self.arities, state, strict=True)])

    def random_rows(self) -> list[list[int]]:
        return [self.residues.row(arity) for arity in self.arities]

    def truth(self, point: Point[int]) -> int:
        ring = Ring(0, 1, modulus=self.residues.prime)
        return fold(
            self.circuit, ring, point[: len(self.system.components)], list(map(self.residues.number, self.payoff))
        )

    def excess(self, point: Point[int], edits: Edits = None) -> int:
        """The formula less the truth. It is 0 where the formula divides by 0, as nothing can be shown there."""
        try:
            return int(self.reading.values(self.residues, point, edits)[-1] - self.truth(point)) % self.residues.prime
        except ZeroDivisionError:
            return 0

    @cached_property
    def sample(self) -> tuple[Point[int], list[int], int]:
        """A random point, the value of every node there, and the truth."""
        point = self.random_point()
        try:
            return point, self.reading.values(self.residues, point), self.truth(point)
        except ZeroDivisionError:
            start = next(n.start for n in self.reading.nodes.values() if n.exponent < 0)
            raise self.reading.parsed.source.error(start, "this divisor or a later one is always 0.") from None

    def agrees(self) -> bool:
        if self.reading.boolean:
            return self.boolean_state is None
        _, values, truth = self.sample
        return values[-1] == truth

    def agrees_with_complement(self) -> bool:
        if self.quantity == "expected-flow":
            return False
        if self.reading.boolean:
            return self.state_by_diagram(self._budget(), opposite=True) is None
        _, values, truth = self.sample
        return (values[-1] + truth) % self.residues.prime == 1

    def _budget(self) -> StepBudget:
        return StepBudget("Comparing the Boolean functions", _ADVICE)

    @cached_property
    def boolean_state(self) -> State | None:
        return self.state_by_diagram(self._budget())

    def wrong_state(self, budget: StepBudget) -> State | None:
        """A state on which the two differ, or None if there is none."""
        if self.reading.boolean:
            return self.boolean_state
        if self.derived:
            return None
        state = self._state_by_descent(budget)
        if state is None:
            state = self.state_by_diagram(budget)
        return state if state is not None and self.excess(self.at_state(state)) else None

    def _state_by_descent(self, budget: StepBudget) -> State | None:
        """Fix the variables, many at a time, so that the difference stays other than 0 for random values of the rest.

        This cannot get stuck unless some product of the formula holds a component twice.
        """
        rows = self.random_rows()
        state = [arity - 1 for arity in self.arities]
        blocks = [range(len(rows))]
        while blocks:
            block = blocks.pop()
            choices = range(state[block[0]], -1, -1) if len(block) == 1 else [None]
            for choice in choices:
                budget.spend(self.cost // 2)
                if choice is not None:
                    state[block[0]] = choice
                tried = rows.copy()
                for variable in block:
                    tried[variable] = _certain(self.arities[variable], state[variable])
                if self.excess(self.point(tried)):
                    rows = tried
                    break
            else:
                if len(block) < 2:
                    return None
                blocks += [block[len(block) // 2 :], block[: len(block) // 2]]
        return state

    def state_by_diagram(self, budget: StepBudget, edits: Edits = None, opposite: bool = False) -> State | None:
        """Exact for any formula, but it may need a large diagram."""
        store = StateFunctions(self.arities, self.residues, budget)
        point = self.point(list(map(store.indicators, range(len(self.arities)))))
        payoff = [store.number(1 - value if opposite else value) for value in self.payoff]
        truth = fold(self.circuit, Decisions(store.decision), point[: len(self.system.components)], payoff)
        formula = self.reading.values(store, point, edits)[-1]
        return None if formula == truth else store.state_where_not_zero(store.total([formula, truth], (1, -1)))

    def wrong_probabilities(self) -> list[Sequence[Fraction]]:
        """A point at which the two differ, in the simplest numbers that show it."""
        for rows in self._simple_rows():
            if self.excess(self.point([list(map(self.residues.number, row)) for row in rows], self.residues)):
                break
        if self.is_timed and self._vocabulary.numeric_rates:
            require(
                "exponent", max(self._vocabulary.numeric_rates[1]), "The ratio of a failure rate to the rates' unit"
            )
        return self.point(rows, Operators(Fraction))

    def _simple_rows(self) -> Iterator[list[list[Fraction]]]:
        for odds in (9, 1):
            weights = [[*[1] * (arity - 1), odds] for arity in self.arities]
            yield [[Fraction(weight, sum(row)) for weight in row] for row in weights]
        for digits in (1, 1, 2, 2, 4, 8, 16, 32):
            weights = [[self.residues.random.randrange(1, 10**digits) for _ in range(arity)] for arity in self.arities]
            yield [[Fraction(weight, sum(row)) for weight in row] for row in weights]


def _joined(variables: dict[int, int], ties: Iterable[tuple[int, ...]]) -> dict[int, int]:
    """With one variable for all the positions of each tie."""
    for tie in sorted(ties):
        merged = {variables[position] for position in tie if position in variables}
        variables = {
            position: min(merged) if variable in merged else variable for position, variable in variables.items()
        }
    return variables


def _certain(arity: int, outcome: int) -> list[int]:
    return [int(other == outcome) for other in range(arity)]
