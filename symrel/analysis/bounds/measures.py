"""What one state of a system is worth, found without any diagram, and the range of that worth."""

import sys
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import inf, nextafter
from numbers import Rational, Real
from typing import NamedTuple

import numpy as np

from symrel.analysis.values.numbers import default_quantity
from symrel.analysis.values.wording import levels_of
from symrel.engines.logic.gates import gates_outcome
from symrel.errors import InputError, choose
from symrel.formula import QUANTITIES
from symrel.model.numbers import Value
from symrel.model.weights import ExactWeights, NumberWeights, Weights
from symrel.systems import System
from symrel.systems.flow import as_flow

Outcomes = Sequence[int]
Exact = int | Fraction
Amount = int | Fraction | float
Levels = dict[Hashable, Amount]
# A function of a state's levels, with its lowest and its highest value.
OwnMeasure = tuple[Callable[[Levels], Amount], Amount, Amount]


class Measure(NamedTuple):
    """The bounds are on the mean of `score`, which lies from `low` to `high`. `value` is what a state shows."""

    quantity: str
    value: Callable[[Outcomes], Amount]
    score: Callable[[Outcomes], Exact]
    low: Exact
    high: Exact


class Chances:
    """A system's probabilities as plain numbers, and how to round a bound that comes from them."""

    def __init__(self, weights: Weights, *, exact: bool = False) -> None:
        """With `exact`, floats too are taken as fractions."""
        if not isinstance(weights, NumberWeights):
            raise InputError("States are ranked by probability, so each must be a number, not a symbol or an array.")
        self.weights = ExactWeights([tuple(map(exact_number, row)) for row in weights.rows]) if exact else weights
        self.exact = isinstance(self.weights, ExactWeights)
        # By component, its possible outcomes and their probabilities.
        self.rows = [{at: exact_number(each) for at, each in enumerate(row) if each} for row in self.weights.rows]
        # How far, relatively, a mean can move with the rounding of floats and with levels that miss a sum of 1.
        self.slack: Exact = 0
        if not self.exact:
            roundings = 2 * sum(map(len, self.rows)) + 2
            misfit = sum(abs(Fraction(1 - sum(row.values()))) for row in self.rows)
            self.slack = Fraction(roundings * sys.float_info.epsilon) + misfit

    def outward(self, lower: Exact, upper: Exact, measure: Measure) -> tuple[Value, Value]:
        """Exact bounds in the type of the probabilities. As floats they move apart by all that rounding can hide."""
        if not self.exact:
            below = -min(measure.low, 0)  # A measure that changes sign can cancel, and its error does not.
            lower = max(lower - self.slack * (lower + 2 * below), measure.low)
            upper = min(upper + self.slack * (upper + 2 * below), measure.high)
            return self.weights.result(to_float(lower, -inf)), self.weights.result(to_float(upper, inf))
        return self.weights.result(lower), self.weights.result(upper)


def to_float(value: Exact, towards: float) -> float:
    """The nearest float on one side of the value."""
    nearest = float(value)
    return nextafter(nearest, towards) if nearest != value and (nearest < value) == (towards > 0) else nearest


def exact_number(value: Value) -> Exact:
    """A float counts as the decimal that it prints as."""
    if isinstance(value, int | np.bool_):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(Decimal(repr(float(value))))


def choose_measure(system: System, chances: Chances, quantity: str | None, given: OwnMeasure | None) -> Measure:
    """The user's own measure; or the reliability, unless the system is a flow with no demand."""
    if given is not None:
        if quantity is not None:
            raise InputError("Give a quantity or a measure, not both.")
        return _users_measure(system, given)
    quantity = quantity or default_quantity(system)
    choose("quantity", quantity, QUANTITIES)
    has_logic = not system.sets and system.gates
    test = partial(gates_outcome, system.gates, system.block_circuits) if has_logic else system.works

    def works(outcomes: Outcomes) -> int:
        return int(test(outcomes))

    def indicator(outcomes: Outcomes) -> Exact:
        return works(outcomes) ^ (quantity != "reliability")

    value = system.maximum_flow if as_flow(system.structure) else works
    score = system.maximum_flow if quantity == "expected-flow" else indicator
    ends = [score([end(row) for row in chances.rows]) for end in (min, max)]
    if system.has_negation:
        ends = [0, 1]  # It may not be coherent, and finding out takes the whole diagram.
    return Measure(quantity, value, score, min(ends), max(ends))


def _users_measure(system: System, given: OwnMeasure) -> Measure:
    if not (isinstance(given, tuple | list) and len(given) == 3 and callable(given[0])):
        raise InputError(
            "Give the measure with its range, as (function, lowest, highest). The function takes a state's levels."
        )
    function, lowest, highest = given
    low, high = _finite(lowest, "The lowest value of the measure"), _finite(highest, "The highest value of the measure")
    if low > high:
        raise InputError(f"The range of the measure runs backwards, from {lowest} to {highest}.")

    def score(outcomes: Outcomes) -> Exact:
        found = function(levels_of(system, outcomes))
        exact = _finite(found, "The value of the measure")
        if not low <= exact <= high:
            raise InputError(f"The measure gave {found}, outside its range from {lowest} to {highest}.")
        return exact

    return Measure("measure", lambda outcomes: function(levels_of(system, outcomes)), score, low, high)


def _finite(value: object, what: str) -> Exact:
    if not isinstance(value, Real | Decimal | np.bool_) or not abs(float(value)) < inf:
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return exact_number(value)
