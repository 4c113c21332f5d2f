"""GraphML, with what yEd draws in it. NetworkX's reader loses file order and refuses mixed graphs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from symrel.errors import InputError
from symrel.reading.direction import follow_drawn_arrows, parse_flag
from symrel.reading.draft import Draft
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import CellBudget, InputFile
from symrel.reading.xml_tree import Element, parse_xml

_REFERENCE = re.compile(r"\{\w+:GraphMLReference ([^}]+)\}")


@dataclass(frozen=True)
class _Keys:
    """The declared attributes: their names by id, and their defaults by kind of element."""

    names: dict[str, str]
    defaults: dict[str, dict[str, str]]

    def fields(self, element: Element) -> dict[str, str]:
        drawn: dict[str, str] = {}
        stated: dict[str, str] = {}
        for data in element.named("data"):
            if data.children:
                drawn |= _drawn_fields(data)
            elif data.text:
                name = self.names.get(data.get("key"), data.get("key"))
                if stated.setdefault(name, data.text) != data.text:
                    raise InputError(f"{data.where}: this {element.tag} has two values for {name!r}.")
        return self.defaults[element.tag] | drawn | stated


def read_graphml(file: InputFile) -> Draft:
    root = parse_xml(file.text)
    graphs = root.named("graph")
    if len(graphs) != 1:
        raise InputError(f"a GraphML file needs one <graph>, and this has {len(graphs)}.")
    keys = _read_keys(root)
    about = keys.fields(graphs[0])
    draft = Draft(graph={"name": about.get("name") or about.get("label", "")})
    groups, drawn, styles = [], [], _shared_styles(root)
    budget = CellBudget()
    stack = [(graphs[0], False)]
    while stack:
        element, directed = stack.pop()
        if element.tag == "hyperedge":
            raise InputError(f"{element.where}: hyperedges are not supported. Draw each as a node with links.")
        if element.tag == "graph":
            directed = _edge_default(element, directed)
        elif element.tag == "node":
            draft.declare_node(element.get("id"), element.where, keys.fields(element))
            if element.named("graph") or element.get("yfiles.foldertype"):
                groups.append(element.get("id"))
        elif element.tag == "edge":
            if element.get("directed"):
                directed = parse_flag(element.get("directed"), f"{element.where}, 'directed'")
            elif element.get("type") in ("directed", "undirected"):
                directed = element.get("type") == "directed"
            fields = keys.fields(element)
            if element.get("id"):
                fields.setdefault("id", element.get("id"))
            draft.add_link(element.get("source"), element.get("target"), element.where, fields, directed)
            if directed and (heads := _arrowheads(element, styles)):
                drawn.append((draft.links[-1], heads))
        else:
            continue
        budget.copy(keys.defaults[element.tag].values())
        stack.extend((child, directed) for child in reversed(element.children))
    draft.drop_groups(groups, file.notes)
    follow_drawn_arrows(drawn, file.notes)
    return draft


def _read_keys(root: Element) -> _Keys:
    keys = _Keys({}, {"graph": {}, "node": {}, "edge": {}})
    for key in root.named("key"):
        name = keys.names[key.get("id")] = key.get("attr.name") or key.get("id")
        for default in key.named("default"):
            for kind, defaults in keys.defaults.items():
                if default.text and key.get("for") in (kind, "all", ""):
                    defaults[name] = default.text
    return keys


def _edge_default(graph: Element, inherited: bool) -> bool:
    word = graph.get("edgedefault").lower()
    if word not in ("directed", "undirected", ""):
        raise InputError(f"{graph.where}: edgedefault must be directed or undirected, not {word!r}.")
    return word == "directed" if word else inherited


def _drawn_fields(data: Element) -> dict[str, str]:
    """The label and the position that yEd or yEd Live draws."""
    fields: dict[str, str] = {}
    for element in data.walk():
        if element.tag in ("NodeLabel", "EdgeLabel", "Label.Text") and element.text:
            fields.setdefault("label", element.text)
        elif element.tag == "Label" and element.get("Text"):
            fields.setdefault("label", element.get("Text"))
        elif element.tag in ("Geometry", "RectD"):
            fields |= {axis: element.get(axis) or element.get(axis.upper()) for axis in "xy"}
    return fields


def _shared_styles(root: Element) -> dict[str, Element]:
    """yEd Live writes a style once, and refers to it by its key."""
    return {style.get("x:Key"): style for data in root.named("data") for style in data.walk() if style.get("x:Key")}


def _arrowheads(edge: Element, shared: Mapping[str, Element]) -> tuple[bool, bool] | None:
    """Whether there is a head at the source and at the target. None if the file does not draw the edge."""
    for element in (inner for data in edge.named("data") for inner in data.walk()):
        if element.tag == "Arrows":
            return _is_head(element.get("source")), _is_head(element.get("target"))
        style = shared.get(element.get("ResourceKey"), element)
        if style.tag.endswith("EdgeStyle"):
            return _has_head(style, "sourceArrow", shared), _has_head(style, "targetArrow", shared)
    return None


def _has_head(style: Element, end: str, shared: Mapping[str, Element]) -> bool:
    arrows = [arrow for setting in style.named(f"{style.tag}.{end}") for arrow in setting.children]
    if (reference := _REFERENCE.fullmatch(style.get(end))) and reference[1] in shared:
        arrows.append(shared[reference[1]])
    return _is_head(arrows[0].get("type") or "default" if arrows else style.get(end))


def _is_head(shape: str) -> bool:
    return re.search(r"^$|\b(?:none|null)\b", shape.lower()) is None


FORMAT = NetworkFormat(name="graphml", read=read_graphml, extensions=(".graphml",), xml_root="graphml")
