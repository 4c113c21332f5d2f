"""Tables with a header: one row for each link, or one for each node."""

from collections.abc import Sequence

from symrel.errors import InputError, suggest
from symrel.phrases import listing
from symrel.reading.draft import Draft
from symrel.reading.header import SEARCHED_ROWS, Header, find_link_header
from symrel.reading.input_file import InputFile
from symrel.reading.labels import drop_zero_decimals
from symrel.reading.roles import NODE_WORDS, QUANTITIES, end_word, match_column, role_of, squeeze
from symrel.reading.rows import Grid, Row

_NODE_HEADINGS = (
    *(word + suffix for word in (*NODE_WORDS, "block", "component") for suffix in ("", "name", "id")),
    *("name", "id", "label"),
)


def read_link_table(grid: Grid, file: InputFile) -> Draft:
    header, source, target = find_link_header(grid.rows, file.options.columns) or _stated_header(grid, file)
    ends = [header.headings[source], header.headings[target]]
    for role, heading in zip(("source", "target"), ends, strict=True):
        rivals = [other for other in header.headings if squeeze(other) == squeeze(heading)]
        if len(rivals) > 1 and role not in file.options.columns:
            raise InputError(f"{len(rivals)} columns are called {heading!r}. Rename all but the links' {role}.")
    if [end.lower() for end in ends] != ["source", "target"]:
        file.notes.append(f"ends from {ends[0]!r} and {ends[1]!r}")
    header = header.completed(grid.rows, (source, target))
    draft = Draft(tabular=True, decimal=grid.decimal)
    for row in header.body(grid.rows, (source, target), file.notes):
        draft.add_link(row.cell(source), row.cell(target), row.where, header.fields(row, (source, target)))
    draft.mention_ends()
    for role, wanted in file.options.columns.items():
        if wanted.isdigit() and (index := header.find(wanted)) is not None:
            draft.choices[role] = header.headings[index]
    return draft


def _stated_header(grid: Grid, file: InputFile) -> tuple[Header, int, int]:
    """The header of a table whose headings for the ends are unknown."""
    rows = grid.rows[:SEARCHED_ROWS]
    width = max(len(row.cells) for row in rows)
    full = [index for index, row in enumerate(rows) if len(row.cells) == width]
    header = Header.at(rows, next((index for index in full if not rows[index].is_comment), full[0]))
    choices = file.options.columns
    if not (file.options.header or choices.get("source") or choices.get("target")):
        raise InputError(
            f"{rows[header.position].where}: cannot tell which of {listing(map(repr, header.headings), 12)} "
            "hold the links' ends. Name these columns with --column source=NAME --column target=NAME. "
            "Or use --header if they are the first two, or --no-header if this row is a link."
        )
    ends = []
    for role, default in (("source", "1"), ("target", "2")):
        if not choices.get(role) and not file.options.header:
            raise InputError(f"name the other end's column too, with --column {role}=NAME.")
        wanted = choices.get(role) or default
        if (index := header.find(wanted)) is None or index in ends:
            raise InputError(f"there is no column {wanted!r} for the role {role}.{suggest(wanted, header.headings)}")
        ends.append(index)
    return header, ends[0], ends[1]


def find_node_header(rows: Sequence[Row], file: InputFile) -> tuple[Header, int] | None:
    """The first row that names a column of nodes, and that column's index."""
    wanted = file.options.columns.get("node")
    for position, row in enumerate(rows[:SEARCHED_ROWS]):
        header = Header.at(rows, position)
        names = (match_column(name, header.headings) for name in ((wanted,) if wanted else _NODE_HEADINGS))
        if len(row.cells) > 1 and not row.is_comment and (heading := next(filter(None, names), None)):
            return header, header.headings.index(heading)
    return None


def has_node_values(rows: Sequence[Row], file: InputFile) -> bool:
    """Whether a sheet plainly lists nodes and their probabilities or capacities."""
    found = find_node_header(rows, file)
    return bool(
        found
        and any(word in squeeze(found[0].headings[found[1]]) for word in NODE_WORDS)
        and not end_word(found[0].headings[found[1]])
        and any(role_of(heading, "node") in QUANTITIES for heading in found[0].headings)
    )


def read_node_table(grid: Grid, file: InputFile) -> Draft:
    found = find_node_header(grid.rows, file)
    if not found:
        raise InputError(
            "a node table needs a header with a column of nodes and a column of values, such as node,p. "
            "Name the column of nodes with --column node=NAME."
        )
    header, key = found
    header = header.completed(grid.rows, (key,))
    draft = Draft(tabular=True, decimal=grid.decimal)
    for row in header.body(grid.rows, (key,), file.notes):
        draft.declare_node(row.cell(key), row.where, header.fields(row, (key,)))
    drop_zero_decimals(draft, file.notes)
    return draft
