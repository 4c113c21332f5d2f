"""An expression as assignments that are short and shallow enough for every compiler and spreadsheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from symrel.expression import Expression, Kind, Node
from symrel.expression.evaluate import Exact
from symrel.printing.infix import Printed, require_printable

# Python's compiler recurses on every sign of a sum, and Excel takes 8,192 characters.
_LONGEST = 800
# MATLAB takes brackets 32 deep.
_DEEPEST = 20


@dataclass(frozen=True)
class Dialect:
    """How a language writes an expression. It is also the arithmetic whose values are factors in that language."""

    input: Callable[[int, int], str]  # From a component and an outcome.
    part: Callable[[str], str]  # The variable for a part's name.
    step: Callable[[int, str], str] = lambda place, name: name  # How later steps refer to one.
    times: str = "*"
    to_the: str = "^"
    point: str = ""  # What follows a whole number.

    def number(self, value: Exact) -> str:
        if value < 0:
            return f"(-{self.number(-value)})"
        numerator = f"{value.numerator}{self.point}"
        return numerator if value.denominator == 1 else f"({numerator}/{value.denominator}{self.point})"

    def total(self, values: list[str], signs: Sequence[int]) -> str:
        return f"({' + '.join(values)})".replace(f"+ {self.number(-1)}{self.times}", "- ")

    def product(self, values: list[str]) -> str:
        return self.times.join(values)

    def power(self, value: str, exponent: int) -> str:
        product = self.product([value] * abs(exponent))
        return product if exponent > 0 else f"({self.number(1)}{self.times[:-1]}/({product}))"


class _Value(NamedTuple):
    text: str
    depth: int = 0
    is_sum: bool = False
    is_name: bool = False

    def enclosed(self) -> "_Value":
        return _Value(f"({self.text})", self.depth + 1) if self.is_sum else self


def statements(expression: Expression, dialect: Dialect) -> Printed:
    """The named parts w_k, with further steps t_k where one would be too long. The operations are those of `ops`."""
    require_printable(expression)
    steps: list[tuple[str, str]] = []
    temporaries = 0

    def assigned(value: _Value, name: str | None = None) -> _Value:
        nonlocal temporaries
        temporaries += name is None
        steps.append((name or f"t_{temporaries}", value.text))
        return _Value(dialect.step(len(steps) - 1, steps[-1][0]), is_name=True)

    def joined(operands: list[tuple[str, _Value]], is_sum: bool) -> _Value:
        text, depth = "", 0
        for sign, operand in operands:
            if text and len(text) + len(operand.text) > _LONGEST:
                text, depth = assigned(_Value(text)).text, 0
            if not text:
                sign = "0 - " if sign == " - " else ""
            text += sign + operand.text
            depth = max(depth, operand.depth)
        return _Value(text, depth, is_sum, len(operands) == 1 and operands[0][1].is_name and not is_sum)

    values: list[_Value] = []
    for index, node in enumerate(expression.nodes):
        value = joined(_operands(node, values, dialect), node.kind in (Kind.SUM, Kind.COMPLEMENT))
        if index in expression.named:
            value = assigned(value, f"w_{expression.named[index]}")
        elif index in expression.part_nodes:
            value = assigned(value, dialect.part(expression.part_nodes[index].name))
        elif index != expression.root and (value.depth >= _DEEPEST or len(value.text) > _LONGEST // 2):
            value = assigned(value)
        values.append(value)
    return Printed(steps, values[-1].text)


def _operands(node: Node, values: list[_Value], dialect: Dialect) -> list[tuple[str, _Value]]:
    """Each operand, with the sign before it."""
    operands = [values[operand] for operand in node.operands]
    if node.kind is Kind.INPUT:
        return [("", _Value(dialect.input(node.component, node.outcome), is_name=True))]
    if node.kind is Kind.CONSTANT:
        return [("", _Value(dialect.number(node.value)))]
    if node.kind is Kind.PRODUCT:
        return [(dialect.times, operand.enclosed()) for operand in operands]
    if node.kind is Kind.POWER:
        base = operands[0] if operands[0].is_name else operands[0]._replace(is_sum=True).enclosed()
        return [("", _Value(f"{base.text}{dialect.to_the}{node.value}", base.depth))]
    if node.kind is Kind.PART:
        return [("", operands[0])]
    if node.kind is Kind.COMPLEMENT:
        return [("", _Value(dialect.number(1))), (" - ", operands[0].enclosed())]
    terms = zip(node.signs, operands, strict=True)
    return [(" + ", term) if sign > 0 else (" - ", term.enclosed()) for sign, term in terms]
