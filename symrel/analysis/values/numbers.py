"""Reliability and unreliability as values."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symrel.diagram import Circuit
from symrel.diagram.folds import Payoff, float_distributions, fold_arrays, fold_exact
from symrel.expression import FAILS, WORKS
from symrel.model.numbers import Given, Value
from symrel.model.weights import ArrayWeights, ExactWeights, FloatWeights, Row, SymbolicWeights, Weights
from symrel.systems import System
from symrel.systems.system import Measure
from symrel.systems.values import weighted


def reliability(
    system: System, p: Given = None, *, node_p: Given = None, q: Given = None, node_q: Given = None, t: Value = None
) -> Value:
    """The probability that the system works.

    Parameters
    ----------
    system : System
    p : number, array, SymPy expression, mapping or pandas.Series, optional
        The probability that a component works: one value for all, or values by name. What it leaves out comes from
        the components' own values, or failing those, their own symbols.
    node_p : optional
        The same for nodes that can fail.
    q, node_q : optional
        Probabilities of failing, in place of `p` and `node_p`.
    t : number, array or SymPy expression, optional
        A time. A component with a failure rate or a law then has its survival probability, or with repair data its
        availability from a working start. One with only `p` keeps it.

    Returns
    -------
    float, Fraction, numpy.ndarray or sympy.Expr
        Floats give a float, fractions a fraction, arrays an array, and SymPy expressions an expression.

    Examples
    --------
    >>> import symrel
    >>> from fractions import Fraction
    >>> reliability(symrel.example("bridge"), Fraction(9, 10))
    Fraction(12231, 12500)
    >>> round(reliability(symrel.example("bridge"), q=0.1), 12)
    0.97848

    References
    ----------
    R. E. Barlow and F. Proschan, Statistical Theory of Reliability and Life Testing, 1975.
    """
    return _value("reliability", *weighted(system, p, node_p, q, node_q, t, own_symbols=True))


def unreliability(
    system: System, p: Given = None, *, node_p: Given = None, q: Given = None, node_q: Given = None, t: Value = None
) -> Value:
    """The probability that the system fails. It is never found as 1 - R, so a tiny value keeps its digits.

    Parameters
    ----------
    system : System
        For a fault tree, the result is the probability of the top event.
    p, node_p, q, node_q, t : optional
        The probabilities, or the time, as for `reliability`.

    Returns
    -------
    float, Fraction, numpy.ndarray or sympy.Expr
        As for `reliability`.

    Examples
    --------
    >>> import symrel
    >>> print(f"{unreliability(symrel.example('bridge'), q=1e-9):.11e}")
    2.00000000200e-18

    References
    ----------
    R. E. Barlow and F. Proschan, Statistical Theory of Reliability and Life Testing, 1975.
    """
    return _value("unreliability", *weighted(system, p, node_p, q, node_q, t, own_symbols=True))


def _value(quantity: str, system: System, weights: Weights) -> Value:
    return mean(*measure_for(system, quantity, weights), weights)


def measure_for(system: System, quantity: str, weights: Weights) -> Measure:
    """Any arithmetic but that of floats is slow enough to repay the search for a compact diagram."""
    return (system if isinstance(weights, FloatWeights) else system.compact).measure(quantity)


def default_quantity(system: System) -> str:
    """The system's own quantity, except that in Python a fault tree too gives its reliability unless asked."""
    return "reliability" if system.quantity == "unreliability" else system.quantity


def distribution(circuit: Circuit, weights: Weights, outcomes: Sequence[int] = (FAILS, WORKS)) -> Row:
    """The probabilities of these outcomes of a circuit that fails or works, from one pass where that will do."""
    found: Sequence[Value]
    if isinstance(weights, FloatWeights):
        found = float_distributions(circuit, weights.rows)[-1]
    elif isinstance(weights, ExactWeights):
        works = fold_exact(circuit, weights.rows, (0, 1))
        found = [1 - works, works]
    else:
        return tuple(_mean(circuit, (1 - outcome, outcome), weights) for outcome in outcomes)
    return tuple(found[outcome] for outcome in outcomes)


def mean(circuit: Circuit, payoff: Payoff, weights: Weights) -> Value:
    """The mean payoff of a circuit, in the type that the probabilities came in."""
    return as_result(_mean(circuit, payoff, weights), weights, max(payoff))


def _mean(circuit: Circuit, payoff: Payoff, weights: Weights) -> Value:
    if isinstance(weights, SymbolicWeights):
        from symrel.analysis.values.symbolic import symbolic_mean

        return symbolic_mean(circuit, payoff, weights)
    if isinstance(weights, ExactWeights):
        return fold_exact(circuit, weights.rows, payoff)
    if isinstance(weights, ArrayWeights):
        return fold_arrays(circuit, weights.rows, payoff, *weights.flat_shape)
    outcomes = float_distributions(circuit, weights.rows)[-1]
    return sum(probability * float(value) for probability, value in zip(outcomes, payoff, strict=True))


def as_result(value: Value, weights: Weights, most: int | Fraction = 1) -> Value:
    """A value in the type that the probabilities came in. Rounding does not take it past the `most` that it can be."""
    if isinstance(weights, FloatWeights):
        value = min(value, float(most))
    elif isinstance(weights, ArrayWeights):
        value = np.minimum(value, np.full(weights.flat_shape, float(most)))
    return weights.result(value)
