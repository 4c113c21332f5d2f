"""MATPOWER case files. A case is a MATLAB function, which is read as data and never run.

Its tables are literal matrices. Other code is let through only where it plainly leaves the columns in use alone, as the
conversions of units in MATPOWER's own distribution cases do.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symrel.errors import InputError
from symrel.phrases import counted, listing
from symrel.reading.draft import Draft
from symrel.reading.formats.format import NetworkFormat
from symrel.reading.input_file import InputFile, require_components

# MATPOWER's names for the columns, in order, and those that decide the network.
_COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
}
_USED = {"bus": (1, 2), "gen": (1, 8), "branch": (1, 2, 11)}
_ISOLATED = 4
_BLOCK_COMMENT = re.compile(r"(?ms)^[ \t]*[%#]\{[ \t]*$.*?(?:^[ \t]*[%#]\}[ \t]*$|\Z)")
# A quotation mark straight after a value is a transpose.
_NOT_CODE = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|[%#].*|\.\.\..*\n?""")
# An operator between spaces joins two cells, and a colon makes many of one.
_CODE_IN_ROW = re.compile(r"[-+*/^(]\s|\s[*/^)]|:")
_CONTINUED = "\v"  # Stands for the end of a line that goes on, so that lines can still be counted.
_ASSIGNMENT = re.compile(r"((?:[^=<>~!]|[=<>~!]=|[<>~!])*+)=(?s:(.*))")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_HARMLESS = ("else", "elseif", "case", "otherwise", "catch", "define_constants", "disp", "fprintf", "warning", "error")


class _Statement(NamedTuple):
    line: int
    text: str


def read_matpower(file: InputFile) -> Draft:
    tables = _CaseCode(file.text).tables if re.search(r"(?m)^[^%\n]*\bbranch\b", file.text) else {}
    for name in ("bus", "branch"):
        if name not in tables:
            raise InputError(f"a MATPOWER case needs the matrix mpc.{name}, and this file has none.")
    if _has_rows(tables.get("line3p")):
        raise InputError(f"line {tables['line3p'].line}: three-phase lines (line3p) are not supported.")
    draft, isolated = Draft(), set()
    for where, (bus, kind) in _rows("bus", tables["bus"]):
        if kind == _ISOLATED:
            isolated.add(bus)
        else:
            draft.declare_node(str(bus), where, {})
    left_out = []
    for number, (where, (start, end, status)) in enumerate(_rows("branch", tables["branch"]), 1):
        if status and not {start, end} & isolated:
            draft.add_link(str(start), str(end), where, {"name": str(number)}, False)
        else:
            left_out.append(where)
    file.notes.append("branches taken as two-way links, named by their rows; loads, ratings and impedances ignored")
    if left_out:
        file.notes.append(f"{counted(len(left_out), 'out-of-service link')} left out ({listing(left_out, 2)})")
    if isolated:
        file.notes.append(f"buses of type 4 (isolated) left out: {listing(map(str, sorted(isolated)), 3)}")
    if _has_rows(tables.get("dcline")):
        file.notes.append("DC lines left out")
    if "gen" not in tables:
        file.notes.append("no supply, as the generators are missing or depend on code")
        return draft
    for where, (bus, status) in _rows("gen", tables["gen"]):
        if status > 0 and bus not in isolated:
            if str(bus) not in draft.nodes:
                raise InputError(f"{where}: a generator stands at {bus}, which is no bus.")
            draft.supply.append(str(bus))
    return draft


class _CaseCode:
    """`tables` has the inside of each matrix that is stated outright."""

    def __init__(self, text: str) -> None:
        self.tables: dict[str, _Statement] = {}
        self._prefix = "mpc."
        self._depth = 0
        self._may_have_returned = False
        self._redefined: set[str] = set()
        for number, statement in enumerate(_statements(text)):
            word = re.split(r"\W", statement.text, maxsplit=1)[0]
            if (word == "function" and number) or (word == "return" and not self._depth):
                break
            self._take(word, statement)

    def _take(self, word: str, statement: _Statement) -> None:
        assignment = _ASSIGNMENT.match(statement.text)
        if word == "function":
            # The first version of the format returns each matrix on its own.
            result = re.match(r"function\s+\[?\s*(\w+)\s*\]?\s*=", statement.text)
            self._prefix = f"{result[1]}." if result else ""
        elif word in _OPENERS or word in _HARMLESS:
            self._depth += word in _OPENERS
            if assignment and (word not in ("for", "parfor") or _ASSIGNMENT.match(assignment[2])):
                _refuse(statement)
            self._redefined.update(re.findall(r"\w+", assignment[1]) if assignment else ())
        elif word in ("end", "endif", "endfor", "endwhile", "endswitch", "endfunction"):
            self._depth = max(self._depth - 1, 0)
        elif word == "return":
            self._may_have_returned = True
        elif assignment:
            self._assign(assignment[1].strip(), assignment[2], statement)
        else:
            _refuse(statement)

    def _assign(self, target: str, value: str, statement: _Statement) -> None:
        own = re.fullmatch(rf"{re.escape(self._prefix)}(\w+)\s*(.*)", target, re.DOTALL)
        if not own or (not self._prefix and own[1] not in _COLUMNS):
            changed = set(re.findall(r"(?<![\w.])\w+", target if target[:1] == "[" else re.split(r"\W", target)[0]))
            is_empty = not self.tables and re.fullmatch(r"\s*(?:struct(?:\(\s*\))?|\[\s*\])", value)
            if changed & ({self._prefix[:-1]} if self._prefix else set(_COLUMNS)) and not is_empty:
                _refuse(statement)
            if not re.fullmatch(r"\s*idx_\w+", value):
                self._redefined |= changed
            return
        name, index = own.groups()
        matrix = re.fullmatch(r"\s*\[([^\[\]]*)\]", value)
        if matrix and not index and not self._depth and not self._may_have_returned:
            line = statement.line + _line_ends(statement.text[: -len(matrix[1]) - 1])
            self.tables[name] = _Statement(line, matrix[1])
        elif name in _COLUMNS and not self._spares_used_columns(name, index, value):
            if name != "gen":
                _refuse(statement)
            self.tables.pop(name, None)

    def _spares_used_columns(self, name: str, index: str, value: str) -> bool:
        columns = re.fullmatch(r"\(.*,\s*(?:(\w+)|\[([\w\s,]+)\])\s*\)", index, re.DOTALL)
        if not columns or re.fullmatch(r"\s*\[\s*\]", value):  # Deleting a column moves the others.
            return False
        numbered = enumerate(_COLUMNS[name].split(), 1)
        spare = {word for number, title in numbered if number not in _USED[name] for word in (title, str(number))}
        return set(re.findall(r"\w+", columns[1] or columns[2])) <= spare - self._redefined


def _refuse(statement: _Statement) -> None:
    raise InputError(
        f"line {statement.line}: the buses or branches depend on code, which is never run: "
        f"{' '.join(statement.text[:60].split())!r}. Write the case out as plain data, with MATPOWER's savecase."
    )


def _line_ends(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _statements(text: str) -> Iterator[_Statement]:
    """Without their comments, and with their strings emptied."""
    text = _BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    code = _NOT_CODE.sub(lambda found: {"'": "''", '"': "''", ".": _CONTINUED}.get(found[0][0], ""), text) + "\n"
    start, line, depth = 0, 1, 0
    for mark in re.finditer(r"[\[\](){};,\n]", code):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if depth < 0:
            raise InputError(f"line {line + _line_ends(code[start : mark.start()])}: {mark[0]!r} closes no bracket.")
        if not depth and mark[0] in ";,\n":
            if statement := code[start : mark.start()].strip():
                yield _Statement(line, statement)
            line += _line_ends(code[start : mark.end()])
            start = mark.end()
    if depth:
        raise InputError(f"line {line}: a bracket is never closed.")


def _has_rows(matrix: _Statement | None) -> bool:
    return matrix is not None and bool(matrix.text.strip())


def _rows(name: str, matrix: _Statement) -> Iterator[tuple[str, list[int]]]:
    """The place of each row, and its values in the columns that are used."""
    require_components(matrix.text.count("\n"))
    line, width = matrix.line, 0
    for text in matrix.text.split("\n"):
        for row in text.split(";"):
            if not (cells := row.replace(",", " ").split()):
                continue
            where, width = f"line {line}", width or max(len(cells), _USED[name][-1])
            if _CODE_IN_ROW.search(row) or (len(cells) != width and re.search("[a-df-zA-DF-Z]", row)):
                _refuse(_Statement(line, row))
            if len(cells) != width:
                raise InputError(f"{where}: this row of {name} has {len(cells)} values, and {width} were expected.")
            yield where, [_whole_number(cells[column - 1], line) for column in _USED[name]]
        line += 1 + text.count(_CONTINUED)


def _whole_number(cell: str, line: int) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,15}(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?", cell):
        _refuse(_Statement(line, cell))
    if not float(cell).is_integer():
        raise InputError(f"line {line}: a bus number, type or status must be a whole number, not {cell}.")
    return int(float(cell))


FORMAT = NetworkFormat(
    name="matpower", read=read_matpower, extensions=(".m",), start=r"function\s+(?:\w+|\[[\w\s,]+\])\s*=|mpc\.\w+\s*="
)
