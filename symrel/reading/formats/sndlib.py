"""SNDlib networks, native and XML. The file does not say whether links are directed, and demands are not links."""

import re

from symrel.errors import InputError
from symrel.reading.direction import merge_if_mirrored
from symrel.reading.draft import Draft
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import InputFile
from symrel.reading.numbers import parse_number
from symrel.reading.xml_tree import Element, parse_xml

_SECTION = re.compile(r"([A-Z_]+) ?\( ?(\))?")
_NODE = re.compile(r"([^\s()]+)(?: ?\( ?([^\s()]+) ([^\s()]+) ?\))?")
_LINK = re.compile(r"([^\s()]+) ?\( ?([^\s()]+) ([^\s()]+) ?\) ?([^\s()]*).*")


def read_sndlib(file: InputFile) -> Draft:
    is_xml = file.text.lstrip().startswith("<")
    draft = _read_xml(parse_xml(file.text)) if is_xml else _read_native(file)
    # Most instances are plans for building a network, with nothing installed yet.
    if any(parse_number(link.fields["capacity"], link.where) for link in draft.links):
        file.notes.append("capacity from the pre-installed capacity")
    else:
        for link in draft.links:
            del link.fields["capacity"]
    if file.options.directed is None and merge_if_mirrored(draft, draft.links):
        file.notes.append(
            "every link is listed in both directions, and each pair is taken as one link "
            "(--directed keeps one-way links, and --undirected parallel ones)"
        )
    file.notes.append("ignored demands, costs and modules")
    return draft


def _read_xml(root: Element) -> Draft:
    draft = Draft()
    for structure in root.named("networkStructure"):
        for element in structure.walk():
            if element.tag == "node":
                position = {part.tag: part.text for part in element.walk() if part.tag in ("x", "y")}
                draft.declare_node(element.get("id"), element.where, position)
            elif element.tag == "link":
                installed = [_text(module, "capacity") for module in element.named("preInstalledModule")]
                fields = {"name": element.get("id"), "capacity": installed[0] if installed else "0"}
                draft.add_link(_text(element, "source"), _text(element, "target"), element.where, fields)
    return draft


def _text(element: Element, tag: str) -> str:
    return next((child.text for child in element.named(tag)), "")


def _read_native(file: InputFile) -> Draft:
    draft = Draft()
    section, opened, depth = "", "", 0
    for where, text in file.lines():
        line = " ".join(text.partition("#")[0].split())
        if not depth and line.startswith("?"):
            continue
        if not depth:
            if not (start := _SECTION.fullmatch(line.upper())):
                raise InputError(f"{where}: expected a section such as 'NODES (', not {line[:40]!r}.")
            section, opened, depth = start[1], where, 0 if start[2] else 1
        elif line == ")" or section not in ("NODES", "LINKS"):
            depth += line.count("(") - line.count(")")
        elif section == "NODES" and (node := _NODE.fullmatch(line)):
            draft.declare_node(node[1], where, {"x": node[2], "y": node[3]} if node[2] else {})
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            draft.add_link(link[2], link[3], where, {"name": link[1], "capacity": link[4] or "0"})
        else:
            shape = "name ( x y )" if section == "NODES" else "name ( source target ) capacity ..."
            raise InputError(f"{where}: expected '{shape}', not {line[:40]!r}.")
    if depth:
        raise InputError(f"{opened}: the brackets of the section {section} do not match.")
    return draft


FORMAT = NetworkFormat(name="sndlib", read=read_sndlib, start=r"\?SNDlib|(?:META|NODES)\s*\(\s*\n", xml_root="network")
