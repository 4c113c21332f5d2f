"""EPANET input files: junctions, reservoirs and tanks, joined by pipes, pumps and valves."""

import re

from symrel.errors import InputError, suggest
from symrel.phrases import counted, listing
from symrel.reading.draft import Draft, clean
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import InputFile, count_words, require_cells
from symrel.reading.tokens import split_words

_NODES = ("JUNCTIONS", "RESERVOIRS", "TANKS")
_LINKS = ("PIPES", "PUMPS", "VALVES")
_OTHERS = (
    "TITLE TAGS DEMANDS STATUS PATTERNS CURVES CONTROLS RULES ENERGY EMITTERS LEAKAGE QUALITY SOURCES REACTIONS MIXING "
    "TIMES REPORT OPTIONS ROUGHNESS COORDINATES VERTICES LABELS BACKDROP END"
)
_SECTIONS = {name.removesuffix("S"): name for name in (*_NODES, *_LINKS, *_OTHERS.split())}
_ONE_WAY_VALVES = {"PRV", "PSV", "FCV"}


def read_epanet(file: InputFile) -> Draft:
    draft = Draft()
    rows = _rows(file)
    closed, one_way = {}, 0
    for section, where, words in rows:
        if section in _NODES:
            draft.declare_node(words[0], where, {})
            if section != "JUNCTIONS":
                draft.supply.append(clean(words[0]))
        elif section in _LINKS:
            if len(words) < 3:
                raise InputError(f"{where}: a row of [{section}] needs an id and two nodes.")
            draft.add_link(words[1], words[2], where, {"name": words[0]}, False)
            settings = {word.upper() for word in words[4:8]}
            one_way += section == "PUMPS" or bool(settings & ({"CV"} if section == "PIPES" else _ONE_WAY_VALVES))
            closed[words[0]] = section == "PIPES" and "CLOSED" in settings
    for section, _, words in rows:
        if section == "COORDINATES" and (node := draft.nodes.get(clean(words[0]))):
            node.fields.update(zip("xy", words[1:], strict=False))
        elif section == "STATUS" and words[0] in closed:
            closed[words[0]] = words[-1].upper() == "CLOSED"
    file.notes.append("pipes, pumps and valves taken as two-way links; demands, heads and controls ignored")
    if one_way:
        file.notes.append(f"{counted(one_way, 'one-way link')} (pumps, check and control valves) taken as two-way")
    if names := [repr(name) for name, is_closed in closed.items() if is_closed]:
        file.notes.append(f"{counted(len(names), 'closed link')} kept as if open ({listing(names, 3)})")
    return draft


def _rows(file: InputFile) -> list[tuple[str, str, list[str]]]:
    """The section, place and words of each row of data."""
    require_cells(count_words(file.text))
    rows, section = [], ""
    for where, line in file.lines(";"):
        if heading := re.match(r"\[\s*(\w+)\s*\]", line):
            found = _SECTIONS.get(heading[1].upper().removesuffix("S"))
            if not found:
                # It could be a misspelt section of links, or the file could be of SWMM, which also uses .inp.
                raise InputError(
                    f"{where}: EPANET has no section {heading[0]}.{suggest(heading[1], _SECTIONS.values())}"
                )
            section = found
            if section == "END":
                break
        elif words := split_words(line.partition(";")[0]):
            rows.append((section, where, words))
    return rows


FORMAT = NetworkFormat(
    name="epanet", read=read_epanet, extensions=(".inp",), start=rf"(?:;.*+\s*+)*+\[(?:{'|'.join(_SECTIONS)})S?\]"
)
