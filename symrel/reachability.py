"""The search for what can be reached, in any graph."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
_Part = TypeVar("_Part")


def reached(starts: Iterable[Node], following: Callable[[Node], Iterable[Node]]) -> dict[Node, Node | None]:
    """The nodes that `starts` lead to, nearest first, each with the node before it. A start has None.

    >>> reached([1], lambda node: [2 * node % 7])
    {1: None, 2: 1, 4: 2}
    """
    before: dict[Node, Node | None] = dict.fromkeys(starts)
    queue = list(before)
    for node in queue:
        for other in following(node):
            if other not in before:
                before[other] = node
                queue.append(other)
    return before


def post_order(root: _Part, operands: Callable[[_Part], Sequence[_Part]]) -> Iterator[_Part]:
    """Yield each object under the root once, after its operands and from left to right.

    Objects are told apart by identity, since comparing them would walk their shared parts again and again.
    """
    seen = set()
    stack = [(root, False)]
    while stack:
        part, expanded = stack.pop()
        if expanded:
            yield part
        elif id(part) not in seen:
            seen.add(id(part))
            stack.append((part, True))
            stack += [(operand, False) for operand in reversed(operands(part))]
