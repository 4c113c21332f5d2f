"""The symbols of `--symbol`, which change only how a formula is written; and any symbol's name as LaTeX."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from symrel.document.escaping import math_text
from symrel.document.spelling import GREEK
from symrel.errors import InputError, suggest
from symrel.model.components import Component, label
from symrel.model.names import Names
from symrel.model.symbols import SymbolTable

Symbols = Mapping[str, str] | Mapping[int, str] | Mapping[Hashable, str]

# Where a letter's subscript goes.
SLOT = re.compile(r"(?<!\\)#")
_GREEK_NAMES = {*GREEK.values(), "varepsilon", "vartheta", "varphi", "varrho"}
_LETTERS = ("p", "q", "w")
_LEFT_SIDES = ("R", "U", "E", "S", "F")


@dataclass
class Choices:
    letters: dict[str, str] = field(default_factory=dict)  # p, q, w and the left sides.
    subscripts: dict[int, str] = field(default_factory=dict)  # By component.
    inputs: dict[tuple[int, int], str] = field(default_factory=dict)  # By component and outcome.


def read_symbols(symbols: Symbols | None, components: Sequence[Component], table: SymbolTable) -> Choices:
    """A key is one probability such as p_3 or R_f, or else a letter, or else a component, whose subscript it sets."""
    choices = Choices()
    if symbols is not None and not isinstance(symbols, Mapping):
        raise InputError(f"symbols must be a mapping such as {{'p': 'r'}}, not {symbols!r}.")
    if not symbols:
        return choices
    names = Names(components)
    suffixes = {f"_{component.suffix}": index for index, component in enumerate(components)}
    for key, value in symbols.items():
        name = label(key)
        text = _checked(name, value)
        if inputs := table.find(name):
            if (variable := table.variable(*inputs[0])).name != name:
                raise InputError(f"The formula has the symbol {variable.name} in place of {name}. Rename that.")
            choices.inputs |= dict.fromkeys(inputs, text)
        elif name in _LETTERS + _LEFT_SIDES:
            choices.letters[name] = text
        elif name in suffixes or names.named(key):
            index = suffixes[name] if name in suffixes else names.index(key)
            if (variable := table.variable(index, 0)).own:
                raise InputError(f"The formula has the symbol {variable.name} for {name!r}. Rename that.")
            choices.subscripts[index] = text
        else:
            known = [*table.names, *(label(component.name) for component in components)]
            raise InputError(
                f"There is no symbol {name!r} to replace. Name a letter ({', '.join(_LETTERS + _LEFT_SIDES)}), one "
                f"probability such as p_1, or a component.{suggest(name, known)}"
            )
    return choices


def as_plain_name(latex: str) -> str:
    r"""A symbol for text and code: \rho_{\mathrm{a}} is rho_a."""
    name = re.sub(r"\\(?:text|mathrm|mathit)(?=\{)|[{}]", "", latex)
    name = re.sub(r"\\([A-Za-z]+)", lambda match: match[1] if match[1] in _GREEK_NAMES else match[0], name)
    if not (name.isidentifier() and name[0].isalpha()):
        raise InputError(
            f"The symbol {latex} can be written only in LaTeX or MathML. Text and code need a name such as R_f."
        )
    return name


def name_as_latex(name: str) -> str:
    r"""A symbol's name as it is set. A SymPy symbol may have LaTeX for its name already.

    >>> print(*map(name_as_latex, ["R_f", "lambda_1", "A2", "R_fan", "Rel"]))
    R_{f} \lambda_{1} A_{2} R_{\text{fan}} \mathrm{Rel}
    """
    typeset = re.fullmatch(r"(?:\\([A-Za-z]+)|([A-Za-z]))(?:_\{(\w+)\}|_(\w))?", name)
    if typeset and (typeset[2] or typeset[1] in _GREEK_NAMES):
        name = "_".join(filter(None, typeset.groups()))
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|([0-9]+))?", name)
    if not match:
        return math_text(name)
    head, subscript = match[1], match[2] or match[3]
    head = _as_letter(head) or (rf"\mathrm{{{head}}}" if head.isascii() else f"{{{math_text(head)}}}")
    if subscript is None:
        return head
    is_short = re.fullmatch(r"[A-Z]{1,2}|[A-Za-z]?[0-9]*", subscript)
    return f"{head}_{{{subscript if is_short else _as_letter(subscript) or math_text(subscript)}}}"


def _as_letter(word: str) -> str | None:
    word = GREEK.get(word, word)
    return f"\\{word}" if word in _GREEK_NAMES else word if len(word) == 1 and word.isascii() else None


def as_one_factor(text: str) -> str:
    """In braces, unless it is plainly one symbol, so that no line breaks inside it."""
    return text if re.fullmatch(r"[\w\\{}^'#]+", text) else f"{{{text}}}"


def _checked(name: str, value: object) -> str:
    """The value is LaTeX and the user's own affair, but it must not spill into the formula around it."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"The symbol for {name!r} must be LaTeX such as 'r' or '\\rho', not {value!r}.")
    text = " ".join(value.split())
    depth = 0
    for token in re.findall(r"\\?.", text):
        depth += (token == "{") - (token == "}")
        if depth < 0 or token in ("$", "%", "&", "\\", "\\\\") or (token == "#" and name not in _LETTERS):
            raise InputError(f"The symbol {text} for {name!r} cannot hold a bare {token}. Write it as in mathematics.")
    if depth:
        raise InputError(f"The symbol {text} for {name!r} has a {{ that is never closed.")
    return text
