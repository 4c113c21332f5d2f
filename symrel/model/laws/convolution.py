"""The sum of two independent lifetimes, by numerical convolution."""

from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import chebyshev, legendre

from symrel.diagram.folds import Floats
from symrel.expression import FAILS
from symrel.limits import StepBudget
from symrel.model.laws.distributions import NumericalLaw
from symrel.model.laws.law import Law
from symrel.model.numbers import Value

_NODES = 16
_GAUSS = legendre.leggauss(_NODES)
_NEGLIGIBLE = 1e-60
_TOLERANCE = 1e-10
# A panel spans at most this factor, as a logarithm, in time and in value, so that one Gauss rule integrates it.
_WIDEST, _STEEPEST = 2, 12


class _Interpolant:
    """The logarithms of a life's F, S and density, as Chebyshev series in log t on panels that follow their shape."""

    def __init__(self, life: Law, owner: object) -> None:
        self.at_start = life.at(0.0)[FAILS]
        ladder = np.arange(-690.0, 691, 10)
        fails, works = life.at(np.exp(ladder))
        first = max(int(np.argmax(fails - self.at_start > _NEGLIGIBLE)) - 1, 0)
        last = int(np.argmax(works < _NEGLIGIBLE)) if works[-1] < _NEGLIGIBLE else len(ladder) - 1
        edges = np.arange(ladder[first], ladder[max(last, first + 1)] + 1, _WIDEST)
        left, right, nodes = edges[:-1], edges[1:], chebyshev.chebpts2(_NODES)
        budget = StepBudget(f"The lifetime of {owner}", "Use fewer terms or smoother lifetimes.")
        starts, series = [], []
        while len(left):
            budget.spend(500 * len(left))
            times = np.exp(left[:, None] + np.outer(right - left, (nodes + 1) / 2)).ravel()
            values = np.array([*life.at(times), life.density(times) * times]).reshape(3, -1, _NODES)
            logs = np.log(np.clip(values, _NEGLIGIBLE**2, 1 / _NEGLIGIBLE))
            fitted = logs @ np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)).T
            error = abs(fitted[..., -2:]).max(axis=2)
            # Beside a kink or an end no series fits, but a panel that is narrow enough holds no weight.
            fits = (error < _TOLERANCE) & (np.ptp(logs, axis=2) < _STEEPEST) | (error * (right - left) < 1e-14)
            done = (fits & (np.ptp(logs, axis=2) < 5 * _STEEPEST) | (values.max(axis=2) < _NEGLIGIBLE)).all(axis=0)
            done |= right - left < 1e-13 * np.maximum(abs(left), 1)
            # Across a jump a series overshoots, so a constant takes its place.
            fitted[error > 1e-3] = np.median(logs[error > 1e-3], axis=1)[:, None] * np.eye(_NODES)[0]
            starts.append(left[done])
            series.append(fitted[:, done])
            middle = (left + right)[~done] / 2
            left, right = np.concatenate((left[~done], middle)), np.concatenate((middle, right[~done]))
        order = np.argsort(np.concatenate(starts))
        self._logs = np.append(np.concatenate(starts)[order], edges[-1])
        self._series = np.concatenate(series, axis=1)[:, order].transpose(2, 0, 1)
        self.edges: Floats = np.exp(self._logs)

    def __call__(self, times: Floats) -> Floats:
        """Three rows: F, S and the density."""
        logs = np.log(np.clip(times, self.edges[0], self.edges[-1]))
        panel = np.clip(np.searchsorted(self._logs, logs) - 1, 0, len(self._logs) - 2)
        inside = np.clip(2 * (logs - self._logs[panel]) / np.diff(self._logs)[panel] - 1, -1, 1)
        values: Floats = np.exp(chebyshev.chebval(inside, self._series[:, :, panel], tensor=False))
        values[values < _NEGLIGIBLE**1.5] = 0
        early, late = times < self.edges[0], times > self.edges[-1]
        values[0, early] = self.at_start
        values[1, late & (values[1] < _TOLERANCE)] = 0
        values[2] *= ~(early | late) / np.exp(logs)
        return values


@dataclass(frozen=True, eq=False)
class Convolution(NumericalLaw):
    """The second life follows the first with the probability `switch`. Its values have about nine digits."""

    first: _Interpolant
    second: _Interpolant
    switch: float
    _known: dict[float, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, first: Law, second: Law, switch: float, owner: object) -> "Convolution":
        return cls(_Interpolant(first, owner), _Interpolant(second, owner), switch, owner=owner)

    def at_times(self, times: Floats) -> tuple[Floats, Floats]:
        fails, works, _ = self._all(times)
        return fails / (fails + works), works / (fails + works)

    def density(self, times: Floats) -> Floats:
        density: Floats = self._all(times)[2]
        return density

    def data(self) -> dict[str, Value]:
        return {"law": "a sum of lifetimes"}

    def _all(self, times: Floats) -> Floats:
        self._known.update({t: self._one(t) for t in times.tolist() if t not in self._known})
        return np.array([self._known[t] for t in times.tolist()]).reshape(-1, 3).T

    def _after(self, times: Floats) -> Floats:
        """F, S and the density of the time that follows the first life."""
        values = self.switch * self.second(times)
        values[0] += 1 - self.switch
        return values

    def _one(self, t: float) -> Floats:
        """F, S and the density of the sum. Each half of the integral counts time from its own end."""
        first, second = self.first, self.second
        (_, lasts, ends), after = first(np.array([t]))[:, 0], self._after(np.array([t]))[:, 0]
        at_once = 1 - self.switch + self.switch * second.at_start
        total: Floats = first.at_start * after + np.array([0, lasts, at_once * ends])
        if t > 2 * first.edges[-1] + 2 * second.edges[-1]:
            return np.array([1 - total[1], total[1], 0])
        nodes, weights = _GAUSS
        for near, far in ((first, second), (second, first)):
            edges = np.unique(np.clip(np.concatenate(([0, t], near.edges, t - far.edges)), 0, t / 2))
            widths = np.diff(edges)[:, None] / 2
            x = (edges[:-1, None] + widths * (nodes + 1)).ravel()
            own, rest = (x, t - x) if near is first else (t - x, x)
            total += self._after(rest) @ (first(own)[2] * (widths * weights).ravel())
        return total
