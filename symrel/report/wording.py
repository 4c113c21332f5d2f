"""Results and counts as a report's sentences state them."""

import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from symrel.document import Math, Number, Text, listed
from symrel.document.numerals import decimal, latex_number, rounded
from symrel.engines.flow.capacities import amount_text
from symrel.limits import approximately
from symrel.phrases import counted

MOST_NAMED = 30
_LARGEST_DENOMINATOR = 10**15
_LEAST_LACK = 1e-9


def numeral(value: float | Fraction, digits: int = 6, *, padded: bool = False) -> Number:
    """`padded` keeps final zeros, for a column."""
    return Number(decimal(value, digits, padded=padded, plain_digits=max(digits, 7)))


def near_one(value: float | Fraction, complement: float | Fraction | None = None) -> Text:
    """A probability to six digits, or with enough to show three of what it lacks."""
    lack = 1 - value if complement is None else complement
    if 0 < lack < _LEAST_LACK:
        return Math(f"1 - {latex_number(numeral(lack, 3).text)}")
    return numeral(value, max(6, 2 - rounded(lack, 3).adjusted()) if lack > 0 else 6)


def stated(letter: str, value: float | Fraction, complement: float | Fraction = 0, digits: int = 10) -> Text:
    """R = 0.5, or with ≈ if it is rounded. An exact value has its fraction too, if that is short."""
    is_near_one = bool(complement) and numeral(value, digits).text == "1"
    shown, places = (complement, 6) if is_near_one else (value, digits)
    # A float's last digits are rounding, which says nothing on whether the value is a short decimal.
    is_whole = decimal(shown, places, plain_digits=7) == decimal(
        shown, 14 if isinstance(shown, float) else 60, plain_digits=7
    )
    if isinstance(value, Fraction) and 1 < value.denominator < _LARGEST_DENOMINATOR:
        letter += f" = {value.numerator}/{value.denominator}"
    number = "1 - " * is_near_one + latex_number(numeral(shown, places).text)
    sign = "=" if is_whole else r"\approx"
    return Math(f"{letter} {sign} {number}")


def between(letter: str, lower: float, upper: float) -> Text:
    """Bounds are rounded outwards."""
    ends = decimal(lower, 6, rounding=ROUND_FLOOR), decimal(upper, 6, rounding=ROUND_CEILING)
    return Math(rf" \le {letter} \le ".join(map(latex_number, ends)))


def percent(share: float) -> Text:
    return (numeral(100 * share, 2), "%") if not 0 < share < 1e-5 else "under 0.001%"


def amount(capacity: int | Fraction | float) -> Number:
    """A capacity or a flow, exactly. The only one that is a float is infinity."""
    return numeral(capacity) if isinstance(capacity, float) else Number(amount_text(capacity))


def in_prose(count: int, noun: str) -> str:
    """`counted` for a sentence: no links, 1 link, about 10^20 links."""
    if 0 < count < 10**15:
        return counted(count, noun)
    return re.sub(r"10\^(\d+)", r"$10^{\1}$", f"{approximately(count) if count else 'no'} {noun}s")


def some(items: Sequence[Text], most: int = MOST_NAMED, last: str = " and ") -> Text:
    """a, b and c; or a, b and 40 others."""
    if len(items) <= most:
        return listed(items, last)
    return listed([*items[: most * 2 // 3], f"{len(items) - most * 2 // 3:,} others"], last)
