"""The reliability polynomial, for components that all work with one probability, in its usual forms."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from symrel.analysis.values.numbers import mean
from symrel.diagram import Part
from symrel.diagram.polynomial import Counts, fold_counts
from symrel.errors import InputError, choose
from symrel.expression import WORKS
from symrel.model.numbers import Value
from symrel.model.weights import Weights, weights_of
from symrel.systems import System
from symrel.systems.system import require_system

if TYPE_CHECKING:
    import sympy

FORMS = ("N", "F", "C", "signature")
_LINKS_PER_LEVEL = 1.4
# Past this degree, each node costs enough to repay a longer search for a small diagram.
_LONG_POLYNOMIAL = 150


def _has_common_causes(system: System) -> bool:
    return any(each.share for each in system.components)


def polynomial(system: System) -> "sympy.Poly":
    """The reliability polynomial: the reliability when every component works with one probability p.

    Parameters
    ----------
    system : System
        Its components just work or fail. Their own probabilities are not used.

    Returns
    -------
    sympy.Poly
        In ``Symbol("p")``. Its coefficients are whole numbers, unless the system has common causes.

    Examples
    --------
    >>> import symrel
    >>> polynomial(symrel.example("bridge"))
    Poly(2*p**5 - 5*p**4 + 2*p**3 + 2*p**2, p, domain='ZZ')

    References
    ----------
    E. F. Moore and C. E. Shannon, Reliable circuits using less reliable relays, 1956.
    """
    import sympy

    require_system(system)
    if _has_common_causes(system):
        p = sympy.Symbol("p")
        weights = common_weights(system, 1 - p, p, "A polynomial")
        return sympy.Poly(mean(*system.compact.measure("reliability"), weights), p)
    return sympy.Poly.from_list(_fold(system, in_powers=True)[::-1], sympy.Symbol("p"), domain="ZZ")


@overload
def coefficients(system: System, form: Literal["N", "F", "C"] = "N") -> list[int]: ...
@overload
def coefficients(system: System, form: str) -> list[int] | list[Fraction]: ...
def coefficients(system: System, form: str = "N") -> list[int] | list[Fraction]:
    """The counts behind the reliability polynomial of a system of m components.

    Parameters
    ----------
    system : System
        Its components just work or fail, and it has no common causes.
    form : {"N", "F", "C", "signature"}
        - "N": N[i] working states have i components up, so R = Σ N[i] p^i q^(m-i).
        - "F": F[i] working states have i components down.
        - "C": C[i] failed states have i components down, so U = Σ C[i] q^i p^(m-i).
        - "signature": the i-th entry is the chance that the i-th failure brings the system down.

    Returns
    -------
    list
        m + 1 whole numbers, or for the signature m fractions.

    Examples
    --------
    >>> import symrel
    >>> coefficients(symrel.example("bridge"))
    [0, 0, 2, 8, 5, 1]

    References
    ----------
    C. J. Colbourn, The Combinatorics of Network Reliability, 1987.

    F. J. Samaniego, On closure of the IFR class under formation of coherent systems, 1985.
    """
    choose("form", form, FORMS)
    return in_form(system, _fold(system, in_powers=False), form)


@overload
def in_form(system: System, working: list[int], form: Literal["N", "F", "C"]) -> list[int]: ...
@overload
def in_form(system: System, working: list[int], form: str) -> list[int] | list[Fraction]: ...
def in_form(system: System, working: list[int], form: str) -> list[int] | list[Fraction]:
    """Any form of `coefficients`, from the N form."""
    if form == "N":
        return working
    by_failures = working[::-1]
    totals = _binomials(len(working) - 1)
    if form == "F":
        return by_failures
    if form == "C":
        return [total - count for total, count in zip(totals, by_failures, strict=True)]
    if not system.coherent or working[0] or not working[-1]:
        raise InputError("A signature needs a coherent system that works when all is up and fails when all is down.")
    surviving = list(map(Fraction, by_failures, totals))
    return [surviving[failures] - surviving[failures + 1] for failures in range(len(working) - 1)]


def common_weights(system: System, q: Value, p: Value, what: str) -> Weights:
    """Every component has these probabilities. A common-cause event has its share of q."""
    require_system(system)
    system.require_two_states(what)
    system.require_no_standby(what)
    usual = (q, p)
    shares = (each.share for each in system.components)
    return weights_of(
        [(share.fraction * q, 1 - share.fraction * q) if share else usual for share in shares], samples=usual
    )


class Expansions:
    """The reliability or the unreliability as lists of coefficients, each from the constant up."""

    def __init__(self, system: System, quantity: str) -> None:
        self._system, self._is_reliability = system, quantity == "reliability"
        self._has_causes = _has_common_causes(system)

    @cached_property
    def working(self) -> list[int]:
        """The number of working states, by how many components work."""
        if self._has_causes:
            raise InputError(
                "This form counts states, whose probabilities differ where there are common causes. "
                "Use the form 'power' or 'leading'."
            )
        return _fold(self._system, in_powers=False)

    @property
    def in_p_and_q(self) -> list[int]:
        """The coefficient of each term p^i q^(m − i)."""
        return self.working if self._is_reliability else in_form(self._system, self.working, "C")[::-1]

    def in_powers(self, outcome: int) -> Sequence[int | Fraction]:
        """The coefficients of the powers of p for WORKS, and of q for FAILS."""
        if not self._has_causes:
            return power_coefficients(self.in_p_and_q[:: 1 if outcome else -1])
        require_numeric_factors(self._system, "A polynomial in p alone")
        found = polynomial(self._system) if self._is_reliability else 1 - polynomial(self._system)
        found = found if outcome else found.compose(type(found)(1 - found.gen))
        return [int(each) if each.is_Integer else Fraction(str(each)) for each in found.all_coeffs()[::-1]]

    def at(self, p: Fraction) -> Fraction:
        return sum((each * p**degree for degree, each in enumerate(self.in_powers(WORKS))), Fraction(0))


def require_numeric_factors(system: System, what: str) -> None:
    if any(each.share and getattr(each.share.fraction, "free_symbols", None) for each in system.components):
        raise InputError(f"{what} needs a number for each common-cause factor, not a symbol.")


def _fold(system: System, in_powers: bool) -> list[int]:
    """The coefficients of the powers of p, or else the N form."""
    require_system(system)
    system.require_two_states("A polynomial")
    system.require_no_standby("A polynomial")
    if _has_common_causes(system):
        raise InputError("Counts of states do not describe a system with common causes. Ask for its polynomial.")
    count = len(system.components)
    circuit = (system.compact if count > _LONG_POLYNOMIAL else system).circuit
    used = len(circuit.used())
    # Counting states is cheapest where levels are single links. In powers of p, a chain is just p^k and 1 − p^k.
    levels = sum(len(step.inputs) for step in circuit.steps if not isinstance(step, Part) or step.diagram.spec)
    folded_in_powers = used > _LINKS_PER_LEVEL * levels and len(circuit.steps) > 1
    fails = Counts([1, -1] if folded_in_powers else [1])
    found = Counts(fold_counts(circuit, [(fails, Counts([0, 1]))] * count, (0, 1)))
    if not folded_in_powers:
        found *= Counts(_binomials(count - used))
    row = found.coefficients + [0] * (count + 1 - len(found.coefficients))
    return row if folded_in_powers == in_powers else _horner(row, -1 if in_powers else 1)


def power_coefficients(counts: list[int]) -> list[int]:
    """Σ counts[i] x^i (1 − x)^(m − i), multiplied out, from the constant up."""
    return _horner(counts, -1)


def _horner(row: list[int], sign: int) -> list[int]:
    """Σ row[i] x^i (1 + sign·x)^(m − i). The two signs undo each other."""
    result = np.zeros(len(row), dtype=object)
    lowest = next((power for power, each in enumerate(row) if each), len(row))
    combine = np.add if sign > 0 else np.subtract
    for power in range(lowest, len(row)):
        result[lowest + 1 : power + 1] = combine(result[lowest + 1 : power + 1], result[lowest:power])
        result[power] += row[power]
    return list(result.tolist())


def _binomials(count: int) -> list[int]:
    row = [1]
    for chosen in range(count):
        row.append(row[-1] * (count - chosen) // (chosen + 1))
    return row
