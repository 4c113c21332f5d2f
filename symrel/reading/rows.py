"""From delimited text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from symrel.errors import InputError
from symrel.reading.draft import FAILED_CELLS, clean
from symrel.reading.input_file import InputFile, count_words, require_cells, require_components

# In order of preference: a comma may be a decimal mark, and a space may be part of a name.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ", ":")
_SAMPLE_LINES = 60
_WIDEST = 16_384  # as in Excel
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\{.*)|(\S+)')
_RULE = re.compile(r"[-=+:| ]*")


class Row(NamedTuple):
    """A row that is not empty. Its cells are trimmed, and the last is not blank."""

    where: str
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return (first.startswith(("#", "//", "% ", "%%")) or first == "%") and first not in FAILED_CELLS


class Grid(NamedTuple):
    """`decimal` is the decimal mark that goes with the separator, if one does."""

    rows: list[Row]
    separator: str
    decimal: str | None


def tidy_rows(rows: Iterable[tuple[str, list[str]]]) -> list[Row]:
    """The rows without stray spaces, empty rows, and empty columns at either side."""
    kept = []
    count = 0
    for where, raw in rows:
        count += len(raw)
        require_cells(count)
        cells = list(map(clean, raw))
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _WIDEST:
            raise InputError(f"{where}: the row has {len(cells):,} cells, and no table has more than {_WIDEST:,}.")
        if cells:
            kept.append(Row(where, cells))
            require_components(len(kept))
    if any(row.cells[0] for row in kept):
        return kept
    margin = min((next(index for index, cell in enumerate(row.cells) if cell) for row in kept), default=0)
    return [Row(row.where, row.cells[margin:]) for row in kept]


def split_text(file: InputFile, has_header: Callable[[list[Row]], bool]) -> Grid:
    """The rows under the separator that shows a header, or else under the one that splits the lines evenly."""
    if file.cells is not None:
        return Grid(tidy_rows((f"row {number}", cells) for number, cells in enumerate(file.cells, 1)), "", ".")
    text = file.text
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _find_separator(text, has_header)
    rows = tidy_rows(_split(text, separator, strict=True))
    if separator in ("|", " ", "  "):
        rows = [row for row in rows if "--" not in row.cells[0] or not _RULE.fullmatch("".join(row.cells))]
    return Grid(rows, separator, "." if separator in (",", " ", "  ") else None)


def _find_separator(text: str, has_header: Callable[[list[Row]], bool]) -> str:
    lines = (line[:20_000] for line in io.StringIO(text) if line.strip(" \t\n,;"))
    sample = "".join(line.rstrip("\n") + "\n" for line in islice(lines, _SAMPLE_LINES))
    trials = {mark: tidy_rows(_split(sample, mark, strict=False)) for mark in _SEPARATORS if mark in sample}
    if not trials:
        return ","
    shares = {mark: _share_split(rows) for mark, rows in trials.items()}
    with_header = [mark for mark, rows in trials.items() if shares[mark] and has_header(rows)]
    likely = [mark for mark in with_header if shares[mark] >= 0.5]
    # Without a header, columns lined up by spaces cannot be told from names with spaces.
    unlikely = ("  ", ":", ",") if _commas_are_decimal(trials) else ("  ", ":")
    even = [mark for mark, share in shares.items() if share > 0.5 and mark not in unlikely]
    return [*likely, *even, *with_header, " " if " " in shares else ","][0]


def _share_split(rows: list[Row]) -> float:
    """The share of the rows that have several cells. The first two may be titles or counts."""
    split = [len(row.cells) > 1 for row in rows if not row.is_comment]
    while len(split) > 1 and not split[0] and len(split) > len(rows) - 2:
        split.pop(0)
    return sum(split) / max(len(split), 1)


def _commas_are_decimal(trials: dict[str, list[Row]]) -> bool:
    """Whether lines such as "s a 0,9" are split by spaces."""
    rows = [row for row in trials.get(" ", []) if not row.is_comment]
    widths = Counter(len(row.cells) for row in rows)
    return (
        "," in trials
        and bool(rows)
        and widths.most_common(1)[0][0] > 2
        and all(re.fullmatch(r"\d+,[\deE%-]+|\{.*|[^,]*", cell) for row in rows for cell in row.cells)
    )


def _split(text: str, separator: str, *, strict: bool) -> Iterator[tuple[str, list[str]]]:
    if strict:
        require_cells(text.count(separator) if separator.strip(" ") else count_words(text))
    if separator.strip(" "):
        yield from _split_quoted(text, separator, strict)
        return
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if separator == "  ":
            yield f"line {number}", re.split(r"\s{2,}|\t", line)
        else:
            words = _WORD.findall(re.split(r"\s#(?:\s|$)", line, maxsplit=1)[0])
            yield f"line {number}", [quoted.replace('""', '"') or braces or bare for quoted, braces, bare in words]


def _split_quoted(text: str, separator: str, strict: bool) -> Iterator[tuple[str, list[str]]]:
    if separator == '"':
        raise InputError("line 1: a quotation mark cannot be the separator.")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An open quotation mark swallows the rows after it.
            if strict and reader.line_num > line and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise InputError(f"line {line}: a quotation mark opens here and takes in the rows that follow.")
            yield f"line {line}", cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {line}: cannot split the row ({error}). Is a quotation mark left open?") from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    return any(line.count(separator) >= max(width - 1, 1) for line in cell.split("\n")[1:])
