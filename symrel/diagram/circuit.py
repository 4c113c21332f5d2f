"""A tree of diagrams: series and parallel groups and independent blocks, each feeding the next as one unit.

Invariants:
- Units are numbered: first the components, then the parts in order. A part's outcomes are its diagram's sinks.
- A part uses only earlier units, and no unit is used twice. So the inputs of a part are independent.
- The last part is the result. Components that cannot affect it may be in no part.
- A part is a *step* of the circuit: a diagram, or a solver that makes its diagram only when asked.
"""

from collections.abc import Callable, Container, Sequence
from functools import lru_cache
from itertools import accumulate, product

from symrel.diagram.diagram import Diagram
from symrel.diagram.solver import DiagramPart, Solver, SolverPart, as_part
from symrel.diagram.spec import Spec

# Stands for something that always works. As an input to a diagram, it is a level with a single outcome.
CERTAIN = -1

Rule = Callable[[int, int], int]

# How many times smaller reduction is trusted to make a large diagram, at best.
_MOST_REDUCTION = 5


class Circuit:
    def __init__(self, arities: Sequence[int]) -> None:
        self.components = len(arities)
        self.arities = list(arities)  # The number of outcomes of each unit.
        self.steps: list[DiagramPart | SolverPart] = []
        self._parts: list[DiagramPart] = []
        self._sizes = [1] * len(arities)

    @property
    def parts(self) -> list[DiagramPart]:
        """Every step as a diagram. For a solver that takes a search, which numbers alone do not need."""
        if len(self._parts) < len(self.steps):
            self._parts += map(as_part, self.steps[len(self._parts) :])
        return self._parts

    def add(self, inputs: Sequence[int], diagram: Diagram) -> int:
        """Add a part, and give its unit."""
        return self._add(DiagramPart(tuple(inputs), diagram), diagram.sinks)

    def add_solver(self, solver: Solver) -> int:
        return self._add(SolverPart(solver.inputs, solver), 2)

    def _add(self, step: DiagramPart | SolverPart, arity: int) -> int:
        sizes, size = self._sizes, 0
        for unit in step.inputs:
            if unit != CERTAIN:
                size += sizes[unit]
        sizes.append(size)
        self.steps.append(step)
        self.arities.append(arity)
        return len(sizes) - 1

    def include(self, other: "Circuit", units: Sequence[int], wanted: Container[int] | None = None) -> int:
        """Copy the steps of another circuit, or the `wanted` ones, with `units` for its components. Gives the last."""
        numbers = {CERTAIN: CERTAIN, **dict(enumerate(units))}
        for unit, step in enumerate(other.steps, other.components):
            if wanted is None or unit in wanted:
                inputs = tuple(numbers[operand] for operand in step.inputs)
                numbers[unit] = self._add(step._replace(inputs=inputs), other.arities[unit])
        return len(self.arities) - 1

    def add_spec(self, inputs: Sequence[int], spec: Spec) -> int:
        return self.add(inputs, Diagram(spec.sinks, spec))

    def add_constant(self, outcome: int, sinks: int = 2) -> int:
        return self.add((), Diagram(sinks, [], outcome))

    def add_gate(self, rule: Rule, first: int, second: int) -> int:
        """Combine two units by a symmetric `rule` from their outcomes to an outcome. CERTAIN has outcome 1."""
        if first == CERTAIN or second == CERTAIN:
            real = [unit for unit in (first, second) if unit != CERTAIN]
            diagram = _gate(rule, *(self.arities[unit] for unit in real))
        else:
            # Deciding the smaller unit first keeps folds linear along a chain of gates.
            real = [first, second] if (self._sizes[first], first) < (self._sizes[second], second) else [second, first]
            diagram = _gate(rule, self.arities[real[0]], self.arities[real[1]])
        if diagram is None:
            return real[0]
        if diagram is _ALWAYS:
            return CERTAIN
        return self._add(DiagramPart(tuple(real), diagram), diagram.sinks)

    def close(self, result: int) -> "Circuit":
        """Make a unit the last part, and drop the parts that it does not use."""
        if result == CERTAIN:
            result = self.add_constant(1)
        elif result < self.components:
            arity = self.arities[result]
            result = self.add([result], Diagram.from_table([arity], range(arity), arity))
        used = {result}
        for unit in range(result, self.components - 1, -1):
            if unit in used:
                used.update(self.steps[unit - self.components].inputs)
        if used.issuperset(range(self.components, len(self.arities))):
            return self
        closed = Circuit(self.arities[: self.components])
        closed.include(self, range(self.components), used)
        return closed

    def used(self) -> list[int]:
        """The components that the result uses."""
        return sorted(unit for step in self.steps for unit in step.inputs if CERTAIN < unit < self.components)

    def component_order(self) -> list[int]:
        """The same, in the order of deciding them, with those of each part together."""
        order = []
        stack = [len(self.arities) - 1]
        while stack:
            unit = stack.pop()
            if unit >= self.components:
                stack.extend(self.parts[unit - self.components].inputs[::-1])
            elif unit != CERTAIN:
                order.append(unit)
        return order

    def has_more_arcs_than(self, most: int) -> bool:
        """After reduction. A diagram that is far larger is given up while it is still being built."""
        built = accumulate(level.size for part in self.parts for level in part.diagram.levels())
        if any(arcs > _MOST_REDUCTION * most for arcs in built):
            return True
        return sum(level.size for part in self.parts for level in part.diagram.reduced) > most

    def outcome(self, outcomes: Sequence[int]) -> int:
        """The result when each component has the given outcome."""
        known = list(outcomes)
        for inputs, diagram in self.parts:
            child = diagram.sinks if inputs else diagram.constant
            for unit, level in zip(inputs, diagram.reduced, strict=True):
                if child < diagram.sinks:
                    break
                child = int(level[0 if unit == CERTAIN else known[unit], child - diagram.sinks])
            known.append(child)
        return known[-1]


_ALWAYS = Diagram(2, [], 1)


@lru_cache(maxsize=1024)
def _gate(rule: Rule, *arities: int) -> Diagram | None:
    """An input with no arity is CERTAIN. None for a gate that would only pass on its other input."""
    table = [rule(*outcomes, *[1] * (2 - len(arities))) for outcomes in product(*map(range, arities))]
    if set(table) == {1}:
        return _ALWAYS
    if len(arities) == 1 and table == list(range(len(table))):
        return None
    return Diagram.from_table(arities, table, max(1, *table) + 1)
