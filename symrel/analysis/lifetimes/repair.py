"""The mean time to the first failure of a system whose components are repaired, from its Markov chain.

A state is the set of components that are down while the system still works. Each has its own repair crew.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrel.errors import InputError, LimitError
from symrel.expression import FAILS, WORKS
from symrel.limits import StepBudget
from symrel.model.laws.basic import Fixed
from symrel.model.laws.law import Law
from symrel.model.numbers import Value, is_endless, is_sympy
from symrel.reachability import reached
from symrel.systems import System

_WHAT = "The Markov chain for the MTTF with repair"
_ADVICE = "Where repairs are quick, the mean up time is close to it."
# Beyond this many components, looking for interchangeable ones costs more than it can save.
_MOST_COMPARED = 200
_MOST_FACTORED = 80
_STEPS_PER_CHAIN = 5000
_DOWN = -1  # The state in which the system has failed.


class Rates(NamedTuple):
    failure: Value
    repair: Value  # Infinite if a repair takes no time.


Chain = list[dict[int, Value]]  # For each state, the rate of moving to each other. The first is the start.


def mttf_with_repair(system: System, laws: Sequence[Law]) -> Value:
    """The mean over the outcomes of the components that have a fixed probability, each of which has its own chain."""
    rates = [_rates(system, index, law) for index, law in enumerate(laws)]
    used = set(system.circuit.used())
    rows = {index: law.row for index, law in enumerate(laws) if isinstance(law, Fixed) and index in used}
    budget = StepBudget(_WHAT, _ADVICE)
    budget.spend(_STEPS_PER_CHAIN * (2 ** len(rows) - 1))
    total: Value = 0
    for outcomes in product((FAILS, WORKS), repeat=len(rows)):
        start = dict(zip(rows, outcomes, strict=True))
        chance = math.prod(rows[index][outcome] for index, outcome in start.items())
        if chance != 0:
            total += chance * _from_start(
                system, rates, [start.get(index, WORKS) for index in range(len(laws))], budget
            )
    return total


def _from_start(system: System, rates: Sequence[Rates], start: Sequence[int], budget: StepBudget) -> Value:
    if not system.works(start):
        return Fraction(0)
    values = [value for pair in rates for value in pair if value != math.inf]
    if any(is_sympy(value) and not value.is_Rational for value in values):
        return _in_symbols(system, rates, start, budget)
    # Exact rates make states that are alike compare as equal.
    exact = [Rates(*(value if value == math.inf else Fraction(value) for value in pair)) for pair in rates]
    chain = _lumped(_chain(system, exact, start, budget))
    return _mean_time(chain, float if any(isinstance(value, float) for value in values) else Fraction)


def _rates(system: System, index: int, law: Law) -> Rates:
    component = system.components[index]
    if law.array_shapes:
        raise InputError("The MTTF with repair takes one number for each rate and time, not an array.")
    if isinstance(law, Fixed):
        return Rates(0, 0)
    constant = law.for_mean_life().constant_rates()
    if constant is None:
        raise InputError(
            f"The MTTF with repair needs constant rates of failure and repair, unlike those of {component}."
        )
    rate, mttr = constant
    if mttr is None:
        option = "node_mttr (--node-mttr)" if component.kind == "node" else "mttr (--mttr)"
        raise InputError(f"There is no MTTR for {component}. Give it with {option}, or a repair rate of 0 for none.")
    if is_endless(mttr):
        return Rates(rate, 0)
    return Rates(rate, 1 / mttr if mttr != 0 else math.inf)


def _classes(system: System, rates: Sequence[Rates]) -> list[list[int]]:
    """The components that can fail, gathered where they have equal rates and can change places."""
    used = [component for component in sorted(system.circuit.used()) if rates[component].failure != 0]
    if len(used) > _MOST_COMPARED:
        return [[component] for component in used]
    classes: list[list[int]] = []
    try:
        bdd, works = system.function(StepBudget(_WHAT, share=0.05))

        def given(up: int, down: int) -> int:
            return bdd.restrict(bdd.restrict(works, bdd.order.index(up), WORKS), bdd.order.index(down), FAILS)

        for index in used:
            peers = (c for c in classes if rates[c[0]] == rates[index] and given(c[0], index) == given(index, c[0]))
            if (found := next(peers, None)) is None:
                classes.append(found := [])
            found.append(index)
    except LimitError:
        return [[component] for component in used]
    return classes


def _chain(system: System, rates: Sequence[Rates], start: Sequence[int], budget: StepBudget) -> Chain:
    """A state counts the members of each class that are down. The other components keep their outcomes at the start."""
    classes = _classes(system, rates)
    numbers = {(0,) * len(classes): 0}
    states = list(numbers)

    def number(counts: tuple[int, ...]) -> int:
        budget.spend(1 + len(counts) // 20)
        if counts not in numbers:
            budget.spend(20 + 8 * len(rates))
            outcomes = list(start)
            for members, count in zip(classes, counts, strict=True):
                for member in members[:count]:
                    outcomes[member] = FAILS
            numbers[counts] = len(states) if system.works(outcomes) else _DOWN
            states.extend([counts] * (numbers[counts] != _DOWN))
        return numbers[counts]

    chain: Chain = []
    for counts in states:
        moves: dict[int, Value] = {}
        for place, (members, count) in enumerate(zip(classes, counts, strict=True)):
            failure, repair = rates[members[0]]  # The only float here is infinity.
            for change, rate in ((1, (len(members) - count) * failure), (-1, count and count * repair)):
                if rate != 0:
                    following = number((*counts[:place], count + change, *counts[place + 1 :]))
                    if not isinstance(repair, float) or following == _DOWN:
                        moves[following] = moves.get(following, 0) + rate
        chain.append(moves)
    return chain


def _lumped(chain: Chain) -> Chain:
    """Merge the states that have equal futures, such as mirror images."""
    budget = StepBudget(_WHAT, _ADVICE)
    classes = dict.fromkeys(reached([0], lambda state: chain[state].keys() - {_DOWN}), 0)
    classes = dict(sorted(classes.items()))
    while True:
        futures = {}
        for state, own in classes.items():
            budget.spend(4 * len(chain[state]))
            moves: Counter[int] = Counter()
            for following, rate in chain[state].items():
                if (other := classes.get(following, _DOWN)) != own:
                    moves[other] += rate
            futures[state] = own, frozenset(moves.items())
        numbers = {future: number for number, future in enumerate(dict.fromkeys(futures.values()))}
        if len(numbers) == len(set(classes.values())):
            return [dict(moves) for _, moves in numbers]
        classes = {state: numbers[future] for state, future in futures.items()}


def _table(chain: Chain, convert: Callable[[Value], Value]) -> NDArray[Any]:
    """Two columns stand before those of the states: the time that a visit is worth, and the rate of failing."""
    table = np.empty((len(chain), 2 + len(chain)), np.float64 if convert is float else object)
    table.fill(convert(0))
    for state, moves in enumerate(chain):
        table[state, 0] = convert(1)
        for following, rate in moves.items():
            table[state, 2 + following] = convert(rate)
    return table


def _mean_time(chain: Chain, convert: type[float] | type[Fraction]) -> Value:
    """Takes out one state after another, and never subtracts, so that floats keep their digits however rare a failure.

    After W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions for
    Markov chains" (1985).
    """
    budget = StepBudget(f"{_WHAT}, with {len(chain):,} states,", ("" if convert is float else "Try floats. ") + _ADVICE)
    budget.spend(len(chain) ** 3 // 1600)
    table = _table(chain, convert)
    for state in range(len(chain) - 1, -1, -1):
        row, rows = table[state, : 2 + state], np.flatnonzero(table[:state, 2 + state])
        if not (leaving := row[1:].sum()):
            return math.inf
        if convert is Fraction:
            budget.spend(len(rows) * sum(4 + (fraction.denominator.bit_length() // 400) ** 2 for fraction in row))
        table[rows, : 2 + state] += np.outer(table[rows, 2 + state], row / leaving)
    return convert(table[0, 0] / table[0, 1])


def _in_symbols(system: System, rates: Sequence[Rates], start: Sequence[int], budget: StepBudget) -> Value:
    """The same in polynomials, by Bareiss's exact divisions: a greatest common divisor can take unbounded time."""
    import sympy

    from symrel.model.laws.sympy_tails import in_fractions

    given = {value: in_fractions(sympy.S.One * value) for pair in rates for value in pair if value != math.inf}
    unknown = [value for value in dict.fromkeys(given.values()) if not value.is_Rational]
    ring, *letters = sympy.ring([sympy.Dummy() for _ in unknown], sympy.QQ)
    letter_of = dict(zip(unknown, letters, strict=True))
    in_ring = {value: letter_of.get(exact) or ring(exact) for value, exact in given.items()}
    ring_rates = [Rates(*(in_ring.get(value, value) for value in pair)) for pair in rates]
    chain = _lumped(_chain(system, ring_rates, start, budget))
    budget = StepBudget(f"{_WHAT}, with {len(chain):,} states,", "Give numbers in place of the symbols.")
    budget.spend(len(chain) ** 3)
    table, divisor = _table(chain, ring), ring.one
    for state in range(len(chain) - 1, -1, -1):
        row = table[state, : 2 + state]
        if not (leaving := sum(row[1:], ring.zero)):
            return sympy.oo
        for other, column in product(range(state), range(2 + state)):
            own, through = table[other, column], table[other, 2 + state]
            budget.spend(4 + 2 * (len(own) * len(leaving) + len(through) * len(row[column])))
            entry = own * leaving + through * row[column]
            budget.spend(len(entry) ** 2 // 20)
            table[other, column] = entry.exquo(divisor)
        divisor = leaving
    above, below = table[0, :2]
    if len(above) + len(below) > _MOST_FACTORED:
        return above.as_expr(*unknown) / below.as_expr(*unknown)
    return sympy.factor(above.as_expr(*unknown) / below.as_expr(*unknown))
