"""Pajek .net files. NetworkX's reader merges nodes with equal labels and drops nodes that have no line."""

import re
from itertools import takewhile

from symrel.errors import InputError
from symrel.phrases import counted
from symrel.reading.direction import merge_if_mirrored
from symrel.reading.draft import Draft
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import CellBudget, InputFile, require_components
from symrel.reading.numbers import is_count, is_number, parse_number
from symrel.reading.tokens import split_words

_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# Most of these carry a value for each vertex, under a line *Vertices of their own.
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy", "*description")
_RELATION = re.compile(r"([0-9]+)\s*:\s*")
_TIMES = re.compile(r"\s\[[0-9*,\s-]*+\]")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")


def read_pajek(file: InputFile) -> Draft:
    return _PajekReader(file).read()


class _PajekReader:
    def __init__(self, file: InputFile) -> None:
        self._file = file
        self._draft = Draft()
        self._first_mode = 0  # In a two-mode network, the number of vertices of the first kind.
        self._relations: set[str] = set()
        self._budget = CellBudget()

    def read(self) -> Draft:
        for where, heading, rows in self._sections():
            section = heading[0].lower()
            if section in ("*network", "*vertices") and self._draft.nodes:
                raise InputError(f"{where}: a second network starts here. Keep one network a file.")
            if section == "*network" and not rows:
                self._draft.graph["name"] = " ".join(heading[1:])
            elif section == "*vertices":
                self._add_vertices(where, heading[1:], rows)
            elif section in _LINK_SECTIONS:
                self._relations.update(re.findall(r"^:\s*([0-9]+)", " ".join(heading[1:])))
                if section == "*matrix":
                    self._add_matrix(where, rows)
                else:
                    self._add_links(section, rows)
            elif section in _OTHER_SECTIONS:
                self._file.notes.append(f"ignored {section}")
            else:
                problem = "expected *Vertices after" if section == "*network" else "unknown Pajek section"
                raise InputError(f"{where}: {problem} {heading[0][:40]!r}.")
        if len(self._relations) > 1:
            self._file.notes.append(f"the links of all {len(self._relations)} relations taken together")
        return self._draft

    def _sections(self) -> list[tuple[str, list[str], list[tuple[str, str]]]]:
        """The sections, each with its place, the words of its heading, and its lines."""
        sections: list[tuple[str, list[str], list[tuple[str, str]]]] = []
        for where, line in self._file.lines("%"):
            self._budget.spend(line.count(" ") + line.count("\t"))
            _, heading, rows = sections[-1] if sections else ("", [""], [])
            is_own_count = heading[0].lower() in _OTHER_SECTIONS[:-1] and not rows and line.lower().startswith("*vert")
            if line.startswith("*") and not is_own_count:
                sections.append((where, split_words(re.sub(r"^(\*\w+):", r"\1 :", line)), []))
            elif sections:
                rows.append((where, line))
            else:
                raise InputError(f"{where}: expected *Vertices, not {line[:40]!r}.")
        return sections

    def _add_vertices(self, start: str, counts: list[str], rows: list[tuple[str, str]]) -> None:
        if not counts or not is_count(counts[0]):
            raise InputError(f"{start}: *Vertices needs the number of vertices.")
        count = int(counts[0])
        require_components(count)
        self._first_mode = int(counts[1]) % max(count, 1) if counts[1:] and is_count(counts[1]) else 0
        for number in range(1, count + 1):
            self._draft.mention_node(str(number), start)
        undescribed = dict(self._draft.nodes)
        for where, line in rows:
            key, *words = split_words(self._without_times(line))
            if (node := undescribed.pop(key, None)) is None:
                raise InputError(f"{where}: vertex {key[:40]!r} is repeated, or not from 1 to {count}.")
            position = list(takewhile(is_number, words[1:4]))
            rest = words[1 + len(position) :]
            node.where = where
            node.fields.update(zip(("label", "x", "y"), words[:1] + position, strict=False))
            node.fields.update(_attributes(rest[1:] if rest and rest[0].lower() in _SHAPES else rest))

    def _add_links(self, section: str, rows: list[tuple[str, str]]) -> None:
        directed = section.startswith("*arcs")
        for where, line in rows:
            if relation := _RELATION.match(line):
                self._relations.add(relation[1])
            source, *words = split_words(self._without_times(line[relation.end() if relation else 0 :])) or [""]
            if section.endswith("list"):
                self._budget.copy([source], len(words))
                for other in words:
                    self._draft.add_link(source, other.removeprefix("-"), where, {}, directed)
            else:
                fields = {"weight": words.pop(1)} if words[1:] and is_number(words[1]) else {}
                self._draft.add_link(source, "".join(words[:1]), where, fields | _attributes(words[1:]), directed)

    def _add_matrix(self, start: str, rows: list[tuple[str, str]]) -> None:
        """A two-mode matrix has a row for each vertex of the first kind, and a column for each of the second."""
        draft, first = self._draft, len(self._draft.links)
        height, width = self._first_mode or len(draft.nodes), len(draft.nodes) - self._first_mode
        if len(rows) != height:
            raise InputError(f"{start}: the matrix has {counted(len(rows), 'row')}, and {height} were expected.")
        for source, (where, line) in enumerate(rows, 1):
            if len(entries := line.split()) != width:
                raise InputError(f"{where}: the row has {len(entries)} entries for {width} vertices.")
            for target, entry in enumerate(entries, self._first_mode + 1):
                if entry != "0" and parse_number(entry, where):
                    draft.add_link(str(source), str(target), where, {"weight": entry}, not self._first_mode)
        if not self._file.options.directed and merge_if_mirrored(draft, draft.links[first:]):
            self._file.notes.append("undirected, as the matrix is symmetric")

    def _without_times(self, line: str) -> str:
        before, quote, after = line.rpartition('"')
        if not _TIMES.search(after):
            return line
        self._file.notes.append("ignored the times at which vertices and links exist")
        return before + quote + _TIMES.sub("", after)


def _attributes(words: list[str]) -> dict[str, str]:
    """Pairs of key and value. In Pajek itself the key p sets the pattern of a line."""
    pairs = zip(words[::2], words[1::2], strict=False)
    return {key: value for key, value in pairs if key != "p" or is_number(value)}


FORMAT = NetworkFormat(
    name="pajek",
    read=read_pajek,
    extensions=(".paj",),
    start=rf"\*(?:vertices|network|{'|'.join(name[1:] for name in _OTHER_SECTIONS)})\b",
)
