"""Boolean functions of a few units, which can be split on any unit and into independent factors.

Invariants:
- Functions 0 and 1 are false and true. Any other decides its lowest-numbered unit, with one child for each outcome.
- No two are equal, and none has all its children equal. So equal functions have equal numbers.
- Each call goes down one unit, so recursion is never deeper than a few times `MOST_UNITS`.
"""

from collections.abc import Sequence

from symrel.diagram import CERTAIN, Circuit, DiagramPart
from symrel.diagram.bdd import FALSE, TRUE
from symrel.diagram.folds import Decisions, fold

MOST_UNITS = 100


class Functions:
    """A store of functions. Its variable i stands for `units[i]` of a circuit."""

    def __init__(self, circuit: Circuit, units: Sequence[int]) -> None:
        self.units = list(units)
        self.arities = [circuit.arities[unit] for unit in units]
        self.tops = [MOST_UNITS, MOST_UNITS]
        self.children: list[tuple[int, ...]] = [(), ()]
        self.supports = [0, 0]  # The variables that each function depends on, as a bit mask.
        self._work = 0  # Counts the results that were computed, not looked up.
        self._numbers: list[dict[tuple[int, ...], int]] = [{} for _ in units]
        self._cofactors: list[dict[int, tuple[int, ...]]] = [{} for _ in units]
        self._factors: list[dict[int, tuple[int, ...]]] = [{FALSE: (), TRUE: ()}, {FALSE: (), TRUE: ()}]
        self._quotients: dict[tuple[int, int, int], int] = {}
        self._differences: dict[tuple[int, int], int | None] = {}
        self._negations = {FALSE: TRUE, TRUE: FALSE}

    @property
    def steps(self) -> int:
        """The work so far. Three results take about as long as one step of rewriting."""
        return self._work // 3

    def node(self, variable: int, children: tuple[int, ...]) -> int:
        number = self._numbers[variable].get(children)
        if number is not None:
            return number
        if children.count(children[0]) == len(children):
            return children[0]
        support = 1 << variable
        for child in children:
            support |= self.supports[child]
        number = self._numbers[variable][children] = len(self.tops)
        self.tops.append(variable)
        self.children.append(children)
        self.supports.append(support)
        return number

    def of_part(self, part: DiagramPart, true_at: Sequence[bool]) -> int:
        """Find where a part, whose inputs are the variables, reaches one of the chosen sinks."""
        variables = iter(range(len(self.units)))
        rows = [() if unit == CERTAIN else (next(variables),) for unit in part.inputs]

        def decision(row: Sequence[int], children: Sequence[int]) -> int:
            self._work += 1
            return self.node(row[0], tuple(children)) if row else children[0]

        return Decisions(decision).mean(part.diagram, rows, [TRUE if chosen else FALSE for chosen in true_at])

    def of_circuit(self, circuit: Circuit, true_at: Sequence[bool]) -> int:
        """Find where a circuit, whose `component_order` is the variables, has one of the chosen outcomes."""
        events: list[list[int]] = [[] for _ in range(circuit.components)]
        for variable, (component, arity) in enumerate(zip(self.units, self.arities, strict=True)):
            for outcome in range(arity):
                events[component].append(self.node(variable, tuple(int(other == outcome) for other in range(arity))))

        def decision(cases: Sequence[int], children: Sequence[int]) -> int:
            return self._select(tuple(cases), children, {})

        return fold(circuit, Decisions(decision), events, [TRUE if chosen else FALSE for chosen in true_at])

    def _select(self, cases: tuple[int, ...], children: Sequence[int], known: dict[tuple[int, ...], int]) -> int:
        """Select the child whose case holds. Just one always does, and the cases' variables precede the children's."""
        if TRUE in cases:
            return children[cases.index(TRUE)]
        if cases not in known:
            self._work += 1
            top = min(self.tops[case] for case in cases)
            rows = zip(*[self.cofactors(case, top) for case in cases], strict=True)
            known[cases] = self.node(top, tuple([self._select(row, children, known) for row in rows]))
        return known[cases]

    def cofactors(self, function: int, variable: int) -> tuple[int, ...]:
        """Find what the function becomes under each outcome of a variable."""
        top = self.tops[function]
        if top == variable:
            return self.children[function]
        if not self.supports[function] >> variable & 1:
            return (function,) * self.arities[variable]
        found = self._cofactors[variable].get(function)
        if found is None:
            self._work += 1
            rows = zip(*[self.cofactors(child, variable) for child in self.children[function]], strict=True)
            found = self._cofactors[variable][function] = tuple([self.node(top, row) for row in rows])
        return found

    def negation(self, function: int) -> int:
        if function not in self._negations:
            self._work += 1
            other = self.node(self.tops[function], tuple([self.negation(child) for child in self.children[function]]))
            self._negations[function], self._negations[other] = other, function
        return self._negations[function]

    def difference(self, whole: int, piece: int) -> int | None:
        """Find where `whole` holds and `piece` does not. Give None unless `piece` lies within `whole`."""
        if piece in (FALSE, whole):
            return whole if piece == FALSE else FALSE
        if whole == FALSE or piece == TRUE:
            return None
        if whole == TRUE:
            return self.negation(piece)
        if (whole, piece) not in self._differences:
            self._work += 1
            self._differences[whole, piece] = None
            top = min(self.tops[whole], self.tops[piece])
            children = []
            for pair in zip(self.cofactors(whole, top), self.cofactors(piece, top), strict=True):
                if (child := self.difference(*pair)) is None:
                    return None
                children.append(child)
            self._differences[whole, piece] = self.node(top, tuple(children))
        return self._differences[whole, piece]

    def factors(self, function: int, absorbing: int) -> tuple[int, ...]:
        """Find the finest split into functions with no variable in common: in series if FALSE absorbs, or in parallel.

        The factors without the top variable are those that all its children share.
        """
        found = self._factors[absorbing].get(function)
        if found is None:
            self._work += 1
            common: tuple[int, ...] | None = None
            for child in self.children[function]:
                if child != absorbing and common != ():
                    theirs = self.factors(child, absorbing)
                    common = theirs if common is None else tuple([factor for factor in common if factor in theirs])
            found = (self.without(function, common, absorbing), *common) if common else (function,)
            self._factors[absorbing][function] = found
        return found

    def without(self, function: int, factors: Sequence[int], absorbing: int) -> int:
        """Find what the other factors of a function make up."""
        return self._quotient(function, sum([self.supports[factor] for factor in factors]), absorbing)

    def _quotient(self, function: int, variables: int, absorbing: int) -> int:
        variables &= self.supports[function]
        if not variables:
            return function
        found = self._quotients.get((function, variables, absorbing))
        if found is None:
            self._work += 1
            top, children = self.tops[function], self.children[function]
            if variables >> top & 1:
                found = self._quotient(next(child for child in children if child != absorbing), variables, absorbing)
            else:
                found = self.node(top, tuple([self._quotient(child, variables, absorbing) for child in children]))
            self._quotients[function, variables, absorbing] = found
        return found

    def is_literal(self, function: int) -> bool:
        """Tell whether it says only that one two-state unit works, or that it fails."""
        return self.children[function] in ((FALSE, TRUE), (TRUE, FALSE))


def whole_functions(circuit: Circuit, steps: int) -> Functions | None:
    """Make a store over the components of a circuit, unless it is too large to search in so many steps."""
    components = circuit.component_order()
    if len(components) > MOST_UNITS or sum(part.diagram.size for part in circuit.parts) > max(steps // 4, 100):
        return None
    return Functions(circuit, components)
