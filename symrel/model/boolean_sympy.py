"""Reading a SymPy Boolean into a term, and k-out-of-n as a SymPy Boolean."""

from collections.abc import Callable
from numbers import Integral

import sympy
from sympy.logic import boolalg

from symrel.errors import InputError
from symrel.model.definitions import BooleanTerm, Reference
from symrel.reachability import post_order

_CONNECTIVES = {
    boolalg.BooleanTrue: "true",
    boolalg.BooleanFalse: "false",
    sympy.And: "and",
    sympy.Or: "or",
    sympy.Not: "not",
    sympy.Xor: "xor",
    sympy.Implies: "imply",
}
_COMPOUNDS: dict[type, Callable[..., BooleanTerm]] = {
    sympy.Equivalent: lambda *parts: BooleanTerm("or", (BooleanTerm("and", parts), BooleanTerm("nor", parts))),
    sympy.ITE: lambda *parts: BooleanTerm("and", (BooleanTerm("imply", parts[:2]), BooleanTerm("or", parts[::2]))),
}


def at_least(k: int, *events: boolalg.Boolean | bool) -> boolalg.Boolean:
    """The SymPy Boolean that is true when at least `k` of the events are: a k-out-of-n block.

    Parameters
    ----------
    k : int
        How many events must be true, from 0 to their number.
    *events : sympy.Symbol or SymPy Boolean
        The events.

    Returns
    -------
    SymPy Boolean
        An expression for `from_boolean` or `fault_tree`.

    Examples
    --------
    >>> import sympy
    >>> at_least(2, *sympy.symbols("a b c"))
    (b & c) | (a & (b | c))
    """
    if not isinstance(k, Integral) or not 0 <= k <= len(events):
        raise InputError(f"at_least needs a whole number from 0 to the number of events, {len(events)}, not {k!r}.")
    if not all(isinstance(event, boolalg.Boolean | bool) for event in events):
        raise InputError("The events of at_least must be SymPy symbols or Booleans.")
    reached = [sympy.true] + [sympy.false] * k
    for event in reversed(events):
        reached[1:] = [sympy.Or(sympy.And(event, reached[count]), reached[count + 1]) for count in range(k)]
    return reached[k]


def from_sympy(expression: boolalg.Boolean | bool) -> BooleanTerm | Reference:
    if isinstance(expression, bool):
        expression = sympy.true if expression else sympy.false
    terms: dict[int, BooleanTerm | Reference] = {}
    for part in post_order(expression, _operands):
        kind, operands = type(part), tuple(terms[id(argument)] for argument in part.args)
        if isinstance(part, sympy.Symbol):
            terms[id(part)] = Reference(part.name)
        else:
            terms[id(part)] = (
                _COMPOUNDS[kind](*operands) if kind in _COMPOUNDS else BooleanTerm(_CONNECTIVES[kind], operands)
            )
    return terms[id(expression)]


def _operands(part: boolalg.Boolean) -> tuple[boolalg.Boolean, ...]:
    if not (isinstance(part, sympy.Symbol) or type(part) in _CONNECTIVES or type(part) in _COMPOUNDS):
        found = type(part).__name__
        raise InputError(f"Expected text, or a SymPy Boolean of symbols joined by &, | and ~, but found {found}.")
    return tuple(part.args)
