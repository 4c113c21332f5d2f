"""Rows of cells, from text or a workbook, may be a link table, an edge list or a matrix. This tells which."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from symrel.errors import InputError, suggest
from symrel.phrases import listing
from symrel.reading.draft import Draft
from symrel.reading.formats.edgelist import is_count, read_edge_list
from symrel.reading.formats.matrix import find_matrix, read_matrix
from symrel.reading.formats.table import find_node_header, has_node_values, read_link_table, read_node_table
from symrel.reading.formats.workbook import is_workbook, read_sheets
from symrel.reading.header import find_link_header, looks_like_header
from symrel.reading.input_file import InputFile
from symrel.reading.labels import drop_zero_decimals
from symrel.reading.numbers import is_number
from symrel.reading.roles import match_column, squeeze
from symrel.reading.rows import Grid, Row, split_text

_NODE_SHEETS = ("nodes", "node", "vertices", "knoten", "노드")


class Found(NamedTuple):
    """What a file of rows turned out to hold."""

    format: str
    links: Draft
    nodes: Draft | None


def read_tables(file: InputFile, format: str) -> Found:
    """The formats "matrix" and "edgelist" fix the layout; the others leave it to the content."""
    nodes = None
    if is_workbook(file) or format == "xlsx":
        sheets = read_sheets(file)
        name = _link_sheet(sheets, file)
        grid, container = sheets.pop(name), "xlsx"
        if node_sheet := _node_sheet(sheets, file):
            nodes = read_node_table(sheets.pop(node_sheet), file)
        if sheets or node_sheet:
            file.notes.append(f"links from sheet {name!r}" + f", nodes from {node_sheet!r}" * bool(node_sheet))
        if sheets:
            file.notes.append(f"ignored sheets: {listing(map(repr, sheets))}")
    else:
        grid = split_text(file, lambda rows: find_link_header(rows, file.options.columns) is not None)
        container = "tsv" if grid.separator == "\t" else "csv"
    layout, links = _read_grid(grid, file, format)
    drop_zero_decimals(links, file.notes)
    return Found(layout or container, links, nodes)


def read_node_file(file: InputFile) -> Draft:
    """A node table in a file of its own."""
    if not is_workbook(file):
        return read_node_table(split_text(file, lambda rows: bool(find_node_header(rows, file))), file)
    sheets = read_sheets(file)
    name = next(iter(sheets)) if len(sheets) == 1 else _node_sheet(sheets, file)
    if not name:
        raise InputError("cannot tell which sheet is the node table. Call it Nodes.")
    return read_node_table(sheets[name], file)


def _read_grid(grid: Grid, file: InputFile, format: str) -> tuple[str | None, Draft]:
    options = file.options
    if not grid.rows:
        raise InputError("the file has no links.")
    if format == "matrix" or (format != "edgelist" and "source" not in options.columns):
        if matrix := find_matrix(grid, file.notes, certain=format == "matrix"):
            file.notes.append("read as an adjacency matrix")
            return "matrix", read_matrix(matrix, grid.decimal, file)
        if format == "matrix":
            raise InputError("a matrix needs as many rows as columns, and a number in each cell but the labels.")
    if options.header is not False and (find_link_header(grid.rows, options.columns) or _has_header(grid, file)):
        layout, draft = None, read_link_table(grid, file)
    else:
        layout, draft = "edgelist", read_edge_list(grid, file)
    fractions = [name for name in draft.nodes if re.fullmatch(r"0[.,][0-9]+|[0-9.,]+ ?%", name)]
    if len(fractions) > max(len(draft.nodes) // 3, 1) and "source" not in options.columns:
        raise InputError(
            f"the nodes would be called {listing(fractions, 3)}, which look like probabilities. For a matrix, use "
            "--input-format matrix. Or name the links' ends with --column source=NAME --column target=NAME."
        )
    return layout, draft


def _has_header(grid: Grid, file: InputFile) -> bool:
    """Whether there is a header, though not with any of the usual names for a link's ends."""
    rows = [row for row in grid.rows if not row.is_comment and len(row.cells) > 1]
    if not rows or all(map(is_count, rows[0].cells)):
        return False
    named = any(not is_count(file.options.columns.get(role) or "1") for role in ("source", "target"))
    width = max(len(row.cells) for row in rows)
    widest = next(index for index, row in enumerate(rows) if len(row.cells) == width)
    return bool(file.options.header) or named or looks_like_header(rows[widest:]) or _stands_apart(rows)


def _stands_apart(rows: Sequence[Row]) -> bool:
    """Whether the first row is only words that no other row uses, while the others do share nodes."""
    if any(is_number(cell) or cell.startswith("{") for cell in rows[0].cells):
        return False
    others = [cell for row in rows[1:] for cell in row.cells[:2]]
    shared = len(set(others)) < len(others) or all(map(is_number, others))
    return bool(others) and shared and not {cell for row in rows[1:] for cell in row.cells} & set(rows[0].cells)


def _link_sheet(sheets: dict[str, Grid], file: InputFile) -> str:
    if wanted := file.options.sheet:
        if name := match_column(wanted, list(sheets)):
            return name
        raise InputError(f"there is no sheet {wanted!r} with anything in it.{suggest(wanted, sheets)}")
    if not sheets:
        raise InputError("the workbook is empty.")
    others = [name for name in sheets if squeeze(name) not in _NODE_SHEETS] or list(sheets)
    if len(others) > 1:
        choices = file.options.columns
        others = [
            name
            for name in others
            if find_link_header(sheets[name].rows, choices) or find_matrix(sheets[name], [], certain=False)
        ] or others
    if len(others) > 1:
        raise InputError(f"the links could be on any of the sheets {listing(map(repr, others))}. Choose with --sheet.")
    return others[0]


def _node_sheet(sheets: dict[str, Grid], file: InputFile) -> str | None:
    names = [name for name in sheets if squeeze(name) in _NODE_SHEETS] or [
        name
        for name, grid in sheets.items()
        if has_node_values(grid.rows, file) and not find_link_header(grid.rows, {})
    ]
    if len(names) > 1:
        raise InputError(
            f"the nodes could be on any of the sheets {listing(map(repr, names))}. Call one of them Nodes."
        )
    return names[0] if names and find_node_header(sheets[names[0]].rows, file) else None
