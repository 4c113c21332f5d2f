"""Claims about the coefficients of the polynomial: a list of them, or its leading terms in q; and approximations."""

from fractions import Fraction
from itertools import zip_longest

from symrel.analysis.values.polynomials import Expansions, coefficients
from symrel.analysis.values.sets import minimal_family
from symrel.checking.arithmetics import PowerSeries
from symrel.checking.comparison import FormulaComparison
from symrel.checking.parsed import Construct, Interpretation
from symrel.checking.statements import Coefficients
from symrel.checking.vocabulary import COMMON
from symrel.expression import FAILS
from symrel.expression.identity import Residues
from symrel.limits import StepBudget
from symrel.phrases import counted
from symrel.systems import System

_MOST_LISTED = 5


def list_faults(system: System, claim: Coefficients) -> list[str]:
    true = coefficients(system, claim.form)
    if len(claim.values) != len(true):
        return [f"It has {len(claim.values)} entries, and should have {len(true)}."]
    wrong = [place for place, pair in enumerate(zip(true, claim.values, strict=True)) if pair[0] != pair[1]]
    return [f"Entry {place + 1} should be {_short(true[place])}." for place in wrong[:_MOST_LISTED]]


def order_of(reading: Interpretation) -> int | None:
    """The k of a formula that ends in + O(q^k)."""
    parsed, root = reading.parsed, reading.nodes[reading.root]
    orders = [index for index in parsed.orders if index in reading.nodes]
    if not orders:
        return None
    last = root.operands[-1:] if root.kind is Construct.SUM else (reading.root,)
    if tuple(orders) != last or not reading.mentioned <= {COMMON} or reading.divides_by_a_symbol:
        raise parsed.source.error(parsed.nodes[orders[0]].start, "O(q^k) can only end a polynomial in q and p.")
    return parsed.orders[orders[0]]


def leading_faults(system: System, reading: Interpretation, quantity: str, order: int, residues: Residues) -> list[str]:
    true = Expansions(system, quantity).in_powers(FAILS)[:order]
    pairs = enumerate(zip_longest(true, _in_powers_of_q(reading, order, residues), fillvalue=0))
    wrong = [(power, right) for power, (right, found) in pairs if residues.number(right) != found]
    return [f"The coefficient of q^{power} should be {_short(right)}." for power, right in wrong[:_MOST_LISTED]]


def _in_powers_of_q(reading: Interpretation, order: int, residues: Residues) -> list[int]:
    series = PowerSeries(order, residues, StepBudget("Expanding the formula"))
    return reading.values(series, [([0, 1], [1, residues.number(-1)])])[-1][:order]


def as_approximation(comparison: FormulaComparison) -> str | None:
    """Which approximation a formula is, if it is one of the two that are exactly defined."""
    system, reading, residues = comparison.system, comparison.reading, comparison.residues
    if system.multistate or reading.divides_by_a_symbol:
        return None
    point = comparison.random_point()
    value = reading.values(residues, point)[-1]
    is_failure = comparison.quantity == "unreliability"
    q = [row[FAILS] for row in point[: len(system.components)]]
    degree = min(reading.parsed.degrees[reading.root], len(q))
    for order in range(1, degree + 1):
        sums = minimal_family(system, FAILS, order).sums(q)
        if sums and not (sum(sums) - (value if is_failure else 1 - value)) % residues.prime:
            words = f"the sum over the minimal cuts of up to {counted(order, 'component')}"
            return words if is_failure else f"1 minus {words}"
    if reading.mentioned == {COMMON}:
        found = _in_powers_of_q(reading, reading.parsed.degrees[reading.root] + 1, residues)
        last = max((power for power, coefficient in enumerate(found) if coefficient), default=0)
        if last and not leading_faults(system, reading, comparison.quantity, last + 1, residues):
            return f"its terms up to q^{last}"
    return None


def _short(number: int | Fraction) -> str:
    return str(number) if max(abs(number.numerator), number.denominator).bit_length() < 10_000 else "another number"
