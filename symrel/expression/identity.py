"""The one test of whether two formulas are the same polynomial: their values at a random point modulo a large prime.

Two different polynomials of degree d agree there with a chance of about d / 2^127. After J. T. Schwartz, "Fast
probabilistic algorithms for verification of polynomial identities", 1980. The prime and the points come from a hash of
a seed, so every run gives the same answer. Seeded with a formula's own text, they cannot be suited by that formula.
"""

import hashlib
import random
from collections.abc import Sequence
from functools import cache

from symrel.expression.evaluate import Exact, fold
from symrel.expression.graph import Expression

_BITS = 127
_WITNESSES = (2, 3, 5, 7, 11)


class Residues:
    """Arithmetic modulo the seed's prime."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(_digest(seed))
        self.prime = self.random.getrandbits(_BITS) | 1 << _BITS | 1
        # Among random numbers of this size, a composite that passes these tests of Fermat is too rare to matter.
        while any(pow(witness, self.prime - 1, self.prime) != 1 for witness in _WITNESSES):
            self.prime += 2

    def number(self, value: Exact) -> int:
        if value.denominator == 1:
            return value.numerator % self.prime
        return value.numerator * self.power(value.denominator, -1) % self.prime

    def total(self, values: list[int], signs: Sequence[int]) -> int:
        return sum(map(int.__mul__, values, signs)) % self.prime

    def product(self, values: list[int]) -> int:
        result, prime = 1, self.prime
        for value in values:
            result = result * value % prime
        return result

    def power(self, value: int, exponent: int) -> int:
        if exponent < 0 and not value % self.prime:
            raise ZeroDivisionError
        return pow(value, exponent, self.prime)

    def row(self, outcomes: int) -> list[int]:
        """Random weights that sum to 1."""
        weights = [self.random.getrandbits(_BITS) for _ in range(outcomes - 1)]
        return [*weights, (1 - sum(weights)) % self.prime]

    def named_row(self, symbols: Sequence[str]) -> list[int]:
        """Weights that sum to 1. Each but the first depends only on its symbol, so two systems can be compared."""
        weights = [int.from_bytes(_digest(symbol)) % self.prime for symbol in symbols[1:]]
        return [(1 - sum(weights)) % self.prime, *weights]

    def small(self, value: int) -> int | None:
        """The whole number behind a residue, if it is too near 0 to be there by chance."""
        nearest = min(value % self.prime, value % self.prime - self.prime, key=abs)
        return nearest if nearest.bit_length() < _BITS - 40 else None


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


@cache
def fixed_residues() -> Residues:
    return Residues("fingerprint")


def fingerprint(expression: Expression, symbols: Sequence[Sequence[str]]) -> int:
    """A number that equal formulas share. `symbols` names each outcome of each component."""
    residues = fixed_residues()
    rows = list(map(residues.named_row, symbols))
    return fold(expression, residues, lambda component, outcome: rows[component][outcome])
