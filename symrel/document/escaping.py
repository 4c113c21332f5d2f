"""Users' names as LaTeX text, in which nothing acts as a command."""

import re
from itertools import groupby

from symrel.document.spelling import GREEK, respell

_ESCAPED = {character: f"\\{character}" for character in "#%&_{}"}
# MathJax has no text commands for these, and pdflatex would take some from bitmap fonts. All can set them as symbols.
_SYMBOLS = {
    "$": r"\$",
    "\\": r"\backslash",
    "^": r"\wedge",
    "~": r"\sim",
    "<": "<",
    ">": ">",
    "|": r"\vert",
    **{letter: f"\\{name}" for letter, name in GREEK.items()},
}
# TeX would join these pairs into one other character.
_LIGATURE = re.compile(r"(?<=[-–])(?=-)|(?<=[`‘!?])(?=[`‘])|(?<=['’])(?=['’])")


def latex_text(text: str) -> str:
    r"""`text` for LaTeX's text mode.

    >>> print(latex_text("AT&T <1>"))
    AT\&T ${<}$1${>}$
    """
    return "".join(f"${run}$" if is_symbols else run for is_symbols, run in _runs(text))


def math_text(text: str) -> str:
    r"""`text` for mathematics, as pdflatex, MathJax and KaTeX all read it.

    >>> print(math_text("AT&T <1>"))
    \text{AT\&T }{<}\text{1}{>}
    """
    return "".join(run if is_symbols else rf"\text{{{run}}}" for is_symbols, run in _runs(text)) or r"\text{}"


def _runs(text: str) -> list[tuple[bool, str]]:
    runs = []
    for is_symbols, characters in groupby(respell(text), _SYMBOLS.__contains__):
        if is_symbols:
            runs.append((True, "".join(f"{{{_SYMBOLS[char]}}}" for char in characters)))
        else:
            runs.append((False, _LIGATURE.sub("{}", "".join(_ESCAPED.get(char, char) for char in characters))))
    return runs
