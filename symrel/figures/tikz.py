"""Shapes in plain TikZ, which needs no library."""

from collections.abc import Iterable

from symrel.document.latex.words import set_text
from symrel.figures.shapes import Bend, Disc, Label, Line, Shape

# Labels are scaled from one size, as TeX's smaller fonts have wider letters.
_FONT_SIZE = 8


def write(shapes: Iterable[Shape], size: complex) -> str:
    colours: dict[str, str] = {}

    def colour(code: str) -> str:
        return colours.setdefault(code, f"ink{len(colours)}")

    body = []
    for shape in shapes:
        if isinstance(shape, Label):
            anchor = ("base", "base west", "base east")[shape.side]
            options = f"{colour(shape.colour)}, anchor={anchor}, scale={shape.size / _FONT_SIZE:.2f}"
            options += ", rotate=90" if shape.upright else ""
            body.append(rf"\node[{options}] at {_at(shape.baseline)} {{{set_text(shape.text)}}};")
            continue
        options = f"{colour(shape.pen.colour)}, line width={shape.pen.width:.2f}pt"
        if shape.pen.dashes:
            options += ", dash pattern=on {}pt off {}pt".format(*shape.pen.dashes)
        if shape.fill:
            options += f", fill={colour(shape.fill)}"
        path = f"{_at(shape.centre)} circle[radius={shape.radius:.3f}]" if isinstance(shape, Disc) else _path(shape)
        body.append(rf"\draw[{options}] {path};")
    return "\n".join(
        [
            r"\begin{tikzpicture}[inner sep=0pt, outer sep=0pt, line join=round,",
            rf"  font=\fontsize{{{_FONT_SIZE}}}{{{_FONT_SIZE}}}\selectfont]",
            *(rf"\definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}" for code, name in colours.items()),
            rf"\useasboundingbox (0,0) rectangle {_at(size)};",
            *body,
            r"\end{tikzpicture}",
        ]
    )


def _at(point: complex) -> str:
    return f"({point.real:.3f},{point.imag:.3f})"


def _path(line: Line) -> str:
    steps = [
        ".. controls {} and {} .. {}".format(*map(_at, step)) if isinstance(step, Bend) else f"-- {_at(step)}"
        for step in line.steps
    ]
    steps = [_at(line.start), *steps, "-- cycle"] if line.fill else [_at(line.start), *steps]
    return "\n  ".join(" ".join(steps[start : start + 6]) for start in range(0, len(steps), 6))
