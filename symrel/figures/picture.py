"""A finished figure, and its file."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from symrel.document import Text
from symrel.errors import InputError
from symrel.figures import canvas, svg, tikz
from symrel.figures.shapes import PAGE_WIDTH, Label, Pen, Shape, corners, moved, polyline, text_width
from symrel.output import write_whole

_MARGIN = 0.08 + 0.08j
_KEY_WIDTH, _KEY_HEIGHT = 0.6, 0.38

# A sample, drawn round the origin and at most _KEY_WIDTH wide, and what it means. With no sample it is a heading.
Key = tuple[Sequence[Shape], Text]


class Picture:
    """Shapes, with their lower left corner at the origin."""

    def __init__(self, shapes: Iterable[Shape], caption: str = "", keys: Sequence[Key] = ()) -> None:
        shapes = list(shapes)
        shapes += _legend(keys, *corners(shapes))
        low, high = corners(shapes)
        self.shapes = moved(shapes, _MARGIN - low)
        self.size = high - low + 2 * _MARGIN
        self.caption = caption

    @property
    def width(self) -> float:
        return self.size.real

    @property
    def height(self) -> float:
        return self.size.imag

    def tikz(self) -> str:
        return tikz.write(self.shapes, self.size)

    def svg(self) -> str:
        return svg.write(self.shapes, self.size, self.caption)

    def png(self) -> bytes:
        return canvas.write(self.shapes, self.size, "png")


def line_key(pen: Pen, text: Text) -> Key:
    return [polyline([-_KEY_WIDTH / 2, _KEY_WIDTH / 2], pen)], text


def _legend(keys: Sequence[Key], low: complex, high: complex) -> list[Shape]:
    """In rows, centred below the drawing."""
    rows: list[list[Shape]] = []
    used = PAGE_WIDTH
    for sample, text in keys:
        width = _KEY_WIDTH + 0.1 + text_width(text)
        if used + width > min(max(high.real - low.real, 7), PAGE_WIDTH - 0.2) or not sample:
            rows.append([])
            used = 0
        rows[-1] += moved([*sample, Label(corners(sample)[1].real + 0.12, text, side=1)], used)
        used += width + 0.4 if sample else PAGE_WIDTH
    shapes: list[Shape] = []
    for number, row in enumerate(rows, 1):
        across = (low + high - sum(corners(row))).real / 2
        shapes += moved(row, complex(across, low.imag - 0.05 - number * _KEY_HEIGHT))
    return shapes


def plot_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's extension asks for. Call it before long work, to learn early that it cannot be drawn."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in ("png", "pdf", "svg", "tex"):
        raise InputError(
            f"Cannot tell the format of the plot {os.fspath(path)}. End its name in .png, .pdf, .svg or .tex."
        )
    if extension in ("png", "pdf"):
        canvas.require_matplotlib()
    return extension


def save_picture(path: str | os.PathLike[str], picture: Picture) -> None:
    """Equal pictures give equal bytes."""
    extension = plot_format(path)
    if extension in ("svg", "tex"):
        write_whole(path, (picture.svg() if extension == "svg" else picture.tikz()) + "\n")
    else:
        write_whole(path, canvas.write(picture.shapes, picture.size, extension))
