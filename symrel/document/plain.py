"""Blocks as plain text, for the terminal."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import zip_longest

from symrel.document.blocks import Block, Equation, Facts, Heading, Items, Paragraph, Table
from symrel.document.breaking import DIGIT_SPACE
from symrel.document.layout import fitted, lined_up
from symrel.document.text import Math, Name, Piece, SetOf, Text, pieces

_LINE = 100
_GLUE = "\0"  # A space at which no line breaks. `printable` leaves none in a name.


def printable(text: str) -> str:
    """A name from a file must not be able to move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: f"\\x{ord(match[0]):02x}", text)


def visible(text: str | Name) -> str:
    """One line for a page, with the characters that cannot be seen written as their codes."""
    line = text.glued(" ".join(text.text.split())) or "“”" if isinstance(text, Name) else re.sub(r"[\t-\r]", " ", text)
    return "".join(
        char if char.isprintable() or char in "\u00a0\u2007\u200c\u200d" else ascii(char)[1:-1] for char in line
    )


def plain_text(text: Text) -> str:
    return _glued(text).replace(_GLUE, " ")


def _glued(text: Text) -> str:
    """With glue for the spaces inside a set or a product."""
    return "".join(map(_piece, pieces(text)))


def _piece(piece: Piece) -> str:
    if isinstance(piece, SetOf):
        return "{" + ", ".join(map(_glued, piece.members)).replace(" ", _GLUE) + "}"
    if isinstance(piece, Math):
        return re.sub(r"(?<![-+=,]) ", _GLUE, _piece(piece.text or piece.latex))
    text = printable(" ".join((piece if isinstance(piece, str) else piece.text).splitlines()))
    return text.replace("\u00a0", _GLUE).replace(DIGIT_SPACE, _GLUE)


def fragment(blocks: Iterable[Block]) -> str:
    """Displays and figures have no plain form, and are left out."""
    return "\n\n".join(filter(None, map(_block, blocks)))


def _block(block: Block) -> str:
    match block:
        case Heading() | Paragraph() | Equation():
            return _filled(block.text)
        case Items():
            return "\n".join(_filled((place, ". ", item), "   ") for place, item in enumerate(block.items, 1))
        case Facts():
            return "\n".join(_filled((f"{name}: " if name else "  ", fact), "  ") for name, fact in block.facts)
        case Table():
            return f"{_filled((block.caption, ':'))}\n{as_text(block, '  ', wrap=not block.is_matrix)}"
    return ""


def _filled(text: Text, indent: str = "") -> str:
    return "\n".join(_wrapped(_glued(text), _LINE, indent))


def as_text(table: Table, indent: str = "", *, wrap: bool = False) -> str:
    """A table's header and rows in aligned columns."""
    alignment = table.alignment()
    lines = [tuple(map(_glued if wrap else plain_text, row)) for row in (table.header, *lined_up(table, alignment))]
    if wrap:
        allowed = _allowed(lines)
        lines = [line for row in lines for line in zip_longest(*map(_wrapped, row, allowed), fillvalue="")]
    widths = _widths(lines)
    return "\n".join((indent + "  ".join(map(_padded, line, widths, alignment))).rstrip() for line in lines)


def _allowed(lines: list[tuple[str, ...]]) -> list[float]:
    """Widths that keep every product and set whole, if they can."""
    wanted = _widths(lines)
    room = _LINE - 2 * len(wanted)
    unbroken = _widths([tuple(max(cell.split(" "), key=text_width) + "  " for cell in line) for line in lines])
    return fitted(wanted, room, fitted(unbroken, room, [0] * len(wanted)))


def _wrapped(text: str, width: float, indent: str = "  ") -> list[str]:
    """Broken at spaces. What is too wide for a line of its own breaks at its glue or a multiplication sign."""
    lines = [""]
    for word in re.findall(r"[^ ]+ *| +", text):
        fits = text_width(indent + word.rstrip()) <= width
        for piece in [word] if fits else re.findall(r"[^\0*]+[\0* ]*|[\0* ]+", word):
            piece = piece.replace(_GLUE, " ")
            if lines[-1].strip() and text_width(lines[-1] + piece.rstrip()) > width:
                lines.append(indent)
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def _padded(text: str, width: int, alignment: str) -> str:
    gap = " " * (width - text_width(text))
    return gap + text if alignment == "r" else text + gap


def _widths(lines: list[tuple[str, ...]]) -> list[int]:
    return [max(map(text_width, column)) for column in zip(*lines, strict=True)]


def text_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))
