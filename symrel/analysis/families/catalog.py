"""`family`, and the built-in cells."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import sympy

from symrel.analysis.families.cell import P, as_symbol, checked_cell, require_narrow
from symrel.analysis.families.interface import Family
from symrel.analysis.families.repeating import CellFamily
from symrel.analysis.families.without_cells import Complete, OutOfN
from symrel.errors import InputError, choose, suggest

Links = Mapping[str, Sequence[Sequence[str]]]  # The ends of the links of each class.


class Pattern(NamedTuple):
    member: str
    ends: str  # The two terminals, in words.
    links: Links
    left: Sequence[str]
    right: Sequence[str]
    terminals: tuple[str, str]
    last: Links | None = None  # None for a ring.


def _strip(width: int, failing: str) -> Pattern:
    require_narrow(width, failing)
    left, right = ([f"{side}{row}" for row in range(1, width + 1)] for side in "ab")
    rungs, last = (list(pairwise(side)) for side in (left, right))
    links = {"rung": rungs, "rail": list(zip(left, right, strict=True))}
    member = f"a grid of {width} by n + 1 nodes"
    return Pattern(member, "opposite corners", links, left, right, (left[0], right[-1]), {"rung": last})


_LADDER = {"rung": ["ab"], "rail": ["ac", "bd"]}
_FAN = {"spoke": ["ha"], "rim": ["ab"]}
_PATTERNS = {
    "path": Pattern("n links in a row", "its ends", {"link": ["ab"]}, "a", "b", ("a", "b"), {}),
    "cycle": Pattern("a ring of n links", "two neighbours", {"link": ["ab"]}, "a", "b", ("a", "a")),
    "ladder": Pattern("a ladder of n squares", "opposite corners", _LADDER, "ab", "cd", ("a", "d"), {"rung": ["cd"]}),
    "prism": Pattern(
        "a ladder of n rungs bent into a ring", "two neighbours on a rail", _LADDER, "ab", "cd", ("a", "a")
    ),
    "fan": Pattern("n triangles round a hub", "the ends of the rim", _FAN, "ha", "hb", ("a", "b"), {"spoke": ["hb"]}),
    "wheel": Pattern("a ring of n nodes, each joined to a hub", "the hub and a rim node", _FAN, "ha", "hb", ("h", "a")),
    "brecht-colbourn": Pattern(
        "a row of n + 2 nodes, each joined to the next two",
        "its ends",
        {"rung": ["ab"], "rail": ["ac"]},
        "ab",
        "bc",
        ("a", "c"),
        {"rung": ["bc"]},
    ),
    "k4-ladder": Pattern(
        "a ladder of n squares, each with both diagonals",
        "opposite corners",
        {**_LADDER, "diagonal": ["ad", "bc"]},
        "ab",
        "cd",
        ("a", "d"),
        {"rung": ["cd"]},
    ),
}
BUILT_IN = {
    **{name: pattern.member for name, pattern in _PATTERNS.items()},
    "grid": "a grid of a given width, and n + 1 nodes long",
    "consecutive-k-out-of-n": "n components in a row, which fail as a whole when k neighbours do",
    "k-out-of-n": "n components, of which at least k must work",
    "complete": "n nodes with a link between every two",
}


def family(
    cell: "nx.Graph[Hashable] | str",
    left: Sequence[Hashable] | None = None,
    right: Sequence[Hashable] | None = None,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    last: "nx.Graph[Hashable] | None" = None,
    ring: bool = False,
    failing: str = "links",
    perfect: Iterable[Hashable] = (),
    terminals: str | None = None,
    width: int | None = None,
    k: int | None = None,
    symbols: Mapping[str, str | sympy.Symbol] | None = None,
) -> Family:
    """The family whose member n is n copies of a cell, or a built-in family.

    A link or node works with the probability of its attribute ``symbol``, or else of ``Symbol("p")``.

    Parameters
    ----------
    cell : networkx.Graph or str
        The graph to repeat, or one of the names "path", "cycle", "ladder", "prism", "fan", "wheel", "grid",
        "brecht-colbourn", "k4-ladder", "consecutive-k-out-of-n", "k-out-of-n" and "complete".
    left, right : list of nodes
        Each copy's right nodes are the next copy's left nodes, in order. A node at the same place in both is a hub.
    source, target : node, optional
        A node of the first copy, and one of the last. Without a target, all nodes must be connected.
    last : networkx.Graph, optional
        A piece on the right nodes, added once at the end. It may have further nodes, such as the target.
    ring : bool
        Whether the last copy joins the first.
    failing : {"links", "nodes", "both"}
        What can fail.
    perfect : list of nodes
        Nodes that never fail. A node that two copies share counts as the earlier copy's.
    terminals : {"two", "all"}, optional
        For a built-in network. The default is "all" for rings and the complete graph, and otherwise "two".
    width, k : int, optional
        The width of "grid", and the k of the two k-out-of-n families.
    symbols : mapping, optional
        For a built-in family, the symbol of each class, such as ``{"rung": "a", "rail": "b", "node": "r"}``.

    Returns
    -------
    Family

    References
    ----------
    C. Tanguy, "Exact solutions for the two- and all-terminal reliabilities of a simple ladder network",
    arXiv cs/0612143 (2006).

    Examples
    --------
    >>> import networkx as nx
    >>> twin_links = nx.MultiGraph([("a", "b"), ("a", "b")])
    >>> family(twin_links, ["a"], ["b"], source="a", target="b").recurrence()
    [-p*(p - 2)]
    >>> len(family("grid", width=3, terminals="all").recurrence())
    4
    """
    for_cells = {"left": left, "right": right, "source": source, "target": target, "last": last, "ring": ring or None}
    for_names = {"terminals": terminals, "width": width, "k": k, "symbols": symbols or None}
    if not isinstance(cell, str):
        _refuse("A cell of your own", for_names)
        checked = checked_cell(cell, left, right, source, target, last, ring, failing, perfect)
        goal = "all nodes are connected" if target is None else f"the first {source} reaches the last {target}"
        return CellFamily(checked, f"n copies of the cell in a {'ring' if ring else 'row'}; it works when {goal}")

    if cell not in BUILT_IN:
        raise InputError(f"There is no family called {cell!r}.{suggest(cell, BUILT_IN)}")
    counting = cell.endswith("out-of-n")
    unused = for_cells | {"perfect": list(perfect) or None, "width": None if cell == "grid" else width}
    unused |= {"terminals": terminals} if counting else {"k": k}
    unused |= {"failing": failing} if failing != "links" and (counting or cell == "complete") else {}
    _refuse(f"The family {cell!r}", unused)
    choose("value of terminals", terminals or "two", ("two", "all"))
    if cell == "complete":
        return Complete(terminals != "two", _lookup(symbols, ["link"])("link"))
    if counting:
        symbol = _lookup(symbols, ["component"])("component")
        if cell == "k-out-of-n":
            return OutOfN(None if k is None else _count("k", k), symbol)
        return _consecutive(_count("k", k), symbol)
    return _network(_PATTERNS.get(cell) or _strip(_count("width", width), failing), terminals, failing, symbols)


def _refuse(what: str, options: Mapping[str, object]) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{what} takes no {' and no '.join(given)}.")


def _count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError(
            f"This family needs {name} as a whole number from 1{'' if value is None else f', not {value!r}'}."
        )
    return value


def _lookup(symbols: Mapping[str, str | sympy.Symbol] | None, classes: list[str]) -> Callable[[str], sympy.Symbol]:
    given = symbols or {}
    for name in given:
        choose("class of failing component", name, classes)
    return lambda name: as_symbol(given.get(name, P), f"the class {name}")


def _network(
    pattern: Pattern, terminals: str | None, failing: str, symbols: Mapping[str, str | sympy.Symbol] | None
) -> Family:
    classes = [] if failing == "nodes" else list(pattern.links)
    symbol = _lookup(symbols, classes if failing == "links" else [*classes, "node"])

    def graph(links: Links) -> "nx.Graph[Hashable]":
        piece: nx.Graph[Hashable] = nx.Graph()
        piece.add_edges_from((a, b, {"symbol": symbol(name)}) for name, ends in links.items() for a, b in ends)
        piece.add_nodes_from(list(piece), symbol=symbol("node"))
        return piece

    ring = pattern.last is None
    every_node = terminals == "all" if terminals else ring
    source, target = (None, None) if every_node else pattern.terminals
    last = None if pattern.last is None else graph(pattern.last)
    cell = checked_cell(
        graph(pattern.links), [*pattern.left], [*pattern.right], source, target, last, ring, failing, ()
    )
    return CellFamily(
        cell, f"{pattern.member}; it works when {'all nodes' if every_node else pattern.ends} are connected"
    )


def _consecutive(k: int, symbol: sympy.Symbol) -> Family:
    """Relays in a row, each of which hears the k before it."""
    require_narrow(k, "nodes")
    graph: nx.DiGraph[Hashable] = nx.DiGraph([(node, k) for node in range(k)])
    graph.nodes[k]["symbol"] = symbol
    last: nx.DiGraph[Hashable] = nx.DiGraph([(node + 1, "end") for node in range(k)])
    cell = checked_cell(graph, range(k), range(1, k + 1), k - 1, "end", last, False, "nodes", [*range(k), "end"])
    return CellFamily(cell, f"n components in a row; it works unless {k} neighbours have all failed")
