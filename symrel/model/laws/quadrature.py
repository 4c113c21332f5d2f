"""The area under a falling curve, to about twelve digits. All weights are positive, so nothing cancels."""

import math
from collections.abc import Callable

import numpy as np

from symrel.diagram.folds import Floats
from symrel.errors import InputError
from symrel.limits import StepBudget

Curve = Callable[[Floats], Floats]

_ORDER = 32
_RATIO = 4.0
_BATCH = 8
_LATEST = 1e300
_STEPS_PER_PANEL = 1000


def _clenshaw_curtis(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]. The nodes include both ends, so no fall can hide between two panels."""
    angles = np.pi * np.arange(order + 1) / order
    harmonics = np.arange(1, order // 2 + 1)[:, None]
    series = (2 - (2 * harmonics == order)) / (4 * harmonics**2 - 1) * np.cos(2 * harmonics * angles)
    weights = (1 - series.sum(axis=0)) / order
    weights[[0, -1]] /= 2
    return (1 - np.cos(angles)) / 2, weights


def area_under(curve: Curve, tolerance: float) -> float:
    """The integral from 0 to infinity of a curve that never rises. It is asked for many times at once.

    The tolerance is for the cruder of two rules. The error of the finer is far less where the curve is smooth.
    """
    start = curve(np.zeros(1))[0]
    if not start:
        return 0.0
    times, heights = _ladder(curve, start)
    moments = times * heights
    least = moments.max()
    if not least:
        return 0.0
    if moments[-1] > tolerance * least:
        if moments[-1] >= moments[-2] * (1 - tolerance):
            return math.inf
        raise InputError("The mean life cannot be found numerically: the survival falls hardly faster than 1/t.")
    last = np.flatnonzero(_RATIO * moments > least * tolerance / 1000)[-1] + 1
    edges = np.concatenate(([0], times[np.flatnonzero(heights >= start / 2)[-1:].sum() : last + 1]))

    nodes, fine = _clenshaw_curtis(_ORDER)
    crude = _clenshaw_curtis(_ORDER // 2)[1]
    budget = StepBudget("Integrating the survival function", "Give smoother lifetimes.")
    left, right = edges[:-1], edges[1:]
    settled: list[float] = []
    while len(left):
        budget.spend(_STEPS_PER_PANEL * len(left))
        widths = right - left
        values = curve((left[:, None] + widths[:, None] * nodes).ravel()).reshape(len(left), -1)
        areas = widths * (values * fine).sum(axis=1)
        rough = abs(areas - widths * (values[:, ::2] * crude).sum(axis=1)) > tolerance * least
        settled += areas[~rough].tolist()
        left, right = left[rough], right[rough]
        middle = np.where(left > 0, (left + right) / 2, right / _RATIO)
        left, right = np.concatenate((left, middle)), np.concatenate((middle, right))
    return math.fsum(settled)


def _ladder(curve: Curve, start: float) -> tuple[Floats, Floats]:
    """Times in a geometric series and the curve's heights, from before it has halved until it has vanished."""
    steps = _RATIO ** np.arange(1, _BATCH + 1)
    times = steps / _RATIO
    heights = curve(times)
    while heights[0] < start / 2 and times[0] > 1 / _LATEST:
        earlier = times[0] / steps[::-1]
        times, heights = np.concatenate((earlier, times)), np.concatenate((curve(earlier), heights))
    while heights[-1] > 0 and times[-1] < _LATEST:
        later = times[-1] * steps
        times, heights = np.concatenate((times, later)), np.concatenate((heights, curve(later)))
    return times, heights


def time_of_fall(curve: Curve, share: float) -> float | None:
    """About when the curve has made all but `share` of its fall, for the range of a plot. None if it is level."""
    start = curve(np.zeros(1))[0]
    times, heights = _ladder(curve, start)
    if heights[-1] >= start:
        return None
    level = heights[-1] + share * (start - heights[-1])
    finer = times[np.argmax(heights <= level)] * np.linspace(1 / _RATIO, 1, 16)
    return float(finer[np.argmax(curve(finer) <= level)])
