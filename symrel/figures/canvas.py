"""Shapes on matplotlib's axes: for notebooks, for PNG and PDF files, and so for Word."""

import io
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from symrel.document import Math, Name, Number
from symrel.document.numerals import latex_number
from symrel.document.plain import plain_text
from symrel.document.spelling import respell
from symrel.document.text import is_letter, pieces
from symrel.errors import InputError
from symrel.figures.shapes import Bend, Disc, Label, Shape

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CM_PER_INCH = 2.54
# matplotlib takes each character from the first family that has it. The first two come with matplotlib.
_FAMILIES = (
    *("STIXGeneral", "DejaVu Sans"),
    *("Malgun Gothic", "Microsoft YaHei", "Yu Gothic", "Nirmala UI", "Leelawadee UI"),  # Windows
    *("Apple SD Gothic Neo", "Hiragino Sans", "Arial Unicode MS"),  # macOS
    *("Noto Sans CJK JP", "NanumGothic", "WenQuanYi Zen Hei"),  # Linux
)
_ENLARGED = 1.1  # STIX is smaller than TeX's font, for which the labels have room.
# For each format, the metadata that would otherwise differ from one run to the next.
_METADATA = {"png": ["Software"], "pdf": ["CreationDate", "Creator", "Producer"]}


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            "This picture needs matplotlib. Install it with: pip install matplotlib. "
            "A plot whose name ends in .svg does not need it."
        ) from None


def write(shapes: Iterable[Shape], size: complex, format: str) -> bytes:
    require_matplotlib()
    from matplotlib import style
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with style.context(["default", {"pdf.fonttype": 42}]):
        figure = Figure(figsize=_xy(size / CM_PER_INCH))
        paint(shapes, size, figure.add_axes((0, 0, 1, 1)))
        figure.savefig(content, format=format, dpi=300, metadata=dict.fromkeys(_METADATA[format]))
    return content.getvalue()


def paint(shapes: Iterable[Shape], size: complex, axes: "Axes") -> None:
    """The picture fills the axes. Its labels and pens grow with it, so that they stay apart."""
    from matplotlib.patches import Circle, Patch, PathPatch
    from matplotlib.path import Path

    room = axes.get_window_extent()
    zoom = min(room.width / size.real, room.height / size.imag) * CM_PER_INCH / axes.figure.dpi
    axes.set(xlim=(0, size.real), ylim=(0, size.imag), aspect="equal")
    axes.set_axis_off()
    for shape in shapes:
        patch: Patch
        if isinstance(shape, Label):
            _add_label(shape, axes, zoom)
            continue
        if isinstance(shape, Disc):
            patch = Circle(_xy(shape.centre), shape.radius)
        else:
            steps = [(shape.start, Path.MOVETO)]
            for step in shape.steps:
                steps += [(point, Path.CURVE4) for point in step] if isinstance(step, Bend) else [(step, Path.LINETO)]
            if shape.fill:
                steps.append((shape.start, Path.CLOSEPOLY))
            patch = PathPatch(Path([_xy(point) for point, _ in steps], [code for _, code in steps]), joinstyle="round")
        pen = shape.pen
        dashes = (0, [length / pen.width for length in pen.dashes]) if pen.dashes else "-"
        patch.set(edgecolor=pen.colour, linewidth=pen.width * zoom, linestyle=dashes, facecolor=shape.fill or "none")
        axes.add_artist(patch)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _add_label(label: Label, axes: "Axes", zoom: float) -> None:
    parts = list(pieces(label.text))
    kinds = set(map(type, parts))
    is_math = bool(kinds & {Number, Math}) and Name not in kinds
    text = "".join(map(_mathematics, parts)) if is_math else plain_text(label.text)
    families, characters = _installed_fonts()
    if not characters.issuperset(map(ord, text)):  # Empty boxes would make all such names look alike.
        text = respell(plain_text(tuple(part.in_latin if isinstance(part, Name) else part for part in parts)))
    axes.text(
        *_xy(label.baseline),
        text,
        color=label.colour,
        size=label.size * _ENLARGED * zoom,
        family=families,
        style="italic" if is_letter(label.text) else "normal",
        horizontalalignment=("center", "left", "right")[label.side],
        rotation=90 * label.upright,
        rotation_mode="anchor",
        math_fontfamily="stix",
        parse_math=is_math,  # A name is never read as mathematics or as TeX.
        usetex=False,
    )


def _mathematics(piece: object) -> str:
    if isinstance(piece, Number | Math):
        return f"${piece.latex if isinstance(piece, Math) else latex_number(piece.text)}$"
    return str(piece)


@cache
def _installed_fonts() -> tuple[list[str], set[int]]:
    """The families that this computer has, and the characters that they can show."""
    from matplotlib.font_manager import FontProperties, findfont, get_font, get_font_names

    families = sorted(set(_FAMILIES) & set(get_font_names()), key=_FAMILIES.index)
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in families)
    return families, {code for font in fonts for code in font.get_charmap()}
