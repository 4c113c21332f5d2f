"""Shapes as one SVG element, for a web page or a file. Its unit is the point."""

import html
from collections.abc import Iterable

from symrel.document import Math, Name, Number
from symrel.document.numerals import with_exponent
from symrel.document.plain import plain_text
from symrel.document.text import Piece, is_letter, pieces
from symrel.figures.shapes import POINT, Bend, Disc, Label, Shape

_FONTS = "'Times New Roman', 'Liberation Serif', Times, serif"


def write(shapes: Iterable[Shape], size: complex, title: str) -> str:
    def at(point: complex) -> tuple[str, str]:
        return f"{point.real / POINT:.1f}", f"{(size.imag - point.imag) / POINT:.1f}"

    def to(*points: complex) -> str:
        return " ".join(",".join(at(point)) for point in points)

    width, height = at(size.real)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONTS}" stroke-linejoin="round">',
        f'<title>{html.escape(title)}</title><rect width="100%" height="100%" fill="#ffffff"/>',
    ]
    for shape in shapes:
        if isinstance(shape, Label):
            x, y = at(shape.baseline)
            look = f'font-size="{shape.size:.1f}" fill="{shape.colour}"'
            look += f' text-anchor="{("middle", "start", "end")[shape.side]}"'
            look += f' transform="rotate(-90 {x} {y})"' if shape.upright else ""
            lines.append(f'<text x="{x}" y="{y}" {look}>{"".join(map(_piece, pieces(shape.text)))}</text>')
            continue
        look = f'stroke="{shape.pen.colour}" stroke-width="{shape.pen.width:.2f}" fill="{shape.fill or "none"}"'
        look += f' stroke-dasharray="{" ".join(map(str, shape.pen.dashes))}"' if shape.pen.dashes else ""
        if isinstance(shape, Disc):
            x, y = at(shape.centre)
            lines.append(f'<circle cx="{x}" cy="{y}" r="{shape.radius / POINT:.1f}" {look}/>')
        else:
            steps = "".join(f"C{to(*step)}" if isinstance(step, Bend) else f"L{to(step)}" for step in shape.steps)
            lines.append(f'<path d="M{to(shape.start)}{steps}{"Z" if shape.fill else ""}" {look}/>')
    return "\n".join([*lines, "</svg>"])


def _piece(piece: Piece) -> str:
    if isinstance(piece, Number):
        digits, exponent = with_exponent(piece.text)
        return digits + _script(exponent, -0.5)
    if isinstance(piece, Math):
        letter, _, below = piece.latex.partition("_")
        return _piece(Name(letter)) + _script(below.strip("{}"), 0.3)
    text = html.escape(plain_text(piece), quote=False)
    return f'<tspan font-style="italic">{text}</tspan>' if is_letter(piece) else text


def _script(text: str, down: float) -> str:
    """What follows it goes back to the line."""
    back = f'<tspan dy="{-down * 0.75:g}em">\u200b</tspan>'
    return f'<tspan font-size="75%" dy="{down}em">{text}</tspan>{back}' if text else ""
