"""The reliability polynomial as a result, in the form that was asked for."""

from dataclasses import dataclass
from fractions import Fraction

from symrel.analysis.values.polynomials import FORMS, Expansions, in_form, power_coefficients
from symrel.document import Block, Listing, Math, Number
from symrel.document.numerals import number
from symrel.document.results import Equality, equalities
from symrel.expression import FAILS, WORKS
from symrel.printing import polynomials
from symrel.systems import System

SHAPES = ("power", "pq", "factored", "leading")
LEADING_TERMS = 3


@dataclass
class PolynomialResult:
    """A polynomial in one of the `SHAPES`, or the list of its coefficients in one of the `FORMS`.

    It has a value too if there is a common `p`, which is a fraction only if it is to be `exact`.
    """

    system: System
    quantity: str
    form: str
    terms: int
    p: Fraction | None
    exact: bool

    def __post_init__(self) -> None:
        self._expansions = expansions = Expansions(self.system, self.quantity)
        is_list = self.form in FORMS
        self._coefficients = (
            in_form(self.system, expansions.working, self.form) if is_list else expansions.in_powers(WORKS)
        )
        self._value = None if self.p is None else expansions.at(self.p)

    def _written(self, latex: bool) -> str:
        if self.form in FORMS:
            return ", ".join(map(str, self._coefficients))
        if self.form == "leading":
            pieces = polynomials.leading_form(self._expansions.in_powers(FAILS), self.terms, latex)
        elif self.form == "pq":
            pieces = polynomials.pq_form(self._expansions.in_p_and_q, latex)
        elif self.form == "factored":
            pieces = polynomials.factored_form(power_coefficients(self._expansions.in_p_and_q), latex)
        else:
            pieces = polynomials.power_form(self._coefficients, latex)
        return " ".join(pieces)

    @property
    def text(self) -> str:
        return self._written(latex=False)

    @property
    def latex(self) -> str:
        return self._written(latex=True)

    def blocks(self) -> list[Block | Listing]:
        letter = Math(self.quantity[0].upper(), self.quantity[0].upper())
        rows = [Equality(Math(rf"\mathrm{{{self.form}}}", self.form) if self.form in FORMS else letter, self)]
        if self._value is not None:
            rows.append(Equality(letter, Number(number(self._value if self.exact else float(self._value)))))
        return [equalities(rows)]

    def to_dict(self) -> dict[str, object]:
        return {
            "quantity": self.quantity,
            "form": self.form,
            "polynomial": None if self.form in FORMS else self.text,
            "latex": None if self.form in FORMS else self.latex,
            "coefficients": [value if isinstance(value, int) else str(value) for value in self._coefficients],
            "value": None if self._value is None else float(self._value),
        }
