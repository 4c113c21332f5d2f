"""Names for the parts of a formula, which no other part or component has."""

import re
import unicodedata

from symrel.document.escaping import math_text
from symrel.document.spelling import respell
from symrel.expression import Part
from symrel.printing.infix import LEFT_SIDES, Syntax
from symrel.printing.notation import Notation
from symrel.systems import System

_LONGEST = 36


class PartNames:
    def __init__(self, system: System) -> None:
        notation = Notation(system.components)
        left_sides = [
            each.left_side(quantity) for each in (notation, Syntax(system.components)) for quantity in LEFT_SIDES
        ]
        self._taken = {*left_sides, *(each for pair in notation.sympy_names().items() for each in pair)}
        self._count = 0

    def new(self, letter: str, subscript: str | int, meaning: str, is_approximate: bool = False) -> Part:
        """Parts are printed for people in the order in which they are named. The subscript may be a user's name."""
        spelled = respell(str(subscript), _LONGEST)
        unaccented = unicodedata.normalize("NFKD", spelled).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", unaccented)) or "part"
        is_short = bool(re.fullmatch(r"[A-Z]{1,2}|[A-Za-z]?[0-9]*", spelled)) and spelled == stem
        name, latex = f"{letter}_{stem}", f"{letter}_{{{spelled if is_short else math_text(spelled)}}}"
        copy = 1
        while name in self._taken or latex in self._taken:
            copy += 1
            name, latex = f"{letter}_{stem}_{copy}", f"{letter}_{{{math_text(f'{spelled} ({copy})')}}}"
        self._taken |= {name, latex}
        self._count += 1
        return Part(name, latex, meaning, is_approximate, self._count)
