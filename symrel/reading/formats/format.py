"""What a format's module declares: its name, its reader, and how its files are recognised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from symrel.reading.draft import Draft
from symrel.reading.input_file import InputFile
from symrel.systems import System

_Part = TypeVar("_Part")


@dataclass(frozen=True, kw_only=True)
class Format:
    """`start` and `xml_root` are sure signs, which outrank the extension. `resembles` is asked only after that."""

    name: str
    extensions: tuple[str, ...] = ()
    start: str = ""  # A pattern for the first text after any comments.
    xml_root: str = ""
    resembles: Callable[[InputFile], bool] | None = None


@dataclass(frozen=True, kw_only=True)
class NetworkFormat(Format):
    read: Callable[[InputFile], Draft]


@dataclass(frozen=True, kw_only=True)
class SystemFormat(Format, Generic[_Part]):
    """`parse` reads one file. `build` takes what all the files gave, the top gate, and the first file."""

    parse: Callable[[InputFile], _Part]
    build: Callable[[Sequence[_Part], str | None, InputFile], System]
    has_gates: bool = True  # Without gates there is only one file, and no top to choose.
