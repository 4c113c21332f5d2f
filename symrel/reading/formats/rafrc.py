"""The input file of K. W. Rhie's program for acyclic digraphs.

The numbers of nodes and links; the source's outgoing links; a line of incoming and a line of outgoing links for each
inner node; the terminal's incoming links; and optionally each link's unreliability.
"""

import re
from itertools import islice

from symrel.errors import InputError
from symrel.phrases import counted
from symrel.reading.draft import Draft
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import InputFile, require_cells, require_components
from symrel.reading.numbers import is_count


def _looks_like_rafrc(file: InputFile) -> bool:
    """Whether the lines of outgoing links, or those of incoming links, hold each link's number once."""
    lines = (line for _, line in file.lines())
    counts = re.fullmatch(r"([0-9]{1,6})[ \t]+([0-9]{1,6})", next(lines, ""))
    if not counts or int(counts[1]) < 3:
        return False
    nodes, links = int(counts[1]), int(counts[2])
    lists = list(islice(lines, 2 * nodes - 2))
    rest = list(lines)
    if len(lists) < 2 * nodes - 2 or len(rest) not in (0, links) or any(len(line.split(None, 1)) > 1 for line in rest):
        return False
    numbers = sorted(str(number) for number in range(1, links + 1))
    return any(sorted(" ".join(lists[side::2]).split(None, links)) == numbers for side in (0, 1))


def read_rafrc(file: InputFile) -> Draft:
    if file.path.suffix.lower() != ".rafrc":
        file.notes.append("read as rafrc")
    require_cells(sum(map(file.text.count, " \t,")))
    lines = list(file.lines())
    counts = _numbers(*lines[0]) if lines else []
    if len(counts) != 2 or counts[0] < 2:
        raise InputError("an rafrc file starts with the number of nodes, at least 2, and the number of links.")
    node_count, link_count = counts
    require_components(max(counts))
    lists, rest = lines[1 : 2 * node_count - 1], lines[2 * node_count - 1 :]
    if len(lists) < 2 * node_count - 2:
        raise InputError(f"{node_count} nodes need {2 * node_count - 2} lines of links, and there are {len(lists)}.")
    names = ["s", *map(str, range(1, node_count - 1)), "t"]
    tails = _ends(lists[::2], names[:-1], link_count, "leaves")
    heads = _ends(lists[1::2], names[1:], link_count, "enters")
    failures = [(where, word) for where, line in rest for word in line.split()]
    if len(failures) not in (0, link_count):
        raise InputError(
            f"{rest[0][0]}: expected an unreliability for each of {counted(link_count, 'link')}, not {len(failures)}."
        )
    draft = Draft(graph={"source": "s", "target": "t"})
    for name, (where, _) in zip(names, [lists[0], *lists[1::2]], strict=True):
        draft.declare_node(name, where, {})
    for number in range(1, link_count + 1):
        tail, where = tails[number]
        fields = {}
        if failures:
            where, fields["q"] = failures[number - 1]
        draft.add_link(tail, heads[number][0], where, fields, True)
    return draft


def _numbers(where: str, line: str) -> list[int]:
    words = line.replace(",", " ").split()
    if not all(map(is_count, words)):
        raise InputError(f"{where}: expected whole numbers, not {line[:40]!r}.")
    return [int(word) for word in words]


def _ends(lines: list[tuple[str, str]], nodes: list[str], link_count: int, verb: str) -> dict[int, tuple[str, str]]:
    """{link: the node that it leaves or enters, and the line that says so}."""
    ends: dict[int, tuple[str, str]] = {}
    clash = ""
    for node, (where, line) in zip(nodes, lines, strict=True):
        for link in _numbers(where, line):
            if not 1 <= link <= link_count:
                raise InputError(f"{where}: there is no link {link}; the links are 1 to {link_count}.")
            if link in ends and not clash:
                clash = f"{where}: link {link} {verb} two nodes, {ends[link][0]} and {node}"
            ends[link] = node, where
    lost = next((f"link {link} {verb} no node" for link in range(1, link_count + 1) if link not in ends), "")
    if clash or lost:
        raise InputError(", and ".join(filter(None, (clash, lost))) + ".")
    return ends


FORMAT = NetworkFormat(name="rafrc", read=read_rafrc, extensions=(".rafrc",), resembles=_looks_like_rafrc)
