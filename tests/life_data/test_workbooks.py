"""Logs in Excel workbooks."""

import datetime as dt
import io
import math
import sys
import warnings

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from workbooks import rewritten, workbook


def test_a_workbook_keeps_what_its_cells_are(read):
    assert read(workbook([["t", "f"], [1.234, True], [1200, False]]), "t", "f") == [(1.234, 1.234), (1200, math.inf)]
    spans = [["hours"], [dt.time(4, 15)], [dt.timedelta(hours=50)], [(26 / 24, "h:mm")], ["0:30"]]
    assert [after for after, _ in read(workbook(spans))] == [4.25, 50, 26, 0.5]


def test_the_sheet_is_chosen_by_name(read):
    book = workbook([["hours"], [1]], Fans=[["hours"], [2]])
    assert read(book, sheet="fans") == [(2, 2)]
    with pytest.raises(ValueError, match=r"sheet = .* 'Sheet', 'Fans'"):
        read(book)
    with pytest.raises(ValueError, match="no sheet is named 'Fan'; did you mean 'Fans'"):
        read(book, sheet="Fan")


def test_no_row_of_a_workbook_is_lost_or_misread(read):
    book = workbook([["a", "b"], [1, 2], [3, "=A3+1"]])
    with pytest.raises(ValueError, match=r"line 3: '=A3\+1' is a formula without a stored result"):
        read(book, after="a", by="b")
    stored = rewritten(book, b"</f>", b"</f><v>4</v>")
    assert read(rewritten(stored, b'ref="A1:B3"', b'ref="A1:B2"'), after="a", by="b") == [(1, 2), (3, 4)]
    with pytest.raises(ValueError, match=r"line 2: .* may have been swapped"):
        read(workbook([["down", "up"], [dt.datetime(2031, 3, 2), "25/03/2031"]]), start="down", end="up")


CAUSES = {"time": "t", "failed": "cause", "failed_values": ["seal"]}


def test_each_cell_of_a_merged_range_has_its_value(read):
    book = workbook([["t", "cause"], [1, "seal"], [2], [3], [4, "moved"], [5]], merged=["B2:B4", "B5:B99"])
    assert read(book, **CAUSES) == [(1, 1), (2, 2), (3, 3), (4, math.inf), (5, math.inf)]
    assert read(workbook([["a", "b"], [1, 2], [3]], merged=["A3:B3"]), after="a", by="b") == [(1, 2), (3, 3)]


def test_merged_titles_headers_and_records(read):
    rows = [["Pumps"], ["pump", "Outage"], [None, "a", "b"], ["P1", 10, 1], [None, 30, 1], ["P2", 5, 1], []]
    book = workbook(rows, merged=["A1:C1", "A2:A3", "B2:C2", "A4:A5", "A6:A7", "B6:B7", "C6:C7"])
    assert read(book, asset="pump", meter="a", failed="b") == [(10, 10), (20, 20), (5, 5)]
    assert read(workbook([["hours"], [], [4]], merged=["A1:B2"])) == [(4, 4)]


def with_results(*results):
    book = workbook([["t", "f"], *([row, f"=A{row}"] for row in range(2, 2 + len(results)))])
    for row, result in enumerate(results, start=2):
        book = rewritten(book, b"A%d</f>" % row, b"A%d</f><v>%d</v>" % (row, result))
    return book


def test_the_zero_of_a_formula_that_was_never_calculated_is_refused(read):
    with pytest.raises(ValueError, match=r"line 2: '=A2' is a formula without a stored result.* lines 2, 3"):
        read(with_results(0, 0), "t", "f")
    assert read(with_results(0, 1), "t", "f") == [(2, math.inf), (3, 3)]
    calculated = rewritten(with_results(0, 0), b' fullCalcOnLoad="1"', b"", "workbook.xml")
    assert read(calculated, "t", "f") == [(2, math.inf), (3, math.inf)]


def test_so_are_the_zeros_of_such_an_array_formula(read):
    book = workbook([["t", "f"], [1, ArrayFormula("B2:B3", "=A2:A3>0")], [2, 0]])
    with pytest.raises(ValueError, match=r"without a stored result.* lines 2, 3"):
        read(book, "t", "f")


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "an error value"), ("=VLOOKUP(1,x,2)", "a formula without")])
def test_a_cell_without_a_value_is_no_survivor(cell, cause, read):
    with pytest.raises(ValueError, match=f"line 3: .* is {cause}"):
        read(workbook([["t", "cause"], [1, "seal"], [2, cell]]), **CAUSES)


def test_an_escaped_line_break_is_no_part_of_an_entry(read):
    book = workbook([["t", "cause_x000D_"], [1, "seal_x000D_"], [2, "seal_x000d__x000A_"]])
    assert read(book, **CAUSES) == read("t,cause\n1,seal_x000D_\n2,seal\n", **CAUSES) == [(1, 1), (2, 2)]


def test_swapped_days_and_months_are_seen_beside_a_column_of_times(read):
    book = workbook([["on", "clock"], [dt.datetime(2031, 3, 2), dt.time(8)], ["25/03/2031", dt.time(9, 30)]])
    with pytest.raises(ValueError, match=r"line 2: .* may have been swapped"):
        read(book, at=["on", "clock"])


@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm", "hh:mm:ss", "h:mm AM/PM", 'd "days" h:mm', "[$-F400]h:mm:ss"])
def test_a_duration_keeps_all_its_days(shown, read):
    days = [0.25, 59.5, 60.5, 61.5, 400.75]
    assert [after / 24 for after, _ in read(workbook([["t"], *([(day, shown)] for day in days)]))] == days


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ((26.5, "yyyy-mm-dd h:mm"), "is a number that is shown as a date"),
        ((5, "d-mmm"), "is a number that is shown as a date"),
        ((0.5, "mm-dd-yy"), "is a number that is shown as a date"),
        ((1e12, "mm-dd-yy"), "is a number that is shown as a date"),
        ((1200, "mm-dd-yy"), "is not a number; format the cell as one"),
        ((5, "h:mm"), "is not a number like '7'"),
        ((5.5, "[h]:mm"), "is not a number like '7'"),
    ],
)
def test_a_number_with_a_stray_format_is_refused(cell, cause, read):
    with pytest.raises(ValueError, match=f"line 3: .* {cause}"):
        read(workbook([["t"], [7], [cell], [9]]), "t")


def test_whole_numbers_that_are_shown_as_times_of_day(read):
    with pytest.raises(ValueError, match="line 2: the cell is a whole number that is shown as 0:00"):
        read(workbook([["t"], [(5, "h:mm")], [(8, "h:mm")]]))
    with pytest.warns(UserWarning, match="line 3: .* counts as days"):
        assert read(workbook([["t"], [(0.25, "h:mm")], [(2, "h:mm")]])) == [(6, 6), (48, 48)]


def test_a_column_in_which_every_time_of_day_hides_days_warns(read):
    book = workbook([["t"], [(1200.5, "h:mm")], [(60.25, "h:mm")]])
    with pytest.warns(UserWarning, match="lines 2, 3: .* counts as days; if it is a plain number, format it as one"):
        read(book)
    assert read(book, ignore="t") == [(28812, 28812), (1446, 1446)]


def test_the_calendar_that_starts_in_1904(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = dt.datetime(1904, 1, 1)
    book.active["A1"], book.active["A2"] = "on", dt.date(2031, 1, 5)
    book.save(content)
    assert read(content.getvalue(), at="on", as_of="2031-01-07") == [(48, math.inf)]


def test_a_strict_open_xml_workbook(read):
    book = workbook([["on"], [1], [2]])
    for day in (1, 2):
        book = rewritten(book, b't="n"><v>%d<' % day, b't="d"><v>2031-01-0%dT06:00:00<' % day)
    for name in (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships"):
        strict = b"purl.oclc.org/ooxml/" + name.replace(b"2006/", b"")
        book = rewritten(book, b"schemas.openxmlformats.org/" + name, strict, part="")
    book = rewritten(book, b"<workbook ", b'<workbook conformance="strict" ', "workbook.xml")
    assert read(book, at="on") == [(24, 24)]


def test_the_limits_hold_for_a_workbook_unpacked(read):
    book = workbook([["hours"], [1]])
    with pytest.raises(ValueError, match="unpacked, the workbook is over the limit of 50 MB"):
        read(rewritten(book, b"<sheetData>", b"<sheetData>" + b" " * 50_000_000))
    with pytest.raises(ValueError, match="damaged"):
        read(rewritten(book, b"</sheetData>", b""))


def test_reading_a_workbook_is_quiet_and_leaves_the_warning_filters_to_the_host(read, monkeypatch):
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    book = rewritten(workbook([["hours"], [1]]), b"</worksheet>", extension)
    with pytest.warns(UserWarning, match="extension is not supported"):
        openpyxl.load_workbook(io.BytesIO(book))
    load = openpyxl.load_workbook

    def load_while_the_host_adds_a_filter(*arguments, **keywords):
        warnings.filterwarnings("ignore", message="the host's own")
        return load(*arguments, **keywords)

    monkeypatch.setattr(openpyxl, "load_workbook", load_while_the_host_adds_a_filter)
    warnings.simplefilter("error")
    before = list(warnings.filters)
    assert read(book) == [(1, 1)]
    assert warnings.filters[0][1].pattern == "the host's own"
    assert warnings.filters[1:] == before


def test_a_workbook_needs_its_extra(read, monkeypatch):
    book = workbook([["hours"], [1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="'excel' extra"):
        read(book)
