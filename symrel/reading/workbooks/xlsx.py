"""Excel's .xlsx workbooks, through openpyxl."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING
from zipfile import ZipFile

import openpyxl
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from symrel.reading.draft import UNCOMPUTED
from symrel.reading.input_file import CellBudget, InputFile
from symrel.reading.workbooks.cells import Area, Sheet, number_text

if TYPE_CHECKING:
    from openpyxl.cell.cell import Cell, MergedCell
    from openpyxl.worksheet.worksheet import Worksheet

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# A program that cannot calculate stores a 0 for each formula, and asks Excel to calculate when it opens the file.
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|(?:calcOnSave|calcCompleted)=["'](?:0|false)""")


def read_xlsx(file: InputFile, archive: ZipFile, wanted: str, budget: CellBudget) -> Iterator[Sheet]:
    """The visible sheets, and the one whose name in lower case is `wanted`."""
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    formulas = None
    for source in _open(file, values=True).worksheets:
        if source.sheet_state != "visible" and source.title.casefold() != wanted:
            continue
        sheet = Sheet(source.title, {number: list(map(_text, cells)) for number, cells in _rows(source, budget)})
        xml = archive.read(source._worksheet_path)  # type: ignore[attr-defined]
        sheet.merged = [_area(reference.decode()) for reference in _MERGED.findall(xml)]
        if _FORMULA.search(xml):
            formulas = formulas or _open(file, values=False)
            results = _formula_cells(formulas[source.title], budget)
            if _UNCALCULATED.search(settings) or _UNCALCULATED.search(xml):
                _distrust_zeros(sheet, results, file.notes)
            else:
                _mark_missing(sheet, results, source, budget)
        yield sheet


def _open(file: InputFile, *, values: bool) -> openpyxl.Workbook:
    # Read-only mode does not make an object for every cell of a merged or styled range.
    return openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=values, keep_links=False)


def _rows(source: "Worksheet", budget: CellBudget) -> Iterator[tuple[int, Sequence["Cell | MergedCell"]]]:
    source.reset_dimensions()  # type: ignore[attr-defined]  # the stated size is often wrong, and would cut rows off
    for number, cells in enumerate(source.iter_rows(), 1):
        budget.copy([cell.value if isinstance(cell.value, str) else "" for cell in cells] or [""])
        if cells:
            yield number, cells


def _text(cell: "Cell | MergedCell") -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return number_text(value, cell.number_format or "")


def _area(reference: str) -> Area:
    cells = CellRange(reference)
    return Area(range(cells.min_row, cells.max_row + 1), range(cells.min_col - 1, cells.max_col))


def _formula_cells(source: "Worksheet", budget: CellBudget) -> set[tuple[int, int]]:
    """The row and column of each formula's result. An array formula has several."""
    found: set[tuple[int, int]] = set()
    for number, cells in _rows(source, budget):
        for column, cell in enumerate(cells):
            if isinstance(cell.value, ArrayFormula):
                area = _area(cell.value.ref)
                budget.spend(len(area.rows) * area.columns.stop)
                found.update((row, index) for row in area.rows for index in area.columns)
            elif cell.data_type == "f":
                found.add((number, column))
    return found


def _distrust_zeros(sheet: Sheet, results: set[tuple[int, int]], notes: list[str]) -> None:
    """In a workbook that waits to be calculated, a 0 or a blank is only a placeholder."""
    for place in results:
        if sheet.cell(*place).strip("0.%"):
            notes.append(f"sheet {sheet.name!r} is waiting to be recalculated, so its formulas may be out of date")
        else:
            sheet.put(*place, UNCOMPUTED)


def _mark_missing(sheet: Sheet, results: set[tuple[int, int]], source: "Worksheet", budget: CellBudget) -> None:
    """A formula with no saved value must not pass for a blank. One whose value is empty text may."""
    for number, cells in _rows(source, budget):
        for column, cell in enumerate(cells):
            if cell.value is None and cell.data_type != "str" and (number, column) in results:
                sheet.put(number, column, UNCOMPUTED)
