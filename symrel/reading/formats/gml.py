"""GML. NetworkX's reader refuses repeated labels and undeclared parallel links, and most real files have them."""

import re

from symrel.errors import InputError
from symrel.limits import require
from symrel.reading.direction import follow_drawn_arrows, parse_flag
from symrel.reading.draft import Draft, decode_entities, without_numpy
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import InputFile
from symrel.reading.roles import role_of
from symrel.reading.tokens import Lexeme, scan
from symrel.reading.xml_tree import Element

_STRUCTURE = ("graph", "node", "edge", "graphics")  # These keys may be written in any case.
_TOKENS = re.compile(r'(?P<skip>\s+|#.*)|(?P<open>\[)|(?P<close>\])|(?P<string>"[^"]*")|(?P<word>[^\s\[\]"]+)')


def read_gml(file: InputFile) -> Draft:
    top = _parse(file.text)
    graphs = top.named("graph")
    if len(graphs) != 1:
        raise InputError(f"a GML file needs one 'graph [ ... ]', and this has {len(graphs)}.")
    graph = graphs[0]
    directed = parse_flag(_take(graph, "directed") or "0", f"{graph.where}, 'directed'")
    draft = Draft(graph={"name": _take(graph, "name") or _take(graph, "label")})
    groups, drawn = [], []
    for node in graph.named("node"):
        identifier = _take(node, "id") or node.attributes.get("label", "")
        if _take(node, "isGroup") not in ("", "0"):
            groups.append(identifier)
        _take(node, "gid")
        draft.declare_node(identifier, node.where, _fields(node))
    styles = [inner.attributes for edge in graph.named("edge") for inner in edge.named("graphics")]
    is_yed = _take(top, "Creator") == "yFiles" or any(style.keys() & {"sourceArrow", "targetArrow"} for style in styles)
    for edge in graph.named("edge"):
        draft.add_link(_take(edge, "source"), _take(edge, "target"), edge.where, _fields(edge), directed)
        if directed and (heads := _arrowheads(edge, is_yed)):
            drawn.append((draft.links[-1], heads))
    draft.drop_groups(groups, file.notes)
    follow_drawn_arrows(drawn, file.notes)
    return draft


def _take(block: Element, key: str) -> str:
    values = block.attributes
    return values.pop(key, "") or values.pop(key.title(), "") or values.pop(key.upper(), "")


def _arrowheads(edge: Element, is_yed: bool) -> tuple[bool, bool] | None:
    """Whether there is a head at the source and at the target. yEd leaves out a head that it does not draw."""
    for style in (inner.attributes for inner in edge.named("graphics")):
        if "arrow" in style:
            return style["arrow"] in ("first", "both"), style["arrow"] in ("last", "both")
        if is_yed:
            return style.get("sourceArrow", "none") != "none", style.get("targetArrow", "none") != "none"
    return None


def _fields(block: Element) -> dict[str, str]:
    fields = block.attributes
    for inner in block.children:
        if inner.tag == "graphics" and block.tag == "node":
            fields = {axis: inner.attributes[axis] for axis in "xy" if axis in inner.attributes} | fields
        elif inner.tag == "LabelGraphics":
            fields = {"label": inner.attributes.get("text", "")} | fields
        elif inner.tag not in ("graphics", "edgeAnchor"):
            fields[inner.tag] = " ".join(f"{key}:{value}" for key, value in inner.attributes.items())
    return fields


def _parse(text: str) -> Element:
    """A key with a list in brackets becomes an element, and any other key an attribute."""
    stack = [Element("", {}, 0)]
    key: Lexeme | None = None
    for token in scan(text, _TOKENS):
        if key is None and token.kind == "close" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if token.kind != "word":
                raise InputError(f"{token.where}: expected a GML key, not {token.text[:40]!r}.")
            key = token
        elif token.kind == "close":
            break
        elif token.kind == "open":
            require("nesting", len(stack), "The depth of the GML brackets")
            tag = key.text.lower() if key.text.lower() in _STRUCTURE else key.text
            stack[-1].children.append(Element(tag, {}, key.line))
            stack.append(stack[-1].children[-1])
            key = None
        else:
            _store(stack[-1], key, token)
            key = None
    if key:
        raise InputError(f"{key.where}: the GML key {key.text[:40]!r} has no value.")
    if len(stack) > 1:
        raise InputError(f"{stack[-1].where}: the bracket after {stack[-1].tag!r} is never closed.")
    return stack[0]


def _store(block: Element, key: Lexeme, token: Lexeme) -> None:
    if key.text in ("node", "edge"):
        raise InputError(f"{key.where}: expected '[' after {key.text!r}.")
    value = decode_entities(token.text.strip('"'))
    if value.endswith(")"):
        value = without_numpy(value)
    # GML writes a list by repeating its key, which is harmless only where the value is not used.
    if block.attributes.setdefault(key.text, value) != value and block.tag in ("node", "edge"):
        if key.text in ("id", "source", "target") or role_of(key.text):
            raise InputError(f"{key.where}: this {block.tag} has two values for {key.text!r}.")
        block.attributes[key.text] = "..."


FORMAT = NetworkFormat(
    name="gml", read=read_gml, extensions=(".gml",), start=r'(?:\w++\s++(?:"[^"]*"|[\d.]++)\s++)*+graph\s*\['
)
