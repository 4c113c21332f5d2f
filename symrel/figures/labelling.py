"""Finding room for labels, so that none lies on a line or on another label."""

from collections.abc import Iterable, Sequence

import numpy as np

from symrel.figures.placement import Points
from symrel.figures.shapes import Disc, Label, Line, Pen, Shape, corners, polyline, unit

_CLEARANCE = 0.06 + 0.05j
_AROUND = [unit(way) for way in (1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)]
_AROUND += [way * unit(12 + 5j) for way in _AROUND]
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74)
_MOST_AVOIDED = 150
_LEADERS = (0.3, 0.5, 0.75, 1.0, 1.4, 1.9, 2.5, 3.2, 4.0, 5.0, 6.5, 8.0)

# A point of what is named, and the direction in which its label may lie.
_Way = tuple[complex, complex]


class Space:
    """A drawing, in which each label takes the first free place.

    A label that has no room beside its owner may stand up to `reach` away, at the end of a fine line.
    """

    def __init__(self, shapes: Iterable[Shape], width: float) -> None:
        self.shapes = list(shapes)
        inked = [(place, shape.ink()) for place, shape in enumerate(self.shapes) if not isinstance(shape, Label)]
        self._ink = np.array([point for _, points in inked for point in points], dtype=complex)
        self._owners = np.array([place for place, points in inked for _ in points])
        self._discs = [shape for shape in self.shapes if isinstance(shape, Disc)]
        self._taken = [(label.centre, label.half) for label in self.shapes if isinstance(label, Label)]
        # A fine line may pass over the dots of a crowded map.
        self._taken += [(disc.centre, disc.radius * (0.6 + 0.6j)) for disc in self._discs[:_MOST_AVOIDED]]
        self._middle, self._width = sum(corners(self.shapes)).real / 2, width

    def beside(self, place: int, label: Label, reach: float = 0) -> bool:
        """Name the disc or the line that is at this place among the shapes. False if there is no room."""
        owner = self.shapes[place]
        assert not isinstance(owner, Label)
        ways = [(owner.centre + owner.radius * way, way) for way in _AROUND] if isinstance(owner, Disc) else _off(owner)
        for distance in (0, *(length for length in _LEADERS if length <= reach)):
            for start, centre in self._free(ways, label.half + _CLEARANCE, distance):
                end = centre + _clamped(start - centre, label.half + _CLEARANCE / 2)
                leader = polyline([start, end], Pen(label.colour, 0.3))
                if self._crosses_nothing(leader) if distance else self._is_nearest(place, centre, label.half):
                    self._taken.append((centre, label.half))
                    # In a narrow font, the text still starts at the edge that faces its owner.
                    side = int(np.sign((centre - start).real)) * (abs((centre - start).real) > label.half.real)
                    if distance:
                        self.shapes.append(leader)
                        self._ink = np.append(self._ink, leader.ink())
                        self._owners = np.append(self._owners, [-1] * len(leader.ink()))
                    self.shapes.append(label._replace(at=centre - side * label.half.real, side=side))
                    return True
        return False

    def _free(self, ways: Sequence[_Way], half: complex, distance: float) -> list[tuple[complex, complex]]:
        """The start of each way that has room, and the centre of the label there."""
        starts, headings = np.array(ways, dtype=complex).T
        # The label touches the point with a corner or, if it lies squarely to one side, with the middle of an edge.
        across, up = (np.clip(4 * part, -1, 1) for part in (headings.real, headings.imag))
        centres = starts + (distance + 0.02) * headings + across * half.real + 1j * up * half.imag
        span = complex(np.ptp(centres.real), np.ptp(centres.imag))
        near = self._ink[_within(self._ink - centres[0], span + half)]
        taken, halves = np.array(self._taken, dtype=complex).T
        blocked = _within(near - centres[:, None], half).any(axis=1)
        blocked |= _within(taken - centres[:, None], halves + half).any(axis=1)
        blocked |= abs(centres.real - self._middle) + half.real > self._width / 2
        return list(zip(starts[~blocked].tolist(), centres[~blocked].tolist(), strict=True))

    def _is_nearest(self, place: int, centre: complex, half: complex) -> bool:
        """Whether nobody would take the label for that of another line, or of another disc."""
        owner = self.shapes[place]
        if isinstance(owner, Disc):
            gaps = [abs((way := disc.centre - centre) - _clamped(way, half)) for disc in (owner, *self._discs)]
            return gaps[0] <= min(gaps)
        distances, is_own = abs(self._ink - centre), self._owners == place
        return bool(distances[is_own].min() * 1.35 < distances[~is_own].min(initial=np.inf))

    def _crosses_nothing(self, leader: Line) -> bool:
        taken, halves = np.array(self._taken, dtype=complex).T
        return not _within(taken - np.array(leader.ink()[1:])[:, None], halves + _CLEARANCE / 2).any()


def _off(line: Line) -> list[_Way]:
    """To either side of points near the middle of a line, with the upper side first."""
    points = line.ink()
    ways = []
    for share in _ALONG:
        at = min(int(share * len(points)), len(points) - 2)
        aside = 1j * unit(points[at + 1] - points[at])
        aside *= 1 if (aside.imag, aside.real) > (0, 0) else -1
        ways += [(points[at], aside), (points[at], -aside)]
    return ways


def _within(offsets: Points, half: complex | Points) -> np.typing.NDArray[np.bool_]:
    return np.asarray((abs(offsets.real) < half.real) & (abs(offsets.imag) < half.imag))


def _clamped(offset: complex, half: complex) -> complex:
    """The nearest point of a box round the origin."""
    return complex(max(-half.real, min(offset.real, half.real)), max(-half.imag, min(offset.imag, half.imag)))
