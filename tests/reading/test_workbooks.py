import datetime
import io

import pytest
import xlsxwriter

from symrel.errors import InputError
from symrel.reading import read
from tests.reading.samples import BRIDGE, INPUTS, is_bridge, links, load, notes, workbook

LINKS = [("From", "To", "Reliability"), *BRIDGE]


def test_links_and_nodes_among_other_sheets(write):
    data = workbook(
        About=[["Our network"]], Sites=[("Site", "Availability"), ("a", 0.99)], Cables=[["Title"], [], *LINKS]
    )
    loaded = load(write(data, "no extension"))
    assert loaded.format == "xlsx"
    assert is_bridge(loaded.content)
    assert loaded.content.nodes["a"]["p"] == 0.99
    assert links(loaded.content, "where")[0] == ("a", "s", "sheet 'Cables', row 4")
    assert "links from sheet 'Cables', nodes from 'Sites'; ignored sheets: 'About'" in notes(loaded.content)


def test_two_sheets_of_links_are_ambiguous(write):
    path = write(workbook(Old=LINKS[:2], New=LINKS))
    with pytest.raises(InputError, match=r"'Old', 'New'.*--sheet"):
        read(path)
    with pytest.raises(InputError, match=r"no sheet 'Neww'.*'New'"):
        read(path, sheet="Neww")
    assert is_bridge(read(path, sheet="new"))


def test_a_hidden_sheet_is_read_only_when_asked_for(write):
    path = write(workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), New=LINKS, Old=LINKS[:2]))
    assert is_bridge(read(path))
    assert read(path, sheet="Old").number_of_edges() == 1


def test_cells_are_read_as_stored_not_as_shown(write):
    def format_cells(book):
        book["Links"]["C2"].number_format = "0%"
        book["Links"]["C3"].number_format = '0"%"'

    data = workbook(format_cells, Links=[("From", "To", "Availability (%)"), (1, 2.0, 0.9875), (2, "3", 98.75)])
    assert links(read(write(data)), "p") == [("1", "2", 0.9875), ("2", "3", 0.9875)]


def test_a_merged_cell_holds_for_all_its_rows(write):
    def merge(book):
        book["Links"].merge_cells("A2:A3")
        book["Links"].merge_cells("C2:C3")

    data = workbook(merge, Links=[LINKS[0], ("s", "t", 0.9), (None, "u")])
    assert links(read(write(data)), "p") == [("s", "t", 0.9), ("s", "u", 0.9)]


def test_a_matrix_and_a_node_file(write):
    data = workbook(Matrix=[(None, "s", "t"), ("s", 0, 0.5), ("t", 0.5, 0)])
    graph = read(write(data), nodes=write(workbook(Any=[("name", "q"), ("s", 0.25)]), "nodes.xlsx"))
    assert links(graph, "p") == [("s", "t", 0.5)]
    assert graph.nodes["s"]["p"] == 0.75


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (("s", "t", "=1-0.1"), "formula with no saved value"),
        (("=B1", "t", 0.9), "formula with no saved value"),
        (("s", "t", datetime.date(2024, 1, 2)), "not a number"),
        (("s", "t", "#DIV/0!"), "not a number"),
    ],
)
def test_cells_with_no_usable_value(write, link, message):
    with pytest.raises(InputError, match=rf"sheet 'Links', row 2.*{message}"):
        read(write(workbook(Links=[LINKS[0], link])))


def test_a_damaged_workbook(write):
    with pytest.raises(InputError, match=r"not a readable \.xlsx"):
        read(write(workbook(Links=LINKS)[:-200], "links.xlsx"))


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx"])
def test_a_workbook_that_libreoffice_saved(kind):
    """It has a title, merged headings and values, calculated formulas, a percentage and a hidden sheet."""
    path = INPUTS / f"saved.{kind}"
    expected = [("7", "Köln", 0.9), ("7", "a", 0.9875), ("7", "t", 0.5), ("Köln", "a", 0.9), ("a", "t", 0)]
    assert sorted(links(read(path), "p")) == expected
    with pytest.raises(InputError, match=r"sheet 'Old', row 2.*#DIV/0!"):
        read(path, sheet="Old")
    with pytest.raises(InputError, match="not a readable"):
        read(io.BytesIO(path.read_bytes()[:700]))


def written_by_xlsxwriter(fill):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["from", "to", "q", "km"])
        sheet.write_row("A2", ["s", "t", 0.25, 7])
        fill(sheet)
    return io.BytesIO(data.getvalue())


@pytest.mark.parametrize(
    "fill",
    [
        lambda sheet: sheet.write_formula("C2", "=D2/1000"),
        lambda sheet: sheet.write_formula("C2", "=D2/1000", None, ""),
        lambda sheet: sheet.write_array_formula("B2:C2", "{=D2:E2}"),
        lambda sheet: sheet.write_formula("B2", '="t"'),
    ],
)
def test_the_zero_that_stands_for_an_uncalculated_formula_is_refused(fill):
    with pytest.raises(InputError, match=r"row 2.*formula with no saved value"):
        read(written_by_xlsxwriter(fill))


def test_uncalculated_formulas_matter_only_where_they_are_used():
    assert links(read(written_by_xlsxwriter(lambda sheet: sheet.write("D2", "=3+4"))), "p") == [("s", "t", 0.75)]
    graph = read(written_by_xlsxwriter(lambda sheet: sheet.write_formula("C2", "=1/2", None, 0.5)))
    assert links(graph, "p") == [("s", "t", 0.5)] and "recalculated" in notes(graph)


def test_an_uncalculated_formula_in_a_matrix_is_no_missing_link():
    def fill(sheet):
        for number, row in enumerate(
            [(None, "s", "t", "u"), ("s", 0, "=1/2", 0.5), ("t", "=1/2", 0, 0), ("u", 0.5, 0, 0)]
        ):
            sheet.write_row(number, 0, [cell if cell is not None else " " for cell in row])

    with pytest.raises(InputError, match="formula with no saved value"):
        read(written_by_xlsxwriter(fill))


def test_a_cell_merged_across_rows_and_columns(write):
    def merge(book):
        book["Links"].merge_cells("C2:D3")

    rows = [("From", "To", "MTBF", "MTTR"), ("s", "a", 5), ("a", "t"), ("s", "t", 3, 1)]
    assert links(read(write(workbook(merge, Links=rows))), "p") == [("a", "s", 0.5), ("a", "t", 0.5), ("s", "t", 0.75)]


@pytest.mark.parametrize(
    ("mttr", "number_format", "hours"),
    [
        (5, '0.0 "h"', 5),
        (30, "General\\ \\m\\i\\n", 0.5),
        (2, '#,##0" days";\\-0', 48),
        (datetime.timedelta(hours=30), "[h]:mm", 30),
        (datetime.time(4, 30), "h:mm", 4.5),
    ],
)
def test_a_unit_in_the_format_of_a_cell(write, mttr, number_format, hours):
    def formatted(book):
        book["Links"]["C2"].number_format = '0 "years"'
        book["Links"]["D2"].number_format = number_format

    graph = read(write(workbook(formatted, Links=[("from", "to", "MTBF", "MTTR"), ("s", "t", 2, mttr)])))
    assert graph["s"]["t"][0]["p"] == pytest.approx(17520 / (17520 + hours), rel=1e-12)
