"""Systems whose components are repaired independently: at a time, and in the long run."""

import math
from typing import NamedTuple

import numpy as np

from symrel.analysis.importance import sensitivity
from symrel.analysis.importance.measures import ratio
from symrel.analysis.values.numbers import mean
from symrel.model.laws.basic import Fixed
from symrel.model.numbers import Given, Number, Value, is_sympy
from symrel.model.resolver import MissingValue, Question
from symrel.model.weights import ExactWeights, SymbolicWeights, Weights, weights_of
from symrel.systems import System
from symrel.systems.values import outcome_weights, with_arguments


def availability(
    system: System,
    mtbf: Given = None,
    mttr: Given = None,
    *,
    node_mtbf: Given = None,
    node_mttr: Given = None,
    t: "Number | None" = None,
) -> Number:
    """The share of the time that a repaired system works, or the probability that it works at one time.

    Each component is up for a mean time MTBF and then down for a mean time MTTR, whatever the others do. One that has
    only a probability keeps it.

    Parameters
    ----------
    system : System
    mtbf, mttr : number, SymPy expression, array or mapping, optional
        One value for all, or values by name. The rest come from the attributes ``mtbf`` or ``rate``, and ``mttr`` or
        ``repair_rate``.
    node_mtbf, node_mttr : optional
        The same for nodes.
    t : number, SymPy expression or array, optional
        The time since a start at which everything worked. This needs constant rates. The default is the long run.

    Returns
    -------
    float, Fraction, sympy.Expr or numpy.ndarray
        Of the kind that was given. Whole numbers give a fraction in the long run.

    References
    ----------
    R. E. Barlow and F. Proschan, "Statistical Theory of Reliability and Life Testing" (1975).

    Examples
    --------
    >>> import symrel
    >>> availability(symrel.example("bridge"), mtbf=90, mttr=10)
    Fraction(12231, 12500)
    >>> availability(symrel.example("bridge"), mtbf=90, mttr=10, t=5)
    0.9962...
    """
    return _share("reliability", _with_times(system, mtbf, mttr, node_mtbf, node_mttr, t), t)


def unavailability(
    system: System,
    mtbf: Given = None,
    mttr: Given = None,
    *,
    node_mtbf: Given = None,
    node_mttr: Given = None,
    t: "Number | None" = None,
) -> Number:
    """The share of the time that a repaired system is down. It is not found as 1 − A, so a tiny one keeps its digits.

    Parameters
    ----------
    system, mtbf, mttr, node_mtbf, node_mttr, t
        As for `availability`.

    Returns
    -------
    float, Fraction, sympy.Expr or numpy.ndarray

    References
    ----------
    R. E. Barlow and F. Proschan, "Statistical Theory of Reliability and Life Testing" (1975).

    Examples
    --------
    >>> import symrel
    >>> print(f"{unavailability(symrel.example('bridge'), mtbf=1e9, mttr=1.0):.3g}")
    2e-18
    """
    return _share("unreliability", _with_times(system, mtbf, mttr, node_mtbf, node_mttr, t), t)


def failure_frequency(
    system: System, mtbf: Given = None, mttr: Given = None, *, node_mtbf: Given = None, node_mttr: Given = None
) -> Number:
    """The mean number of system failures in a unit of time, in the long run.

    It is Σ B_i / (MTBF_i + MTTR_i), where B_i is the probability that a change of component i changes the system.

    Parameters
    ----------
    system, mtbf, mttr, node_mtbf, node_mttr
        As for `availability`.

    Returns
    -------
    float, Fraction, sympy.Expr or numpy.ndarray

    References
    ----------
    S. M. Ross, "On the calculation of asymptotic system reliability characteristics" (1975).

    Examples
    --------
    >>> import symrel
    >>> failure_frequency(symrel.example("bridge"), mtbf=90, mttr=10)
    Fraction(441, 100000)
    """
    system = _with_times(system, mtbf, mttr, node_mtbf, node_mttr)
    return _tidy(_frequency(system, *_cycles(system)))


def mean_up_time(
    system: System, mtbf: Given = None, mttr: Given = None, *, node_mtbf: Given = None, node_mttr: Given = None
) -> Number:
    """The mean time from a system's restoration to its next failure: the availability over the failure frequency.

    Parameters
    ----------
    system, mtbf, mttr, node_mtbf, node_mttr
        As for `availability`.

    Returns
    -------
    float, Fraction, sympy.Expr or numpy.ndarray

    References
    ----------
    S. M. Ross, "On the calculation of asymptotic system reliability characteristics" (1975).

    Examples
    --------
    >>> import symrel
    >>> mean_up_time(symrel.from_paths([[1], [2]]), mtbf=90, mttr=10)
    Fraction(495, 1)
    """
    return steady_state(_with_times(system, mtbf, mttr, node_mtbf, node_mttr)).mean_up_time


def mean_down_time(
    system: System, mtbf: Given = None, mttr: Given = None, *, node_mtbf: Given = None, node_mttr: Given = None
) -> Number:
    """The mean length of a system's outage: the unavailability over the failure frequency.

    Parameters
    ----------
    system, mtbf, mttr, node_mtbf, node_mttr
        As for `availability`.

    Returns
    -------
    float, Fraction, sympy.Expr or numpy.ndarray

    References
    ----------
    S. M. Ross, "On the calculation of asymptotic system reliability characteristics" (1975).

    Examples
    --------
    >>> import symrel
    >>> mean_down_time(symrel.from_paths([[1], [2]]), mtbf=90, mttr=10)
    Fraction(5, 1)
    """
    return steady_state(_with_times(system, mtbf, mttr, node_mtbf, node_mttr)).mean_down_time


class SteadyState(NamedTuple):
    availability: Value
    unavailability: Value
    failure_frequency: Value
    mean_up_time: Value
    mean_down_time: Value


def steady_state(system: System) -> SteadyState:
    """By the system's own values."""
    weights, frequencies = _cycles(system)
    up, down = (mean(*system.measure(quantity), weights) for quantity in ("reliability", "unreliability"))
    often = _frequency(system, weights, frequencies)

    def spell(share: Value) -> Value:
        if isinstance(often, np.ndarray):
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.where(share > 0, share / often, 0)
        return share / often if often != 0 else math.inf if share != 0 else share

    return SteadyState(*map(_tidy, (up, down, often, spell(up), spell(down))))


def _tidy(value: Value) -> Value:
    """A short formula in a few symbols reads best as one factored fraction."""
    is_short = is_sympy(value) and 0 < len(value.free_symbols) <= 4 and value.count_ops() <= 200
    return value.factor() if is_short and all(atom.is_Rational for atom in value.atoms() if atom.is_Number) else value


def _with_times(
    system: System, mtbf: Given, mttr: Given, node_mtbf: Given, node_mttr: Given, t: Value = None
) -> System:
    question = Question.LONG_RUN if t is None else Question.AT_TIME
    system = with_arguments(system, [question], mtbf=mtbf, mttr=mttr, node_mtbf=node_mtbf, node_mttr=node_mttr)
    system.require_two_states("Availability from MTBF and MTTR")
    return system


def _share(quantity: str, system: System, t: "Number | None") -> Value:
    if t is None:
        return _tidy(mean(*system.measure(quantity), _cycles(system)[0]))
    if not system.resolver.has_repair(Question.AT_TIME):
        raise MissingValue("No component has an MTTR. Give one with mttr, or use survival for no repair.")
    times = np.array(t) if isinstance(t, list | tuple | range) else t
    return mean(*system.measure(quantity), outcome_weights(system.at(times)))


def _cycles(system: System) -> tuple[Weights, list[Value]]:
    """The shares of the time that each component is down and up, and how often it fails."""
    system.require_two_states("Availability from MTBF and MTTR")
    laws = system.resolver.required(Question.LONG_RUN)
    by_law = {law: law.long_run() for law in dict.fromkeys(laws)}
    is_fixed = all(isinstance(law, Fixed) for law in by_law)
    rows, frequencies = [], []
    for index, law in enumerate(laws):
        if is_fixed or (long_run := by_law[law]) is None:
            raise system.resolver.missing(index, Question.LONG_RUN)
        rows.append(long_run.row)
        frequencies.append(long_run.frequency)
    weights = weights_of(rows, system.resolver.has_sympy(), frequencies)
    if isinstance(weights, SymbolicWeights):
        import sympy

        # MTBF/(MTBF + MTTR) reads better than 1 − MTTR/(MTBF + MTTR).
        rows = [tuple(sympy.together(share) if is_sympy(share) else share for share in row) for row in rows]
        return SymbolicWeights(rows), list(map(sympy.together, frequencies))
    return weights, frequencies


def _frequency(system: System, weights: Weights, frequencies: list[Value]) -> Value:
    if isinstance(weights, SymbolicWeights):
        import sympy

        from symrel.analysis.importance.formulas import EventFormulas

        events = EventFormulas(system.compact.circuit, weights)
        groups: dict[Value, list[Value]] = {}
        for component, frequency in enumerate(frequencies):
            groups.setdefault(frequency, []).extend(events.critical(component))
        return sympy.Add(*(frequency * sympy.Add(*critical) for frequency, critical in groups.items()))
    decisive = sensitivity.birnbaum if system.coherent else sensitivity.decisiveness
    if not isinstance(weights, ExactWeights):
        frequencies = [
            np.broadcast_to(np.asarray(frequency, np.float64), weights.shape).ravel() for frequency in frequencies
        ]
    critical = decisive(system.circuit, weights)[1]
    return ratio(sum(chance * frequency for chance, frequency in zip(critical, frequencies, strict=True)), 1, weights)
