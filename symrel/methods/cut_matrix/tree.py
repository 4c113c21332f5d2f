"""The spanning tree. Its links may point either way.

It is the user's if one is given, else a path through every node if one is quickly found, and else any spanning tree.
"""

from collections.abc import Hashable, Iterable, Sequence

from symrel.engines.blocks import links_around, other_end
from symrel.errors import InputError, suggest
from symrel.methods.sets import as_names
from symrel.model.components import label
from symrel.model.network import Link
from symrel.systems.connectivity import Connectivity

# For each node in the order of reaching it, the link by which the tree comes to it. The source, the first, has none.
Tree = dict[int, Link | None]

# The search for a path through every node gives up after this many steps, as any spanning tree will do.
_PATH_SEARCH_STEPS = 20_000


def _grown(source: int, links: Iterable[Link]) -> Tree:
    """Breadth first from the source."""
    around = links_around(links)
    tree: Tree = {source: None}
    queue = [source]
    for node in queue:
        for link in around.get(node, ()):
            if (other := other_end(link, node)) not in tree:
                tree[other] = link
                queue.append(other)
    return tree


def connected_part(system: Connectivity) -> tuple[list[int], list[Link]]:
    """Find the nodes and links that are joined to the source, less loops."""
    links = [link for link in system.network.links if link.tail != link.head]
    tree = _grown(system.terminals[0], links)
    return list(tree), [link for link in links if link.tail in tree]


def spanning_tree(
    system: Connectivity, nodes: Sequence[int], links: Sequence[Link], names: Iterable[Hashable] | None
) -> Tree:
    """Take the named links, or else a path through every node if one is quickly found, or else any tree."""
    source = system.terminals[0]
    if names is None:
        # Along a path that follows the links' directions, no row has to be negated.
        paths = (_path_through_all(source, system.terminals[-1], len(nodes), links, way) for way in (True, False))
        return next(filter(None, paths), None) or _grown(source, links)
    chosen = [_named_link(system, name) for name in as_names(names, "tree")]
    if system.network.has_added_links:
        raise InputError("tree cannot be given with several sources or targets that can fail.")
    tree = _grown(source, chosen)
    if missing := [label(system.network.nodes[node]) for node in nodes if node not in tree]:
        raise InputError(f"tree must be a spanning tree, but it does not reach {', '.join(missing)}.")
    if len(chosen) != len(nodes) - 1:
        raise InputError(
            f"tree must be a spanning tree, which here has {len(nodes) - 1} links and no cycle, but it lists "
            f"{len(chosen)}."
        )
    return tree


def _named_link(system: Connectivity, name: Hashable) -> Link:
    links = system.network.links
    matches = [link for link in links if link.name == name] or [
        link for link in links if label(link.name) == label(name)
    ]
    if not matches:
        raise InputError(f"tree names {name!r}, which is not a link.{suggest(name, (link.name for link in links))}")
    return matches[0]


def _path_through_all(source: int, target: int, size: int, links: Sequence[Link], forwards: bool) -> Tree | None:
    around = links_around(links)
    stack: list[tuple[int, Tree]] = [(source, {source: None})]
    for _ in range(_PATH_SEARCH_STEPS):
        if not stack:
            break
        node, path = stack.pop()
        if node != target:
            usable = [link for link in around[node] if link.both_ways or link.tail == node or not forwards]
            onward = {other_end(link, node): link for link in usable[::-1]}  # Of parallel links, the first.
            stack += [(other, {**path, other: link}) for other, link in onward.items() if other not in path]
        elif len(path) == size:
            return path
    return None
