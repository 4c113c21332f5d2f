"""The search for a cheap way to take functions apart: a free decision diagram with series and parallel nodes.

First one order of the variables is sought for all functions, and then each function chooses for itself. A function is
paid for once, however often it is needed.
"""

from collections.abc import Sequence
from enum import IntEnum
from math import inf, prod
from random import Random
from typing import NamedTuple, TypeVar

from symrel.diagram.bdd import FALSE, TRUE
from symrel.expression import ONE, ZERO, Builder
from symrel.model.components import members
from symrel.simplify.functions import Functions

T = TypeVar("T")

# So many visits to a function take about as long as one step of rewriting.
_VISITS_PER_STEP = 16
# The share of the steps for the order. The choices of single functions get the rest.
_ORDERING = 0.6
# An order that is dearer by up to this share is sometimes taken.
_SLACK = 0.1
# The chance of taking a choice that costs one more operation.
_UPHILL = 0.2


class Form(IntEnum):
    DECISION = 0  # p·a + q·b, after Shannon.
    GAIN = 1  # b + p·(a − b), after Davio. The difference must be an event, and is taken apart in its turn.
    LOSS = 2  # a − q·(a − b)
    SERIES = 3  # a·b·…
    PARALLEL = 4  # 1 − (1 − a)·(1 − b)·…
    EITHER = 5  # a + (1 − a)·b


# The forms that expand about one variable. The others need independent factors.
EXPANSIONS = (Form.DECISION, Form.GAIN, Form.LOSS)


class Split(NamedTuple):
    cost: int
    operands: tuple[int, ...]
    form: Form
    variable: int = -1
    outcome: int = -1  # The one whose weight multiplies a difference.


# A split for each function that is needed.
Plan = dict[int, Split]
# Each variable, with the form in which functions are expanded about it.
_Order = list[tuple[int, Form]]


class Style(NamedTuple):
    """Where a search starts. No one style is best for all systems, so drafts take turns."""

    backwards: bool  # Whether to start from the reverse of the diagram's own order.
    factoring: bool  # Whether to split off independent factors wherever there are any, which can spoil sharing.
    expansions: tuple[Form, ...] = (Form.DECISION,)  # Those that may be tried. All variables start with the first.


class Planner:
    def __init__(self, functions: Functions, rng: Random) -> None:
        self.functions = functions
        self._random = rng.random
        self._visits = 0
        self._style = Style(False, False)
        self._factored: dict[int, Split | None] = {}
        self._expanded: list[list[dict[int, Split]]] = [[{} for _ in EXPANSIONS] for _ in functions.units]

    @property
    def _spent(self) -> int:
        return self._visits // _VISITS_PER_STEP + self.functions.steps

    def search(self, roots: Sequence[int], style: Style, steps: int) -> Plan:
        """Find a plan for the roots and all that they need."""
        self._style = style
        variables = sorted(range(len(self.functions.units)), reverse=style.backwards)
        start = self._spent
        order = [(variable, style.expansions[0]) for variable in variables]
        order, plan = self._search_orders(roots, order, start + int(steps * _ORDERING))
        return self._search_choices(roots, order, plan, start + steps)

    def _search_orders(self, roots: Sequence[int], order: _Order, end: int) -> tuple[_Order, Plan]:
        plan: Plan = {}
        # A start can be exponentially worse than the diagram's own order, which is the way out.
        cost = self._extend(plan, {}, roots, order, inf, end)
        if cost == inf:
            self._style = Style(False, False)
            order, plan = sorted((variable, Form.DECISION) for variable, _ in order), {}
            cost = self._extend(plan, {}, roots, order, inf, inf)
        best = cost, order, plan
        idle = 0
        while self._spent < end and idle < 2 * len(order) ** 2:
            changed = self._changed(order)
            allowed = cost + int(prod(self._random() for _ in range(3)) * cost * _SLACK)
            plan = {}
            idle += 1
            if (new := self._extend(plan, {}, roots, changed, allowed, end)) <= allowed:
                order, cost = changed, new
                if cost < best[0]:
                    best, idle = (cost, order, plan), 0
        return best[1:]

    def _changed(self, order: _Order) -> _Order:
        """Give one variable another form, or move it, more often to a place nearby."""
        changed = order.copy()
        place = int(self._random() * len(order))
        if len(self._style.expansions) > 1 and self._random() < 0.3:
            variable, form = order[place]
            changed[place] = variable, self._pick([other for other in self._style.expansions if other is not form])
        else:
            distance = 1 + int(self._random() * self._random() * (len(order) - 1))
            changed.insert((place + self._pick((distance, -distance))) % len(order), changed.pop(place))
        return changed

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[int(self._random() * len(choices))]

    def _extend(self, new: Plan, old: Plan, needed: Sequence[int], order: _Order, allowed: float, end: float) -> float:
        """Put in `new` the splits for what is needed and not in `old`.

        Gives their cost, or infinity once that is more than is `allowed` or the steps are at their `end`.
        """
        supports, factoring = self.functions.supports, self._style.factoring
        cost: float = 0
        queue = list(needed)
        for function in queue:
            if function > TRUE and function not in new and function not in old:
                split = self._into_factors(function) if factoring else None
                if split is None:
                    support = supports[function]
                    for variable, form in order:
                        if support >> variable & 1:
                            split = self._expand(function, variable, form)
                            break
                    assert split is not None
                new[function] = split
                cost += split.cost
                if cost > allowed or (len(new) % 64 == 0 and self._spent > end):
                    cost = inf
                    break
                queue += split.operands
        self._visits += _VISITS_PER_STEP // 2 + len(queue)
        return cost

    def _search_choices(self, roots: Sequence[int], order: _Order, plan: Plan, end: int) -> Plan:
        uses: dict[int, int] = {}
        for function in [*roots, *(operand for split in plan.values() for operand in split.operands)]:
            uses[function] = uses.get(function, 0) + 1
        best, excess, idle = plan.copy(), 0, 0
        free = self._free(plan)
        while free and self._spent < end and idle < 40 * len(free) * len(order):
            idle += 1
            function = self._pick(free)
            split = self._any_split(function)
            new: Plan = {}
            if (
                split is None
                or split == plan[function]
                or self._extend(new, plan, split.operands, order, inf, end) == inf
            ):
                continue
            added = [split, *new.values()]
            changes, unused = self._recount(plan, uses, added, plan[function])
            growth = sum([split.cost for split in added]) - sum([plan[other].cost for other in (function, *unused)])
            if any(self._random() > _UPHILL for _ in range(growth)):
                continue
            plan.update(new)
            plan[function] = split
            for other, change in changes.items():
                uses[other] = uses.get(other, 0) + change
            for other in unused:
                del plan[other]
            free = self._free(plan)
            excess += growth
            if excess < 0:
                best, excess, idle = plan.copy(), 0, 0
        return best

    def _any_split(self, function: int) -> Split | None:
        self._visits += _VISITS_PER_STEP // 2
        variable = self._pick([*members(self.functions.supports[function]), None])
        if variable is None:
            return self._into_factors(function)
        return self._expand(function, variable, self._pick(self._style.expansions))

    def _free(self, plan: Plan) -> list[int]:
        """List the functions whose split can matter."""
        self._visits += len(plan) // 2
        supports = self.functions.supports
        return [function for function in plan if supports[function].bit_count() > 2]

    def _recount(
        self, plan: Plan, uses: dict[int, int], added: list[Split], removed: Split
    ) -> tuple[dict[int, int], list[int]]:
        """Find the change in each function's uses, and the functions that are then unused."""
        changes: dict[int, int] = {}
        for split in added:
            for operand in split.operands:
                changes[operand] = changes.get(operand, 0) + 1
        unused = []
        released = list(removed.operands)
        for function in released:
            changes[function] = changes.get(function, 0) - 1
            if function > TRUE and uses[function] + changes[function] == 0:
                unused.append(function)
                released += plan[function].operands
        self._visits += len(changes)
        return changes, unused

    def _expand(self, function: int, variable: int, form: Form) -> Split:
        if not (split := self._expanded[variable][form].get(function)):
            self._visits += 4
            split = self._expanded[variable][form][function] = _expanded(self.functions, function, variable, form)
        return split

    def _into_factors(self, function: int) -> Split | None:
        if function not in self._factored:
            self._visits += 4
            self._factored[function] = _factored(self.functions, function)
        return self._factored[function]


def _expanded(functions: Functions, function: int, variable: int, form: Form) -> Split:
    """Expand about a variable, or just decide it where that form is impossible or pointless."""
    children = functions.cofactors(function, variable)
    if form is not Form.DECISION and len(children) == 2 and min(children) > TRUE:
        for better in (1, 0):
            difference = functions.difference(children[better], children[1 - better])
            if difference is not None:
                base = better if form is Form.LOSS else 1 - better
                return Split(2, (children[base], difference), form, variable, 1 - base)
    cost = len(children) - children.count(FALSE) - 1 + len({*children} - {FALSE, TRUE})
    return Split(cost, children, Form.DECISION, variable)


def _factored(functions: Functions, function: int) -> Split | None:
    """Split into independent factors, if there are any."""
    factors = functions.factors(function, FALSE)
    if len(factors) > 1:
        return Split(len(factors) - 1, factors, Form.SERIES)
    factors = functions.factors(function, TRUE)
    if len(factors) == 1:
        return None
    literals = [factor for factor in factors if functions.is_literal(factor)]
    if len(literals) == len(factors):
        return Split(len(factors), factors, Form.PARALLEL)
    first = literals or [min(factors, key=lambda factor: functions.supports[factor].bit_count())]
    rest = functions.without(function, first, TRUE)
    return Split(2 if literals else 3, (functions.without(function, [rest], TRUE), rest), Form.EITHER)


def write(plan: Plan, functions: Functions, weights: Sequence[Sequence[int]], builder: Builder) -> dict[int, int]:
    """Write the probability of each function of a plan, given that of each outcome of each variable."""
    written = {FALSE: ZERO, TRUE: ONE}

    def opposite(function: int) -> int:
        if functions.is_literal(function):
            return weights[functions.tops[function]][functions.children[function].index(FALSE)]
        return builder.complement(written[function])

    for function in sorted(plan, key=lambda function: functions.supports[function].bit_count()):
        _, operands, form, variable, outcome = plan[function]
        values = [written[operand] for operand in operands]
        if form is Form.DECISION:
            node = builder.decision(weights[variable], values)
        elif form in EXPANSIONS:
            change = builder.product([weights[variable][outcome], values[1]])
            node = builder.signed_sum([(1, values[0]), (1 if form is Form.GAIN else -1, change)])
        elif form is Form.SERIES:
            node = builder.product(values)
        elif form is Form.PARALLEL:
            node = builder.complement(builder.product(map(opposite, operands)))
        else:
            node = builder.sum([values[0], builder.product([opposite(operands[0]), values[1]])])
        written[function] = node
    return written
