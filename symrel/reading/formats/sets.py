"""Lists of paths or cuts: one set of component names on each line."""

import re
from collections.abc import Callable

from symrel.errors import InputError
from symrel.reading.formats.format import SystemFormat
from symrel.reading.input_file import InputFile
from symrel.reading.labels import note_lookalikes
from symrel.reading.name_lists import split_name_lists
from symrel.systems import System, from_cuts, from_paths

_Sets = list[list[int | str]]
_HEADING = re.compile(r"(?:minimal |min )?(path|cut)(?:s|[ -]?sets):?[,;]*", re.IGNORECASE)


def _format(kind: str, constructor: Callable[[_Sets], System]) -> SystemFormat[_Sets]:
    def has_heading(file: InputFile) -> bool:
        heading = _HEADING.fullmatch(next(file.lines(), ("", ""))[1])
        return heading is not None and f"{heading[1].lower()}s" == kind

    return SystemFormat(
        name=kind,
        parse=lambda file: _read_sets(file, kind),
        build=lambda parts, *_: constructor(parts[0]),
        has_gates=False,
        extensions=(f".{kind}",),
        resembles=has_heading,
    )


def _read_sets(file: InputFile, kind: str) -> _Sets:
    lines = []
    for where, line in file.lines():
        if not (heading := _HEADING.fullmatch(line)):
            lines.append((where, line))
        elif f"{heading[1].lower()}s" != kind:
            raise InputError(f"{where}: the heading says {line!r}, but the file is being read as {kind}.")
    # A spreadsheet saves an empty row as bare separators.
    lists = split_name_lists((where, line) for where, line in lines if line.strip(",;"))
    if not lists:
        raise InputError(f"the file has no {kind}.")
    for entry in lists:
        if not entry.names:
            raise InputError(f"{entry.where}: the set is empty.")
    if any(entry.label for entry in lists):
        file.notes.append("the text before each colon or = taken as the set's label")
    note_lookalikes(dict.fromkeys(str(name) for entry in lists for name in entry.names), file.notes)
    return [entry.names for entry in lists]


PATHS, CUTS = _format("paths", from_paths), _format("cuts", from_cuts)
