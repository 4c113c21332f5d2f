"""Lifetimes that follow one another, as those of cold spares do."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symrel.diagram.folds import Floats
from symrel.errors import InputError
from symrel.model.laws.basic import Exponential
from symrel.model.laws.convolution import Convolution
from symrel.model.laws.distributions import SurvivalFunction
from symrel.model.laws.law import Law, as_row, as_sympy, in_one_arithmetic, time_symbol
from symrel.model.numbers import Value, as_decimal, is_sympy
from symrel.model.weights import Row

# With a norm of at most 1, a Taylor series has lost all its further terms to rounding after this many.
_TAYLOR_TERMS = 20


@dataclass(frozen=True, eq=False)
class ColdStandby(Law):
    """Each member starts when the one before it fails, if the changeover works, as it does with probability `switch`.

    With constant rates this is a Markov chain, which has a closed form. Other lifetimes are convolved numerically.
    """

    members: tuple[Law, ...]
    switch: Value = 1

    def at(self, t: Value) -> Row:
        if self._rates is None:
            return self._convolution.at(t)
        if is_sympy(t) or self.symbolic:
            return self._closed_form.at(t)
        t, switch, *rates = in_one_arithmetic(t, self.switch, *self._rates)
        states = _chain_at(t, rates, switch)
        return as_row(states[..., -1], states[..., :-1].sum(axis=-1))

    def density(self, times: Floats) -> Floats:
        if self._rates is None:
            return self._convolution.density(times)
        times, switch, *rates = in_one_arithmetic(times, self.switch, *self._rates)
        into_failure = _moves(rates, switch)[..., -1]
        density: Floats = (_chain_at(times, rates, switch) * into_failure).sum(axis=-1)
        return density

    def data(self) -> dict[str, Value]:
        return {}

    def without_repair(self) -> Law:
        members = tuple(member.without_repair() for member in self.members)
        return self if members == self.members else replace(self, members=members)

    def precise(self, time: float) -> tuple[Value, Value]:
        return (self._convolution if self._rates is None else self._closed_form).precise(time)

    @property
    def inexact(self) -> bool:
        return self._rates is None or super().inexact

    @property
    def tolerance(self) -> float:
        # The values of a convolution are themselves integrals, with fewer digits to vouch for.
        return 1e-9 if self._rates is None else super().tolerance

    @cached_property
    def _rates(self) -> list[Value] | None:
        rates = [member.rate for member in self.members if isinstance(member, Exponential)]
        return rates if len(rates) == len(self.members) else None

    @cached_property
    def _closed_form(self) -> Law:
        # Rates that are nearly equal cancel, so they must be exact.
        rates = [as_decimal(rate) for rate in self._rates or ()]
        return SurvivalFunction(stages_survival(rates, as_decimal(self.switch)), owner=self.owner)

    @cached_property
    def _convolution(self) -> Law:
        if self.is_repaired:
            raise InputError(f"The spares of {self.owner} are never repaired. Leave out their repair data.")
        if self.array_shapes:
            raise InputError(f"The lifetime of {self.owner} takes one number for each value, not an array.")
        if self.symbolic:
            raise InputError(f"The lifetime of {self.owner} has no closed form, so it needs numbers and not symbols.")
        total = self.members[-1]
        for member in self.members[-2::-1]:
            total = Convolution.of(member, total, float(self.switch), self.owner)
        return total


def _moves(rates: Sequence[Value], switch: Value) -> Floats:
    """The rates between the chain's states, on the last two axes. A state is the member in use, or last the failure."""
    count = len(rates)
    moves = np.zeros((*np.shape(switch), count + 1, count + 1))
    for place, rate in enumerate(rates):
        moves[..., place, place + 1] += rate * switch
        moves[..., place, count] += rate * (1 - switch)
    return moves


def _chain_at(t: Value, rates: Sequence[Value], switch: Value) -> Floats:
    """The probability of each state, on the last axis.

    The matrix exponential is found for a short step and then squared. Uniformisation makes every term positive, so
    that nothing cancels, however close the rates or small the result.
    """
    moves = _moves(rates, switch)
    leaving, identity = moves.sum(axis=-1, keepdims=True), np.eye(len(rates) + 1)
    fastest = leaving.max(axis=-2, keepdims=True)
    time = np.asarray(t)[..., None, None]
    squarings = max(int((np.frexp(fastest)[1] + np.frexp(time)[1]).max(initial=0)), 0)
    step = np.ldexp(time, -squarings)
    uniform = (moves + (fastest - leaving) * identity) * step
    term = total = identity + np.zeros_like(uniform)
    for power in range(1, len(rates) + _TAYLOR_TERMS):
        term = term @ uniform / power
        total = total + term
    total = total * np.exp(-fastest * step)
    with np.errstate(over="ignore"):
        for _ in range(squarings):
            step = 2 * step
            # The diagonal is known exactly. Squared like the rest, its rounding error would double each time.
            total = np.where(identity > 0, np.exp(-leaving * step), total @ total)
    states: Floats = total[..., 0, :]
    return states


def stages_survival(rates: Sequence[Value], switch: Value = 1) -> Value:
    """The chain's survival function, by the residues of its Laplace transform. Distinct symbols are unequal."""
    import sympy

    s, t = sympy.Dummy(), time_symbol()
    rates = list(map(as_sympy, rates))
    terms = []
    for last in range(len(rates)):
        poles = Counter(rates[: last + 1])
        for rate, count in poles.items():
            rest = sympy.exp(s * t) / sympy.Mul(*((s + other) ** n for other, n in poles.items() if other != rate))
            residue = rest.diff(s, count - 1).subs(s, -rate) / math.factorial(count - 1)
            terms.append(switch**last * sympy.Mul(*rates[:last]) * residue)
    by_rate: dict[Value, Value] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(sympy.Add(*terms), deep=False)):
        decay = next(iter(term.atoms(sympy.exp)), sympy.S.One)
        by_rate[decay] = by_rate.get(decay, 0) + term.xreplace({decay: 1} if decay != 1 else {})
    return sympy.Add(*(sympy.factor(weight) * decay for decay, weight in by_rate.items()))
