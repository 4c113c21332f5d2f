"""Lists and counts as a sentence states them."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")
_LONGEST_ITEM = 60


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "1,200 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def abridged(items: Sequence[_Item], most: int) -> list[_Item | str]:
    """The first `most` items, and then one such as "40 more" in place of the rest, if that is shorter.

    >>> abridged("abcde", 2)
    ['a', 'b', '3 more']
    """
    if len(items) <= most + 1:
        return list(items)
    return [*items[:most], f"{len(items) - most:,} more"]


def in_words(items: Iterable[str], conjunction: str = "and") -> str:
    """The items as "a, b and c"."""
    words = list(items)
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def listing(items: Iterable[str], most: int = 5) -> str:
    """The first few items, for a note or an error.

    >>> listing("abcdefgh", 3)
    'a, b, c and 5 more'
    """
    texts = [item if len(item) <= _LONGEST_ITEM else item[: _LONGEST_ITEM - 3] + "..." for item in items]
    return in_words(abridged(texts, most)) if len(texts) > most + 1 else ", ".join(texts)
