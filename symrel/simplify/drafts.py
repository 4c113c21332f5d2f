"""First drafts of a system's formula, put together from the parts of its circuit.

Series and parallel groups are written as a textbook would: a product, and one minus that product. In a direct draft,
which takes no search, every sum is of disjoint events and every product of independent ones. So it reads as a Boolean
function too.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import pairwise
from random import Random

from symrel.diagram import CERTAIN, Circuit, DiagramPart
from symrel.diagram.bdd import FALSE, TRUE
from symrel.diagram.folds import Decisions, Payoff
from symrel.expression import FAILS, ONE, WORKS, ZERO, Builder, Expression, Kind
from symrel.limits import current_limits, exceeded
from symrel.simplify.functions import MOST_UNITS, Functions
from symrel.simplify.plans import Planner, Style, write

# The probability of each outcome of a unit, as nodes of a builder.
Weights = Sequence[int]

# With fewer steps than this for each node of a diagram, a search could try hardly any other order.
_STEPS_PER_NODE = 8
# Looking for groups is worth it in a diagram up to this size. Theirs have one node for each unit, in a good order.
_GROUPED_NODES = 2000


def thresholds(payoff: Payoff) -> list[tuple[int | Fraction, list[bool]]]:
    """Split a payoff into events: each rise from one of its values to the next, and the outcomes that get it."""
    values = sorted({0, *payoff})
    return [(high - low, [value >= high for value in payoff]) for low, high in pairwise(values)]


class Drafter:
    def __init__(self, circuit: Circuit, payoff: Payoff, rng: Random) -> None:
        if circuit.has_more_arcs_than(current_limits().formula_size):
            raise exceeded("formula_size", "The formula", "Ask for a number or a polynomial instead.")
        self.circuit = circuit
        self.payoff = payoff
        self._rng = rng
        self._planners: dict[int, Planner] = {}
        self._roots: dict[tuple[int, tuple[bool, ...]], int] = {}
        self._gates = [_gate(circuit, part) for part in circuit.parts]
        self._sizes = [
            part.diagram.size if gate is None else 0 for gate, part in zip(self._gates, circuit.parts, strict=True)
        ]

    @cached_property
    def _grouped(self) -> list[bool]:
        """Whether each part is made of series and parallel groups alone."""
        grouped = [gate is not None for gate in self._gates]
        for place, part in enumerate(self.circuit.parts):
            if not grouped[place] and _two_state(self.circuit, part) and self._fits(place, _GROUPED_NODES):
                root, functions = self._root(place, (False, True)), self._planner(place).functions
                blanks = [(ONE, ONE)] * len(functions.units)
                grouped[place] = _as_groups(Builder(), functions, root, blanks, alone=False) is not None
        return grouped

    @property
    def series_parallel(self) -> bool:
        return all(self._grouped) and set(self.payoff) <= {0, 1}

    def can_search(self, steps: int) -> bool:
        """Tell whether a draft with so many steps could differ from the direct one."""
        return any(self._steps_for(place, steps) for place in range(len(self.circuit.parts)))

    def draft(self, side: int, style: Style | None = None, steps: int = 0) -> Expression:
        """With no `style` each diagram is written as it stands. A two-state part is written for `side`."""
        circuit, builder = self.circuit, Builder()
        units: list[Weights] = [
            [builder.input(component, outcome) for outcome in range(arity)]
            for component, arity in enumerate(circuit.arities[: circuit.components])
        ]
        alone = self._alone
        for place, part in enumerate(circuit.parts):
            rows = [units[unit] for unit in part.inputs if unit != CERTAIN]
            if (gate := self._gates[place]) is not None:
                units.append(_join(builder, gate, *rows, alone=alone[place]) if len(rows) == 2 else rows[0])
                continue
            if self._grouped[place]:
                root, functions = self._root(place, (False, True)), self._planner(place).functions
                units.append(_as_groups(builder, functions, root, rows, alone=alone[place]) or ())
                continue
            sinks = range(part.diagram.sinks)
            last = place == len(circuit.parts) - 1 and len(sinks) != 2
            if last:
                rises = thresholds(self.payoff)
                events = [chosen for _, chosen in rises]
            else:
                events = [[sink == wanted for sink in sinks] for wanted in ([side] if len(sinks) == 2 else sinks)]
            if style and (share := self._steps_for(place, steps)):
                found = self._planned(builder, place, rows, events, style, share)
            else:
                found = [_folded(builder, part, rows, event) for event in events]
            if last:
                return total(builder, [rise for rise, _ in rises], found)
            if len(sinks) == 2:
                found.insert(1 - side, builder.complement(found[0]))
            units.append(found)
        return total(builder, self.payoff, units[-1])

    @cached_property
    def _alone(self) -> list[bool]:
        """Whether only groups stand between each part and the result, so that just one of its weights is needed."""
        circuit = self.circuit
        alone = [True] * len(circuit.parts)
        for place in reversed(range(len(circuit.parts))):
            for unit in circuit.parts[place].inputs:
                if unit >= circuit.components:
                    alone[unit - circuit.components] = alone[place] and self._grouped[place]
        return alone

    @cached_property
    def _searched_size(self) -> int:
        return sum(size for size, grouped in zip(self._sizes, self._grouped, strict=True) if not grouped)

    def _steps_for(self, place: int, steps: int) -> int:
        """Give a part's share of the steps, or 0 if it is not worth a search."""
        if self._grouped[place] or not self._sizes[place]:
            return 0
        share = steps * self._sizes[place] // self._searched_size
        return share if self._fits(place, share // _STEPS_PER_NODE) else 0

    def _fits(self, place: int, nodes: int) -> bool:
        return self._sizes[place] <= nodes and len(self.circuit.parts[place].inputs) <= MOST_UNITS

    def _planner(self, place: int) -> Planner:
        if place not in self._planners:
            units = [unit for unit in self.circuit.parts[place].inputs if unit != CERTAIN]
            self._planners[place] = Planner(Functions(self.circuit, units), self._rng)
        return self._planners[place]

    def _root(self, place: int, event: Sequence[bool]) -> int:
        key = place, tuple(event)
        if key not in self._roots:
            self._roots[key] = self._planner(place).functions.of_part(self.circuit.parts[place], event)
        return self._roots[key]

    def _planned(
        self, builder: Builder, place: int, rows: list[Weights], events: list[list[bool]], style: Style, steps: int
    ) -> list[int]:
        planner = self._planner(place)
        roots = [self._root(place, event) for event in events]
        written = write(planner.search(roots, style, steps), planner.functions, rows, builder)
        return [written[root] for root in roots]


def _two_state(circuit: Circuit, part: DiagramPart) -> bool:
    return part.diagram.sinks == 2 and all(unit == CERTAIN or circuit.arities[unit] == 2 for unit in part.inputs)


def _gate(circuit: Circuit, part: DiagramPart) -> int | None:
    """If a part just joins two units or passes one on, give the outcome that it has only if all its inputs do."""
    if len(part.inputs) not in (1, 2) or CERTAIN in part.inputs or not _two_state(circuit, part):
        return None
    levels = [level.tolist() for level in part.diagram.reduced]
    table = [row[0] for row in levels[0]]
    if len(levels) == 2:
        table = [child if child < 2 else row[child - 2] for child in table for row in levels[1]]
    return {(0, 1): WORKS, (0, 0, 0, 1): WORKS, (0, 1, 1, 1): FAILS}.get(tuple(table))


def _folded(builder: Builder, part: DiagramPart, rows: list[Weights], event: Sequence[bool]) -> int:
    remaining = iter(rows)
    weights = [(ONE,) if unit == CERTAIN else next(remaining) for unit in part.inputs]
    return Decisions(builder.decision).mean(part.diagram, weights, [ONE if holds else ZERO for holds in event])


def total(builder: Builder, values: Payoff, weights: Weights, shared: bool = True) -> Expression:
    """Finish the sum of each value times its probability."""
    return builder.finish(builder.sum(map(builder.multiple, values, weights)), shared=shared, sort_factors=True)


def _join(builder: Builder, outcome: int, first: Weights, second: Weights, *, alone: bool) -> Weights:
    """Make the two-state unit that has `outcome` just when both of two independent ones have it.

    If the unit is `alone`, only one of its two weights will be printed, and p + q·x can replace 1 − q·(1 − x).
    """
    both = builder.product((first[outcome], second[outcome]))
    other = builder.complement(both)
    for single, group in ((first, second), (second, first)):
        kinds = builder.nodes[single[outcome]].kind, builder.nodes[group[outcome]].kind
        if alone and kinds == (Kind.INPUT, Kind.COMPLEMENT):
            other = builder.sum((single[1 - outcome], builder.product((single[outcome], group[1 - outcome]))))
    return (other, both) if outcome == WORKS else (both, other)


def _as_groups(
    builder: Builder, functions: Functions, function: int, weights: Sequence[Weights], *, alone: bool
) -> Weights | None:
    """Give the weights of a function if it is made of series and parallel groups all the way down."""
    if function in (FALSE, TRUE):
        return builder.complement(function), function
    if functions.is_literal(function):
        row = weights[functions.tops[function]]
        return row if functions.children[function][WORKS] == TRUE else row[::-1]
    outcome = WORKS if len(functions.factors(function, FALSE)) > 1 else FAILS
    factors = functions.factors(function, 1 - outcome)
    if len(factors) == 1:
        return None
    members = []
    for factor in sorted(factors, key=functions.is_literal):
        member = _as_groups(builder, functions, factor, weights, alone=alone)
        if member is None:
            return None
        members.append(member)
    return reduce(lambda first, second: _join(builder, outcome, first, second, alone=alone), members)
