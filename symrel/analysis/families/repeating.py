"""The family that repeats a cell, answered from its transfer matrix."""

import decimal
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import sympy

from symrel.analysis.families import display
from symrel.analysis.families.cell import Cell
from symrel.analysis.families.closed_form import N, dominant_root, factored, root_terms
from symrel.analysis.families.interface import DIGITS, FOR_A_NUMBER, Family, Probabilities
from symrel.analysis.families.recurrence import Ratio, generating_ratio, in_powers
from symrel.analysis.families.transfer import Transfer, transfer_of
from symrel.document import Block, Listing
from symrel.errors import InputError
from symrel.limits import StepBudget, require
from symrel.systems import System


class CellFamily(Family):
    """Copies of one cell."""

    def __init__(self, cell: Cell, description: str) -> None:
        super().__init__(description, cell.symbols, cell.values)
        self._cell = cell

    @cached_property
    def _transfer(self) -> Transfer:
        return transfer_of(self._cell)

    @cached_property
    def _ratio(self) -> Ratio:
        return generating_ratio(self._transfer)

    def _system(self, n: int) -> System:
        require("sets", n * max(len(self._cell.links), 1), f"The number of links of member {n:,}", FOR_A_NUMBER)
        return self._cell.member(n)

    def _polynomial(self, n: int, budget: StepBudget) -> sympy.Expr:
        budget.spend(n * len(self._transfer.rows))
        return self._transfer.values(n, budget)[-1].as_expr()

    def _first(self, count: int) -> list[sympy.Expr]:
        return [value.as_expr() for value in self._transfer.values(count, StepBudget("The first values", FOR_A_NUMBER))]

    def _value(self, n: int, values: Mapping[sympy.Symbol, sympy.Rational]) -> sympy.Float:
        """By repeated squaring. No entry is negative, so nothing cancels."""
        ring, start, rows, end = self._transfer
        StepBudget(f"The power of a matrix of {len(rows)} states").spend(len(rows) ** 3 * n.bit_length() // 10)
        rationals = ring.clone(domain=sympy.QQ)
        point = [values[symbol] for symbol in ring.symbols]
        with decimal.localcontext(prec=DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX) as context:
            context.traps[decimal.Underflow] = True
            numbers = np.zeros((len(rows) + 2, len(rows)), dtype=object)
            for place, vector in enumerate([start, end, *rows]):
                for state, weight in vector.items():
                    exact = weight.set_ring(rationals)(*point)
                    numbers[place, state] = decimal.Decimal(int(exact.numerator)) / int(exact.denominator)
            row, column, power = numbers[0], numbers[1], numbers[2:]
            try:
                for place in range(n.bit_length()):
                    power = power @ power if place else power
                    row = row @ power if n >> place & 1 else row
                _, digits, exponent = decimal.Decimal(row @ column).as_tuple()
            except decimal.Underflow:
                raise InputError("The reliability is below 10^(-10^18). Use a smaller n.") from None
        return sympy.Float(int("".join(map(str, digits))), DIGITS) * sympy.Float(10, DIGITS) ** exponent

    def matrix(self) -> tuple[sympy.Matrix, sympy.Matrix, sympy.Matrix]:
        ring, start, rows, end = self._transfer
        order, irregular = self._ratio.order, self._ratio.irregular
        size = max(order + irregular + bool(irregular), 1)
        if len(rows) == size:
            u, v, *square = (
                [factored(x.get(i, ring.zero).as_expr()) for i in range(size)] for x in (start, end, *rows)
            )
            return sympy.Matrix([u]), sympy.Matrix(square), sympy.Matrix(v)
        # The states are not independent. The last few values are, and R_0 is whatever keeps the recurrence.
        coefficients, first = self.recurrence(), self._first(size)
        before = sympy.S.Zero
        if order and not irregular:
            later = sum(c * r for c, r in zip(coefficients, first[-2::-1], strict=False))
            before = (first[-1] - later) / coefficients[-1]
        shift = sympy.eye(size)[1:, :].col_join(sympy.Matrix([[0] * (size - order) + coefficients[::-1]]))
        return sympy.eye(size)[0, :], shift, sympy.Matrix([sympy.cancel(before), *first[:-1]])

    def recurrence(self) -> list[sympy.Expr]:
        return [factored(-c) for c in in_powers(self._ratio.denominator)[1:]]

    def generating_function(self) -> sympy.Expr:
        return display.in_z(self._ratio, factored)

    def closed_form(self) -> sympy.Expr:
        regular = sympy.Add(*(term.expression() for term in root_terms(self._ratio)))
        first = [(value, sympy.Eq(N, n)) for n, value in enumerate(self._first(self._ratio.irregular), 1)]
        return sympy.Piecewise(*first, (regular, True), evaluate=False) if first else regular

    def decay(self, p: Probabilities = None) -> sympy.Expr:
        if p is None:
            return dominant_root(self._ratio)
        values = self._probabilities(p)
        return dominant_root(self._ratio, values).evalf(15)

    def _first_values(self) -> list[sympy.Expr]:
        return self._first(self._ratio.order + self._ratio.irregular)

    def blocks(self) -> list[Block | Listing]:
        return display.cell_blocks(self._ratio, self._first_values())
