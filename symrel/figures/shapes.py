"""What figures are made of: lines, discs and labels. A point is a complex number, in centimetres, with y upwards."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from symrel.document import Math, Name, Number, Text
from symrel.document.escaping import math_text
from symrel.document.lines import measure
from symrel.document.numerals import latex_number
from symrel.document.text import pieces

PAGE_WIDTH, PAGE_HEIGHT = 15.6, 20.0
POINT = 2.54 / 72
BLACK, GREY, PALE, WHITE = "#000000", "#707070", "#e0e0e0", "#ffffff"
ACCENT, SHADE = "#1f3f8f", "#d5ddf5"
# A line may break after a space or a sign, and where a capital starts a word, as in LossOfPower.
_WORD = re.compile(r".+?(?:[ _./-]+|(?<=[a-z0-9])(?=[A-Z][a-z])|$)")


class Pen(NamedTuple):
    colour: str = BLACK
    width: float = 0.5  # In points, as are the lengths of a dash and its gap.
    dashes: tuple[float, ...] = ()


PLAIN = Pen()


class Bend(NamedTuple):
    """A cubic Bézier curve from the point before it."""

    pull: complex
    push: complex
    end: complex

    def at(self, start: complex, t: float) -> complex:
        s = 1 - t
        return s * s * s * start + 3 * s * t * (s * self.pull + t * self.push) + t * t * t * self.end


class Line(NamedTuple):
    """With a `fill`, it is closed."""

    start: complex
    steps: Sequence[complex | Bend]
    pen: Pen = PLAIN
    fill: str = ""

    def moved(self, by: complex, scale: float = 1) -> "Line":
        steps = [
            Bend(*(point * scale + by for point in step)) if isinstance(step, Bend) else step * scale + by
            for step in self.steps
        ]
        return self._replace(start=self.start * scale + by, steps=steps)

    def outline(self) -> list[complex]:
        """Enough of its points for straight strokes between them to follow it."""
        points = [self.start]
        for step in self.steps:
            points += [step.at(points[-1], t / 12) for t in range(1, 13)] if isinstance(step, Bend) else [step]
        return [*points, self.start] if self.fill else points

    def ink(self) -> list[complex]:
        """Its points, so close together that no label fits between two."""
        points = [self.start]
        for start, end in pairwise(self.outline()):
            count = ceil(abs(end - start) / 0.05)
            points += [start + (end - start) * step / count for step in range(1, count + 1)]
        return points


class Disc(NamedTuple):
    centre: complex
    radius: float
    pen: Pen = PLAIN
    fill: str = WHITE

    def moved(self, by: complex, scale: float = 1) -> "Disc":
        return self._replace(centre=self.centre * scale + by, radius=self.radius * scale)

    def outline(self) -> list[complex]:
        return [self.centre + self.radius * 1j**quarter for quarter in range(4)]

    def ink(self) -> list[complex]:
        count = max(8, ceil(self.radius * 126))
        return [self.centre + self.radius * 1j ** (4 * step / count) for step in range(count)]


class Label(NamedTuple):
    """One line of text. Its only mathematics is a letter with a number below, and none stands beside a `Name`."""

    at: complex
    text: Text
    size: float = 7  # In points.
    colour: str = BLACK
    side: int = 0  # -1 if it lies to the left of its point, 1 if to the right, and 0 if it is centred there.
    upright: bool = False  # Turned to read upwards, and centred.

    def moved(self, by: complex, scale: float = 1) -> "Label":
        return self._replace(at=self.at * scale + by, size=self.size * scale)

    @property
    def half(self) -> complex:
        """From its centre to its upper right corner."""
        across, up = text_width(self.text, self.size) / 2, self.size * POINT / 2
        return complex(up, across) if self.upright else complex(across, up)

    @property
    def centre(self) -> complex:
        return self.at + self.side * self.half.real

    @property
    def baseline(self) -> complex:
        return self.at + 0.3 * self.size * POINT * (1 if self.upright else -1j)

    def outline(self) -> list[complex]:
        return [self.centre - self.half, self.centre + self.half]


Shape = Line | Disc | Label


def polyline(points: Sequence[complex], pen: Pen = PLAIN, fill: str = "") -> Line:
    return Line(points[0], points[1:], pen, fill)


def rectangle(one: complex, other: complex, pen: Pen = PLAIN, fill: str = WHITE) -> Line:
    """Between two opposite corners."""
    corners = [complex(other.real, one.imag), other, complex(one.real, other.imag)]
    return Line(one, corners if fill else [*corners, one], pen, fill)


def unit(step: complex) -> complex:
    return step / abs(step) if step else 1j


def arrowhead(tip: complex, heading: complex, pen: Pen, length: float = 0.16) -> Line:
    back = -length * unit(heading)
    return Line(tip, [tip + back * (1 + 0.3j), tip + back * (1 - 0.3j)], Pen(pen.colour, 0.3), pen.colour)


def moved(shapes: Iterable[Shape], by: complex, scale: float = 1) -> list[Shape]:
    return [shape.moved(by, scale) for shape in shapes]


def corners(shapes: Iterable[Shape]) -> tuple[complex, complex]:
    """The lower left and upper right of all that is drawn."""
    points = [point for shape in shapes for point in shape.outline()] or [0j]
    across, up = [point.real for point in points], [point.imag for point in points]
    return complex(min(across), min(up)), complex(max(across), max(up))


def text_width(text: Text, size: float = 7) -> float:
    """Enough for the text in any format. A digit is a little over half as wide as the font's size."""
    return sum(map(_characters, pieces(text))) * 0.575 * size * POINT


def _characters(piece: object) -> float:
    if isinstance(piece, Number | Math):
        return measure(piece.latex if isinstance(piece, Math) else latex_number(piece.text))
    own, spelled = (piece.text, piece.in_latin) if isinstance(piece, Name) else (str(piece), str(piece))
    in_own_script = sum(2 if unicodedata.east_asian_width(char) in "WF" else 1.1 for char in own if char > "\u02ff")
    return max(measure(math_text(spelled)), in_own_script + measure(math_text(re.sub("[^\0-\u02ff]", "", own))))


def shortened(name: Name, width: float, size: float = 7) -> Name:
    """With its middle cut out if it is too wide, as names often differ only at their ends."""
    text = " ".join(name.text.split())
    name, kept = Name(text, name.spelled), min(len(text), 200)
    while text_width(name, size) > width and kept > 2:
        kept -= 1
        name = Name(f"{text[: kept - kept // 3].rstrip()}...{text[len(text) - kept // 3 :].lstrip()}")
    return name


def wrapped(text: str, width: float, size: float = 7, most: int = 4) -> list[Name]:
    """A user's words on lines of this width. The last of the `most` is shortened."""
    lines = [""]
    for word in _pieces_that_fit(" ".join(text.split())[:400], width, size):
        if lines[-1] and len(lines) < most and text_width((lines[-1] + word).strip(), size) > width:
            lines.append("")
        lines[-1] += word
    return [shortened(Name(line.strip()), width, size) for line in lines if line]


def _pieces_that_fit(text: str, width: float, size: float) -> Iterator[str]:
    for word in _WORD.findall(text):
        yield from [word] if text_width(word.strip(), size) <= width else word
