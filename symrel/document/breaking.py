"""Where a text may break on a page, and how wide it is, in the characters that `lines.measure` counts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from math import inf
from typing import NamedTuple, TypeGuard

from symrel.document.escaping import math_text
from symrel.document.lines import measure, unbroken_parts
from symrel.document.numerals import latex_number
from symrel.document.text import Math, Name, Number, Piece, SetOf, Text, listed, pieces, quoted_members

DIGIT_SPACE = "\u2007"
_LONGEST_WORD = 40  # In letters. A longer one may break anywhere.
_SPACE = 0.7
_SIGN = 2.5
_PLUS = "{}+{}"


class Joint(NamedTuple):
    """A place where mathematics may break, after its sign if it has one."""

    sign: str


Run = str | Name | Math | Number | Joint


def runs(text: Text, widest: float) -> Iterator[Run]:
    """A text for a writer. No product or set has a break in it unless it is wider than `widest`."""
    for piece in _with_whole_products(text):
        if isinstance(piece, SetOf):
            members = listed(quoted_members(piece), ", ", ", ")
            if widths(members)[0] + 2 <= widest:
                members = tuple(map(_glued, pieces(members)))
            yield from runs(("{", members, "}"), widest)
        elif not isinstance(piece, Math):
            yield piece
        elif piece.latex == _PLUS:
            yield Joint("+")
        else:
            for place, part in enumerate(unbroken_parts(piece.latex, widest)):
                sign = part[0] if place and part[0] in "+-=" else ""
                if place:
                    yield Joint(sign)
                yield Math(part.removeprefix(sign).strip())


def _with_whole_products(text: Text) -> Iterator[Piece]:
    """Mathematics that stands side by side is one piece."""
    for is_factor, run in groupby(filter(None, pieces(text)), _is_factor):
        if is_factor:
            yield Math(" ".join(factor.latex for factor in filter(_is_factor, run)))
        else:
            yield from run


def _is_factor(piece: Piece) -> TypeGuard[Math]:
    return isinstance(piece, Math) and piece.latex != _PLUS


def _glued(piece: Piece) -> Piece:
    """The piece with no break at its spaces."""
    if isinstance(piece, Name):
        return replace(piece, is_whole=True)
    return piece.replace(" ", "\u00a0") if isinstance(piece, str) else piece


def widths(text: Text, widest: float = inf) -> tuple[float, float]:
    """The width of a text on one line, and that of its widest part that cannot be broken."""
    whole = part = most = 0.0
    for run in runs(text, widest):
        for width, ends_part in _steps(run, widest):
            whole += width
            part += width
            most = max(most, part)
            if ends_part:
                part = 0
    return whole, most


def _steps(run: Run, widest: float) -> Iterator[tuple[float, bool]]:
    """The width of each bit of a run, and whether a line may break after it."""
    if isinstance(run, Joint):
        yield _SIGN if run.sign else 0, True
    elif isinstance(run, Math | Number):
        yield measure(run.latex if isinstance(run, Math) else latex_number(run.text)), False
    else:
        for word in words(run.in_latin if isinstance(run, Name) else run, widest):
            if word in ("", " ", "\u00a0"):
                yield _SPACE * len(word), word != "\u00a0"
            else:
                yield 1 if word == DIGIT_SPACE else measure(math_text(word)), False


def words(text: str, widest: float) -> Iterator[str]:
    """Words and the spaces between them. A very long word comes in bits, with an empty string between each two."""
    for word in re.findall(r"\S+|\s", text):
        if word.isspace():
            yield word if word in ("\u00a0", DIGIT_SPACE) else " "
        elif len(word) <= min(widest, _LONGEST_WORD):
            yield word
        else:
            yield word[:4]
            for start in range(4, len(word), 4):
                yield from ("", word[start : start + 4])
