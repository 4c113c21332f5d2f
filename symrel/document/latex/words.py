"""Text in LaTeX."""

import re

from symrel.document.breaking import DIGIT_SPACE, Joint, Run, runs, words
from symrel.document.escaping import latex_text
from symrel.document.numerals import latex_number
from symrel.document.spelling import respell
from symrel.document.text import Math, Name, Number, Text

_SPACES = {"": r"\allowbreak{}", " ": " ", "\u00a0": "~", DIGIT_SPACE: r"\phantom{0}"}
# TeX may then break mathematics only where it is told to.
NO_BREAKS = r"\binoppenalty=10000 \relpenalty=10000 "


def set_text(text: Text, widest: float = 60) -> str:
    """A product or a set that is wider than `widest` may break."""
    written = "".join(_run(run, widest) for run in runs(text, widest)).strip()
    written = re.sub(r"(?<!\\)\$\${}([-+=]?){}\\allowbreak\$\$", r" \1\\allowbreak ", written)
    # After the end of a row or an \item, these would be read as its options.
    if written.startswith(("[", "*", "(")):
        written = "{}" + written
    # TeX reads a file a line at a time, into a buffer that a long list could fill.
    return re.sub(r"(.{100,}?[,.]) ", "\\1\n", written)


def _run(run: Run, widest: float) -> str:
    if isinstance(run, Joint):
        return rf"${{}}{run.sign}{{}}\allowbreak$"
    if isinstance(run, Number):
        return run.text if run.text.isdigit() else f"${latex_number(run.text)}$"
    if isinstance(run, Math):
        return f"${run.latex}$"
    if isinstance(run, Name) and re.fullmatch("[A-Za-z]", run.in_latin):  # A name such as s is set as a symbol.
        return f"${run.in_latin}$"
    text = run.in_latin if isinstance(run, Name) else re.sub(r"\S+", lambda word: respell(word[0]), run)
    return "".join(_SPACES.get(word) or latex_text(word) for word in words(text, widest))
