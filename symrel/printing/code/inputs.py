"""The probabilities that generated code is given, their variables, and harmless words about them."""

import keyword
import re
from collections.abc import Callable
from typing import NamedTuple

from symrel.document.spelling import GREEK, respell
from symrel.errors import InputError, choose
from symrel.expression import FAILS, WORKS, Expression, Kind
from symrel.expression.rewriting import elementary
from symrel.model.components import label
from symrel.printing.code.statements import Dialect
from symrel.printing.infix import Syntax
from symrel.printing.legend import joined_ends, named, outcome_words
from symrel.printing.symbols import Symbols
from symrel.systems import System

_RESERVED = {
    "python": " ".join([*keyword.kwlist, "len ValueError"]),
    "c": "alignas alignof asm auto bool break case char const constexpr continue default do double else enum extern "
    "false float for goto if inline int long main nullptr register restrict return short signed sizeof static "
    "static_assert struct switch thread_local true typedef typeof union unsigned void volatile while p q",
    "matlab": "break case catch classdef continue else elseif end error for function global if isvector nargin numel "
    "otherwise parfor persistent reshape result return size spmd switch try while zeros p q",
    "excel": "",
}


class Input(NamedTuple):
    """One argument: the probability of an outcome of a component, or with no component a factor of a common cause."""

    variable: str
    remark: str
    component: int | None = None
    outcome: int = WORKS
    complement: str | None = None  # The variable for 1 minus it, if formulas have one.


class Routine(Syntax):
    """A formula as a routine in one language, which takes the symbols of `Formula.expr`.

    Its argument `q` can give their complements with all their digits, so 1 − R_f is a variable of its own, not_R_f.
    `name` is that of the function, or of the result's row. By default it is the quantity's.
    """

    def __init__(
        self,
        expression: Expression,
        system: System,
        quantity: str,
        language: str,
        name: object,
        symbols: Symbols | None,
    ) -> None:
        choose("language", language, _RESERVED)
        super().__init__(system.components, symbols)
        self.system = system
        self.expression = elementary(self.prepared(expression), keep=[Kind.PART, Kind.POWER])
        self._reserved = set(_RESERVED[language].split())
        name = quantity.replace("-", "_") if name is None else name
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name):
            raise InputError(f"The name {name!r} must be a letter and then up to 62 letters, digits and underscores.")
        if name in self._reserved or re.fullmatch(r"[pq]|[pqwt]_[0-9]+", name):
            raise InputError(f"The name {name!r} already has a meaning in the {language} code. Choose another.")
        self.name = name
        self._reserved.add(name)
        self._variables: dict[str, str] = {}
        self.inputs = self._list_inputs()
        self.q = self.variable("q ") if language == "python" else "q"  # A user's own symbol q has the first claim.
        outcome = "works" if quantity == "reliability" else "fails"
        self.meaning = f"The probability that the system {outcome}. It works when {inert(system.describe())}."
        if quantity == "expected-flow":
            self.meaning = "The expected maximum flow."

    def is_complement(self, component: int, outcome: int) -> bool:
        return False

    def symbol(self, component: int, outcome: int) -> str:
        if self.table.variable(component, outcome).complement:
            return f"not {super().symbol(component, 1 - outcome)}"
        return super().symbol(component, outcome)

    def total(self, member: int, outcome: int) -> str:
        own = self.components[member].own
        return f"not {own.name}" if own and own.side != outcome else super().total(member, outcome)

    def variable(self, symbol: str) -> str:
        """The symbol, changed as little as the language demands, and unlike any other variable."""
        if symbol not in self._variables:
            name = as_identifier(symbol)
            while name in self._reserved or re.fullmatch(r"[wt]_[0-9]+", name):
                name += "_"
            self._reserved.add(name)
            self._variables[symbol] = name
        return self._variables[symbol]

    def _list_inputs(self) -> list[Input]:
        system, inputs = self.system, []
        for index, component in enumerate(system.components):
            ends = joined_ends(system, component)
            subject = inert(named(component) + (f" ({ends})" if ends else ""))
            is_fraction = index in self.table.fractions
            symbol = self.total if is_fraction else self.symbol
            if is_fraction and component.kind == "cause":
                continue
            if component.is_member and not is_fraction:
                subject += ", common causes aside,"
            if (own := component.own) and self.table.prints_own(index):
                first, *others = filter(self.table.prints_own, self.table.sharers[own.name])
                if index == first:
                    alike = inert(", ".join(label(system.components[other].given_name) for other in others))
                    remark = f"{subject} {outcome_words(component, own.side)}"
                    remark += f" (and likewise {alike})" if others else ""
                    given, other = (self.variable(symbol(index, side)) for side in (own.side, 1 - own.side))
                    inputs.append(Input(given, remark, index, own.side, other))
            elif component.levels is None:
                p, q = (self.variable(symbol(index, outcome)) for outcome in (WORKS, FAILS))
                inputs.append(Input(p, f"{subject} {outcome_words(component, WORKS)}", index, WORKS, q))
            else:
                for outcome, level in enumerate(component.levels):
                    remark = f"{subject} has capacity {level}"
                    inputs.append(Input(self.variable(symbol(index, outcome)), remark, index, outcome))
        factors = (name for name in self.factors if name not in self.table.sharers)
        return inputs + [Input(self.variable(name), "a failure is common, by this factor") for name in factors]

    def input(self, component: int, outcome: int) -> str:
        return self.variable(self.symbol(component, outcome))

    def used(self) -> set[str]:
        """The variables that the expression and its common causes read."""
        used = set()
        for index, outcome in self.expression.inputs:
            used.add(self.input(index, outcome))
            if index in self.table.fractions:
                factors = (symbol.name for symbol in getattr(self.table.fractions[index], "free_symbols", ()))
                used.update(map(self.variable, [self.total(self.table.first_member(index), FAILS), *factors]))
        return used

    def common_causes(self, dialect: Dialect, place: Callable[[str], str] = str) -> list[tuple[str, str]]:
        """The steps that give the probabilities of common-cause events. `place` says where a variable is held."""
        steps = []
        for index, outcome in sorted(self.expression.inputs):
            if index in self.table.fractions:
                from symrel.expression.from_sympy import as_sympy, sympy_value

                fraction = as_sympy(self.table.fractions[index], "a factor")
                written = sympy_value(fraction, dialect, lambda name: place(self.variable(name)))
                failure = dialect.product(
                    [written, place(self.variable(self.total(self.table.first_member(index), FAILS)))]
                )
                steps.append((self.input(index, outcome), f"1 - {failure}" if outcome == WORKS else failure))
        return steps


def as_identifier(symbol: str) -> str:
    """Spell a symbol in ASCII letters, digits and underscores, starting with a letter."""
    if re.fullmatch(r"[A-Za-z]\w*", symbol, re.ASCII):
        return symbol
    words = re.findall(r"[A-Za-z0-9]+", "".join(GREEK.get(letter, letter) for letter in respell(symbol)))
    return "_".join(words if words and words[0][0].isalpha() else ["x", *words])[:56]


def inert(text: str, longest: int = 200) -> str:
    """One line with no control character. Callers put words after it, so that it cannot end in C's backslash."""
    text = text if len(text) <= longest else f"{text[:longest]}..."
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
