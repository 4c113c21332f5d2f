"""Rewriting an expression of any size, one window of its operations at a time.

A window takes what comes before it as inputs, and must keep what comes after it needs. Equal windows are searched once,
so a long regular network costs no more than a short one.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from symrel.expression import ONE, Expression, Kind
from symrel.progress import Advance
from symrel.simplify.annealing import Annealer, Prices, in_order
from symrel.simplify.program import Program, signed, to_expression, to_program
from symrel.simplify.rewrites import Rule

_MOST_RULES = 1000
# The values of a window have up to this many times the bits of an input. A formula of more components than that
# is cut shorter still, so that more of its windows are equal.
_HIGHEST_DEGREE = 64
_THIN_DEGREE = 24
# Unequal parts that had equal values would spoil one search. Its result is checked, so they could not do more.
_INPUT_BITS = 48


class _Window(NamedTuple):
    """Its places are 0 and 1, the constants, each group of inputs that sum to 1, the free inputs, and the rules."""

    constants: tuple[int, ...]
    groups: tuple[int, ...]  # Their sizes.
    free: int
    rules: tuple[Rule, ...]
    results: tuple[int, ...]


def polish(
    expression: Expression,
    arities: Sequence[int],
    prices: Prices,
    steps: int,
    chance: float,
    rng: Random,
    advance: Advance,
) -> Expression:
    """Find an equal expression, after a walk of so many steps in all."""
    program = to_program(expression, arities)
    last_uses = {abs(operand): place for place, rule in program.rules.items() for operand in rule[1:]}
    last_uses[abs(program.result)] = len(program.leaves) + len(program.rules)
    thin = sum(leaf.outcome == 0 for leaf in program.leaves) > _HIGHEST_DEGREE
    spans = _spans(program, _THIN_DEGREE if thin else _HIGHEST_DEGREE)
    cuts = [_cut(program, arities, span, last_uses) for span in spans]
    distinct = dict.fromkeys(window for window, _, _ in cuts)
    size = sum(len(window.rules) for window in distinct)
    improved = {}
    for window in distinct:
        improved[window] = _improve(window, prices, steps * len(window.rules) // size, chance, rng, advance)

    result = Program(program.leaves)
    moved = {place: place for place in range(len(program.leaves))}
    for window, inputs, outputs in cuts:
        places = [moved[place] for place in inputs]
        for is_product, first, second in improved[window].rules:
            places.append(result.append(is_product, signed(places, first), signed(places, second)))
        moved.update(zip(outputs, (signed(places, place) for place in improved[window].results), strict=True))
    result.result = signed(moved, program.result)
    return to_expression(result, arities, shared=prices.shared)


def _spans(program: Program, highest: int) -> Iterator[list[int]]:
    degrees: dict[int, int] = {}
    for place, (is_product, first, second) in program.rules.items():
        left, right = degrees.get(abs(first), 1), degrees.get(abs(second), 1)
        degrees[place] = left + right if is_product else max(left, right)
        if degrees[place] > highest or len(degrees) == _MOST_RULES:
            yield list(degrees)
            degrees = {}
    if degrees:
        yield list(degrees)


def _cut(
    program: Program, arities: Sequence[int], span: list[int], last_uses: dict[int, int]
) -> tuple[_Window, list[int], list[int]]:
    """Give the window of a span of rules, and the program's places for its inputs and its results."""
    operands = (abs(operand) for place in span for operand in program.rules[place][1:])
    read = dict.fromkeys(place for place in operands if ONE < place < span[0])
    constants: dict[int, int] = {}
    groups: dict[int, range] = {}
    free = []
    for place in read:
        leaf = None if place in program.rules else program.leaves[place]
        if leaf and leaf.kind is Kind.INPUT:
            start = place - leaf.outcome
            groups[start] = range(start, start + arities[leaf.component])
        elif leaf and isinstance(leaf.value, int):
            constants[place] = leaf.value
        else:
            free.append(place)
    inputs = [0, 1, *constants, *(place for group in groups.values() for place in group), *free]
    outputs = [place for place in span if last_uses.get(place, 0) > span[-1]]
    local = {place: number for number, place in enumerate([*inputs, *span])}
    rules = tuple(
        (rule[0], signed(local, rule[1]), signed(local, rule[2])) for rule in map(program.rules.__getitem__, span)
    )
    sizes = tuple(map(len, groups.values()))
    results = tuple(map(local.__getitem__, outputs))
    return _Window(tuple(constants.values()), sizes, len(free), rules, results), inputs, outputs


def _improve(window: _Window, prices: Prices, steps: int, chance: float, rng: Random, advance: Advance) -> _Window:
    def drawn(count: int) -> list[int]:
        return [1 << _INPUT_BITS | rng.getrandbits(_INPUT_BITS) for _ in range(count)]

    values = [0, 1, *window.constants]
    for size in window.groups:
        others = drawn(size - 1)
        values += [1 - sum(others), *others]
    values += drawn(window.free)
    inputs = len(values)
    places = {abs(value): place if value >= 0 else -place for place, value in enumerate(values)}

    walk = Annealer(values, prices, rng.random)
    for is_product, first, second in window.rules:
        operation = walk.rewrites.multiply if is_product else walk.rewrites.add
        values.append(operation(signed(values, first), signed(values, second)))
    results = [values[place] for place in window.results]
    walk.keep(results)
    best = walk.run(steps, chance, advance)

    rules: list[Rule] = []
    for part in in_order(best, results):
        is_product, first, second = best[part]
        places[part] = inputs + len(rules)
        rules.append((is_product, signed(places, first), signed(places, second)))
    return window._replace(rules=tuple(rules), results=tuple(signed(places, result) for result in results))
