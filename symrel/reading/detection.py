"""Which format a file is in. Sure signs in its content come first, then its extension, then weaker signs."""

import re

from symrel.errors import InputError
from symrel.reading.formats import (
    boolean,
    dot,
    epanet,
    galileo,
    gml,
    graphml,
    matpower,
    node_link,
    open_psa,
    pajek,
    rafrc,
    sets,
    sndlib,
)
from symrel.reading.formats.format import Format
from symrel.reading.input_file import InputFile
from symrel.reading.workbooks import is_workbook

# Those with no reader are rows of cells, whose layout `tabular` finds.
FORMATS = {
    format.name: format
    for format in (
        *(Format(name=name) for name in ("csv", "tsv", "xlsx")),
        Format(name="edgelist", extensions=(".edgelist", ".edges")),
        Format(name="matrix", extensions=(".matrix",)),
        *(module.FORMAT for module in (gml, graphml, dot, pajek, node_link, sndlib, matpower, epanet, rafrc)),
        sets.PATHS,
        sets.CUTS,
        boolean.BOOLEAN,
        boolean.FAULT_TREE,
        galileo.FORMAT,
        open_psa.FORMAT,
    )
}
_COMMENTS = re.compile(r"(?:\s+|(?:#|%|//).*|/\*(?s:.*?)\*/)*+")
_XML_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")


def detect_format(file: InputFile) -> Format:
    if is_workbook(file):
        return FORMATS["xlsx"]
    if file.cells is not None:
        return FORMATS["csv"]
    if file.path.suffix.lower() == ".adjlist":
        raise InputError("an adjacency list would be misread as a list of links. Write it with nx.write_edgelist.")
    by_extension = next((format for format in FORMATS.values() if file.path.suffix.lower() in format.extensions), None)
    start = _COMMENTS.sub("", file.text[:100_000], count=1)
    if re.match(r"<[?!]|<\w[^<>]*+>\s*<", start):
        return _xml_format(start, by_extension)
    if by_extension in (sets.PATHS, sets.CUTS) and start.startswith(("{", "[")):
        return by_extension
    signed = (format for format in FORMATS.values() if format.start and re.match(format.start, start, re.IGNORECASE))
    if found := next(signed, by_extension):
        return found
    if re.match(r"\{|\[\s*\[", start):
        raise InputError("these lists could be paths, cuts or links. Use --input-format paths, cuts or json.")
    return next((format for format in FORMATS.values() if format.resembles and format.resembles(file)), FORMATS["csv"])


def _xml_format(start: str, by_extension: Format | None) -> Format:
    root = _XML_ROOT.search(re.sub(r"<!--.*?(?:-->|$)", "", start, flags=re.DOTALL))
    if found := next((format for format in FORMATS.values() if root and format.xml_root == root[1]), None):
        return found
    if not root or by_extension is graphml.FORMAT:
        return graphml.FORMAT
    raise InputError(
        f"XML with the root <{root[1][:40]}> is not GraphML, SNDlib or Open-PSA. Export it as one of those."
    )
