"""Scanners for the formats that are made of words, line by line or as a stream with brackets."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symrel.errors import InputError
from symrel.reading.input_file import count_words, require_cells

_WORD = re.compile(r'"([^"]*)"|(\S+)')


class Lexeme(NamedTuple):
    kind: str
    text: str
    line: int

    @property
    def where(self) -> str:
        return f"line {self.line}"


def split_words(line: str) -> list[str]:
    """The words of a line. Text in quotation marks is one word."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def scan(text: str, pattern: re.Pattern[str]) -> Iterator[Lexeme]:
    """The tokens of a text. A token's kind is the name of the pattern's group that matched. "skip" is dropped."""
    # A quick estimate refuses most huge files before the slow count does.
    require_cells(count_words(text) + sum(map(text.count, ("--", "->", *"[{;,="))))
    position, line, count = 0, 1, 0
    while position < len(text):
        match = pattern.match(text, position)
        if not match:
            rest = text[position : position + 30].partition("\n")[0]
            raise InputError(f"line {line}: cannot read {rest!r}. Is a quotation mark or bracket left open?")
        if match.lastgroup != "skip":
            count += 1
            require_cells(count)
            yield Lexeme(match.lastgroup or "", match[0], line)
        line += match[0].count("\n")
        position = match.end()
