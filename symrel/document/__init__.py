"""One model of a document, and one writer for each format: `plain`, `latex`, `markdown`, `html` and `word`."""

from symrel.document.blocks import (
    Block,
    Display,
    Document,
    Equation,
    Facts,
    Figure,
    Heading,
    Items,
    Listing,
    Panel,
    Paragraph,
    Row,
    Table,
    matrix,
)
from symrel.document.latex.tables import as_latex
from symrel.document.plain import as_text
from symrel.document.text import Deferred, Math, Name, Number, SetOf, Text, in_brackets, listed, prose

__all__ = [
    "Block",
    "Deferred",
    "Display",
    "Document",
    "Equation",
    "Facts",
    "Figure",
    "Heading",
    "Items",
    "Listing",
    "Math",
    "Name",
    "Number",
    "Panel",
    "Paragraph",
    "Row",
    "SetOf",
    "Table",
    "Text",
    "as_latex",
    "as_text",
    "in_brackets",
    "listed",
    "matrix",
    "prose",
]
