"""The states of a multistate unit, written in one cell."""

import re
from fractions import Fraction

from symrel.errors import InputError
from symrel.model.components import Capacity
from symrel.phrases import counted
from symrel.reading.numbers import ROUNDING, parse_amount, parse_probability

_LONGEST = 100_000  # an exact sum of more fractions could take minutes


def parse_capacity(text: str, where: str, decimal: str | None) -> Capacity:
    value = parse_amount(text, "capacity", where, decimal)
    return value.numerator if value.denominator == 1 else value


def parse_states(text: str, where: str, decimal: str | None) -> dict[Capacity, Fraction]:
    """Such as "2:0.8 1:0.15 0:0.05", or the same as a JSON object or a Python dictionary."""
    if len(text) > _LONGEST:
        raise InputError(f"{where}: the states of one unit take at most {_LONGEST:,} characters.")
    pairs = re.sub(r" ?[:=] ?", ":", " ".join(re.sub(r"[{}\"']", "", text).split())).replace(" %", "%")
    by_commas = not re.search("[ ;|]", pairs) and pairs.count(",") == pairs.count(":") - 1
    states: dict[Capacity, Fraction] = {}
    for pair in re.split("," if by_commas else r",? ?[;|] ?|,? ", pairs.rstrip(",;")):
        level, colon, probability = pair.partition(":")
        if not colon:
            raise InputError(f"{where}: write states as capacity:probability, such as 2:0.9 0:0.1, not {text[:60]!r}.")
        capacity = parse_capacity(level, where, decimal)
        if capacity in states:
            raise InputError(f"{where}: the capacity {level} is given twice.")
        states[capacity] = parse_probability(probability, where)
    if abs((total := sum(states.values(), Fraction())) - 1) > ROUNDING:
        raise InputError(
            f"{where}: the probabilities of {counted(len(states), 'state')} sum to {float(total):.10g}, not 1."
        )
    states[max(states, key=states.__getitem__)] += 1 - total
    return states
