"""Numbers as people write them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from symrel.errors import InputError
from symrel.limits import current_limits, require
from symrel.reading.units import fold

# Spreadsheets leave rounding errors in the values that they compute.
ROUNDING = Fraction(1, 10**9)
_LONGEST = 2000  # Python refuses to convert a few thousand digits
_DECIMAL = re.compile(r"([+-]?)([.,]?[0-9][0-9.,' ]*)(?:(?:e|[x×*·] ?10\^)([+-]?[0-9]+))?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{2,3}\1)*[0-9]{3}")
_BELOW_ONE = re.compile(r"0[.,][0-9]{1,30}")
_LONG_EXPONENT = re.compile(r"[eE^][+−-]?0*+([0-9]{3,9})")
_SIGNS = str.maketrans({"−": "-", "’": "'", "⁄": "/"})


def parse_number(text: str, where: str, *, decimal: str | None = ".") -> Fraction:
    """A decimal, percentage or fraction. `where` names its place in errors.

    `decimal` is the decimal mark of the text around it, or None if that is unknown. It only matters for a number
    such as 1,200, whose mark could as well group thousands.

    >>> [str(parse_number(text, "here")) for text in ("0.9", "0,9", "90%", "9/10", "9e-1")]
    ['9/10', '9/10', '9/10', '9/10', '9/10']
    """
    if _BELOW_ONE.fullmatch(text):  # nearly every cell of a large table
        return Fraction(int(text[2:]), 10 ** (len(text) - 2))
    if len(text) > _LONGEST:
        raise InputError(f"{where}: a number has at most {_LONGEST:,} characters, and this one has {len(text):,}.")
    tidy = _tidy(text)
    parts = [_parse_decimal(part.strip(), where, decimal) for part in tidy.removesuffix("%").split("/", 1)]
    top, bottom = parts[0], parts[1] if len(parts) > 1 else 1
    if top is None or not bottom:
        raise InputError(f"{where}: {text.strip()[:60]!r} is not a number.")
    value = top if bottom == 1 else top / bottom
    return value / 100 if tidy.endswith("%") else value


def parse_probability(text: str, where: str) -> Fraction:
    """A number from 0 to 1."""
    # No probability has thousands, so either mark is a decimal mark.
    value = parse_number(text, where, decimal="," if "," in text else ".")
    if not 0 <= value.numerator <= value.denominator:
        hint = f" For a percentage, write {text.strip()}%." if 2 <= value <= 100 and "%" not in text else ""
        raise InputError(f"{where}: the probability {text.strip()} is not between 0 and 1.{hint}")
    return value


def parse_amount(text: str, what: str, where: str, decimal: str | None = ".") -> Fraction:
    """A number that is not negative."""
    value = parse_number(text, where, decimal=decimal)
    if value < 0:
        raise InputError(f"{where}: the {what} {text} is negative.")
    return value


def is_number(text: str) -> bool:
    """Whether the text has the shape of a number."""
    return all(_DECIMAL.fullmatch(part.strip()) for part in _tidy(text).removesuffix("%").split("/", 1))


def is_count(text: str) -> bool:
    """Whether the text is only the digits of a whole number."""
    return re.fullmatch("[0-9]{1,15}", text) is not None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some number among the texts can only be using as its decimal mark."""
    marks = set()
    for text in texts:
        if _BELOW_ONE.fullmatch(text):
            marks.add(text[1])
        elif (match := _DECIMAL.fullmatch(_tidy(text).removesuffix("%").strip())) and not _EITHER_WAY.fullmatch(
            match[0]
        ):
            marks.add(_last_mark(match[2]))
    return marks - {""}


def require_digits(texts: Iterable[str]) -> None:
    """Refuse numbers that would be too long in all, as each 1e-9999 is held with all its digits."""
    exponents = (int(digits) for text in texts for digits in _LONG_EXPONENT.findall(text))
    most = current_limits().exponent
    require("file_size", sum(min(exponent, most) for exponent in exponents), "The digits of all the numbers")


def _tidy(text: str) -> str:
    text = text[:_LONGEST]
    if not text.isascii():
        text = re.sub("(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda exponent: fold(exponent[0]), text)
        # Compatibility folding would turn 5² into 52.
        text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return text.translate(_SIGNS).strip().lower()


def _last_mark(digits: str) -> str:
    """The decimal mark: the last point or comma, unless it is one of several that group thousands."""
    position = max(digits.rfind("."), digits.rfind(","))
    return digits[position] if position >= 0 and digits.count(digits[position]) == 1 else ""


def _parse_decimal(text: str, where: str, decimal: str | None) -> Fraction | None:
    match = _DECIMAL.fullmatch(text)
    if not match:
        return None
    sign, digits, exponent = match[1], match[2].strip(), match[3] or "0"
    mark = _last_mark(digits)
    if _EITHER_WAY.fullmatch(text) and mark != decimal:
        if decimal is None:
            raise InputError(
                f"{where}: the mark in {text} could be a decimal mark or could group thousands. "
                "Name the decimal mark with --decimal point or --decimal comma."
            )
        mark = ""
    whole, _, decimals = digits.rpartition(mark) if mark else (digits, "", "")
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    if not (whole + decimals).isdigit():
        return None
    require("exponent", abs(int(exponent)), f"The exponent at {where}")
    shift = int(exponent) - len(decimals)
    number = int(sign + whole + decimals)
    return Fraction(number * 10**shift) if shift >= 0 else Fraction(number, 10**-shift)
