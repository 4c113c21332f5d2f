"""What lets an object that is no SymPy expression be used as one, without SymPy being loaded until it is."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sympy

_Operator = Callable[["SympyLike", object], "sympy.Expr"]


def _both_ways(operation: "Callable[[sympy.Expr, sympy.Expr], sympy.Expr]") -> tuple[_Operator, _Operator]:
    return lambda self, other: operation(self.expr, other), lambda self, other: operation(other, self.expr)


class SympyLike(ABC):
    """Arithmetic, and any public attribute of a SymPy expression, act on `expr` and give SymPy's own results."""

    @property
    @abstractmethod
    def expr(self) -> "sympy.Expr": ...

    @abstractmethod
    def _in_symbols(self, names: Collection[str]) -> "sympy.Expr":
        """An equal expression that holds those of the names that `expr` writes another way."""

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __pow__, __rpow__ = _both_ways(operator.pow)

    def __neg__(self) -> "sympy.Expr":
        return -self.expr

    def __pos__(self) -> "sympy.Expr":
        return self.expr

    @property
    def free_symbols(self) -> "set[sympy.Symbol]":
        """The symbols of `expr`.

        Returns
        -------
        set of sympy.Symbol

        Examples
        --------
        >>> import symrel
        >>> sorted(symrel.derive(symrel.parallel("a", "b")).free_symbols, key=str)
        [p_a, p_b]
        """
        return set(self.expr.free_symbols)

    def subs(self, *arguments: object, **options: bool) -> "sympy.Expr":
        """Put values or expressions in place of symbols, as SymPy's `subs` does.

        Parameters
        ----------
        *arguments
            An old and a new value, a mapping, or a list of pairs. A component's q may be named in place of its p.
        **options
            As for SymPy.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import symrel
        >>> symrel.derive(symrel.parallel("a", "b")).subs({"q_a": 0.5, "p_b": 0.5})
        0.750000000000000
        """
        if len(arguments) == 1 and isinstance(arguments[0], Iterator):
            arguments = (list(arguments[0]),)
        pairs = arguments[0] if len(arguments) == 1 else [arguments]
        pairs = list(pairs.items()) if isinstance(pairs, Mapping) else pairs
        old = [pair[0] for pair in pairs] if isinstance(pairs, list | tuple | set) else []
        return self._in_symbols(set(map(str, old))).subs(*arguments, **options)

    def diff(self, *symbols: object, **options: bool) -> "sympy.Expr":
        """The derivative, as SymPy's `diff` gives it. That by a component's p is its Birnbaum importance.

        Parameters
        ----------
        *symbols
            The symbols, each with an optional order. A component's q may be named in place of its p.
        **options
            As for SymPy.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import sympy, symrel
        >>> symrel.derive(symrel.parallel("a", "b")).diff(sympy.Symbol("p_a"))
        1 - p_b
        """
        names = {str(symbol[0] if isinstance(symbol, tuple) else symbol) for symbol in symbols}
        return self._in_symbols(names).diff(*symbols, **options)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if not name.startswith("_") and not hasattr(type(self), name):
                import sympy

                if hasattr(sympy.Expr, name):
                    return getattr(self.expr, name)
            return object.__getattribute__(self, name)

    def _sympy_(self) -> "sympy.Expr":
        return self.expr

    # sympy.cse converts nothing: it iterates over what is not SymPy's. The flag keeps the rest of SymPy from that.
    _iterable = False

    def __iter__(self) -> "Iterator[sympy.Expr]":
        yield self.expr
