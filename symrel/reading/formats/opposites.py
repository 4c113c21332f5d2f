"""Programs that write one two-way link as two arcs. Read as two links, it would seem far more reliable."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from symrel.errors import InputError
from symrel.phrases import counted
from symrel.reading.draft import Draft, Link
from symrel.reading.input_file import InputFile
from symrel.reading.roles import QUANTITIES, role_of

# OpenStreetMap's own words for a one-way street, which OSMnx keeps under its setting all_oneway.
_FORWARDS, _BACKWARDS = ("true", "yes", "1", "f"), ("-1", "reverse", "t")


def opposite_pairs(links: Sequence[Link], alike: Callable[[Link], Hashable]) -> list[tuple[Link, Link]]:
    """Links paired with a later one that joins the same nodes the other way, and is `alike`."""
    waiting: dict[tuple[str, str, Hashable], list[Link]] = defaultdict(list)
    pairs = []
    for link in links:
        likeness = alike(link)
        if partners := waiting.get((link.target, link.source, likeness)):
            pairs.append((partners.pop(), link))
        else:
            waiting[link.source, link.target, likeness].append(link)
    return pairs


def merge_pairs(draft: Draft, pairs: Sequence[tuple[Link, Link]]) -> None:
    """The first link of each pair stands for both."""
    for first, _ in pairs:
        first.directed = False
    seconds = {id(second) for _, second in pairs}
    draft.links = [link for link in draft.links if id(link) not in seconds]


def merge_if_mirrored(draft: Draft, links: Sequence[Link]) -> bool:
    """Merge the links in pairs, if each has an opposite with the same values."""
    between_two = [link for link in links if link.source != link.target]
    pairs = opposite_pairs(between_two, lambda link: frozenset((link.fields | {"name": ""}).items()))
    if not pairs or 2 * len(pairs) < len(between_two):
        return False
    merge_pairs(draft, pairs)
    for link in links:
        link.directed = False
    return True


def merge_streets(draft: Draft, file: InputFile) -> None:
    """Make one link of each two-way street, if the links are those of OSMnx. Any format may hold them."""
    if not draft.links or not all(link.fields.keys() >= {"osmid", "oneway"} for link in draft.links):
        return
    if "name" not in file.options.columns:
        draft.choices["name"] = ""  # A street's name stands on each of its stretches.
    for link in draft.links:
        _take_direction(link, keep_arcs=bool(file.options.directed))
    if file.options.directed:
        return
    arcs = [link for link in draft.links if link.directed is None]
    pairs = opposite_pairs(arcs, _street)
    chosen = {*file.options.columns.values()}
    for first, second in pairs:
        for column in sorted(first.fields.keys() | second.fields.keys()):
            is_used = role_of(column) in QUANTITIES or (column in chosen and column != "length")
            if is_used and first.fields.get(column) != second.fields.get(column):
                raise InputError(
                    f"{second.where}: this is the street of {first.where} the other way, but its {column!r} differs. "
                    "Make them equal, or use --directed if each direction fails on its own."
                )
    merge_pairs(draft, pairs)
    for link in arcs:
        link.directed = False
    if pairs:
        file.notes.append(f"the two arcs of {counted(len(pairs), 'two-way street')} taken as one link")


def _take_direction(link: Link, keep_arcs: bool) -> None:
    """Leave `directed` as None just on the arcs that may be half of a two-way street."""
    word = link.fields.pop("oneway").lower()
    if link.directed is False:  # The graph was made undirected, which merges the arcs and loses their order.
        return
    if word in _BACKWARDS:
        link.source, link.target = link.target, link.source
    link.directed = True if keep_arcs or word in _FORWARDS + _BACKWARDS else None


def _street(link: Link) -> Hashable:
    """Its ways, which each direction may list in another order, and its length, which each sums in another order."""
    length = re.match(r"[0-9]{1,15}(?:\.[0-9]*)?", link.fields.get("length", ""))
    return frozenset(re.findall("[0-9]+", link.fields["osmid"])), length and f"{float(length[0]) + 1e-7:.2f}"
