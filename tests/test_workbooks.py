"""Logs in Excel workbooks."""

import datetime as dt
import io
import math
import sys
import warnings

import openpyxl
import pytest

from workbooks import rewritten, workbook


def test_a_workbook_keeps_what_its_cells_are(read):
    assert read(workbook([["t", "f"], [1.234, True], [1200, False]]), "t", "f") == [(1.234, 1.234), (1200, math.inf)]
    spans = [["hours"], [dt.time(4, 15)], [dt.timedelta(hours=50)], [dt.datetime(1900, 1, 1, 2)], ["0:30"]]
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
