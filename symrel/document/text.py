"""What stands inside a paragraph or a cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeGuard

from symrel.document.spelling import respell, told_apart

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Name:
    """The name of one of the user's things. LaTeX prints `spelled` in its place, if there is one."""

    text: str
    spelled: str | None = None
    is_whole: bool = False  # No line breaks at its spaces.

    @property
    def in_latin(self) -> str:
        return self.glued(self.spelled or respell(self.text))

    def glued(self, line: str) -> str:
        return line.replace(" ", "\u00a0") if self.is_whole else line


@dataclass(frozen=True)
class Math:
    """Mathematics in LaTeX, and as `text` for the terminal. The LaTeX is never a user's name, unescaped."""

    latex: str
    text: str = ""


@dataclass(frozen=True)
class Number:
    """A numeral as `numerals` writes it, such as 0.25, 1.5e-07, 3/4 or inf."""

    text: str


@dataclass(frozen=True)
class SetOf:
    """Printed as {a, b}."""

    members: Sequence["Text"]


class Deferred:
    """A piece of a working that has no wording until the notation is known. `printing.working` replaces it."""


# A str is plain text, which every writer escapes. A tuple is its pieces, one after another.
Text = str | int | Name | Math | Number | SetOf | Deferred | tuple["Text", ...]
Piece = str | Name | Math | Number | SetOf


def pieces(text: Text) -> Iterator[Piece]:
    if isinstance(text, tuple):
        for part in text:
            yield from pieces(part)
    else:
        assert not isinstance(text, Deferred)
        yield Number(str(text)) if isinstance(text, int) else text


def is_letter(piece: object) -> TypeGuard[Name]:
    """A name of one letter, like s, is set as a symbol."""
    return isinstance(piece, Name) and bool(re.fullmatch("[A-Za-z]", piece.text))


def prose(*text: Text) -> Text:
    """Our own words, in which $...$ is mathematics. A user's words must come as a `Name`."""
    parts: list[Text] = []
    for item in text:
        if isinstance(item, str):
            parts += [Math(part) if at % 2 else part for at, part in enumerate(item.split("$")) if part]
        else:
            parts.append(prose(*item) if isinstance(item, tuple) else item)
    return tuple(parts)


def listed(items: Sequence[Text], last: str = " and ", between: str = ", ") -> Text:
    """a, b and c."""
    joints = [""] + [between] * (len(items) - 2) + [last]
    return tuple(zip(joints, items, strict=False))


def in_brackets(items: Sequence[Text]) -> Text:
    """(a, b, c), on one line if it is short."""
    comma = ",\u00a0" if len(items) <= 6 else ", "
    return "(", listed(items, comma, comma), ")"


def quoted_members(members: SetOf) -> list[Text]:
    """A name with a bare comma is quoted, as it would pass for two."""
    return [
        ("“", name, "”") if isinstance(name, Name) and "," in name.text and not name.text.startswith("(") else name
        for name in members.members
    ]


def names(texts: Sequence[str]) -> list[Name]:
    """Names of which no two are spelled alike in LaTeX."""
    spelled = [respell(text, _LONGEST_NAME) or "“”" for text in texts]
    exact = [one == other for one, other in zip(texts, spelled, strict=True)]
    return list(map(Name, texts, told_apart(spelled, exact)))
