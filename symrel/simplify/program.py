"""An expression as a list of single operations, and back again in the form that reads best."""

import decimal
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from symrel.expression import ONE, Builder, Expression, Kind, Node
from symrel.simplify.rewrites import Rule

# Tells positive values from negative ones after heavy cancellation, and never underflows.
_CONTEXT = decimal.Context(prec=60, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


class Program:
    """Places 0 and 1 hold those constants, and then come the other leaves and the rules. −k is minus place k."""

    def __init__(self, leaves: Sequence[Node]) -> None:
        self.leaves = list(leaves)
        self.rules: dict[int, Rule] = {}
        self.result = 0

    def append(self, is_product: bool, first: int, second: int) -> int:
        place = len(self.leaves) + len(self.rules)
        self.rules[place] = (is_product, first, second)
        return place


def signed(places: Sequence[int] | dict[int, int], operand: int) -> int:
    return places[operand] if operand >= 0 else -places[-operand]


def to_program(expression: Expression, arities: Sequence[int]) -> Program:
    """Its leaves include all outcomes of each component that it uses, side by side."""
    store = Builder()
    for node in expression.nodes:
        if node.kind is Kind.CONSTANT:
            store.intern(node)
        elif node.kind is Kind.INPUT:
            for outcome in range(arities[node.component]):
                store.input(node.component, outcome)
    program = Program(store.nodes)
    places: list[int] = []
    for node in expression.nodes:
        if node.kind is Kind.COMPLEMENT:
            places.append(program.append(False, ONE, -places[node.operands[0]]))
        elif node.operands:
            signs = node.signs or [1] * len(node.operands)
            place, *others = [sign * places[operand] for sign, operand in zip(signs, node.operands, strict=True)][::-1]
            for other in others:
                place = program.append(node.kind is Kind.PRODUCT, other, place)
            places.append(place)
        else:
            places.append(store.intern(node))
    program.result = places[-1]
    return program


def to_expression(program: Program, arities: Sequence[int], *, shared: bool) -> Expression:
    """Every part is turned so that it is positive. Terms and factors stand in the order of their components."""
    signs = _signs(program, arities)
    builder = Builder()
    numbers = {place: builder.intern(leaf) for place, leaf in enumerate(program.leaves)}
    # Each place is sorted by the first input that it prints: by component, and p before q.
    ranks = {place: (leaf.component, -leaf.outcome) for place, leaf in enumerate(program.leaves)}
    gathered = _gathered(program, signs)
    uses = Counter(abs(operand) for _, operands in gathered for operand in operands)
    # Terms that print as one name come before the others.
    spelled = {place for place in program.rules if uses[place] == 1 or not shared}
    for place, operands in gathered:
        is_product = program.rules[place][0]
        if is_product:
            factors = sorted(map(abs, operands), key=lambda part: (part in program.rules, ranks[part]))
            numbers[place] = _product(builder, [numbers[part] for part in factors])
            ranks[place] = ranks[factors[0]]
        else:
            terms = [(signs[place] * signed(signs, part), abs(part)) for part in operands]
            terms.sort(key=lambda term: (-term[0], term[1] in spelled, ranks[term[1]]))
            numbers[place] = _sum(builder, [(sign, numbers[part]) for sign, part in terms])
            ranks[place] = next((ranks[part] for _, part in terms if part != ONE), ranks[ONE])
    root = builder.signed_sum([(signed(signs, program.result), numbers[abs(program.result)])])
    return builder.finish(root, shared=shared, sort_factors=True)


def _gathered(program: Program, signs: list[int]) -> list[tuple[int, list[int]]]:
    """List each sum and product that is printed, with its operands. It absorbs any of its kind that only it uses."""
    rules = program.rules
    uses = Counter({abs(program.result): 2})
    for place in reversed(rules):
        if uses[place]:
            uses.update(map(abs, rules[place][1:]))

    gathered = []
    printed = {abs(program.result)}
    for place in reversed(rules):
        if place in printed:
            is_product, *waiting = rules[place]
            # The brackets of 1 − (a + b) show a probability being negated, which 1 − a − b would hide.
            sign = signs[place]
            negates = not is_product and sign * ONE in waiting and any(signed(signs, part) != sign for part in waiting)
            operands = []
            while waiting:
                operand = waiting.pop()
                rule = rules.get(abs(operand))
                if rule and rule[0] == is_product and uses[abs(operand)] == 1 and not negates:
                    waiting += [part if operand > 0 else -part for part in rule[1:]]
                else:
                    operands.append(operand)
            printed.update(map(abs, operands))
            gathered.append((place, operands))
    return gathered[::-1]


def _product(builder: Builder, factors: list[int]) -> int:
    """Make a product whose constants, which an expected flow has, are multiplied into one."""
    constant: int | Fraction = 1
    others = []
    for factor in factors:
        if builder.nodes[factor].kind is Kind.CONSTANT:
            constant *= builder.nodes[factor].value
        else:
            others.append(factor)
    return builder.product([builder.constant(constant), *others])


def _sum(builder: Builder, terms: list[tuple[int, int]]) -> int:
    nodes = builder.nodes
    constant = sum(sign * nodes[number].value for sign, number in terms if nodes[number].kind is Kind.CONSTANT)
    terms = [term for term in terms if nodes[term[1]].kind is not Kind.CONSTANT]
    if constant > 0:
        terms.insert(0, (1, builder.constant(constant)))
    elif constant < 0:
        terms.append((-1, builder.constant(-constant)))
    if len(terms) == 2 and terms[0] == (1, ONE) and terms[1][0] < 0:
        return builder.complement(terms[1][1])
    return builder.signed_sum(terms)


def _signs(program: Program, arities: Sequence[int]) -> list[int]:
    """Find the sign of each place when all outcomes of a component are equally likely."""
    with decimal.localcontext(_CONTEXT):
        values = [
            decimal.Decimal(1) / arities[leaf.component]
            if leaf.kind is Kind.INPUT
            else decimal.Decimal(leaf.value.numerator) / leaf.value.denominator
            for leaf in program.leaves
        ]
        signs = [1] * len(values)
        for is_product, first, second in program.rules.values():
            left, right = (values[operand] if operand >= 0 else -values[-operand] for operand in (first, second))
            values.append(left * right if is_product else left + right)
            if is_product:
                signs.append(signed(signs, first) * signed(signs, second))
            else:
                signs.append(-1 if values[-1] < 0 else 1)
    return signs
