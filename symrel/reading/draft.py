"""A network as its file states it, all still text. Each format gives a Draft, and `assembly` makes the graph."""

import html
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from symrel.errors import InputError
from symrel.phrases import counted, listing
from symrel.reading.input_file import require_components

# What a spreadsheet's cell holds in place of a value.
UNCOMPUTED = "#formula with no saved value"
FAILED_CELLS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", UNCOMPUTED)
_NO_NAME = frozenset(("", "-", "–", *FAILED_CELLS))
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_NUMPY = re.compile(
    r"\b(?:np|numpy)\.(?:(?:u?int|float|str_|bool_?|longdouble)[0-9]*\(([^()]*)\)|(True|False)_)", re.IGNORECASE
)


def refuse_failed_cell(text: str, where: str) -> None:
    """Refuse what a spreadsheet's cell holds in place of a value."""
    if text == UNCOMPUTED:
        raise InputError(
            f"{where}: this is a formula with no saved value, since the program that wrote it does not calculate. "
            "Open the workbook in Excel or LibreOffice, recalculate it (Ctrl+Shift+F9), and save it."
        )
    if text in FAILED_CELLS:
        raise InputError(f"{where}: the cell holds the error {text}.")


def without_numpy(text: str) -> str:
    """NetworkX writes values by their `repr`, which since NumPy 2 is such as np.float64(0.9)."""
    return _NUMPY.sub(lambda value: value[1] or value[2] or "", text)


def decode_entities(text: str) -> str:
    """Only whole ones, such as &amp;. HTML itself would also find one in R&reg."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def clean(text: str) -> str:
    """Text without the differences that nobody can see: stray spaces, and two ways to encode one accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


@dataclass(slots=True)
class Entry:
    """A node or a link: its place in the file, and its values under the file's own column or attribute names."""

    where: str
    fields: dict[str, str]


@dataclass(slots=True)
class LinkEntry(Entry):
    """`directed` is None where the file does not say."""

    source: str
    target: str
    directed: bool | None


@dataclass
class Draft:
    """Nodes are keyed by the file's identifiers, to which the links' ends refer."""

    nodes: dict[str, Entry] = field(default_factory=dict)
    links: list[LinkEntry] = field(default_factory=list)
    graph: dict[str, str] = field(default_factory=dict)
    # Whether people typed the columns. Then a column "id" names the links; in other files a program made it up.
    tabular: bool = False
    # The decimal mark, where the format or the separator fixes it.
    decimal: str | None = "."
    # {role: column}, where the format's reader has settled it.
    choices: dict[str, str] = field(default_factory=dict)
    # The nodes that feed a power or water network.
    supply: list[str] = field(default_factory=list)

    def declare_node(self, identifier: str, where: str, fields: dict[str, str]) -> None:
        """Add a node that the file must state only once."""
        if not clean(identifier):
            raise InputError(f"{where}: a node has no id.")
        if earlier := self.nodes.get(clean(identifier)):
            raise InputError(f"{where}: the node {identifier!r} is already given at {earlier.where}.")
        self.mention_node(identifier, where).fields.update(fields)

    def mention_node(self, identifier: str, where: str) -> Entry:
        """The node with this identifier, added if it is new."""
        identifier = clean(identifier)
        if identifier not in self.nodes:
            require_components(len(self.nodes) + 1)
            self.nodes[identifier] = Entry(where, {})
        return self.nodes[identifier]

    def add_link(
        self, source: str, target: str, where: str, fields: dict[str, str], directed: bool | None = None
    ) -> None:
        """Add a link. Its ends must be nodes by the time that the draft is complete."""
        link = LinkEntry(where, fields, clean(source), clean(target), directed)
        if link.source in _NO_NAME or link.target in _NO_NAME:
            role, text = ("source", link.source) if link.source in _NO_NAME else ("target", link.target)
            raise InputError(f"{where}: a link needs two ends, and its {role} is {repr(text) if text else 'blank'}.")
        require_components(len(self.links) + 1)
        self.links.append(link)

    def mention_ends(self) -> None:
        """Add the nodes of a format that only lists links."""
        for link in self.links:
            for end in (link.source, link.target):
                if end not in self.nodes:
                    self.mention_node(end, link.where)

    def drop_groups(self, groups: Iterable[str], notes: list[str]) -> None:
        """A box drawn around nodes is no node, unless a link ends at it. Left in, it would disconnect the network."""
        boxes = {clean(group) for group in groups} & self.nodes.keys()
        linked = boxes & {end for link in self.links for end in (link.source, link.target)}
        self.nodes = {key: node for key, node in self.nodes.items() if key in linked or key not in boxes}
        if boxes - linked:
            notes.append(f"{counted(len(boxes - linked), 'frame')} around a group of nodes left out")
        if linked:
            names = sorted(repr(self.nodes[box].fields.get("label", box)) for box in linked)
            notes.append(f"a group with links of its own is a node apart from its members: {listing(names, 3)}")
